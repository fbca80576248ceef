//! The normalising constants that several kernels share.

use simd_math::Lanes;

/// `ln √(2π)`.
pub(super) const LN_ROOT_TAU: f64 = 0.918_938_533_204_672_8;

/// From this on, three terms of Stirling's series are right to 1e-14.
const STIRLING_FROM: f64 = 40.0;

/// The logarithm of the binomial coefficient. Neither argument need be whole.
pub(super) fn ln_choose(n: f64, k: f64) -> f64 {
    libm::lgamma(n + 1.0) - libm::lgamma(k + 1.0) - libm::lgamma(n - k + 1.0)
}

/// `x·ln x − x − ln x!`: the log probability of a Poisson count `x` at the mean `x`. For a large count those terms
/// all but cancel, so it comes from Stirling's series.
pub(super) fn ln_poisson_peak(x: f64) -> f64 {
    if x == 0.0 {
        0.0
    } else if x < STIRLING_FROM {
        x * x.ln() - x - libm::lgamma(x + 1.0)
    } else {
        let series = (1.0 / 12.0 - (1.0 / 360.0 - 1.0 / (1260.0 * x * x)) / (x * x)) / x;
        -LN_ROOT_TAU - 0.5 * x.ln() - series
    }
}

/// The log probability of these successes and failures, at the chance that suits them best.
pub(super) fn ln_binomial_peak(successes: f64, failures: f64) -> f64 {
    ln_poisson_peak(successes) + ln_poisson_peak(failures) - ln_poisson_peak(successes + failures)
}

/// `x·ln(x/mean) + mean − x`: how far a Poisson count's log probability is under its peak. In this form the terms
/// that cancel are small (Loader, 2000).
#[inline(always)]
pub(super) fn half_deviance<V: Lanes>(x: V, mean: V) -> V {
    let ratio = mean / x;
    x.splat(0.0).if_below(x, x * (ratio - 1.0 - ratio.ln()), mean)
}
