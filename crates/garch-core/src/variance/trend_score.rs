//! The score-driven recursion of two parts, in which a run of shocks of one sign also raises the variance.

use std::sync::Arc;

use super::inherit::inherit;
use super::score_driven::{GREATEST_WEIGHT, Surprise};
use crate::{ComponentScore, Constraint, Day, Dynamics, Expr, Nested, Parameter, Real, Shocks, Variance};

/// The squared trend counts for less and less as it nears this, so that a crash of weeks cannot make the variance
/// overshoot. It is a trend of four and a half standard deviations.
const GREATEST_SQUARE: f64 = 20.0;
/// A trend lasts at most 200 days.
const GREATEST_LAMBDA: f64 = 0.995;
/// Starts for lambda and alpha: a trend of two weeks, as is usual, and of two days.
const TRENDS: [[f64; 2]; 2] = [[0.9, 0.02], [0.5, 0.02]];

/// [`ComponentScore`], whose fast part also gains `alpha·(T²/(1 + T²/20) − 1)` each day. `T` is the trend of the
/// leverage term `v`: `T′ = lambda·T + √(1 − lambda²)·v`, from zero on the first day.
///
/// ```
/// use garch_core::{Mean, Process, StartRule, TrendScore};
///
/// let process = Process::new(Mean::zero(), TrendScore::new(), StartRule::Sample)?;
/// let parameters = [0.0, 0.99, 0.03, 0.0, 0.9, 0.03, 0.0, 0.9, 0.03];
/// let after = |returns: &[f64]| process.paths(&parameters, returns).map(|paths| paths.variances()[4]);
/// assert!(after(&[1.0, 1.0, 1.0, 1.0, 0.0])? > 1.1 * after(&[1.0, -1.0, 1.0, -1.0, 0.0])?);
/// # Ok::<(), garch_core::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct TrendScore {
    base: ComponentScore,
}

impl TrendScore {
    /// The recursion, which has no other order than (1,1).
    pub fn new() -> TrendScore {
        TrendScore::default()
    }
}

/// Lambda and alpha, which follow the base's parameters.
fn of_trend<'g>(parameters: &[Expr<'g>]) -> [Expr<'g>; 2] {
    [parameters[parameters.len() - 2], parameters[parameters.len() - 1]]
}

/// The trend after a day. It follows the slow part among the extras.
fn next_trend<'g>(parameters: &[Expr<'g>], day: Day<'g>) -> Expr<'g> {
    let [lambda, _] = of_trend(parameters);
    (lambda * day.extras()[1] + (1.0 - lambda.square()).sqrt() * Surprise::of(day).fall).junction()
}

impl Variance for TrendScore {
    inherit!(order, step, rescale, variance, state, multiply_variance);

    fn name(&self) -> &str {
        "trend-score"
    }

    fn parameters(&self) -> Vec<Parameter> {
        let [lambda, alpha] = TRENDS[0];
        let mut all = self.base.parameters();
        all.push(Parameter::new("lambda", lambda).between(0.0, GREATEST_LAMBDA));
        all.push(Parameter::new("alpha", alpha).between(0.0, GREATEST_WEIGHT));
        all
    }

    fn news<'g>(&self, parameters: &[Expr<'g>], lag: usize, day: Day<'g>) -> Expr<'g> {
        let [_, alpha] = of_trend(parameters);
        let square = next_trend(parameters, day).square();
        // This is `square/(1 + square/20) − 1`, in the form that has the simpler derivatives.
        let excess = (GREATEST_SQUARE - 1.0) - GREATEST_SQUARE * GREATEST_SQUARE / (square + GREATEST_SQUARE);
        self.base.news(parameters, lag, day) + alpha * excess
    }

    fn first_extras<'g>(&self, parameters: &[Expr<'g>], state: Expr<'g>) -> Vec<Expr<'g>> {
        [self.base.first_extras(parameters, state), vec![state.constant(0.0)]].concat()
    }

    fn next_extras<'g>(&self, parameters: &[Expr<'g>], day: Day<'g>) -> Vec<Expr<'g>> {
        [self.base.next_extras(parameters, day), vec![next_trend(parameters, day)]].concat()
    }

    /// The squared trend is near 1 on average, so its term adds nothing.
    fn expected_news<'g>(
        &self,
        parameters: &[Expr<'g>],
        lag: usize,
        state: Expr<'g>,
        shocks: Shocks<'_, 'g>,
    ) -> Expr<'g> {
        self.base.expected_news(parameters, lag, state, shocks)
    }

    /// The shocks of different days meet in the squared trend, so they do not act one by one.
    fn dynamics(&self) -> Dynamics {
        Dynamics::General
    }

    fn constraints<'g>(&self, parameters: &[Expr<'g>]) -> Vec<Constraint<'g>> {
        self.base.constraints(parameters)
    }

    fn start_like(&self, alpha: f64, beta: f64) -> Vec<f64> {
        let [lambda, usual_weight] = TRENDS[0];
        [self.base.start_like(alpha, beta), vec![lambda, usual_weight.min(alpha)]].concat()
    }

    fn measured(&self) -> Option<Arc<dyn Variance>> {
        Some(Arc::new(TrendScore { base: self.base.with_measure() }))
    }

    fn nested(&self) -> Option<Arc<dyn Variance>> {
        Some(Arc::new(self.base))
    }

    fn grow_from_nested(&self, two_parts: &[f64]) -> Nested {
        let with = |trend: [f64; 2]| [two_parts, &trend].concat();
        Nested::new(with([TRENDS[0][0], 0.0]), TRENDS.map(with).into())
    }
}
