//! The terms in which a recursion describes itself.

use crate::Expr;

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
    /// The state is the variance, news is a quadratic in the residual and the volatility, and the step and the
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

/// How a recursion grows out of a simpler one that it holds: see [`Variance::nested`](crate::Variance::nested).
///
/// ```
/// use garch_core::{Nagarch, Variance};
///
/// // With theta at zero, NAGARCH is GARCH.
/// let nagarch = Nagarch::new(1, 1)?;
/// assert_eq!(nagarch.nested().expect("it holds GARCH").name(), "garch");
/// assert_eq!(nagarch.grow_from_nested(&[0.1, 0.2, 0.7]).same, [0.1, 0.2, 0.0, 0.7]);
/// # Ok::<(), garch_core::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Nested {
    /// The parameters at which it takes the same steps as the simpler recursion.
    pub same: Vec<f64>,
    /// Others near them, from which its own peak is likely to be in reach, the likeliest first.
    pub starts: Vec<Vec<f64>>,
}

impl Nested {
    /// From its two fields.
    pub fn new(same: Vec<f64>, starts: Vec<Vec<f64>>) -> Nested {
        Nested { same, starts }
    }
}
