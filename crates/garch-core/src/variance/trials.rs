//! What can be learnt of any recursion by running its formulas at trial points. This is how a
//! user's own recursion gets the treatment of a built-in one, whatever its parts are called.

use super::{Constraint, Day, Dynamics, VARIANCE_NAMES, Variance, variance_by_name};
use crate::Expr;
use crate::engine::expr::Graph;

/// Sizes of a residual or a variance, wide enough apart to meet any bend in a formula.
const SIZES: [f64; 5] = [1e-3, 0.3, 1.7, 9.0, 400.0];

fn close(a: f64, b: f64) -> bool {
    (a - b).abs() <= 1e-9 * (1.0 + a.abs().max(b.abs()))
}

/// The value of a formula of constants.
fn number(formula: Expr<'_>) -> f64 {
    formula.known().unwrap_or(f64::NAN)
}

/// Parameters near the start, each moved by its own amount, so that none sits at a special value.
pub fn trial_parameters<V: Variance + ?Sized>(variance: &V) -> Vec<f64> {
    let mut values = Vec::new();
    for (i, parameter) in variance.parameters().iter().enumerate() {
        let (lower, upper) = parameter.bounds();
        let start = parameter.start().max(lower).min(upper);
        let step = (0.031 + 0.007 * i as f64).min((upper - lower) / 7.0);
        values.push(if start + step < upper { start + step } else { start - step });
    }
    values
}

/// A recursion at fixed parameters, as functions of plain numbers.
struct Trial<'a, 'g, V: ?Sized> {
    variance: &'a V,
    graph: &'g Graph,
    parameters: Vec<Expr<'g>>,
}

impl<'a, 'g, V: Variance + ?Sized> Trial<'a, 'g, V> {
    fn new(variance: &'a V, graph: &'g Graph, parameters: &[f64]) -> Self {
        Trial { variance, graph, parameters: graph.constants(parameters) }
    }

    fn state(&self, variance: f64) -> f64 {
        number(self.variance.state(&self.parameters, self.graph.constant(variance)))
    }

    /// The news of a day with this shock and this variance.
    fn news(&self, lag: usize, shock: f64, variance: f64) -> f64 {
        let [residual, shock, state] =
            [shock * variance.sqrt(), shock, self.state(variance)].map(|x| self.graph.constant(x));
        number(self.variance.news(&self.parameters, lag, Day { residual, shock, state }))
    }

    /// The step from past states of about this size, no two of them equal.
    fn step(&self, news: f64, size: f64) -> f64 {
        let states: Vec<f64> =
            (0..self.variance.order().1).map(|lag| size * (1.0 + 0.3 * lag as f64)).collect();
        number(self.variance.step(
            &self.parameters,
            self.graph.constant(news),
            &self.graph.constants(&states),
        ))
    }

    fn step_is_affine(&self) -> bool {
        let origin = self.step(0.0, 0.0);
        let (by_news, by_states) = (self.step(1.0, 0.0) - origin, self.step(0.0, 1.0) - origin);
        let news = SIZES.into_iter().flat_map(|size| [-size, size]);
        let mut points = news.flat_map(|news| SIZES.map(|size| (news, size)));
        points.all(|(news, size)| close(self.step(news, size), origin + by_news * news + by_states * size))
    }

    /// Each trial's lag, shock and variance.
    fn days(&self) -> impl Iterator<Item = (usize, f64, f64)> + use<V> {
        let shocks = |lag| SIZES.into_iter().flat_map(move |size| [(lag, -size), (lag, size)]);
        let lags = 1..=self.variance.order().0;
        lags.flat_map(shocks).flat_map(|(lag, shock)| SIZES.map(|variance| (lag, shock, variance)))
    }

    /// Whether the news is a constant plus a multiple of e², which may depend on the sign of e.
    fn news_is_a_square(&self) -> bool {
        self.days().all(|(lag, shock, variance)| {
            let calm = self.news(lag, 0.0, 1.0);
            let weight = self.news(lag, shock.signum(), 1.0) - calm;
            close(self.news(lag, shock, variance), calm + weight * shock * shock * variance)
        })
    }

    fn news_is_of_the_shock_alone(&self) -> bool {
        self.days()
            .all(|(lag, shock, variance)| close(self.news(lag, shock, variance), self.news(lag, shock, 1.0)))
    }

    fn equalities(&self) -> usize {
        let constraints = self.variance.constraints(&self.parameters);
        constraints.iter().filter(|constraint| matches!(constraint, Constraint::Zero(_))).count()
    }
}

