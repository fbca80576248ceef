//! What a recursion does on average.

use std::f64::consts::{LN_2, PI};
use std::fmt::{self, Debug};

use super::Variance;
use crate::engine::nodes::Node;
use crate::{Expr, Real};

type Moments<'a, 'g> = &'a dyn Fn(Expr<'g>, bool) -> Expr<'g>;

/// The absolute moments of a shock.
#[derive(Clone, Copy)]
pub struct Shocks<'a, 'g>(Option<Moments<'a, 'g>>);

/// Shocks with these moments, given a power and whether only negative shocks count. Without any,
/// standard normal shocks.
pub fn shocks<'a, 'g>(moments: Option<Moments<'a, 'g>>) -> Shocks<'a, 'g> {
    Shocks(moments)
}

impl<'g> Shocks<'_, 'g> {
    /// `E |z|^power`.
    pub fn moment(&self, power: Expr<'g>) -> Expr<'g> {
        match self.0 {
            Some(moments) => moments(power, false),
            None if power.known() == Some(2.0) => power.constant(1.0),
            None => (power * (0.5 * LN_2) + ((power + 1.0) * 0.5).ln_gamma()).exp() / PI.sqrt(),
        }
    }

    /// `E[|z|^power; z < 0]`.
    pub fn moment_below(&self, power: Expr<'g>) -> Expr<'g> {
        self.0.map_or_else(|| self.moment(power) * 0.5, |moments| moments(power, true))
    }
}

impl Debug for Shocks<'_, '_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Shocks").finish_non_exhaustive()
    }
}

/// The intercept and slope, near `state`, of the map from a steady state to the next expected
/// one. The slope is the persistence. `extra` is added to the news.
pub fn linearize<'g>(
    variance: &dyn Variance,
    parameters: &[Expr<'g>],
    state: Expr<'g>,
    extra: Expr<'g>,
    shocks: Shocks<'_, 'g>,
) -> (Expr<'g>, Expr<'g>) {
    let (p, q) = variance.order();
    let probe = state.graph.make(|nodes| nodes.insert(Node::Probe));
    let news = (1..=p).map(|lag| variance.expected_news(parameters, lag, state + probe, shocks));
    let next = variance.step(parameters, state.graph.sum(news) + extra, &vec![state + probe; q]);
    let slope = next.derivative(probe);
    (next - slope * state, slope)
}
