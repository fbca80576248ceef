//! Romberg quadrature.

use crate::Error;

/// Two coarse rules can agree by chance, so the step is halved at least this often.
const FEWEST_HALVINGS: usize = 6;
/// This many halvings make a million points.
const MOST_HALVINGS: usize = 20;

/// The result of [`romberg`].
///
/// ```
/// // The root's infinite slope at zero keeps the rule from fifteen digits.
/// let integral = dists::romberg(f64::sqrt, 0.0, 1.0, 1e-15)?;
/// assert!(!integral.converged);
/// assert!((integral.value - 2.0 / 3.0).abs() < integral.error);
/// # Ok::<(), dists::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Integral {
    /// The best estimate.
    pub value: f64,
    /// How far it is from the estimate on half as many points.
    pub error: f64,
    /// Whether the error met the tolerance, within a million points.
    pub converged: bool,
}

/// `∫ f` by trapezoid rules of halving step and Richardson extrapolation, to a tolerance relative
/// to `∫ |f|`.
///
/// # Errors
///
/// If the tolerance is not positive, or an end, or `f` at a point tried, is not finite.
///
/// # Examples
///
/// ```
/// let integral = dists::romberg(f64::sin, 0.0, std::f64::consts::PI, 1e-12)?;
/// assert!(integral.converged && (integral.value - 2.0).abs() < 1e-12);
/// # Ok::<(), dists::Error>(())
/// ```
pub fn romberg(f: impl Fn(f64) -> f64, lower: f64, upper: f64, tolerance: f64) -> Result<Integral, Error> {
    let width = upper - lower;
    if !width.is_finite() {
        return Err(Error::out_of_range("the range of the integral", width, "finite"));
    }
    if !(tolerance > 0.0) {
        return Err(Error::out_of_range("the tolerance", tolerance, "positive"));
    }
    let mut sum = 0.5 * (f(lower) + f(upper));
    let mut absolute_sum = 0.0;
    // The latest row of Romberg's table: the trapezoid rule, and then each extrapolation of it.
    let mut row = vec![sum * width];
    loop {
        let halvings = row.len();
        let intervals = 1 << halvings;
        let step = width / f64::from(intervals);
        for i in (1..intervals).step_by(2) {
            let value = f(lower + f64::from(i) * step);
            sum += value;
            absolute_sum += value.abs();
        }
        if !sum.is_finite() {
            return Err(Error::out_of_range("the integrand", sum, "finite over the whole range"));
        }
        let previous = row[halvings - 1];
        let mut value = sum * step;
        for (j, entry) in row.iter_mut().enumerate() {
            let finer = value + (value - *entry) / (4f64.powi(j as i32 + 1) - 1.0);
            *entry = value;
            value = finer;
        }
        row.push(value);
        let error = (value - previous).abs();
        let converged = error <= tolerance * absolute_sum * step.abs();
        if (converged && halvings >= FEWEST_HALVINGS) || halvings == MOST_HALVINGS {
            return Ok(Integral { value, error, converged });
        }
    }
}
