//! How long a shock to the variance lasts.

use garch_core::internal::{
    Formula, Frame, Graph, Linearized, expectation, ignores_shocks, linearize, remainder_rule, shocks_of_law,
};
use garch_core::{Dynamics, Expr, Predictive, Real, Shocks};

use npmle_cnm::internal::spectral_radius;

use crate::Model;
use crate::member::Member;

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
    pub(crate) news: Expr<'g>,
    pub(crate) memory: Expr<'g>,
    /// The intercept, and the terms by lag of which `news` and `memory` are the sums.
    by_lag: Linearized<'g>,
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
        let state = frame.state(k, frame.graph.constant(level));
        let by_lag = linearize(variance, frame.recursion(k), state, frame.regression(k, regressors), moments);
        let [news, memory] =
            [&by_lag.news, &by_lag.memory].map(|terms| frame.graph.sum(terms.iter().copied()));
        Linear { weight: frame.weight(k), news, memory, by_lag }
    };
    (0..frame.structure.components).map(component).collect()
}

/// `Σ weight · news/(rate − memory)`. Shocks die away faster than `rate` if and only if this is
/// below 1 and every `memory` is below `rate`.
pub(crate) fn load<R: Real>(parts: impl Iterator<Item = [R; 3]>, rate: R) -> R {
    parts.fold(rate.constant(0.0), |sum, [weight, news, memory]| sum + weight * news / (rate - memory))
}

/// A component's [`Linear`] form, in numbers.
struct Slopes {
    weight: f64,
    intercept: f64,
    /// By lag, yesterday's first.
    news: Vec<f64>,
    memory: Vec<f64>,
}

impl Slopes {
    /// The weight, and the sums of the news and of the memory.
    fn totals(&self) -> [f64; 3] {
        [self.weight, self.news.iter().sum(), self.memory.iter().sum()]
    }
}

/// The rate at which shocks would die away if every lag acted on the next day.
fn persistence(components: &[Slopes]) -> f64 {
    if let [only] = components {
        let [_, news, memory] = only.totals();
        return news + memory;
    }
    let parts = || components.iter().map(Slopes::totals).filter(|[weight, ..]| *weight > 0.0);
    let mut lower = parts().map(|[_, _, memory]| memory).fold(0.0, f64::max);
    let mut upper = lower + parts().map(|[weight, news, _]| weight * news.abs()).sum::<f64>();
    for _ in 0..60 {
        let middle = 0.5 * (lower + upper);
        if load(parts(), middle) > 1.0 {
            lower = middle;
        } else {
            upper = middle;
        }
    }
    upper
}

/// The largest root of the expected states' recursion: the spectral radius of its companion matrix,
/// which has a block of `lags` rows for each component.
fn largest_root(components: &[Slopes], lags: usize) -> Option<f64> {
    let present: Vec<&Slopes> = components.iter().filter(|component| component.weight > 0.0).collect();
    let size = present.len() * lags;
    let mut matrix = vec![0.0; size * size];
    for (k, component) in present.iter().enumerate() {
        let today = &mut matrix[k * lags * size..][..size];
        for (lag, memory) in component.memory.iter().enumerate() {
            today[k * lags + lag] += memory;
        }
        for (lag, news) in component.news.iter().enumerate() {
            for (j, source) in present.iter().enumerate() {
                today[j * lags + lag] += news * source.weight;
            }
        }
        for row in k * lags + 1..(k + 1) * lags {
            matrix[row * size + row - 1] = 1.0;
        }
    }
    spectral_radius(&matrix, size)
}

