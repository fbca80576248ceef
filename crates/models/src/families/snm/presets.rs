//! The preset for SNM-GARCH.

use super::settings::Snm;
use crate::spec::builder::SpecBuilder;
use crate::spec::checked::Spec;

impl Spec {
    /// SNM-GARCH, of Kao (2012): GARCH(1,1) whose shocks are a skewed scale normal mixture (SNM), with a mixing law
    /// that the data choose. See [`Snm`] for its settings.
    ///
    /// ```
    /// # let values = [("mu", 0.0), ("omega", 0.1), ("alpha1", 0.1), ("beta1", 0.8), ("shape", 5.0)];
    /// # let truth = models::Spec::garch().law(models::dists::StudentT::default()).build()?.model(&values, 1.0)?;
    /// # let returns = truth.filter().simulate(2000, &mut models::stream(1, 0))?;
    /// // `returns` are 2,000 draws from GARCH(1,1) with alpha1 0.1, beta1 0.8 and t shocks of shape 5.
    /// let snm = models::Spec::snm_garch().build()?.fit(&returns)?;
    /// let normal = models::Spec::garch().build()?.fit(&returns)?;
    /// assert!(snm.aic() < normal.aic());
    /// # Ok::<(), models::Error>(())
    /// ```
    pub fn snm_garch() -> SpecBuilder {
        Spec::garch().snm(Snm::skewed())
    }
}
