//! A recursion's expected next state as a linear function of its past, on which persistence is defined.

use garch_core::numeric::expectation;
use garch_core::recursion::{Frame, Linearized};
use garch_core::{Expr, Predictive, Real, Shocks};

/// `E |z|^power`, or with `below` the part of it from negative `z`, if it is finite.
pub(crate) fn absolute_moment(law: &dyn Predictive, power: f64, below: bool) -> Option<f64> {
    if law.tail_index() <= power {
        return None;
    }
    let is_symmetric = || law.cdf(0.0) == 0.5 && law.cdf(-1.0) == law.sf(1.0);
    match (power, below) {
        (2.0, false) => Some(law.variance()? + law.mean()?.powi(2)),
        (1.0, true) => Some(-law.partial_mean(0.0)?),
        (1.0, false) => Some(law.mean()? - 2.0 * law.partial_mean(0.0)?),
        (2.0, true) if is_symmetric() => Some(0.5 * law.variance()?),
        _ => {
            let upper = if below { 0.0 } else { f64::INFINITY };
            Some(expectation(law, &|z| z.abs().powf(power), f64::NEG_INFINITY, upper))
        }
    }
}

/// A component's expected state is `intercept + news · (the mixed state) + memory · (its own)`, with the slopes
/// summed over lags. For GARCH(1,1), `news` is α and `memory` is β.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Totals<R> {
    pub(crate) weight: R,
    pub(crate) news: R,
    pub(crate) memory: R,
}

/// One component's linear form.
pub(crate) struct LinearForm<'g> {
    pub(crate) totals: Totals<Expr<'g>>,
    pub(crate) by_lag: Linearized<'g>,
}

/// Each component's form near a variance, with the variance regressors at `regressors`.
pub(crate) fn linear_forms<'g>(
    frame: Frame<'_, 'g>,
    variance: f64,
    regressors: &[Expr<'g>],
    shocks: Shocks<'_, 'g>,
) -> Vec<LinearForm<'g>> {
    let mut forms = Vec::new();
    for k in 0..frame.structure.components {
        let state = frame.state(k, frame.graph.constant(variance));
        let by_lag = frame.linearize(k, state, regressors, shocks);
        let news = frame.graph.sum(by_lag.news.iter().copied());
        let memory = frame.graph.sum(by_lag.memory.iter().copied());
        forms.push(LinearForm { totals: Totals { weight: frame.weight(k), news, memory }, by_lag });
    }
    forms
}

/// `Σ weight · news/(rate − memory)`. Shocks die away faster than `rate` if and only if this is below 1 and
/// every `memory` is below `rate`.
pub(crate) fn feedback<R: Real>(components: impl Iterator<Item = Totals<R>>, rate: R) -> R {
    let mut sum = rate.constant(0.0);
    for Totals { weight, news, memory } in components {
        sum = sum + weight * news / (rate - memory);
    }
    sum
}
