//! Harvey and Sucarrat's (2014) score-driven recursion with a slow part and a fast one.

use std::sync::Arc;

use super::inherit::inherit;
use super::lags::{USUAL_ALPHA, USUAL_BETA};
use super::measured::{Entry, measure_surprise, with_measure};
use super::score_driven::{Surprise, parameters};
use crate::{Constraint, Day, Dynamics, Expr, Nested, Parameter, ScoreDriven, Shocks, Variance};

/// The slow part's share of the news, and the fast part's phi: for about two weeks, as is usual; for two days; and
/// for two months.
const SPLITS: [(f64, f64); 3] = [(0.5, 0.9), (0.8, 0.5), (0.2, 0.975)];

/// `ln h = omega + a + b`, where `a` and `b` each move as [`ScoreDriven`]'s `a` does. The slow part `a` has `phi1`,
/// `kappa1` and `gamma1`. The fast part `b` has `phi2`, which may not pass `phi1`, `kappa2` and `gamma2`, and is zero
/// on the first day.
///
/// ```
/// use garch_core::{ComponentScore, Mean, Process, StartRule};
///
/// let process = Process::new(Mean::zero(), ComponentScore::new(), StartRule::Sample)?;
/// let [slow, fast] = [[0.99, 0.03, 0.01], [0.8, 0.05, 0.04]];
/// // The first day has a variance of 1 and a shock of −1, so only the gammas act.
/// let paths = process.paths(&[&[0.0][..], &slow, &fast].concat(), &[-1.0, 1.0])?;
/// assert!((paths.variances()[1].ln() - (0.01 + 0.04)).abs() < 1e-12);
/// # Ok::<(), garch_core::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct ComponentScore {
    base: ScoreDriven,
    /// Whether each part also has a weight on the day's measure. They are the last two parameters.
    is_measured: bool,
}

/// The places of the two phis, and of the first weight on a measure.
const SLOW_PHI: usize = 1;
const FAST_PHI: usize = 4;
const MEASURES: usize = 7;

const SLOW: usize = 0;
const FAST: usize = 1;

impl ComponentScore {
    /// The recursion, which has no other order than (1,1).
    pub fn new() -> ComponentScore {
        ComponentScore::default()
    }

    /// The form that reads a measure.
    pub(super) fn with_measure(self) -> ComponentScore {
        ComponentScore { is_measured: true, ..self }
    }

    /// What a day adds to one part.
    fn push<'g>(&self, parameters: &[Expr<'g>], part: usize, day: Day<'g>) -> Expr<'g> {
        let of_return = Surprise::of(day).weighed(&parameters[[SLOW_PHI, FAST_PHI][part]..]);
        if self.is_measured {
            of_return + parameters[MEASURES + part] * measure_surprise(day)
        } else {
            of_return
        }
    }

    /// Parameters that share out those of one part between two.
    fn split(&self, one: &[f64], (share, fast_phi): (f64, f64)) -> Vec<f64> {
        let [omega, phi, kappa, gamma] = [one[0], one[1], one[2], one[3]];
        let slow_phi = if share < 1.0 { 1.0 - 0.5 * share * (1.0 - phi) } else { phi };
        // Leverage is mostly short-lived.
        let slow_gamma = gamma * share.powi(2);
        let mut values = vec![omega, slow_phi, share * kappa, slow_gamma];
        values.extend([fast_phi.min(phi), (1.0 - share) * kappa, gamma - slow_gamma]);
        if self.is_measured {
            let measure = one.get(4).copied().unwrap_or(0.0);
            values.extend([share * measure, (1.0 - share) * measure]);
        }
        values
    }
}

impl Variance for ComponentScore {
    inherit!(order, rescale, variance, state, multiply_variance);

    fn name(&self) -> &str {
        "component-score"
    }

    fn parameters(&self) -> Vec<Parameter> {
        let mut all = parameters(&self.start_like(USUAL_ALPHA, USUAL_BETA)[..MEASURES]);
        if self.is_measured {
            all.extend(["measure1", "measure2"].map(|name| Entry::Bounded.parameter(name)));
        }
        all
    }

    /// The step lets both parts fade at the fast one's rate, so the news gives back what the slow one keeps.
    fn news<'g>(&self, parameters: &[Expr<'g>], _: usize, day: Day<'g>) -> Expr<'g> {
        let kept = (parameters[SLOW_PHI] - parameters[FAST_PHI]) * day.extras()[0];
        kept + self.push(parameters, SLOW, day) + self.push(parameters, FAST, day)
    }

    fn step<'g>(&self, parameters: &[Expr<'g>], news: Expr<'g>, states: &[Expr<'g>]) -> Expr<'g> {
        self.base.step(&[parameters[0], parameters[FAST_PHI]], news, states)
    }

    fn first_extras<'g>(&self, parameters: &[Expr<'g>], state: Expr<'g>) -> Vec<Expr<'g>> {
        vec![state - parameters[0]]
    }

    fn next_extras<'g>(&self, parameters: &[Expr<'g>], day: Day<'g>) -> Vec<Expr<'g>> {
        vec![parameters[SLOW_PHI] * day.extras()[0] + self.push(parameters, SLOW, day)]
    }

    fn expected_news<'g>(
        &self,
        parameters: &[Expr<'g>],
        _: usize,
        state: Expr<'g>,
        _: Shocks<'_, 'g>,
    ) -> Expr<'g> {
        (parameters[SLOW_PHI] - parameters[FAST_PHI]) * (state - parameters[0])
    }

    fn dynamics(&self) -> Dynamics {
        Dynamics::LogLinear
    }

    fn constraints<'g>(&self, parameters: &[Expr<'g>]) -> Vec<Constraint<'g>> {
        vec![Constraint::NonNegative(parameters[SLOW_PHI] - parameters[FAST_PHI])]
    }

    fn start_like(&self, alpha: f64, beta: f64) -> Vec<f64> {
        self.split(&self.base.start_like(alpha, beta), SPLITS[0])
    }

    fn measured(&self) -> Option<Arc<dyn Variance>> {
        Some(Arc::new(self.with_measure()))
    }

    fn nested(&self) -> Option<Arc<dyn Variance>> {
        let base = Arc::new(self.base);
        Some(if self.is_measured { with_measure(base) } else { base })
    }

    fn grow_from_nested(&self, one: &[f64]) -> Nested {
        let same = self.split(one, (1.0, SPLITS[1].1));
        Nested::new(same, SPLITS.map(|shape| self.split(one, shape)).into())
    }
}
