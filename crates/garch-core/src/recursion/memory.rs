//! What a stepper remembers, and the formulas that move it on by a day.

use super::chain::evidence;
use super::frame::{Frame, Past};
use super::long_lags::{Pipeline, lag_weights};
use crate::engine::compile::formula::Formula;
use crate::engine::graph::expr::Graph;
use crate::{Expr, Real};

/// Stands for the log of a density of zero, so that a return which no component allows still leaves probabilities.
const IMPOSSIBLE: f64 = -1e300;

/// Hands out a graph's arguments in order.
pub(super) struct Arguments<'g> {
    pub(super) graph: &'g Graph,
    pub(super) taken: usize,
}

impl<'g> Arguments<'g> {
    pub(super) fn one(&mut self) -> Expr<'g> {
        self.taken += 1;
        self.graph.argument(self.taken - 1)
    }

    pub(super) fn several(&mut self, count: usize) -> Vec<Expr<'g>> {
        (0..count).map(|_| self.one()).collect()
    }
}

/// One component's part of the memory.
struct ComponentMemory<'g> {
    /// The state of the days that the start rule sets outright.
    held: Expr<'g>,
    /// The news that has been sent to each coming day, the next day's first.
    news: Vec<Expr<'g>>,
    /// Yesterday's first.
    states: Vec<Expr<'g>>,
    /// Those of the coming day.
    extras: Vec<Expr<'g>>,
}

/// The lags a day later: `latest` first, and the oldest dropped.
fn shifted<'g>(latest: Expr<'g>, lags: &[Expr<'g>]) -> impl Iterator<Item = Expr<'g>> {
    std::iter::once(latest).chain(lags.iter().copied()).take(lags.len())
}

/// A stepper's memory, as arguments.
pub(super) struct Memory<'g> {
    days_held: Expr<'g>,
    pub(super) returns: Vec<Expr<'g>>,
    pub(super) residuals: Vec<Expr<'g>>,
    components: Vec<ComponentMemory<'g>>,
    /// The coming day's probabilities, if the components switch.
    weights: Vec<Expr<'g>>,
}

impl<'g> Memory<'g> {
    /// Takes the first arguments. Long lags get room for the news of this many days.
    pub(super) fn take(
        frame: Frame<'_, 'g>,
        arguments: &mut Arguments<'g>,
        days: usize,
    ) -> (Memory<'g>, Pipeline) {
        let structure = frame.structure;
        let (ar, ma) = structure.mean.order();
        let (p, q) = structure.variance.order();
        let lags = structure.variance.long_lags().min(days.max(1));
        let days_held = arguments.one();
        let returns = arguments.several(ar);
        let residuals = arguments.several(ma);
        let mut pipeline = Pipeline::default();
        let mut components = Vec::new();
        for k in 0..structure.components {
            let held = arguments.one();
            if lags > 0 {
                let parameters = Formula::once(frame.recursion(k), &[]);
                pipeline.weights.push(lag_weights(&*structure.variance, &parameters, lags));
                pipeline.next_day.push(arguments.taken);
            }
            let news = arguments.several(p);
            let states = arguments.several(q);
            let extras = arguments.several(frame.first_extras(k, held).len());
            components.push(ComponentMemory { held, news, states, extras });
        }
        let weights = arguments.several(if structure.switching { structure.components } else { 0 });
        arguments.taken += pipeline.len();
        (Memory { days_held, returns, residuals, components, weights }, pipeline)
    }

    /// Each component's state on the coming day, with its variance kept within `limits`.
    pub(super) fn coming_states(
        &self,
        frame: Frame<'_, 'g>,
        limits: (f64, f64),
        regressors: &[Expr<'g>],
    ) -> Vec<Expr<'g>> {
        let mut states = Vec::new();
        for (k, own) in self.components.iter().enumerate() {
            let news = own.news.first().copied().unwrap_or(frame.graph.constant(0.0));
            let state =
                (0.5 - self.days_held).if_negative(own.held, frame.step(k, news, &own.states, regressors));
            let [least, most] = [limits.0, limits.1].map(|limit| frame.state(k, frame.graph.constant(limit)));
            // NaN fails the first test, and becomes the upper limit.
            states.push((state - most).if_negative(state.max(least), most));
        }
        states
    }

    /// The memory after a day that had these states, but for the news that long lags send to later days.
    pub(super) fn after(
        &self,
        frame: Frame<'_, 'g>,
        states: &[Expr<'g>],
        value: Expr<'g>,
        residual: Expr<'g>,
        measure: Expr<'g>,
    ) -> Vec<Expr<'g>> {
        let mut next = vec![(self.days_held - 1.0).max(frame.graph.constant(0.0))];
        next.extend(shifted(value, &self.returns));
        next.extend(shifted(residual, &self.residuals));
        for (k, own) in self.components.iter().enumerate() {
            let day = frame.past_day(
                k,
                0,
                Past { residual, state: states[k], extras: &own.extras, measure: Some(measure) },
            );
            next.push(own.held);
            for lag in 1..=own.news.len() {
                let sent = frame.news(k, lag, day);
                next.push(own.news.get(lag).map_or(sent, |&earlier| earlier + sent));
            }
            next.extend(shifted(states[k], &own.states));
            for (&kept, moved) in own.extras.iter().zip(frame.next_extras(k, day)) {
                // The extras stand still for as long as tomorrow's state is set outright.
                next.push((1.5 - self.days_held).if_negative(kept, moved));
            }
        }
        if !self.weights.is_empty() {
            let log_density = |(k, &state): (usize, &Expr<'g>)| {
                let log = frame.log_density(k, residual, state);
                // Outside a law's support it is NaN, which fails the test.
                (IMPOSSIBLE - log).if_negative(log, log.constant(IMPOSSIBLE))
            };
            let logs: Vec<_> = states.iter().enumerate().map(log_density).collect();
            next.extend(frame.next_weights(&self.weights, &evidence(&frame.gaps(&logs, value))));
        }
        next
    }
}
