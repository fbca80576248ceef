//! The orders of lag polynomials, and the limits on their coefficients.

use crate::Error;

/// The greatest order of any lag polynomial.
pub const MAX_ORDER: usize = 20;

/// Just short of a unit root, at which a recursion would never forget its start.
pub(crate) const GREATEST_BETA: f64 = 0.9999;

/// The greatest size of the coefficient at this lag in a stationary autoregression of this order:
/// just under `order` choose `lag`.
pub(crate) fn greatest_coefficient(order: usize, lag: usize) -> f64 {
    GREATEST_BETA * (0..lag).fold(1.0, |ways, k| ways * (order - k) as f64 / (k + 1) as f64)
}

/// The omega that gives a GARCH(1,1) with these weights a long-run variance of 1.
pub(crate) fn garch_omega(alpha: f64, beta: f64) -> f64 {
    /// Weights that sum to 1 or more have no long-run variance, and a start still needs a positive omega.
    const LEAST: f64 = 1e-3;
    (1.0 - alpha - beta).max(LEAST)
}

pub(crate) fn check_order(name: &str, order: usize, least: usize) -> Result<(), Error> {
    if (least..=MAX_ORDER).contains(&order) {
        Ok(())
    } else {
        Err(Error::out_of_range(name, order as f64, format!("from {least} to {MAX_ORDER}")))
    }
}
