//! The law of the standardised shocks.

use std::sync::Arc;

use crate::{Error, Expr, Parameter, Predictive, Score};

/// A family of laws for the shock `z = e/σ`, at one member of it. Members have variance 1.
///
/// Write the log density once, as a function of any [`Real`](crate::Real), and call it from
/// [`Predictive::ln_pdf`] and from [`Innovation::log_density`].
///
/// ```
/// use std::f64::consts::{LN_2, SQRT_2};
/// use std::sync::Arc;
///
/// use garch_core::engine::Graph;
/// use garch_core::{Error, Expr, Innovation, Parameter, Predictive, Real};
///
/// /// The Laplace law with variance 1. It has no parameters.
/// #[derive(Debug)]
/// struct Laplace;
///
/// fn formula<R: Real>(z: R) -> R {
///     -z.abs() * SQRT_2 - 0.5 * LN_2
/// }
///
/// impl Predictive for Laplace {
///     fn ln_pdf(&self, z: f64) -> f64 {
///         formula(z)
///     }
/// }
///
/// impl Innovation for Laplace {
///     fn name(&self) -> &str {
///         "laplace"
///     }
///     fn parameters(&self) -> Vec<Parameter> {
///         Vec::new()
///     }
///     fn values(&self) -> Vec<f64> {
///         Vec::new()
///     }
///     fn with_values(&self, values: &[f64]) -> Result<Arc<dyn Innovation>, Error> {
///         Error::check_count("parameters of the law", 0, values.len())?;
///         Ok(Arc::new(Laplace))
///     }
///     fn log_density<'g>(&self, z: Expr<'g>, _parameters: &[Expr<'g>]) -> Expr<'g> {
///         formula(z)
///     }
/// }
///
/// let law = Laplace.with_values(&[])?;
/// assert!((law.variance().unwrap() - 1.0).abs() < 1e-9);
/// let graph = Graph::default();
/// assert_eq!(law.log_density(graph.constant(2.0), &[]).known(), Some(law.ln_pdf(2.0)));
/// # Ok::<(), garch_core::Error>(())
/// ```
pub trait Innovation: Predictive {
    /// The family's name, as results show it.
    fn name(&self) -> &str;

    /// The family's parameters.
    fn parameters(&self) -> Vec<Parameter>;

    /// This member's value of each parameter.
    fn values(&self) -> Vec<f64>;

    /// Another member of the family.
    ///
    /// # Errors
    ///
    /// On the wrong number of values, and on values outside the family.
    fn with_values(&self, values: &[f64]) -> Result<Arc<dyn Innovation>, Error>;

    /// The log density at `z` of the member with these parameters, as a formula. Outside the
    /// support it may be NaN.
    fn log_density<'g>(&self, z: Expr<'g>, parameters: &[Expr<'g>]) -> Expr<'g>;

    /// The [`Score`] at `z`, for a recursion that it drives. By default the log density is differentiated. `None`
    /// if there is no usable one, which is the default for a law whose support has an end.
    fn score<'g>(&self, z: Expr<'g>, parameters: &[Expr<'g>]) -> Option<Score<'g>> {
        let (lower, upper) = self.support();
        if lower.is_finite() || upper.is_finite() {
            return None;
        }
        Some(Score::of_log_density(z, |z| self.log_density(z, parameters)))
    }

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
