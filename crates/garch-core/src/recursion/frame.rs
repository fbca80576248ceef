//! One day's step. The likelihood, the filter, the forecast and the simulation all take it from here.

use std::ops::Range;

use super::laws::Laws;
use super::structure::{Places, Structure};
use crate::engine::graph::expr::Graph;
use crate::{Day, Expr, Real};

/// A structure with formulas for its parameters. In each method, `k` is a component's place, from 0.
///
/// ```
/// use std::sync::Arc;
///
/// use garch_core::engine::Graph;
/// use garch_core::recursion::{Frame, Structure};
/// use garch_core::{Garch, Mean, StartRule};
///
/// let structure = Structure::new(Mean::zero(), Arc::new(Garch::default()), StartRule::Sample);
/// let (_, places) = structure.parameters();
/// let graph = Graph::default();
/// let parameters = graph.constants(&[0.25, 0.25, 0.5]); // omega, alpha1, beta1
/// let frame = Frame::new(&graph, &structure, &places, &parameters);
///
/// let state = frame.state(0, graph.constant(4.0));
/// let day = frame.day(0, graph.constant(-3.0), state);
/// assert_eq!(day.shock.known(), Some(-1.5));
/// ```
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Frame<'a, 'g> {
    /// The graph of the formulas.
    pub graph: &'g Graph,
    /// The parts.
    pub structure: &'a Structure,
    /// Where each parameter stands.
    pub places: &'a Places,
    /// A formula for each parameter. Others, such as a law's, may follow.
    pub parameters: &'a [Expr<'g>],
    /// The mean and variance of the law that the state is the scale of. `None` is 0 and 1.
    pub raw_moments: Option<(Expr<'g>, Expr<'g>)>,
    /// Each component's law, which a score or a switch needs. `None` is the normal law.
    pub laws: Option<&'a dyn Laws<'g>>,
    /// Whether an atom takes the returns that are exactly zero, which then say nothing of the component.
    pub has_atom: bool,
}

/// What is on record of a day.
#[derive(Clone, Copy)]
pub(super) struct Past<'a, 'g> {
    pub(super) residual: Expr<'g>,
    pub(super) state: Expr<'g>,
    pub(super) extras: &'a [Expr<'g>],
    pub(super) measure: Option<Expr<'g>>,
}

