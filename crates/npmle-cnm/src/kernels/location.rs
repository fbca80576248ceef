//! The normal kernel with an unknown mean.

use std::fmt::Debug;

use simd_math::vectorize;

use super::bins::{Binned, Reduced, class_of, leading_bits, reduce};
use super::densities::LN_ROOT_TAU;
use super::grid::{Peak, extremes, grid_around};
use crate::error::{Error, FINITE, POSITIVE};
use crate::kernel::Kernel;
use crate::tuning::{BINS_PER_ERROR, PRECISION_BITS};

/// A sample whose log density is `constant − ½·precision·(value − θ)²`.
#[derive(Clone, Debug)]
struct Location {
    values: Vec<f64>,
    precisions: Vec<f64>,
    constants: Vec<f64>,
    range: (f64, f64),
}

impl Location {
    fn new(values: Vec<f64>, precisions: Vec<f64>) -> Location {
        let mut constants = precisions.clone();
        simd_math::ln(&mut constants);
        for x in &mut constants {
            *x = 0.5 * *x - LN_ROOT_TAU;
        }
        Location { range: extremes(values.iter().copied()), values, precisions, constants }
    }
}

impl Kernel for Location {
    fn observations(&self) -> usize {
        self.values.len()
    }

    fn range(&self, _: &[f64]) -> (f64, f64) {
        self.range
    }

    fn log_density(&self, point: f64, _: &[f64], out: &mut [f64]) {
        let terms = self.values.iter().zip(&self.precisions).zip(&self.constants);
        vectorize!(|_zero| for (out, ((x, precision), constant)) in out.iter_mut().zip(terms) {
            *out = constant - 0.5 * precision * (x - point) * (x - point);
        });
    }

    fn derivatives(&self, point: f64, _: &[f64], [value, first, second]: [&mut [f64]; 3]) {
        self.log_density(point, &[], value);
        let terms = self.values.iter().zip(&self.precisions);
        let outputs = first.iter_mut().zip(second);
        vectorize!(|_zero| for ((first, second), (x, precision)) in outputs.zip(terms) {
            *first = precision * (x - point);
            *second = -precision;
        });
    }

    fn grid(&self, _: &[f64]) -> Vec<f64> {
        let peak = |(&centre, precision): (&f64, &f64)| Peak { centre, width: precision.sqrt().recip() };
        grid_around(self.values.iter().zip(&self.precisions).map(peak), self.range)
    }

    /// Bins of an eighth of a standard error, for each class of nearly equal precisions.
    fn coarsen(&self, frequencies: &[f64]) -> Option<(Box<dyn Kernel>, Vec<f64>)> {
        let (lower, _) = self.range;
        let rows = self.values.iter().zip(&self.precisions).zip(frequencies);
        let binned = rows.map(|((&value, &precision), &frequency)| {
            let class = leading_bits(precision, PRECISION_BITS);
            let cell = ((value - lower) * BINS_PER_ERROR * class.sqrt()) as i64;
            Binned { bin: (class_of(class, PRECISION_BITS), cell), value, companion: precision, frequency }
        });
        let Reduced { values, companions: precisions, frequencies } = reduce(binned)?;
        Some((Box::new(Location::new(values, precisions)), frequencies))
    }
}

/// Normal values with mean `θ` and known standard errors. Without them, each is 1.
///
/// ```
/// use npmle_cnm::{Solver, kernels};
///
/// let fit = Solver::new().solve(&kernels::normal(&[1.0, 2.0], Some(&[1.0, 2.0]))?)?;
/// assert!((fit.support()[0] - 1.2).abs() < 1e-4); // the mean, weighted by precision
/// # Ok::<(), npmle_cnm::Error>(())
/// ```
///
/// # Errors
///
/// If the lists are empty or unequal, a value is not finite, or a standard error is not positive.
pub fn normal(
    values: &[f64],
    standard_errors: Option<&[f64]>,
) -> Result<impl Kernel + Clone + Debug + use<>, Error> {
    FINITE.check("the value", values, values.len())?;
    let errors = POSITIVE.or_ones("the standard error", standard_errors, values.len())?;
    Ok(Location::new(values.to_vec(), errors.iter().map(|error| error.powi(-2)).collect()))
}
