//! The formula for one day's log density.

use garch_core::engine::Builder;
use garch_core::recursion::{Frame, Laws};
use garch_core::{Constraint, Expr, Real};

use crate::spec::layout::Layout;

/// What a formula for the daily log density may use.
pub(crate) struct DensityInputs<'a, 'g> {
    pub(crate) builder: &'a Builder<'g>,
    pub(crate) layout: &'a Layout,
    pub(crate) frame: Frame<'a, 'g>,
    pub(crate) residual: Expr<'g>,
    /// Each component's state on the day.
    pub(crate) states: Vec<Expr<'g>>,
    /// The residual's log density under the layout's law, and the mixture of all components.
    pub(super) mixture: Expr<'g>,
    pub(crate) days: usize,
    /// Negative on the days that an atom at zero takes.
    pub(super) is_covered: Expr<'g>,
    /// An estimator adds its own constraints here.
    pub(crate) constraints: Vec<Constraint<'g>>,
}

/// Builds the formula for a day's term of the log-likelihood.
pub(crate) type Density<'a> = &'a mut dyn for<'g> FnMut(&mut DensityInputs<'_, 'g>) -> Expr<'g>;

/// Gives the laws whose score drives the recursion, in place of the layout's.
pub(crate) type OwnLaws<'a> = &'a mut dyn for<'g> FnMut(&Builder<'g>) -> Box<dyn Laws<'g> + 'g>;

impl<'g> DensityInputs<'_, 'g> {
    /// `term`, or zero on the days that an atom takes.
    pub(crate) fn masked(&self, term: Expr<'g>) -> Expr<'g> {
        self.is_covered.if_negative(term.constant(0.0), term)
    }

    /// The residual's log density under component `k`: `ln f(e/√h) − ½·ln h`.
    pub(crate) fn component(&self, k: usize) -> Expr<'g> {
        self.frame.log_density(k, self.residual, self.states[k])
    }
}
