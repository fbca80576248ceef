//! Any recursion, with a measure of each day's variance as one more input.

use std::sync::Arc;

use super::garch::BOUNDS;
use super::score_driven::GREATEST_WEIGHT;
use crate::engine::graph::expr::Graph;
use crate::recursion::Inspector;
use crate::{Constraint, Day, Dynamics, Expr, Nested, Parameter, Real, Shocks, Variance};

/// The recursion with one more parameter, `measure`, by which each day's [measure](Day::measure) `m` moves the next
/// day's state. The weight is kept at zero or above, since a negative one could make the filter run away.
///
/// | Recursion | What its news gains |
/// |---|---|
/// | of the log variance | `measure·(9y/(8 + y) − 0.9)`, where `y = m/h`: bounded, and near zero on average |
/// | of the variance, with tied weights, extras or long lags | `m` takes the share `measure` of the place of `e²` |
/// | any other | `measure` times the state that `m` stands for: for GARCH, `measure·m` |
///
/// A recursion that has a [form of its own](Variance::measured) gives that.
///
/// ```
/// use std::sync::Arc;
///
/// use garch_core::{Garch, with_measure};
///
/// let parameters = with_measure(Arc::new(Garch::default())).parameters();
/// assert_eq!(parameters[3].name(), "measure");
/// ```
pub fn with_measure(variance: Arc<dyn Variance>) -> Arc<dyn Variance> {
    if let Some(own) = variance.measured() {
        return own;
    }
    let inspector = Inspector::new(&*variance);
    let dynamics = variance.dynamics();
    let has_no_room = inspector.has_equality() || inspector.extras() > 0 || variance.long_lags() > 0;
    let entry = if inspector.is_of_log_variance() {
        Entry::Bounded
    } else if has_no_room && dynamics == Dynamics::Linear {
        Entry::Share
    } else {
        Entry::Added
    };
    Arc::new(Measured::new(variance, entry))
}

