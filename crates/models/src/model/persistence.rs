//! How long a shock to the variance lasts.

use garch_core::engine::{Formula, Graph};
use garch_core::numeric::remainder_rule;
use garch_core::recursion::{ComponentPlaces, Inspector};
use garch_core::{Dynamics, Expr, Predictive, Real, Shocks};

use super::expected_states::{Slopes, Switching, largest_root};
use super::member::{Member, UNIT_ROOT};
use super::pooled::Model;
use crate::likelihood::linear_form::{LinearForm, Totals, absolute_moment, feedback, linear_forms};

/// The rate at which shocks would die away if every lag acted on the next day.
fn persistence(components: &[Slopes]) -> f64 {
    /// The feedback has a pole at the largest memory. Cut off at any height above 1, it keeps its root.
    const HIGHEST_FEEDBACK: f64 = 2.0;
    if let [only] = components {
        let Totals { news, memory, .. } = only.totals();
        return news + memory;
    }

    let present: Vec<Totals<f64>> =
        components.iter().map(Slopes::totals).filter(|totals| totals.weight > 0.0).collect();
    let lower = present.iter().map(|totals| totals.memory).fold(0.0, f64::max).next_up();
    let upper = lower + present.iter().map(|totals| totals.weight * totals.news.abs()).sum::<f64>();
    let excess = |rate: f64| feedback(present.iter().copied(), rate).min(HIGHEST_FEEDBACK) - 1.0;
    if excess(upper) >= 0.0 {
        return upper;
    }
    // With no root, the longest memory has no news to feed it, and is the rate by itself.
    newton::root(&excess, lower, upper, 0.0).unwrap_or(lower.next_down())
}

impl Member {
    /// A moment of the residual over its volatility, or NaN.
    fn moment<'g>(&self, power: Expr<'g>, below: bool) -> Expr<'g> {
        let of = |law: &dyn Predictive| {
            power.known().and_then(|power| absolute_moment(law, power, below)).unwrap_or(f64::NAN)
        };
        let moment = if self.layout.separate_laws {
            self.laws.iter().zip(self.weights()).map(|(law, weight)| weight * of(&**law)).sum()
        } else {
            of(&*self.laws[0])
        };
        power.constant(moment * (1.0 - self.zero_mass.unwrap_or(0.0)))
    }

    /// What the moments miss of the law, for a recursion whose news is no simple power of the shock.
    fn remainder(&self) -> Vec<(f64, f64)> {
        let mut rule = Vec::new();
        if self.layout.dynamics == Dynamics::General && !self.ignores_law() {
            for (law, weight) in self.laws.iter().zip(self.weights()) {
                let share = weight * (1.0 - self.zero_mass.unwrap_or(0.0));
                rule.extend(remainder_rule(&**law).into_iter().map(|(z, mass)| (z, share * mass)));
            }
        }
        rule
    }

    /// Whether the law has no part in the slopes, as where the news of a log variance does not depend on its level.
    fn ignores_law(&self) -> bool {
        self.layout.dynamics == Dynamics::LogLinear
            || (self.layout.reads_score && Inspector::new(self.variance()).is_of_log_variance())
    }

    /// `None` if the law lacks a moment that the slopes need, or the recursion has no persistence.
    fn slopes(&self) -> Option<Vec<Slopes>> {
        if !self.variance().has_persistence() {
            return None;
        }
        let measure = self.measure.as_ref().map_or(Vec::new(), |measure| measure.points());
        let graph = Graph::default();
        let values = graph.constants(&self.values);
        let remainder = self.remainder();
        let moment = |power, below| self.moment(power, below);
        let shocks = if self.ignores_law() {
            Shocks::normal()
        } else {
            Shocks::with_moments(&moment).with_remainder(&remainder).with_measure(&measure)
        };
        let regressors = graph.constants(&self.regressor_means);
        let frame = self.layout.frame(&graph, &values);
        let mut all = Vec::new();
        for LinearForm { totals, by_lag } in linear_forms(frame, self.sample_variance, &regressors, shocks) {
            all.push(Slopes {
                weight: Formula::once(&[totals.weight], &[])[0],
                intercept: Formula::once(&[by_lag.intercept], &[])[0],
                news: Formula::once(&by_lag.news, &[]),
                memory: Formula::once(&by_lag.memory, &[]),
            });
        }
        all.iter().all(Slopes::is_finite).then_some(all)
    }

    pub(crate) fn persistence(&self) -> Option<f64> {
        let components = self.slopes()?;
        if let Some(switching) = self.switching(&components) {
            switching.largest_root()
        } else if self.layout.has_extras {
            self.decay_rate()
        } else {
            Some(persistence(&components))
        }
    }

    fn switching(&self, components: &[Slopes]) -> Option<Switching> {
        let transitions = self.layout.places.transition_matrix(&self.values);
        self.layout.structure.switching.then(|| Switching::new(components, &transitions))
    }

    fn decay_rate(&self) -> Option<f64> {
        let components = self.slopes()?;
        if let Some(switching) = self.switching(&components) {
            Some(switching.largest_root()?.max(switching.memory_of_chain()?))
        } else if components[0].lags() == 1 {
            Some(persistence(&components))
        } else {
            largest_root(&components)
        }
    }

    /// Whether the recursion has a memory but nothing to remember, as GARCH has when alpha is zero.
    pub(crate) fn has_no_garch_effect(&self) -> bool {
        let silent = |(k, component): (usize, &ComponentPlaces)| {
            Inspector::new(self.variance()).ignores_shocks(self.recursion(k))
                && self.values[component.regressors.clone()].iter().all(|&slope| slope == 0.0)
        };
        self.layout.places.components.iter().enumerate().all(silent)
            && self.layout.memory_places().into_iter().any(|i| self.layout.is_free(i))
    }
}

