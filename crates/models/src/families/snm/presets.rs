//! The preset for SNM-GARCH.

use super::settings::Snm;
use crate::spec::builder::SpecBuilder;
use crate::spec::checked::Spec;

impl Spec {
    /// SNM-GARCH, of Kao (2012): GARCH(1,1) whose shocks are a skewed scale normal mixture (SNM), with a mixing law
    /// that the data choose. See [`Snm`] for its settings.
    pub fn snm_garch() -> SpecBuilder {
        Spec::garch().snm(Snm::skewed())
    }
}
