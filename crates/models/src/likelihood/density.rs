//! The formula for one day's log density.

use garch_core::engine::Builder;
use garch_core::recursion::Frame;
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
    pub(crate) days: usize,
    /// Negative on the days that an atom at zero takes.
    pub(super) is_covered: Expr<'g>,
    /// An estimator adds its own constraints here.
    pub(crate) constraints: Vec<Constraint<'g>>,
}

/// Builds the formula for a day's term of the log-likelihood.
pub(crate) type Density<'a> = &'a mut dyn for<'g> FnMut(&mut DensityInputs<'_, 'g>) -> Expr<'g>;

impl<'g> DensityInputs<'_, 'g> {
    /// `term`, or zero on the days that an atom takes.
    pub(crate) fn masked(&self, term: Expr<'g>) -> Expr<'g> {
        self.is_covered.if_negative(term.constant(0.0), term)
    }

    /// The residual's log density under component `k`: `ln f(e/√h) − ½·ln h`.
    pub(crate) fn component(&self, k: usize) -> Expr<'g> {
        let shock = self.frame.day(k, self.residual, self.states[k]).shock;
        let law = &self.frame.parameters[self.layout.laws[k].clone()];
        self.layout.family.log_density(shock, law) - self.frame.log_variance(k, self.states[k]) * 0.5
    }

    /// The residual's log density under the mixture of all components.
    pub(crate) fn mixture(&self) -> Expr<'g> {
        let logs: Vec<_> = (0..self.states.len()).map(|k| self.component(k)).collect();
        if let [only] = logs[..] {
            return only;
        }
        // Taking out the largest keeps the sum from underflowing.
        let largest = logs[1..].iter().fold(logs[0], |most, &log| most.max(log)).detach();
        let terms = logs.iter().enumerate().map(|(k, &log)| self.frame.weight(k) * (log - largest).exp());
        self.builder.graph().sum(terms).ln() + largest
    }
}
