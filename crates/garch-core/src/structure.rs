//! A mean and one or more variance recursions: their parameters, and one day's step.
//!
//! The likelihood, the filter, the forecast and the simulation all take their step from here.

use std::ops::Range;
use std::sync::Arc;

use crate::engine::expr::Graph;
use crate::{Day, Expr, Mean, Parameter, Real, Scale, StartRule, Variance};

#[derive(Clone, Debug)]
pub struct Structure {
    pub mean: Mean,
    pub variance: Arc<dyn Variance>,
    /// How many copies of the recursion run side by side on the one residual.
    pub components: usize,
    pub start: StartRule,
    pub mean_regressors: Vec<String>,
    pub variance_regressors: Vec<String>,
}

/// One recursion's share of the parameters.
#[derive(Clone, Debug)]
pub struct Component {
    pub recursion: Range<usize>,
    pub regressors: Range<usize>,
    pub initial: Option<usize>,
    pub weight: Option<usize>,
}

/// Where each parameter stands in the list.
#[derive(Clone, Debug)]
pub struct Parts {
    pub intercept: Option<usize>,
    pub ar: Range<usize>,
    pub ma: Range<usize>,
    pub in_mean: Option<usize>,
    pub regressors: Range<usize>,
    pub components: Vec<Component>,
    pub len: usize,
}

impl Structure {
    /// The parameters, for returns and regressors of size 1, and where they stand.
    pub fn parameters(&self) -> (Vec<Parameter>, Parts) {
        let mut all = self.mean.parameters();
        let (ar, ma) = self.mean.order();
        let first = usize::from(self.mean.has_intercept());
        let in_mean = self.mean.has_in_mean().then(|| all.len() - 1);
        let mut push = |parameters: Vec<Parameter>, prefix: &str| {
            let start = all.len();
            all.extend(parameters.into_iter().map(|parameter| match prefix {
                "" => parameter,
                _ => parameter.clone().renamed(format!("{prefix}{}", parameter.name())),
            }));
            start..all.len()
        };
        let slopes = |names: &[String], side: &str| -> Vec<Parameter> {
            names.iter().map(|name| Parameter::new(format!("{side}.{name}"), 0.0).neutral_at(0.0)).collect()
        };
        let regressors = push(slopes(&self.mean_regressors, "mean"), "");
        let components = (1..=self.components).map(|k| {
            let prefix = if self.components > 1 { format!("c{k}.") } else { String::new() };
            let initial = Parameter::new("initial_variance", 1.0).between(1e-3, 1e3).on_scale(Scale::Log);
            let weight = Parameter::new("weight", 1.0 / self.components as f64).between(0.0, 1.0);
            Component {
                recursion: push(self.variance.parameters(), &prefix),
                regressors: push(slopes(&self.variance_regressors, "variance"), &prefix),
                initial: self.start.has_parameter().then(|| push(vec![initial], &prefix).start),
                weight: (self.components > 1).then(|| push(vec![weight], &prefix).start),
            }
        });
        let components = components.collect();
        let (intercept, len) = (self.mean.has_intercept().then_some(0), all.len());
        let (ar, ma) = (first..first + ar, first + ar..first + ar + ma);
        (all, Parts { intercept, ar, ma, in_mean, regressors, components, len })
    }
}

/// A structure with formulas for its parameters.
#[derive(Clone, Copy, Debug)]
pub struct Frame<'a, 'g> {
    pub graph: &'g Graph,
    pub structure: &'a Structure,
    pub parts: &'a Parts,
    pub parameters: &'a [Expr<'g>],
    /// The mean and variance of the law that the state is the scale of. `None` is 0 and 1.
    pub raw_moments: Option<(Expr<'g>, Expr<'g>)>,
}

impl<'a, 'g> Frame<'a, 'g> {
    pub fn recursion(&self, k: usize) -> &'a [Expr<'g>] {
        &self.parameters[self.parts.components[k].recursion.clone()]
    }

    fn constant(&self, value: f64) -> Expr<'g> {
        self.graph.constant(value)
    }

    pub fn weight(&self, k: usize) -> Expr<'g> {
        self.parts.components[k].weight.map_or_else(|| self.constant(1.0), |i| self.parameters[i])
    }

    fn raw_variance(&self) -> Expr<'g> {
        self.raw_moments.map_or_else(|| self.constant(1.0), |moments| moments.1)
    }

    /// The squared scale that a state stands for.
    fn scale(&self, k: usize, state: Expr<'g>) -> Expr<'g> {
        self.structure.variance.variance(self.recursion(k), state)
    }

    pub fn variance(&self, k: usize, state: Expr<'g>) -> Expr<'g> {
        self.raw_variance() * self.scale(k, state)
    }

    pub fn log_variance(&self, k: usize, state: Expr<'g>) -> Expr<'g> {
        self.raw_variance().ln() + self.scale(k, state).ln()
    }

    /// The state that stands for a variance.
    pub fn state(&self, k: usize, variance: Expr<'g>) -> Expr<'g> {
        self.structure.variance.state(self.recursion(k), variance / self.raw_variance())
    }

    pub fn day(&self, k: usize, residual: Expr<'g>, state: Expr<'g>) -> Day<'g> {
        let shock = residual / self.scale(k, state).sqrt() / self.raw_variance().sqrt();
        Day { residual, shock, state }
    }

    pub(crate) fn news(&self, k: usize, lag: usize, residual: Expr<'g>, state: Expr<'g>) -> Expr<'g> {
        self.structure.variance.news(self.recursion(k), lag, self.day(k, residual, state))
    }

    fn weighted(&self, weights: &Range<usize>, values: &[Expr<'g>]) -> Expr<'g> {
        let terms =
            self.parameters[weights.clone()].iter().zip(values).map(|(&weight, &value)| weight * value);
        self.graph.sum(terms)
    }

    /// What the regressors add to the news.
    pub fn regression(&self, k: usize, regressors: &[Expr<'g>]) -> Expr<'g> {
        self.weighted(&self.parts.components[k].regressors, regressors)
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
        let Parts { intercept, ar, ma, in_mean, .. } = self.parts;
        let mut location = intercept.map_or_else(|| self.constant(0.0), |i| self.parameters[i])
            + self.weighted(ar, returns)
            + self.weighted(ma, residuals)
            + self.weighted(&self.parts.regressors, regressors);
        if let Some(premium) = in_mean.map(|i| self.parameters[i]) {
            location =
                location + self.raw_moments.map_or(premium, |moments| premium + moments.0) * volatility();
        }
        location
    }
}
