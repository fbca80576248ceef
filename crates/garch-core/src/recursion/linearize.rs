//! What a recursion does on average, near a steady state.

use super::frame::Frame;
use crate::engine::graph::nodes::Node;
use crate::{Day, Expr, Real, Shocks};

/// The map from past states to the next expected one, made linear near a steady state:
/// `intercept + Σ (news[i] + memory[i]) · state[t − 1 − i]`.
///
/// ```
/// use std::sync::Arc;
///
/// use garch_core::engine::Graph;
/// use garch_core::recursion::{Frame, Structure};
/// use garch_core::{Garch, Mean, Shocks, StartRule};
///
/// let structure = Structure::new(Mean::zero(), Arc::new(Garch::default()), StartRule::Sample);
/// let (_, places) = structure.parameters();
/// let graph = Graph::default();
/// let parameters = graph.constants(&[0.25, 0.25, 0.5]); // omega, alpha1, beta1
/// let frame = Frame::new(&graph, &structure, &places, &parameters);
///
/// let linear = frame.linearize(0, graph.constant(1.0), &[], Shocks::normal());
/// assert_eq!(linear.persistence.known(), Some(0.25 + 0.5));
/// ```
#[derive(Debug)]
#[non_exhaustive]
pub struct Linearized<'g> {
    /// The constant.
    pub intercept: Expr<'g>,
    /// The slopes by way of each day's expected news, yesterday's first.
    pub news: Vec<Expr<'g>>,
    /// The slopes on the past states themselves, yesterday's first.
    pub memory: Vec<Expr<'g>>,
    /// The sum of all the slopes.
    pub persistence: Expr<'g>,
}

impl<'g> Frame<'_, 'g> {
    /// Makes component `k`'s recursion linear near `state`, with the variance regressors at these values. Extras
    /// are solved away, and each leaves one more lag. A recursion that has no persistence gives NaN.
    pub fn linearize(
        &self,
        k: usize,
        state: Expr<'g>,
        regressors: &[Expr<'g>],
        shocks: Shocks<'_, 'g>,
    ) -> Linearized<'g> {
        let variance = &self.structure.variance;
        if !variance.has_persistence() {
            let none = state.constant(f64::NAN);
            return Linearized { intercept: none, news: vec![none], memory: vec![none], persistence: none };
        }
        if !self.first_extras(k, state).is_empty() {
            return self.linearize_with_extras(k, state, regressors, shocks);
        }
        let parameters = self.recursion(k);
        let extra = self.regression(k, regressors);
        let graph = state.graph;
        let (p, q) = variance.order();
        let probe = graph.make(|nodes| nodes.insert(Node::Probe));
        let sent = |lag: usize, state: Expr<'g>| variance.expected_news(parameters, lag, state, shocks);
        let total_news = graph.sum((1..=p).map(|lag| sent(lag, state))) + extra;
        let steady = vec![state; q];
        let by_news = variance.step(parameters, total_news + probe, &steady).derivative(probe);
        let by_state = |lag: usize| {
            let mut states = steady.clone();
            states[lag] = state + probe;
            variance.step(parameters, total_news, &states).derivative(probe)
        };
        let mut news: Vec<_> =
            (1..=p).map(|lag| by_news * sent(lag, state + probe).derivative(probe)).collect();
        let mut memory: Vec<_> = (0..q).map(by_state).collect();
        if self.structure.components > 1 {
            // In a mixture, what the news reads of the component's own state is memory, and owes nothing to the rest.
            let volatility = self.variance(k, state).sqrt();
            for lag in 1..=p {
                let own = |day: Day<'g>| self.news(k, lag, day).derivative(probe);
                let any_day = Day::new(volatility, state.constant(1.0), state + probe, &[]);
                if own(any_day).known() != Some(0.0) {
                    let slope = by_news * shocks.mean_over_days(volatility, state + probe, &[], own);
                    memory.resize(memory.len().max(lag), state.constant(0.0));
                    memory[lag - 1] = memory[lag - 1] + slope;
                    news[lag - 1] = news[lag - 1] - slope;
                }
            }
        }
        let persistence = graph.sum(news.iter().chain(&memory).copied());
        let intercept = variance.step(parameters, total_news, &steady) - persistence * state;
        Linearized { intercept, news, memory, persistence }
    }

    /// The state and its extras `x` step to `c + M·x + n·s`, where `s` is the state that the residual is drawn at.
    fn linearize_with_extras(
        &self,
        k: usize,
        state: Expr<'g>,
        regressors: &[Expr<'g>],
        shocks: Shocks<'_, 'g>,
    ) -> Linearized<'g> {
        let probe = self.graph.make(|nodes| nodes.insert(Node::Probe));
        let own = [vec![state], self.first_extras(k, state)].concat();
        let size = own.len();
        let expected = |own: &[Expr<'g>], drawn_at: Expr<'g>, row: usize| {
            let volatility = self.variance(k, drawn_at).sqrt();
            let mean =
                |f: &dyn Fn(Day<'g>) -> Expr<'g>| shocks.mean_over_days(volatility, own[0], &own[1..], f);
            if row > 0 {
                return mean(&|day| self.next_extras(k, day)[row - 1]);
            }
            let states = &own[..self.structure.variance.order().1];
            self.step(k, mean(&|day| self.news(k, 1, day)), states, regressors)
        };

        let mut system = System { constants: Vec::new(), matrix: Vec::new(), news: Vec::new() };
        for row in 0..size {
            let slope = |column: usize| {
                let mut moved = own.clone();
                moved[column] = moved[column] + probe;
                expected(&moved, state, row).derivative(probe)
            };
            let slopes: Vec<_> = (0..size).map(slope).collect();
            let news = expected(&own, state + probe, row).derivative(probe);
            system.constants.push(expected(&own, state, row) - dot(&slopes, &own) - news * state);
            system.matrix.push(slopes);
            system.news.push(news);
        }
        system.in_lags()
    }
}

/// `x → constants + matrix·x + news·s`.
struct System<'g> {
    constants: Vec<Expr<'g>>,
    matrix: Vec<Vec<Expr<'g>>>,
    news: Vec<Expr<'g>>,
}

