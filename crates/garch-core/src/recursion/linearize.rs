//! What a recursion does on average, near a steady state.

use super::frame::Frame;
use crate::engine::graph::nodes::Node;
use crate::{Expr, Shocks};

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
    /// Makes component `k`'s recursion linear near `state`, with the variance regressors at these values.
    pub fn linearize(
        &self,
        k: usize,
        state: Expr<'g>,
        regressors: &[Expr<'g>],
        shocks: Shocks<'_, 'g>,
    ) -> Linearized<'g> {
        let variance = &self.structure.variance;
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
        let news: Vec<_> = (1..=p).map(|lag| by_news * sent(lag, state + probe).derivative(probe)).collect();
        let memory: Vec<_> = (0..q).map(by_state).collect();
        let persistence = graph.sum(news.iter().chain(&memory).copied());
        let intercept = variance.step(parameters, total_news, &steady) - persistence * state;
        Linearized { intercept, news, memory, persistence }
    }
}
