//! The normalising constants that several kernels share.

/// `ln √(2π)`.
pub(super) const LN_ROOT_TAU: f64 = 0.918_938_533_204_672_8;

/// The logarithm of the binomial coefficient. Neither argument need be whole.
pub(super) fn ln_choose(n: f64, k: f64) -> f64 {
    libm::lgamma(n + 1.0) - libm::lgamma(k + 1.0) - libm::lgamma(n - k + 1.0)
}
