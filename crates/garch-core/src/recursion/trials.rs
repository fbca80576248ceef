//! Running a recursion's formulas at trial points.

use super::formulas::Formulas;
use crate::engine::graph::expr::Graph;
use crate::{Constraint, Day, Dynamics, Expr, Score};

/// Sizes of a residual or a variance, wide enough apart to meet any kink in a formula.
pub(super) const SIZES: [f64; 5] = [1e-3, 0.3, 1.7, 9.0, 400.0];

pub(super) fn close(a: f64, b: f64) -> bool {
    /// Far above rounding error, and far below any difference between two formulas.
    const SAME: f64 = 1e-9;
    (a - b).abs() <= SAME * (1.0 + a.abs().max(b.abs()))
}

pub(super) fn all_close(a: &[f64], b: &[f64]) -> bool {
    a.len() == b.len() && a.iter().zip(b).all(|(&a, &b)| close(a, b))
}

/// Whether `news` and `step` are the whole of a recursion, so that trials of them show all that it does.
pub(super) fn is_one_step(variance: &dyn Formulas) -> bool {
    let graph = Graph::default();
    let trial = Trial::new(variance, &graph, &trial_parameters(variance));
    variance.long_lags() == 0 && trial.day(1.0, 1.0).extras().is_empty() && !trial.reads_score()
}

/// The value of a formula of constants.
pub(super) fn number(formula: Expr<'_>) -> f64 {
    formula.known().unwrap_or(f64::NAN)
}

/// Parameters near the start, each moved by its own amount, so that none sits at a special value.
pub(super) fn trial_parameters(variance: &dyn Formulas) -> Vec<f64> {
    // Small, so that the parameters stay plausible, and far from round, so that no two cancel.
    const FIRST_MOVE: f64 = 0.031;
    const MOVE_PER_PLACE: f64 = 0.007;
    /// A narrow range holds this many moves, so that a move in one direction or the other stays inside it.
    const MOVES_IN_RANGE: f64 = 7.0;
    let mut values = Vec::new();
    for (i, parameter) in variance.parameters().iter().enumerate() {
        let (lower, upper) = parameter.bounds();
        let start = parameter.start().max(lower).min(upper);
        let step = (FIRST_MOVE + MOVE_PER_PLACE * i as f64).min((upper - lower) / MOVES_IN_RANGE);
        values.push(if start + step < upper { start + step } else { start - step });
    }
    values
}

/// A recursion at fixed parameters, as functions of plain numbers.
pub(super) struct Trial<'a, 'g> {
    variance: &'a dyn Formulas,
    graph: &'g Graph,
    parameters: Vec<Expr<'g>>,
}

impl<'a, 'g> Trial<'a, 'g> {
    pub(super) fn new(variance: &'a dyn Formulas, graph: &'g Graph, parameters: &[f64]) -> Self {
        Trial { variance, graph, parameters: graph.constants(parameters) }
    }

    pub(super) fn state(&self, variance: f64) -> f64 {
        number(self.variance.state(&self.parameters, self.graph.constant(variance)))
    }

    /// A day with this shock and this variance.
    pub(super) fn day(&self, shock: f64, variance: f64) -> Day<'g> {
        let [residual, shock, state] =
            [shock * variance.sqrt(), shock, self.state(variance)].map(|x| self.graph.constant(x));
        Day::new(residual, shock, state, &self.variance.first_extras(&self.parameters, state))
    }

    /// The news of a day with this shock and this variance.
    pub(super) fn news(&self, lag: usize, shock: f64, variance: f64) -> f64 {
        number(self.variance.news(&self.parameters, lag, self.day(shock, variance)))
    }

    /// All that a day passes on: its news at each lag, and then the next day's extras.
    pub(super) fn passed_on(&self, day: Day<'g>) -> Vec<f64> {
        let news = (1..=self.variance.order().0).map(|lag| self.variance.news(&self.parameters, lag, day));
        news.chain(self.variance.next_extras(&self.parameters, day)).map(number).collect()
    }

    /// Whether a change to a day changes what it passes on.
    pub(super) fn reads(&self, change: impl Fn(&mut Day<'g>)) -> bool {
        [-SIZES[2], SIZES[2]].into_iter().any(|shock| {
            let day = self.day(shock, SIZES[1]);
            let mut changed = day;
            change(&mut changed);
            !all_close(&self.passed_on(day), &self.passed_on(changed))
        })
    }

    /// Whether the news or the extras depend on the law's score.
    pub(super) fn reads_score(&self) -> bool {
        self.reads(|day| day.score = Score::new(day.score.size + 0.5, day.score.weight * 0.5))
    }

    /// The step from past states of about this size, no two of them equal.
    pub(super) fn step(&self, news: f64, size: f64) -> f64 {
        /// Any growth will do that tells one lag from another.
        const GROWTH_PER_LAG: f64 = 0.3;
        let (_, q) = self.variance.order();
        let states: Vec<f64> = (0..q).map(|lag| size * (1.0 + GROWTH_PER_LAG * lag as f64)).collect();
        number(self.variance.step(
            &self.parameters,
            self.graph.constant(news),
            &self.graph.constants(&states),
        ))
    }

    fn step_is_affine(&self) -> bool {
        let origin = self.step(0.0, 0.0);
        let by_news = self.step(1.0, 0.0) - origin;
        let by_states = self.step(0.0, 1.0) - origin;
        let news = SIZES.into_iter().flat_map(|size| [-size, size]);
        let mut points = news.flat_map(|news| SIZES.map(|size| (news, size)));
        points.all(|(news, size)| close(self.step(news, size), origin + by_news * news + by_states * size))
    }

    /// Each trial's lag, shock and variance.
    pub(super) fn days(&self) -> impl Iterator<Item = (usize, f64, f64)> + use<> {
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

    pub(super) fn equalities(&self) -> usize {
        let constraints = self.variance.constraints(&self.parameters);
        constraints.iter().filter(|constraint| matches!(constraint, Constraint::Zero(_))).count()
    }
}

pub(super) fn dynamics(variance: &dyn Formulas) -> Dynamics {
    let graph = Graph::default();
    let trial = Trial::new(variance, &graph, &trial_parameters(variance));
    let state_is = |of: fn(f64) -> f64| SIZES.iter().all(|&h| close(trial.state(h), of(h)));
    if !trial.step_is_affine() || !is_one_step(variance) {
        Dynamics::General
    } else if state_is(|h| h) && trial.news_is_a_square() {
        Dynamics::Linear
    } else if state_is(f64::ln) && trial.news_is_of_the_shock_alone() {
        Dynamics::LogLinear
    } else {
        Dynamics::General
    }
}

/// Whether an equality ties the recursion's parameters together, as IGARCH's sum of 1 does.
pub(super) fn has_equality(variance: &dyn Formulas) -> bool {
    Trial::new(variance, &Graph::default(), &trial_parameters(variance)).equalities() > 0
}
