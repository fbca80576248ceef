//! The terms in which a recursion describes itself.

use crate::Expr;

/// A past day, as a recursion sees it.
///
/// ```
/// use std::sync::Arc;
///
/// use garch_core::engine::Graph;
/// use garch_core::recursion::{Frame, Structure};
/// use garch_core::{Garch, Mean, StartRule, Variance};
///
/// let structure = Structure::new(Mean::zero(), Arc::new(Garch::default()), StartRule::Sample);
/// let (_, places) = structure.parameters();
/// let graph = Graph::default();
/// let parameters = graph.constants(&[0.25, 0.25, 0.5]); // omega, alpha1, beta1
/// let frame = Frame::new(&graph, &structure, &places, &parameters);
///
/// let day = frame.day(0, graph.constant(-3.0), graph.constant(4.0));
/// assert_eq!(day.shock.known(), Some(-1.5));
/// assert_eq!(Garch::default().news(&parameters, 1, day).known(), Some(0.25 * 9.0));
/// ```
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Day<'g> {
    /// The return less its location.
    pub residual: Expr<'g>,
    /// The residual over the day's volatility.
    pub shock: Expr<'g>,
    /// The recursion's state on that day.
    pub state: Expr<'g>,
}

/// The kind of closed form that variance forecasts have.
///
/// ```
/// use garch_core::{Dynamics, Egarch, Garch, Variance};
///
/// assert_eq!(Garch::default().dynamics(), Dynamics::Linear);
/// assert_eq!(Egarch::new(1, 1)?.dynamics(), Dynamics::LogLinear);
/// # Ok::<(), garch_core::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Dynamics {
    /// The state is the variance, news depends on the residual alone, and the step and the
    /// expected news are affine.
    Linear,
    /// The state is the log variance, news depends on the shock alone, and the step is affine.
    LogLinear,
    /// Anything else.
    General,
}

/// A restriction on a recursion's parameters.
///
/// ```
/// use garch_core::engine::Graph;
/// use garch_core::{Constraint, Gjr, Variance};
///
/// // The weight of a negative residual, alpha1 + gamma1, may not be negative. Here it is.
/// let graph = Graph::default();
/// let constraints = Gjr::new(1, 1)?.constraints(&graph.constants(&[0.1, 0.25, -0.5, 0.7]));
/// assert!(matches!(constraints[..], [Constraint::NonNegative(weight)] if weight.known() == Some(-0.25)));
/// # Ok::<(), garch_core::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Constraint<'g> {
    /// The expression is at least zero.
    NonNegative(Expr<'g>),
    /// The expression is zero.
    Zero(Expr<'g>),
}
