//! The law of the standardised shocks.

use std::sync::Arc;

use crate::{Error, Expr, Parameter, Predictive};

/// A family of laws for the shock `z = e/σ`, at one member of it. Members have variance 1.
///
/// Write the log density once, as a function of any [`Real`](crate::Real), and call it from
/// [`Predictive::ln_pdf`] and from [`Innovation::log_density`].
pub trait Innovation: Predictive {
    /// The family's name, as results show it.
    fn name(&self) -> &str;

    /// The family's parameters.
    fn parameters(&self) -> Vec<Parameter>;

    /// This member's value of each parameter.
    fn values(&self) -> Vec<f64>;

    /// Another member of the family. Fails on values outside it.
    fn with_values(&self, values: &[f64]) -> Result<Arc<dyn Innovation>, Error>;

    /// The log density at `z` of the member with these parameters, as a formula. Outside the
    /// support it may be NaN.
    fn log_density<'g>(&self, z: Expr<'g>, parameters: &[Expr<'g>]) -> Expr<'g>;

    /// The mean and variance that the law had before it was standardised, where a recursion may be
    /// written in those terms.
    fn raw_moments<'g>(&self, _parameters: &[Expr<'g>]) -> Option<(Expr<'g>, Expr<'g>)> {
        None
    }

    /// The scales and weights of a finite scale mixture, which a saved model must hold.
    fn scales_and_weights(&self) -> Option<(&[f64], &[f64])> {
        None
    }
}
