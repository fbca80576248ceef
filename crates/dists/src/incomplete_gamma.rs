//! The regularised incomplete gamma functions, on the closed half-line.

use statrs::function::gamma::{gamma_lr, gamma_ur};

/// Below this, the first term of the series is enough, and `gamma_ur` may take `x` for zero.
const FIRST_TERM_BELOW: f64 = 1e-12;

/// The probability that a gamma variable of shape `a` is above `x`.
pub(crate) fn upper_gamma(a: f64, x: f64) -> f64 {
    if x <= 0.0 {
        1.0
    } else if x < FIRST_TERM_BELOW {
        1.0 - (a * x.ln() - libm::lgamma(a + 1.0)).exp()
    } else if x == f64::INFINITY {
        0.0
    } else {
        gamma_ur(a, x)
    }
}

/// The probability that a gamma variable of shape `a` is below `x`.
pub(crate) fn lower_gamma(a: f64, x: f64) -> f64 {
    if x <= 0.0 {
        0.0
    } else if x == f64::INFINITY {
        1.0
    } else {
        gamma_lr(a, x)
    }
}
