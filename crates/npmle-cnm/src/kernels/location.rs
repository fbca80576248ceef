//! The normal kernel with an unknown mean.

use std::fmt::Debug;

use simd_math::vectorize;

use super::bins::{Binned, Reduced, class_of, leading_bits, reduce};
use super::blocks::{partition, pick};
use super::densities::LN_ROOT_TAU;
use super::grid::{Peak, extremes, grid_around};
use crate::domain::Domain;
use crate::error::{Error, FINITE, POSITIVE};
use crate::kernel::{Kernel, Weighted};
use crate::tuning::{LOCATION_BINS, LocationBins};

/// A sample whose log density is `constant − ½·precision·(value − θ)²`.
#[derive(Clone, Debug)]
struct Location {
    values: Vec<f64>,
    precisions: Vec<f64>,
    constants: Vec<f64>,
    range: (f64, f64),
    /// How many of the [`LOCATION_BINS`] it is too coarse for.
    level: usize,
}

impl Location {
    fn new(values: Vec<f64>, precisions: Vec<f64>) -> Location {
        let mut constants = precisions.clone();
        simd_math::ln(&mut constants);
        for x in &mut constants {
            *x = 0.5 * *x - LN_ROOT_TAU;
        }
        Location { range: extremes(values.iter().copied()), values, precisions, constants, level: 0 }
    }

    /// The sample in the bins of one level, unless that gains little.
    fn binned(&self, frequencies: &[f64], level: usize) -> Option<Weighted> {
        let LocationBins { per_error, precision_bits: bits, least_reduction } = LOCATION_BINS[level];
        let (lower, _) = self.range;
        let rows = self.values.iter().zip(&self.precisions).zip(frequencies);
        let binned = rows.map(|((&value, &precision), &frequency)| {
            let class = leading_bits(precision, bits);
            let cell = ((value - lower) * per_error * class.sqrt()) as i64;
            Binned { bin: (class_of(class, bits), cell), value, companions: [precision, 0.0], frequency }
        });
        let Reduced { values, companions: [precisions, _], frequencies } = reduce(binned, least_reduction)?;
        Some((Box::new(Location { level: level + 1, ..Location::new(values, precisions) }), frequencies))
    }

    fn peak(&self, i: usize) -> Peak {
        Peak { centre: self.values[i], width: self.precisions[i].sqrt().recip() }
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
        grid_around((0..self.values.len()).map(|i| self.peak(i)), self.range)
    }

    fn domain(&self) -> Domain {
        Domain::Line
    }

    fn partition(&self, frequencies: &[f64]) -> Option<Vec<Weighted>> {
        partition(
            frequencies,
            |i| (self.peak(i), [self.values[i], self.precisions[i]]),
            |rows| Location::new(pick(&self.values, rows), pick(&self.precisions, rows)),
        )
    }

    /// The finest bins that pay, for each class of nearly equal precisions.
    fn coarsen(&self, frequencies: &[f64]) -> Option<Weighted> {
        (self.level..LOCATION_BINS.len()).find_map(|level| self.binned(frequencies, level))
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
