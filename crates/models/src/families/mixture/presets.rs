//! The presets for mixtures of recursions.

use dists::StudentT;

use crate::spec::builder::SpecBuilder;
use crate::spec::checked::Spec;

impl Spec {
    /// MT(m)-GARCH, of Nikolaev, Boshnakov and Zimmer (2013): a mixture of m GARCH(1,1) recursions with Student-t
    /// noise.
    pub fn mt_garch(components: usize) -> SpecBuilder {
        Spec::nm_garch(components).law(StudentT::default())
    }

    /// NM(m)-GARCH: a mixture of m GARCH(1,1) recursions with normal noise.
    pub fn nm_garch(components: usize) -> SpecBuilder {
        Spec::garch().components(components)
    }
}
