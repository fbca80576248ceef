//! The presets for mixtures of recursions.

use dists::StudentT;

use crate::spec::builder::SpecBuilder;
use crate::spec::checked::Spec;

impl Spec {
    /// MT(m)-GARCH, of Nikolaev, Boshnakov and Zimmer (2013): a mixture of m GARCH(1,1) recursions with Student-t
    /// noise.
    ///
    /// ```
    /// let spec = models::Spec::mt_garch(2).build()?;
    /// assert_eq!(spec.parameter_names()[1..5], ["c1.omega", "c1.alpha1", "c1.beta1", "c1.weight"]);
    /// assert_eq!(spec.parameter_names().last(), Some(&"shape"));
    /// # Ok::<(), models::Error>(())
    /// ```
    pub fn mt_garch(components: usize) -> SpecBuilder {
        Spec::nm_garch(components).law(StudentT::default())
    }

    /// NM(m)-GARCH: a mixture of m GARCH(1,1) recursions with normal noise.
    ///
    /// ```
    /// # let values = [("mu", 0.0), ("omega", 0.1), ("alpha1", 0.1), ("beta1", 0.8), ("shape", 5.0)];
    /// # let truth = models::Spec::garch().law(models::dists::StudentT::default()).build()?.model(&values, 1.0)?;
    /// # let returns = truth.filter().simulate(2000, &mut models::stream(1, 0))?;
    /// // `returns` are 2,000 draws from GARCH(1,1) with alpha1 0.1, beta1 0.8 and t shocks of shape 5.
    /// let weights = models::Spec::nm_garch(2).build()?.fit(&returns)?.model().weights();
    /// assert!(weights[0] > weights[1] && (weights[0] + weights[1] - 1.0).abs() < 1e-9);
    /// # Ok::<(), models::Error>(())
    /// ```
    pub fn nm_garch(components: usize) -> SpecBuilder {
        Spec::garch().components(components)
    }

    /// MS-GARCH, of Haas, Mittnik and Paolella (2004): this many normal GARCH(1,1) regimes, among which a Markov chain
    /// switches.
    ///
    /// ```
    /// use models::Spec;
    ///
    /// let spec = Spec::ms_garch(2).build()?;
    /// assert!(spec.parameter_names().contains(&"c2.stay"));
    /// # Ok::<(), models::Error>(())
    /// ```
    pub fn ms_garch(regimes: usize) -> SpecBuilder {
        Spec::nm_garch(regimes).switching(true)
    }
}
