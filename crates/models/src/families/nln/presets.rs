//! The paper's two models.

use dists::Nln;
use garch_core::{DampedEgarch, Mean};

use crate::spec::builder::SpecBuilder;
use crate::spec::checked::Spec;
use crate::spec::constant::Constant;

impl Spec {
    /// NLN-EGARCH, of Yang (2004): a damped EGARCH(1,1) with normal log-normal shocks, and volatility in the mean.
    /// See [`nln`](crate::nln).
    ///
    /// ```
    /// let spec = models::Spec::nln_egarch().build()?;
    /// assert!(spec.parameter_names().contains(&"in_mean") && spec.parameter_names().ends_with(&["shape", "skew"]));
    /// # Ok::<(), models::Error>(())
    /// ```
    pub fn nln_egarch() -> SpecBuilder {
        let variance = DampedEgarch::new(1, 1).expect("the order is in range");
        Spec::garch().mean(Mean::constant().with_in_mean(true)).variance(variance).law(Nln::default())
    }
}

/// The regression `y = mu + Σ slope·x + exp(omega/2)·v`, where `v` is NLN with mean zero. Add the
/// regressors with [`SpecBuilder::mean_regressor`]. Another law gives the paper's comparators.
///
/// ```
/// let x: Vec<f64> = (0..100).map(|i| f64::from(i % 7)).collect();
/// let y: Vec<f64> = (0..100).map(|i| 2.0 * f64::from(i % 7) + f64::from(i).sin().powi(3)).collect();
/// let fit = models::nln::cross_section().mean_regressor("x", &x).build()?.fit(&y)?;
/// assert!((fit.estimate("mean.x").unwrap().value - 2.0).abs() < 0.1);
/// # Ok::<(), models::Error>(())
/// ```
pub fn cross_section() -> SpecBuilder {
    Spec::garch().variance(Constant).law(dists::Nln::default())
}