/// How far a day's measure lay above its variance, for a recursion of the log variance. It is the score of a
/// heavy-tailed law for the measure, so one wild day counts for at most 8.1.
pub(super) fn measure_surprise(day: Day<'_>) -> Expr<'_> {
    let ratio = day.measure / day.state.exp();
    // This is `9·ratio/(8 + ratio) − 0.9`, in the form that has the simpler derivatives.
    8.1 - 72.0 / (ratio + 8.0)
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Entry {
    Bounded,
    Share,
    Added,
}

impl Entry {
    pub(super) fn parameter(self, name: &str) -> Parameter {
        let greatest = match self {
            Entry::Bounded => GREATEST_WEIGHT,
            Entry::Share => 1.0,
            Entry::Added => BOUNDS.alpha.1,
        };
        Parameter::new(name, 0.0).between(0.0, greatest).neutral_at(0.0)
    }
}

#[derive(Debug)]
struct Measured {
    base: Arc<dyn Variance>,
    /// How many parameters the base has. The measure's weight follows them.
    own: usize,
    entry: Entry,
}

impl Measured {
    fn new(base: Arc<dyn Variance>, entry: Entry) -> Measured {
        Measured { own: base.parameters().len(), base, entry }
    }

    /// Two days of positive residuals: one as large as the day's measure says, and one as large as it was.
    fn as_measured_and_as_seen(day: Day<'_>) -> [Day<'_>; 2] {
        [day.measure.sqrt(), day.residual.abs()].map(|residual| {
            let mut positive = day;
            positive.residual = residual;
            positive
        })
    }

    /// What the measure adds to the news at a lag.
    fn term<'g>(&self, parameters: &[Expr<'g>], lag: usize, day: Day<'g>) -> Expr<'g> {
        let base = &parameters[..self.own];
        let surprise = match self.entry {
            Entry::Share => {
                let [measured, seen] = Measured::as_measured_and_as_seen(day);
                self.base.news(base, lag, measured) - self.base.news(base, lag, seen)
            }
            _ if lag > 1 => day.state.constant(0.0),
            Entry::Bounded => measure_surprise(day),
            Entry::Added => self.base.state(base, day.measure),
        };
        parameters[self.own] * surprise
    }
}

impl Variance for Measured {
    fn name(&self) -> &str {
        self.base.name()
    }

    fn order(&self) -> (usize, usize) {
        self.base.order()
    }

    fn parameters(&self) -> Vec<Parameter> {
        [self.base.parameters(), vec![self.entry.parameter("measure")]].concat()
    }

    fn news<'g>(&self, parameters: &[Expr<'g>], lag: usize, day: Day<'g>) -> Expr<'g> {
        self.base.news(&parameters[..self.own], lag, day) + self.term(parameters, lag, day)
    }

    fn step<'g>(&self, parameters: &[Expr<'g>], news: Expr<'g>, states: &[Expr<'g>]) -> Expr<'g> {
        self.base.step(&parameters[..self.own], news, states)
    }

    fn rescale<'g>(&self, parameters: &mut [Expr<'g>], factor: f64) {
        self.base.rescale(&mut parameters[..self.own], factor);
    }

    fn variance<'g>(&self, parameters: &[Expr<'g>], state: Expr<'g>) -> Expr<'g> {
        self.base.variance(&parameters[..self.own], state)
    }

    fn state<'g>(&self, parameters: &[Expr<'g>], variance: Expr<'g>) -> Expr<'g> {
        self.base.state(&parameters[..self.own], variance)
    }

    fn expected_news<'g>(
        &self,
        parameters: &[Expr<'g>],
        lag: usize,
        state: Expr<'g>,
        shocks: Shocks<'_, 'g>,
    ) -> Expr<'g> {
        let volatility = self.variance(parameters, state).sqrt();
        let extras = self.first_extras(parameters, state);
        let term = if shocks.has_measure() {
            shocks.mean_over_days(volatility, state, &extras, |day| self.term(parameters, lag, day))
        } else if self.entry == Entry::Added {
            self.term(parameters, lag, Day::new(volatility, state.constant(1.0), state, &extras))
        } else {
            state.constant(0.0)
        };
        self.base.expected_news(&parameters[..self.own], lag, state, shocks) + term
    }

    fn dynamics(&self) -> Dynamics {
        self.base.dynamics()
    }

    fn constraints<'g>(&self, parameters: &[Expr<'g>]) -> Vec<Constraint<'g>> {
        self.base.constraints(&parameters[..self.own])
    }

    fn start_like(&self, alpha: f64, beta: f64) -> Vec<f64> {
        [self.base.start_like(alpha, beta), vec![0.0]].concat()
    }

    fn multiply_variance(&self, parameters: &mut [f64], factor: f64) -> bool {
        let (base, weight) = parameters.split_at_mut(self.own);
        if self.entry == Entry::Bounded || !self.base.multiply_variance(base, factor) {
            return false;
        }
        if self.entry == Entry::Added {
            let graph = Graph::default();
            let base = graph.constants(base);
            let state = |variance: f64| self.base.state(&base, graph.constant(variance));
            weight[0] *= (state(factor) / state(1.0)).known().unwrap_or(f64::NAN);
        }
        true
    }

    fn uses_raw_law(&self) -> bool {
        self.base.uses_raw_law()
    }

    fn backcast_power(&self) -> Option<f64> {
        self.base.backcast_power()
    }

    fn first_extras<'g>(&self, parameters: &[Expr<'g>], state: Expr<'g>) -> Vec<Expr<'g>> {
        self.base.first_extras(&parameters[..self.own], state)
    }

    fn next_extras<'g>(&self, parameters: &[Expr<'g>], day: Day<'g>) -> Vec<Expr<'g>> {
        let next = |day: Day<'g>| self.base.next_extras(&parameters[..self.own], day);
        let mut extras = next(day);
        if self.entry == Entry::Share {
            let [measured, seen] = Measured::as_measured_and_as_seen(day).map(next);
            for i in 0..extras.len() {
                extras[i] = extras[i] + parameters[self.own] * (measured[i] - seen[i]);
            }
        }
        extras
    }

    fn long_lags(&self) -> usize {
        self.base.long_lags()
    }

    fn has_persistence(&self) -> bool {
        self.base.has_persistence()
    }

    fn lag_weight<'g>(
        &self,
        parameters: &[Expr<'g>],
        lag: Expr<'g>,
        previous: Option<&[Expr<'g>]>,
    ) -> Vec<Expr<'g>> {
        self.base.lag_weight(&parameters[..self.own], lag, previous)
    }

    /// It reads the measure already.
    fn measured(&self) -> Option<Arc<dyn Variance>> {
        Some(Arc::new(Measured::new(self.base.clone(), self.entry)))
    }

    fn nested(&self) -> Option<Arc<dyn Variance>> {
        Some(Arc::new(Measured::new(self.base.nested()?, self.entry)))
    }

    fn grow_from_nested(&self, parameters: &[f64]) -> Nested {
        let (base, weight) = parameters.split_at(parameters.len() - 1);
        let mut nested = self.base.grow_from_nested(base);
        for values in nested.starts.iter_mut().chain([&mut nested.same]) {
            values.extend(weight);
        }
        nested
    }
}