impl Model {
    /// The sum of the weights with which past variances carry on, under the fitted law: α + β for
    /// GARCH. At order (1,1) it is the share of a shock to the variance that is left a day later. For a
    /// mixture it is that of the whole, which may be below 1 though a component's is not. Under switching, and
    /// for a recursion of several parts, it is the largest root of the expected variances' recursion. `None` if the
    /// law lacks the moment that it needs, or the memory is long.
    ///
    /// ```
    /// # let values = [("mu", 0.0), ("omega", 0.1), ("alpha1", 0.1), ("beta1", 0.8)];
    /// # let model = models::Spec::garch().build()?.model(&values, 1.0)?;
    /// // `model` is GARCH(1,1) with omega 0.1, alpha1 0.1 and beta1 0.8, at its long-run variance of 1.
    /// assert!((model.persistence().unwrap() - 0.9).abs() < 1e-12);
    /// # Ok::<(), models::Error>(())
    /// ```
    pub fn persistence(&self) -> Option<f64> {
        self.lead().persistence()
    }

    /// Whether the persistence has a meaning. It has none if the recursion has a memory but no shock or
    /// regressor ever enters it, as with GARCH when alpha is zero.
    pub fn has_garch_effect(&self) -> bool {
        !self.lead().has_no_garch_effect()
    }

    /// The factor by which a shock to the variance shrinks each day, in the long run: the largest root
    /// of the recursion. At order (1,1) it is the persistence. Under switching a shock also moves the odds of the
    /// regimes, so it is the rate at which the chain forgets, if that is slower.
    pub fn decay_rate(&self) -> Option<f64> {
        self.lead().decay_rate()
    }

    /// `Σ weight · α/(1 − β)` over the components. The variance is stationary if this is below 1.
    /// `None` for a recursion that is not linear in the variance, and under switching.
    pub fn stationarity_condition(&self) -> Option<f64> {
        if self.lead().layout.dynamics != Dynamics::Linear || self.lead().layout.structure.switching {
            return None;
        }
        let condition = feedback(self.lead().slopes()?.iter().map(Slopes::totals), 1.0);
        condition.is_finite().then_some(condition)
    }

    /// The days in which a shock halves, at the [decay rate](Model::decay_rate). `None` unless that is
    /// below 1.
    ///
    /// ```
    /// # let values = [("mu", 0.0), ("omega", 0.1), ("alpha1", 0.1), ("beta1", 0.8)];
    /// # let model = models::Spec::garch().build()?.model(&values, 1.0)?;
    /// // `model` is GARCH(1,1) with omega 0.1, alpha1 0.1 and beta1 0.8, at its long-run variance of 1.
    /// assert!((model.half_life().unwrap() - 6.58).abs() < 0.01);
    /// # Ok::<(), models::Error>(())
    /// ```
    pub fn half_life(&self) -> Option<f64> {
        let rate = self.decay_rate()?;
        (0.0..UNIT_ROOT).contains(&rate).then(|| 0.5f64.ln() / rate.ln())
    }

    /// The level to which the variance returns. `None` unless the recursion is linear in the
    /// variance and the persistence is below 1.
    ///
    /// ```
    /// # let values = [("mu", 0.0), ("omega", 0.1), ("alpha1", 0.1), ("beta1", 0.8)];
    /// # let model = models::Spec::garch().build()?.model(&values, 1.0)?;
    /// // `model` is GARCH(1,1) with omega 0.1, alpha1 0.1 and beta1 0.8, at its long-run variance of 1.
    /// assert!((model.long_run_variance().unwrap() - 1.0).abs() < 1e-12);
    /// # Ok::<(), models::Error>(())
    /// ```
    pub fn long_run_variance(&self) -> Option<f64> {
        // A variance that has no half-life has no level to return to.
        self.half_life()?;
        let components = self.lead().slopes()?;
        if let Some(switching) = self.lead().switching(&components) {
            return (self.lead().layout.dynamics == Dynamics::Linear).then(|| switching.long_run_state());
        }
        let condition = self.stationarity_condition()?;
        let mut intercept = 0.0;
        for component in components {
            intercept += component.weight * component.intercept / (1.0 - component.totals().memory);
        }
        Some(self.lead().shock_variance() * intercept / (1.0 - condition))
    }

    /// Why the form of the recursion leaves it with no persistence or no long-run variance, if it does. Where the
    /// estimates are the reason, there is a [warning](Model::warnings).
    pub fn why_no_long_run(&self) -> Option<&'static str> {
        if self.variance().long_lags() > 0 {
            Some("under long memory, shocks fade at no one rate, and the variance has no level to return to")
        } else if !self.variance().has_persistence() {
            Some(
                "shocks to this recursion fade at no one rate, and its level has no closed form: forecast far ahead",
            )
        } else if self.lead().layout.dynamics != Dynamics::Linear {
            Some(
                "the recursion is not linear in the variance, so its level has no closed form: forecast far ahead",
            )
        } else {
            None
        }
    }
}
