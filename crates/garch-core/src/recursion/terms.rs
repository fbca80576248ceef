//! The terms in which a recursion describes itself.

use crate::Expr;

/// A past day, as a recursion sees it.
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
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Constraint<'g> {
    /// The expression is at least zero.
    NonNegative(Expr<'g>),
    /// The expression is zero.
    Zero(Expr<'g>),
}
