//! How long a shock to the variance lasts.

use garch_core::internal::{Frame, expectation, linearize, shocks};
use garch_core::{Expr, Predictive, Real, Shocks};

/// `E |z|^power`, or with `below` the part of it from negative `z`, if it is finite.
pub(crate) fn absolute_moment(law: &dyn Predictive, power: f64, below: bool) -> Option<f64> {
    let size = |z: f64| z.abs().powf(power);
    match (power, below) {
        _ if law.tail_index() <= power => None,
        (2.0, false) => Some(law.variance()? + law.mean()?.powi(2)),
        (1.0, true) => Some(-law.partial_mean(0.0)?),
        (1.0, false) => Some(law.mean()? - 2.0 * law.partial_mean(0.0)?),
        (2.0, true) if law.cdf(0.0) == 0.5 && law.cdf(-1.0) == law.sf(1.0) => Some(0.5 * law.variance()?),
        _ => Some(expectation(law, &size, f64::NEG_INFINITY, if below { 0.0 } else { f64::INFINITY })),
    }
}

/// One component's expected state is `intercept + news · (the mixed state) + memory · (its own)`.
pub(crate) struct Linear<'g> {
    pub(crate) weight: Expr<'g>,
    pub(crate) intercept: Expr<'g>,
    pub(crate) news: Expr<'g>,
    pub(crate) memory: Expr<'g>,
}

/// Each component near the variance `level`, with the variance regressors at `regressors`.
pub(crate) fn components<'g>(
    frame: Frame<'_, 'g>,
    level: f64,
    regressors: &[Expr<'g>],
    moments: Shocks<'_, 'g>,
) -> Vec<Linear<'g>> {
    let variance = &*frame.structure.variance;
    let component = |k: usize| {
        let (state, extra) =
            (frame.state(k, frame.parameters[0].constant(level)), frame.regression(k, regressors));
        let (intercept, slope) = linearize(variance, frame.recursion(k), state, extra, moments);
        let none = |power: Expr<'g>, _| power.constant(0.0);
        let (_, memory) = linearize(variance, frame.recursion(k), state, extra, shocks(Some(&none)));
        Linear { weight: frame.weight(k), intercept, news: slope - memory, memory }
    };
    (0..frame.structure.components).map(component).collect()
}

/// `Σ weight · news/(rate − memory)`. Shocks die away faster than `rate` if and only if this is
/// below 1 and every `memory` is below `rate`.
pub(crate) fn load<R: Real>(parts: impl Iterator<Item = [R; 3]>, rate: R) -> R {
    parts.fold(rate.constant(0.0), |sum, [weight, news, memory]| sum + weight * news / (rate - memory))
}

/// The rate at which shocks die away, from each component's weight, news and memory.
pub(crate) fn rate(parts: &[[f64; 3]]) -> f64 {
    if let [[_, news, memory]] = parts {
        return news + memory;
    }
    let parts = || parts.iter().copied().filter(|part| part[0] > 0.0);
    let mut lower = parts().map(|part| part[2]).fold(0.0, f64::max);
    let mut upper = lower + parts().map(|part| part[0] * part[1].abs()).sum::<f64>();
    for _ in 0..60 {
        let middle = 0.5 * (lower + upper);
        *(if load(parts(), middle) > 1.0 { &mut lower } else { &mut upper }) = middle;
    }
    upper
}