impl<'a, 'g> Frame<'a, 'g> {
    /// A frame whose state is the scale of a standardised law. `places` must be the structure's own.
    pub fn new(
        graph: &'g Graph,
        structure: &'a Structure,
        places: &'a Places,
        parameters: &'a [Expr<'g>],
    ) -> Self {
        Frame { graph, structure, places, parameters, raw_moments: None, laws: None, has_atom: false }
    }

    /// A component's parameters of the recursion.
    pub fn recursion(&self, k: usize) -> &'a [Expr<'g>] {
        &self.parameters[self.places.components[k].recursion.clone()]
    }

    fn constant(&self, value: f64) -> Expr<'g> {
        self.graph.constant(value)
    }

    /// A component's weight in the mixture. If the components switch, it is its long-run share of the days.
    pub fn weight(&self, k: usize) -> Expr<'g> {
        self.places.weights(self.parameters, self.constant(1.0))[k]
    }

    fn raw_variance(&self) -> Expr<'g> {
        self.raw_moments.map_or_else(|| self.constant(1.0), |moments| moments.1)
    }

    /// The squared scale that a state stands for.
    fn scale(&self, k: usize, state: Expr<'g>) -> Expr<'g> {
        self.structure.variance.variance(self.recursion(k), state)
    }

    /// The variance that a state stands for.
    pub fn variance(&self, k: usize, state: Expr<'g>) -> Expr<'g> {
        self.raw_variance() * self.scale(k, state)
    }

    /// The logarithm of the variance that a state stands for.
    pub fn log_variance(&self, k: usize, state: Expr<'g>) -> Expr<'g> {
        self.raw_variance().ln() + self.scale(k, state).ln()
    }

    /// The state that stands for a variance.
    pub fn state(&self, k: usize, variance: Expr<'g>) -> Expr<'g> {
        self.structure.variance.state(self.recursion(k), variance / self.raw_variance())
    }

    /// The residual over the volatility that a state stands for.
    pub fn shock(&self, k: usize, residual: Expr<'g>, state: Expr<'g>) -> Expr<'g> {
        residual / self.scale(k, state).sqrt() / self.raw_variance().sqrt()
    }

    /// A residual's log density under one component: `ln f(e/√h) − ½·ln h`.
    pub fn log_density(&self, k: usize, residual: Expr<'g>, state: Expr<'g>) -> Expr<'g> {
        let shock = self.shock(k, residual, state);
        let of_shock = match self.laws {
            Some(laws) => laws.log_density(k, shock, self.parameters),
            None => shock.square() * -0.5 - 0.5 * std::f64::consts::TAU.ln(),
        };
        of_shock - self.log_variance(k, state) * 0.5
    }

    /// A first day with this residual and this state.
    pub fn day(&self, k: usize, residual: Expr<'g>, state: Expr<'g>) -> Day<'g> {
        self.past_day(k, 0, Past { residual, state, extras: &self.first_extras(k, state), measure: None })
    }

    /// The day of `lag` days ago, as component `k`'s recursion sees it.
    pub(super) fn past_day(&self, k: usize, lag: usize, past: Past<'_, 'g>) -> Day<'g> {
        let shock = self.shock(k, past.residual, past.state);
        let mut day = Day::new(past.residual, shock, past.state, past.extras);
        if let Some(score) = self.laws.and_then(|laws| laws.score(k, lag, shock.junction(), self.parameters))
        {
            day.shock = shock.junction();
            day.score = score;
        }
        if let Some(measure) = past.measure {
            day.measure = measure;
        }
        day
    }

    pub(super) fn news(&self, k: usize, lag: usize, day: Day<'g>) -> Expr<'g> {
        self.structure.variance.news(self.recursion(k), lag, day)
    }

    pub(super) fn first_extras(&self, k: usize, state: Expr<'g>) -> Vec<Expr<'g>> {
        self.structure.variance.first_extras(self.recursion(k), state)
    }

    pub(super) fn next_extras(&self, k: usize, day: Day<'g>) -> Vec<Expr<'g>> {
        self.structure.variance.next_extras(self.recursion(k), day)
    }

    fn weighted(&self, weights: &Range<usize>, values: &[Expr<'g>]) -> Expr<'g> {
        let terms =
            self.parameters[weights.clone()].iter().zip(values).map(|(&weight, &value)| weight * value);
        self.graph.sum(terms)
    }

    /// What the regressors add to the news.
    pub(crate) fn regression(&self, k: usize, regressors: &[Expr<'g>]) -> Expr<'g> {
        self.weighted(&self.places.components[k].regressors, regressors)
    }

    pub(crate) fn step(
        &self,
        k: usize,
        news: Expr<'g>,
        states: &[Expr<'g>],
        regressors: &[Expr<'g>],
    ) -> Expr<'g> {
        self.structure.variance.step(self.recursion(k), news + self.regression(k, regressors), states)
    }

    /// The volatility that goes in the mean, from today's states.
    pub(crate) fn volatility(&self, states: &[Expr<'g>]) -> Expr<'g> {
        let terms = states.iter().enumerate().map(|(k, &state)| self.weight(k) * self.scale(k, state));
        self.graph.sum(terms).sqrt()
    }

    /// Today's location, from past returns and residuals, the latest first.
    pub(crate) fn location(
        &self,
        returns: &[Expr<'g>],
        residuals: &[Expr<'g>],
        regressors: &[Expr<'g>],
        volatility: impl FnOnce() -> Expr<'g>,
    ) -> Expr<'g> {
        let Places { intercept, ar, ma, in_mean, .. } = self.places;
        let mut location = intercept.map_or_else(|| self.constant(0.0), |i| self.parameters[i])
            + self.weighted(ar, returns)
            + self.weighted(ma, residuals)
            + self.weighted(&self.places.regressors, regressors);
        if let Some(premium) = in_mean.map(|i| self.parameters[i]) {
            location =
                location + self.raw_moments.map_or(premium, |moments| premium + moments.0) * volatility();
        }
        location
    }
}
