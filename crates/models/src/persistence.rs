//! How long a shock to the variance lasts.

use garch_core::internal::{Formula, Frame, Graph, expectation, linearize, shocks};
use garch_core::{Dynamics, Expr, Predictive, Real, Shocks};

use crate::Model;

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

impl Model {
    /// A moment of the residual over its volatility, or NaN.
    pub(crate) fn moment<'g>(&self, power: Expr<'g>, below: bool) -> Expr<'g> {
        let of = |law: &dyn Predictive| {
            power.known().and_then(|power| absolute_moment(law, power, below)).unwrap_or(f64::NAN)
        };
        let moment = match self.layout.separate_laws {
            true => self.laws.iter().zip(self.weights()).map(|(law, weight)| weight * of(&**law)).sum(),
            false => of(&*self.laws[0]),
        };
        power.constant(moment * (1.0 - self.zero_mass.unwrap_or(0.0)))
    }

    /// Each component's weight, news and memory, and its intercept.
    fn linear(&self) -> (Vec<[f64; 3]>, Vec<f64>) {
        let graph = Graph::default();
        let (values, moment) = (graph.constants(&self.values), |power, below| self.moment(power, below));
        let log_linear = self.layout.structure.variance.dynamics() == Dynamics::LogLinear;
        let moments = if log_linear { shocks(None) } else { shocks(Some(&moment)) };
        let parts = components(
            self.layout.frame(&values),
            self.level,
            &graph.constants(&self.regressor_means),
            moments,
        );
        let numbers = parts
            .iter()
            .map(|part| Formula::once(&[part.weight, part.news, part.memory, part.intercept], &[]));
        numbers.map(|x| ([x[0], x[1], x[2]], x[3])).unzip()
    }

    /// The share of a shock to the variance that is left a day later, under the fitted law: α + β
    /// for GARCH. For a mixture it is that of the whole, which may be below 1 though a component's
    /// is not. `None` if the law lacks the moment that it needs.
    pub fn persistence(&self) -> Option<f64> {
        let parts = self.linear().0;
        parts.iter().flatten().all(|x| x.is_finite()).then(|| rate(&parts))
    }

    /// `Σ weight · α/(1 − β)` over the components. The variance is stationary if this is below 1.
    /// `None` for a recursion that is not linear in the variance.
    pub fn stationarity_condition(&self) -> Option<f64> {
        let linear = self.layout.structure.variance.dynamics() == Dynamics::Linear;
        linear.then(|| load(self.linear().0.into_iter(), 1.0)).filter(|load| load.is_finite())
    }

    /// The days until half of a shock is gone. `None` unless the persistence is below 1.
    pub fn half_life(&self) -> Option<f64> {
        self.persistence().filter(|rate| (0.0..1.0 - 1e-9).contains(rate)).map(|rate| 0.5f64.ln() / rate.ln())
    }

    /// The level to which the variance returns. `None` unless the recursion is linear in the
    /// variance and the persistence is below 1.
    pub fn long_run_variance(&self) -> Option<f64> {
        let (load, (parts, intercepts)) =
            (self.half_life().and(self.stationarity_condition())?, self.linear());
        Some(
            parts
                .iter()
                .zip(intercepts)
                .map(|(part, intercept)| part[0] * intercept / (1.0 - part[2]))
                .sum::<f64>()
                / (1.0 - load),
        )
    }
}