impl Member {
    /// A moment of the residual over its volatility, or NaN.
    fn moment<'g>(&self, power: Expr<'g>, below: bool) -> Expr<'g> {
        let of = |law: &dyn Predictive| {
            power.known().and_then(|power| absolute_moment(law, power, below)).unwrap_or(f64::NAN)
        };
        let moment = match self.layout.separate_laws {
            true => self.laws.iter().zip(self.weights()).map(|(law, weight)| weight * of(&**law)).sum(),
            false => of(&*self.laws[0]),
        };
        power.constant(moment * (1.0 - self.zero_mass.unwrap_or(0.0)))
    }

    /// What the moments miss of the law, for a recursion whose news is no simple power of the shock.
    fn remainder(&self) -> Vec<(f64, f64)> {
        let mut rule = Vec::new();
        if self.layout.dynamics == Dynamics::General {
            for (law, weight) in self.laws.iter().zip(self.weights()) {
                let share = weight * (1.0 - self.zero_mass.unwrap_or(0.0));
                rule.extend(remainder_rule(&**law).into_iter().map(|(z, mass)| (z, share * mass)));
            }
        }
        rule
    }

    /// `None` if the law lacks a moment that the slopes need.
    fn slopes(&self) -> Option<Vec<Slopes>> {
        let graph = Graph::default();
        let (values, remainder) = (graph.constants(&self.values), self.remainder());
        let moment = |power, below| self.moment(power, below);
        // A log variance's news does not depend on its level, so the law has no part in the slopes.
        let shocks = match self.layout.dynamics {
            Dynamics::LogLinear => garch_core::internal::shocks(None),
            _ => shocks_of_law(&moment, &remainder),
        };
        let regressors = graph.constants(&self.regressor_means);
        let numbers = |part: &Linear<'_>| Slopes {
            weight: Formula::once(&[part.weight], &[])[0],
            intercept: Formula::once(&[part.by_lag.intercept], &[])[0],
            news: Formula::once(&part.by_lag.news, &[]),
            memory: Formula::once(&part.by_lag.memory, &[]),
        };
        let parts = components(self.layout.frame(&graph, &values), self.level, &regressors, shocks);
        let all: Vec<Slopes> = parts.iter().map(numbers).collect();
        all.iter().flat_map(Slopes::totals).all(f64::is_finite).then_some(all)
    }

    pub(crate) fn persistence(&self) -> Option<f64> {
        self.slopes().map(|components| persistence(&components))
    }

    /// Whether the recursion has a memory but nothing to remember, as GARCH has when alpha is zero.
    pub(crate) fn has_no_garch_effect(&self) -> bool {
        let silent = |(k, component): (usize, &garch_core::internal::Component)| {
            ignores_shocks(self.variance(), self.recursion(k))
                && self.values[component.regressors.clone()].iter().all(|&slope| slope == 0.0)
        };
        self.layout.parts.components.iter().enumerate().all(silent)
            && self.layout.memory_places().into_iter().any(|i| self.layout.fixed[i].is_none())
    }
}

impl Model {
    /// The sum of the weights with which past variances carry on, under the fitted law: α + β for
    /// GARCH. At order (1,1) it is the share of a shock to the variance that is left a day later. For a
    /// mixture it is that of the whole, which may be below 1 though a component's is not. `None` if the
    /// law lacks the moment that it needs.
    pub fn persistence(&self) -> Option<f64> {
        self.lead().persistence()
    }

    /// Whether the persistence has a meaning. It has none if the recursion has a memory but no shock or
    /// regressor ever enters it, as with GARCH when alpha is zero.
    pub fn has_garch_effect(&self) -> bool {
        !self.lead().has_no_garch_effect()
    }

    /// The factor by which a shock to the variance shrinks each day, in the long run: the largest root
    /// of the recursion. At order (1,1) it is the persistence.
    pub fn decay_rate(&self) -> Option<f64> {
        let (components, (p, q)) = (self.lead().slopes()?, self.variance().order());
        match p.max(q) {
            0 | 1 => Some(persistence(&components)),
            lags => largest_root(&components, lags),
        }
    }

    /// `Σ weight · α/(1 − β)` over the components. The variance is stationary if this is below 1.
    /// `None` for a recursion that is not linear in the variance.
    pub fn stationarity_condition(&self) -> Option<f64> {
        if self.lead().layout.dynamics != Dynamics::Linear {
            return None;
        }
        Some(load(self.lead().slopes()?.iter().map(Slopes::totals), 1.0)).filter(|load| load.is_finite())
    }

    /// The days in which a shock halves, at the [decay rate](Model::decay_rate). `None` unless that is
    /// below 1.
    pub fn half_life(&self) -> Option<f64> {
        self.decay_rate().filter(|rate| (0.0..1.0 - 1e-9).contains(rate)).map(|rate| 0.5f64.ln() / rate.ln())
    }

    /// The level to which the variance returns. `None` unless the recursion is linear in the
    /// variance and the persistence is below 1.
    pub fn long_run_variance(&self) -> Option<f64> {
        let load = self.half_life().and(self.stationarity_condition())?;
        let share = |component: &Slopes| {
            let [weight, _, memory] = component.totals();
            weight * component.intercept / (1.0 - memory)
        };
        Some(self.lead().slopes()?.iter().map(share).sum::<f64>() / (1.0 - load))
    }
}
