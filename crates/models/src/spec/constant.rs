//! The recursion of a model that has none, such as a regression on a cross-section.

use garch_core::{Day, Dynamics, Expr, Parameter, Real, Variance};

/// The log variance stays this near to the sample's, which only keeps its exponential finite.
const WIDEST_LOG_VARIANCE: f64 = 30.0;

/// A log variance that never moves.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Constant;

impl Variance for Constant {
    fn name(&self) -> &str {
        "constant"
    }

    fn order(&self) -> (usize, usize) {
        (1, 0)
    }

    fn parameters(&self) -> Vec<Parameter> {
        vec![Parameter::new("omega", 0.0).between(-WIDEST_LOG_VARIANCE, WIDEST_LOG_VARIANCE)]
    }

    fn news<'g>(&self, parameters: &[Expr<'g>], _: usize, _: Day<'g>) -> Expr<'g> {
        parameters[0].constant(0.0)
    }

    fn step<'g>(&self, parameters: &[Expr<'g>], news: Expr<'g>, _: &[Expr<'g>]) -> Expr<'g> {
        parameters[0] + news
    }

    fn rescale<'g>(&self, parameters: &mut [Expr<'g>], factor: f64) {
        parameters[0] = parameters[0] + 2.0 * factor.ln();
    }

    fn variance<'g>(&self, _: &[Expr<'g>], state: Expr<'g>) -> Expr<'g> {
        state.exp()
    }

    fn state<'g>(&self, _: &[Expr<'g>], variance: Expr<'g>) -> Expr<'g> {
        variance.ln()
    }

    fn dynamics(&self) -> Dynamics {
        Dynamics::LogLinear
    }

    fn uses_raw_law(&self) -> bool {
        true
    }
}
