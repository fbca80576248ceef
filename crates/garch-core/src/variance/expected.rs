//! What a recursion does on average.

use std::f64::consts::{LN_2, PI};
use std::fmt::{self, Debug};

use super::Variance;
use crate::engine::nodes::Node;
use crate::{Expr, Predictive, Real};

type Moments<'a, 'g> = &'a dyn Fn(Expr<'g>, bool) -> Expr<'g>;

/// The absolute moments of a shock.
#[derive(Clone, Copy)]
pub struct Shocks<'a, 'g> {
    moments: Option<Moments<'a, 'g>>,
    /// Shocks and signed weights that add what the [`three_point_rule`] misses of a known law.
    remainder: &'a [(f64, f64)],
}

/// Shocks with these moments, given a power and whether only negative shocks count. Without any,
/// standard normal shocks.
pub fn shocks<'a, 'g>(moments: Option<Moments<'a, 'g>>) -> Shocks<'a, 'g> {
    Shocks { moments, remainder: &[] }
}

/// Shocks with these moments, whose law is known well enough to have a [`remainder_rule`].
pub fn shocks_of_law<'a, 'g>(moments: Moments<'a, 'g>, remainder: &'a [(f64, f64)]) -> Shocks<'a, 'g> {
    Shocks { moments: Some(moments), remainder }
}

impl<'g> Shocks<'_, 'g> {
    /// `E |z|^power`.
    pub fn moment(&self, power: Expr<'g>) -> Expr<'g> {
        match self.moments {
            Some(moments) => moments(power, false),
            None if power.known() == Some(2.0) => power.constant(1.0),
            None => (power * (0.5 * LN_2) + ((power + 1.0) * 0.5).ln_gamma()).exp() / PI.sqrt(),
        }
    }

    /// `E[|z|^power; z < 0]`.
    pub fn moment_below(&self, power: Expr<'g>) -> Expr<'g> {
        self.moments.map_or_else(|| self.moment(power) * 0.5, |moments| moments(power, true))
    }

    /// `E f(z)`. `any` is a number of the formula that the result is to join.
    pub(super) fn mean_of(&self, any: Expr<'g>, f: impl Fn(Expr<'g>) -> Expr<'g>) -> Expr<'g> {
        let powers = [1.0, 2.0].map(|power| any.constant(power));
        let rule = three_point_rule(
            powers.map(|power| self.moment(power)),
            powers.map(|power| self.moment_below(power)),
        );
        let remainder = self.remainder.iter().map(|&(z, weight)| (any.constant(z), any.constant(weight)));
        any.graph.sum(rule.into_iter().chain(remainder).map(|(z, weight)| weight * f(z)))
    }
}

impl Debug for Shocks<'_, '_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Shocks").finish_non_exhaustive()
    }
}

/// A negative shock, zero and a positive shock, each with its weight. They give the exact mean of any
/// continuous function that is a quadratic on each side of zero, as most news is.
///
/// `whole` holds `E |z|` and `E z²`, and `below` the parts of them that come from negative `z`.
pub fn three_point_rule<R: Real>(whole: [R; 2], below: [R; 2]) -> [(R, R); 3] {
    /// Keeps a side with no mass from dividing by zero.
    const TINY: f64 = 1e-30;
    let side = |first: R, second: R| (second / (first + TINY), first * first / (second + TINY));
    let (left, left_weight) = side(below[0], below[1]);
    let (right, right_weight) = side(whole[0] - below[0], whole[1] - below[1]);
    [(-left, left_weight), (left.constant(0.0), -left_weight - right_weight + 1.0), (right, right_weight)]
}

/// Shocks and their probabilities, by the midpoint rule in `asinh z` with this step. They reach to
/// about ±550.
pub fn midpoint_rule(law: &dyn Predictive, step: f64) -> impl Iterator<Item = (f64, f64)> {
    const REACH: f64 = 7.0;
    let count = (REACH / step).round() as i32;
    (-count..count).map(move |k| {
        let t = (f64::from(k) + 0.5) * step;
        (t.sinh(), step * t.cosh() * law.pdf(t.sinh()))
    })
}

/// A fine rule for a law, less the [`three_point_rule`] with the same moments. It sums to zero over a
/// function for which those three points are exact, and to their error over any other.
pub fn remainder_rule(law: &dyn Predictive) -> Vec<(f64, f64)> {
    let mut rule: Vec<(f64, f64)> = midpoint_rule(law, 0.02).filter(|point| point.1 > 0.0).collect();
    let moment = |power: i32, below: bool| -> f64 {
        rule.iter().filter(|point| !below || point.0 < 0.0).map(|(z, mass)| mass * z.abs().powi(power)).sum()
    };
    let missing_mass = 1.0 - moment(0, false);
    let three = three_point_rule([moment(1, false), moment(2, false)], [moment(1, true), moment(2, true)]);
    rule.push((0.0, missing_mass));
    rule.extend(three.map(|(z, weight)| (z, -weight)));
    rule
}

/// The map from past states to the next expected one, made linear near a steady state:
/// `intercept + Σ (news[i] + memory[i]) · state[t − 1 − i]`.
#[derive(Debug)]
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

/// Makes a recursion linear near `state`. `extra` is added to the news.
pub fn linearize<'g>(
    variance: &dyn Variance,
    parameters: &[Expr<'g>],
    state: Expr<'g>,
    extra: Expr<'g>,
    shocks: Shocks<'_, 'g>,
) -> Linearized<'g> {
    let (graph, (p, q)) = (state.graph, variance.order());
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