fn dot<'g>(a: &[Expr<'g>], b: &[Expr<'g>]) -> Expr<'g> {
    a[0].graph.sum(a.iter().zip(b).map(|(&a, &b)| a * b))
}

impl<'g> System<'g> {
    /// The recursion that the first number follows alone. The Faddeev–LeVerrier method gives the matrix's
    /// characteristic polynomial, which is the memory, and its adjugate, which carries the rest.
    fn in_lags(&self) -> Linearized<'g> {
        let graph = self.news[0].graph;
        let size = self.matrix.len();
        let identity = |i: usize| (0..size).map(|j| graph.constant(f64::from(i == j))).collect();
        let mut adjugate: Vec<Vec<Expr<'g>>> = (0..size).map(identity).collect();
        let mut intercept = graph.constant(0.0);
        let mut news = Vec::new();
        let mut memory = Vec::new();
        for lag in 1..=size {
            intercept = intercept + dot(&adjugate[0], &self.constants);
            news.push(dot(&adjugate[0], &self.news));
            let entry = |row: &[Expr<'g>], j: usize| graph.sum((0..size).map(|i| row[i] * self.matrix[i][j]));
            adjugate = adjugate.iter().map(|row| (0..size).map(|j| entry(row, j)).collect()).collect();
            let coefficient = graph.sum((0..size).map(|i| adjugate[i][i])) / lag as f64;
            for i in 0..size {
                adjugate[i][i] = adjugate[i][i] - coefficient;
            }
            memory.push(coefficient);
        }
        let persistence = graph.sum(news.iter().chain(&memory).copied());
        Linearized { intercept, news, memory, persistence }
    }
}
