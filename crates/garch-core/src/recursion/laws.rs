//! What a step needs to know of the law of the shocks.

use std::fmt::Debug;

use crate::{Expr, Score};

/// Each component's law, for a [`Frame`](super::Frame) whose recursion reads the score or whose components switch.
/// In each method `k` is a component's place, and `parameters` are all of the frame's.
///
/// ```
/// use garch_core::recursion::Laws;
/// use garch_core::{Expr, Real};
///
/// #[derive(Debug)]
/// struct AllNormal;
///
/// impl<'g> Laws<'g> for AllNormal {
///     fn log_density(&self, _: usize, shock: Expr<'g>, _: &[Expr<'g>]) -> Expr<'g> {
///         shock.square() * -0.5 - 0.5 * std::f64::consts::TAU.ln()
///     }
/// }
/// ```
pub trait Laws<'g>: Debug {
    /// The log density of a shock.
    fn log_density(&self, k: usize, shock: Expr<'g>, parameters: &[Expr<'g>]) -> Expr<'g>;

    /// The score of the shock of `lag` days ago. `None`, the default, stands for the normal law's.
    fn score(&self, _k: usize, _lag: usize, _shock: Expr<'g>, _parameters: &[Expr<'g>]) -> Option<Score<'g>> {
        None
    }
}
