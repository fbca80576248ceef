//! Romberg quadrature.

use crate::Error;

const LEAST_LEVEL: usize = 6;
const GREATEST_LEVEL: usize = 20;

/// The result of [`romberg`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Integral {
    /// The best estimate.
    pub value: f64,
    /// How far it is from the estimate on half as many points.
    pub error: f64,
    /// Whether that met the tolerance, within a million points.
    pub converged: bool,
}

/// `∫ f` by trapezoid rules of halving step and Richardson extrapolation, to a tolerance relative
/// to `∫ |f|`. Fails unless the ends, and `f` at every point tried, are finite.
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
    let mut size = 0.0;
    let mut row = vec![sum * width];
    loop {
        let level = row.len();
        let points = 1 << row.len();
        let step = width / f64::from(points);
        for value in (1..points).step_by(2).map(|i| f(lower + f64::from(i) * step)) {
            sum = sum + value;
            size = size + value.abs();
        }
        if !sum.is_finite() {
            return Err(Error::out_of_range("the integrand", sum, "finite over the whole range"));
        }
        let last = row[level - 1];
        let mut value = sum * step;
        for (j, entry) in row.iter_mut().enumerate() {
            let finer = value + (value - *entry) / (4f64.powi(j as i32 + 1) - 1.0);
            *entry = value;
            value = finer;
        }
        row.push(value);
        let error = (value - last).abs();
        let converged = error <= tolerance * size * step.abs();
        if converged && level >= LEAST_LEVEL || level == GREATEST_LEVEL {
            return Ok(Integral { value, error, converged });
        }
    }
}