pub(super) fn dynamics<V: Variance + ?Sized>(variance: &V) -> Dynamics {
    let graph = Graph::default();
    let trial = Trial::new(variance, &graph, &trial_parameters(variance));
    let state_is = |of: fn(f64) -> f64| SIZES.iter().all(|&h| close(trial.state(h), of(h)));
    if !trial.step_is_affine() {
        Dynamics::General
    } else if state_is(|h| h) && trial.news_is_a_square() {
        Dynamics::Linear
    } else if state_is(f64::ln) && trial.news_is_of_the_shock_alone() {
        Dynamics::LogLinear
    } else {
        Dynamics::General
    }
}

/// The place of the parameter that joins the news as a constant, as GARCH's omega does.
pub fn constant_term(variance: &dyn Variance) -> Option<usize> {
    let (graph, values) = (Graph::default(), trial_parameters(variance));
    let shifted = Trial::new(variance, &graph, &values).step(1.5, SIZES[2]);
    (0..values.len()).find(|&i| {
        let mut moved = values.clone();
        moved[i] += 0.5;
        close(Trial::new(variance, &graph, &moved).step(1.0, SIZES[2]), shifted)
    })
}

/// The share of its past states that a step keeps, at these parameters: GARCH's sum of betas.
pub fn memory(variance: &dyn Variance, parameters: &[f64]) -> f64 {
    let graph = Graph::default();
    let (parameters, q) = (graph.constants(parameters), variance.order().1);
    let step = |state: f64| {
        number(variance.step(&parameters, graph.constant(0.0), &graph.constants(&vec![state; q])))
    };
    step(2.0) - step(1.0)
}

/// The places of the parameters that set the [`memory`].
pub fn memory_parameters(variance: &dyn Variance) -> Vec<usize> {
    let values = trial_parameters(variance);
    let sets_memory = |&i: &usize| {
        let mut moved = values.clone();
        moved[i] *= 0.99;
        !close(memory(variance, &moved), memory(variance, &values))
    };
    (0..values.len()).filter(sets_memory).collect()
}

/// Whether, at these parameters, no shock has any effect on the variance.
pub fn ignores_shocks(variance: &dyn Variance, parameters: &[f64]) -> bool {
    let graph = Graph::default();
    let trial = Trial::new(variance, &graph, parameters);
    trial
        .days()
        .all(|(lag, shock, variance)| close(trial.news(lag, shock, variance), trial.news(lag, 0.0, variance)))
}

/// How fast the news grows with the log of a huge shock. Where the state is the log variance, the
/// next variance grows as the shock to this power.
pub fn growth_of_news(variance: &dyn Variance, parameters: &[f64]) -> f64 {
    const HUGE: f64 = 1e6;
    let graph = Graph::default();
    let trial = Trial::new(variance, &graph, parameters);
    let growth = |lag, sign: f64| {
        (trial.news(lag, sign * HUGE * HUGE, 1.0) - trial.news(lag, sign * HUGE, 1.0)) / HUGE.ln()
    };
    (1..=variance.order().0).flat_map(|lag| [growth(lag, -1.0), growth(lag, 1.0)]).fold(0.0, f64::max)
}

/// Whether an equality ties the recursion's parameters together, as IGARCH's sum of 1 does.
pub fn has_equality<V: Variance + ?Sized>(variance: &V) -> bool {
    Trial::new(variance, &Graph::default(), &trial_parameters(variance)).equalities() > 0
}

/// Whether two recursions have the same formula, with their parameters in the same order.
pub fn same_recursion(first: &dyn Variance, second: &dyn Variance) -> bool {
    let (graph, values) = (Graph::default(), trial_parameters(first));
    if first.order() != second.order()
        || second.parameters().len() != values.len()
        || first.uses_raw_law() != second.uses_raw_law()
    {
        return false;
    }
    let (a, b) = (Trial::new(first, &graph, &values), Trial::new(second, &graph, &values));
    let same_step = |news: f64, size: f64| close(a.step(news, size), b.step(news, size));
    a.equalities() == b.equalities()
        && SIZES.iter().all(|&size| close(a.state(size), b.state(size)))
        && SIZES.iter().all(|&size| same_step(size, 1.0) && same_step(-size, 1.0) && same_step(1.0, size))
        && a.days().all(|(lag, shock, h)| close(a.news(lag, shock, h), b.news(lag, shock, h)))
}

/// The name of the built-in recursion that has this one's formula.
pub fn built_in_recursion(variance: &dyn Variance) -> Option<&'static str> {
    let (p, q) = variance.order();
    let is_same =
        |name: &&str| variance_by_name(name, p, q).is_ok_and(|other| same_recursion(&*other, variance));
    VARIANCE_NAMES.iter().copied().find(is_same)
}
