//! Student's t kernel with an unknown location.

use std::fmt::Debug;

use simd_math::{Lanes, vectorize};

use super::bins::{Binned, Reduced, fine_bin, reduce};
use super::blocks::{partition, pick};
use super::densities::LN_ROOT_TAU;
use super::grid::{Peak, extremes, grid_around};
use crate::domain::Domain;
use crate::error::{Error, FINITE, MODERATE};
use crate::kernel::{Kernel, Weighted};
use crate::tuning::LEAST_REDUCTION;

/// From this many degrees of freedom on, the constant's two log gammas cancel, and one term of its series is right
/// to 1e-13.
const MANY_DEGREES: f64 = 1e4;

/// A sample whose log density is `constant − ½·power·ln(1 + (value − θ)²/spread)`.
#[derive(Clone, Debug)]
struct Student {
    values: Vec<f64>,
    /// The degrees of freedom, plus 1.
    powers: Vec<f64>,
    /// The degrees of freedom, times the square of the standard error.
    spreads: Vec<f64>,
    constants: Vec<f64>,
    range: (f64, f64),
}

impl Student {
    fn new(values: Vec<f64>, powers: Vec<f64>, spreads: Vec<f64>, constants: Vec<f64>) -> Student {
        Student { range: extremes(values.iter().copied()), values, powers, spreads, constants }
    }

    fn peak(&self, i: usize) -> Peak {
        Peak { centre: self.values[i], width: (self.spreads[i] / self.powers[i]).sqrt() }
    }
}

impl Kernel for Student {
    fn observations(&self) -> usize {
        self.values.len()
    }

    fn range(&self, _: &[f64]) -> (f64, f64) {
        self.range
    }

    fn log_density(&self, point: f64, _: &[f64], out: &mut [f64]) {
        vectorize!(|zero| for at in zero.offsets(out.len()) {
            let gap = zero.load(&self.values, at) - point;
            let drop = Lanes::ln_1p(gap * gap / zero.load(&self.spreads, at)) * zero.load(&self.powers, at);
            (zero.load(&self.constants, at) - drop * 0.5).store(out, at);
        });
    }

    fn derivatives(&self, point: f64, _: &[f64], [value, first, second]: [&mut [f64]; 3]) {
        self.log_density(point, &[], value);
        vectorize!(|zero| for at in zero.offsets(first.len()) {
            let gap = zero.load(&self.values, at) - point;
            let spread = zero.load(&self.spreads, at);
            let reciprocal = zero.splat(1.0) / (spread + gap * gap);
            let precision = zero.load(&self.powers, at) * reciprocal;
            (precision * gap).store(first, at);
            (precision * ((gap * gap - spread) * reciprocal)).store(second, at);
        });
    }

    fn grid(&self, _: &[f64]) -> Vec<f64> {
        grid_around((0..self.values.len()).map(|i| self.peak(i)), self.range)
    }

    fn domain(&self) -> Domain {
        Domain::Line
    }

    fn coarsen(&self, frequencies: &[f64]) -> Option<Weighted> {
        let binned = frequencies.iter().enumerate().map(|(i, &frequency)| Binned {
            bin: fine_bin(self.peak(i), self.range.0, self.powers[i]),
            value: self.values[i],
            companions: [self.powers[i], self.spreads[i]],
            frequency,
        });
        let Reduced { values, companions: [powers, spreads], frequencies } = reduce(binned, LEAST_REDUCTION)?;
        // The constants change no estimate.
        let constants = vec![0.0; values.len()];
        Some((Box::new(Student::new(values, powers, spreads, constants)), frequencies))
    }

    fn partition(&self, frequencies: &[f64]) -> Option<Vec<Weighted>> {
        let Student { values, powers, spreads, constants, .. } = self;
        partition(
            frequencies,
            |i| (self.peak(i), [values[i], powers[i], spreads[i]]),
            |rows| {
                Student::new(
                    pick(values, rows),
                    pick(powers, rows),
                    pick(spreads, rows),
                    pick(constants, rows),
                )
            },
        )
    }
}

/// The log density of a standard t variable at zero.
fn ln_peak(degrees: f64) -> f64 {
    if degrees >= MANY_DEGREES {
        return -LN_ROOT_TAU - 0.25 / degrees;
    }
    let ln_ratio = libm::lgamma(0.5 * (degrees + 1.0)) - libm::lgamma(0.5 * degrees);
    ln_ratio - 0.5 * (std::f64::consts::PI * degrees).ln()
}

/// Values that are `θ` plus a standard error times a t variable, each with its degrees of freedom. It suits
/// standard errors that were estimated from a few values. Without them, each is 1.
///
/// ```
/// use npmle_cnm::{Solver, kernels};
///
/// let fit = Solver::new().solve(&kernels::t(&[1.0, 2.0], None, &[4.0, 4.0])?)?;
/// assert!((fit.support()[0] - 1.5).abs() < 1e-4);
/// # Ok::<(), npmle_cnm::Error>(())
/// ```
///
/// # Errors
///
/// If the lists are empty or unequal, a value is not finite, or a standard error or a number of degrees of freedom
/// is not from 1e-60 to 1e60.
pub fn t(
    values: &[f64],
    standard_errors: Option<&[f64]>,
    degrees_of_freedom: &[f64],
) -> Result<impl Kernel + Clone + Debug + use<>, Error> {
    FINITE.check("the value", values, values.len())?;
    let errors = MODERATE.or_ones("the standard error", standard_errors, values.len())?;
    MODERATE.check("the number of degrees of freedom", degrees_of_freedom, values.len())?;
    let rows = || degrees_of_freedom.iter().zip(&errors);
    Ok(Student::new(
        values.to_vec(),
        degrees_of_freedom.iter().map(|degrees| degrees + 1.0).collect(),
        rows().map(|(degrees, error)| degrees * error * error).collect(),
        rows().map(|(&degrees, error)| ln_peak(degrees) - error.ln()).collect(),
    ))
}
