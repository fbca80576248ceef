//! A checked model, and the presets.

use std::sync::Arc;

use dists::{Nln, Normal, ShiftedGamma, StudentT};
use garch_core::{DampedEgarch, Garch, Mean};

use crate::builder::Law;
use crate::layout::Layout;
use crate::member::Member;
use crate::{Error, Fit, Model, Pool, Snm, SpecBuilder, estimate};

/// A checked model, ready to fit.
///
/// ```
/// use models::{Snm, Spec, garch_core::Gjr};
///
/// let spec = Spec::garch().variance(Gjr::new(1, 1)?).snm(Snm::skewed()).build()?;
/// assert_eq!(spec.parameter_names(), ["mu", "omega", "alpha1", "gamma1", "beta1", "initial_variance", "skew"]);
/// assert!(spec.fit(&[0.1; 100]).is_err());
/// # Ok::<(), models::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Spec {
    pub(crate) parts: SpecBuilder,
    pub(crate) layout: Arc<Layout>,
    /// An SNM model's counterpart with t shocks. It is fitted whatever its share, as a source of starts.
    pub(crate) guard: Option<Arc<Spec>>,
}

impl Spec {
    /// GARCH(1,1) with a constant mean and normal shocks.
    pub fn garch() -> SpecBuilder {
        SpecBuilder {
            mean: Mean::constant(),
            variance: Arc::new(Garch::default()),
            law: Law::Family(Arc::new(Normal)),
            start: None,
            components: 1,
            separate_laws: false,
            auto_mean: false,
            mean_first: false,
            zero_mass: false,
            fixed: Vec::new(),
            max_persistence: None,
            regressors: Default::default(),
            em_steps: 1,
            random_starts: (0, 0),
        }
    }

    /// Kao's SNM-GARCH, skewed.
    pub fn snm_garch() -> SpecBuilder {
        Spec::garch().snm(Snm::skewed())
    }

    /// Nikolaev, Boshnakov and Zimmer's mixture of GARCH processes with Student-t noise.
    pub fn mt_garch(components: usize) -> SpecBuilder {
        Spec::nm_garch(components).law(StudentT::default())
    }

    /// The mixture of GARCH processes with normal noise.
    pub fn nm_garch(components: usize) -> SpecBuilder {
        Spec::garch().components(components)
    }

    /// Budd's GARCH with shifted gamma shocks. See [`sg`](crate::sg).
    pub fn sg_garch() -> SpecBuilder {
        Spec::garch().law(ShiftedGamma::default())
    }

    /// Yang's damped EGARCH with NLN shocks and volatility in the mean. See [`nln`](crate::nln).
    pub fn nln_egarch() -> SpecBuilder {
        let variance = DampedEgarch::new(1, 1).expect("the order is in range");
        Spec::garch().mean(Mean::constant().with_in_mean(true)).variance(variance).law(Nln::default())
    }

    /// The parts again, to change.
    pub fn to_builder(&self) -> SpecBuilder {
        self.parts.clone()
    }

    /// The names of the parameters, in order.
    pub fn parameter_names(&self) -> Vec<&str> {
        self.layout.names().collect()
    }

    /// Estimates the model by maximum likelihood.
    ///
    /// Fails on a value that is not finite, a constant series, fewer than 30 returns or three per
    /// parameter, and fixed values that leave no likelihood. A climb that stops short is not an
    /// error: see [`Fit::status`].
    pub fn fit(&self, returns: &[f64]) -> Result<Fit, Error> {
        Pool::single(self.clone()).fit(returns)
    }

    /// The same, starting from the fit of a similar sample. That is faster.
    pub fn refit(&self, returns: &[f64], earlier: &Fit) -> Result<Fit, Error> {
        Pool::single(self.clone()).refit(returns, earlier)
    }

    /// The model with these parameters, in a state as if earlier days had this variance.
    ///
    /// Fails unless each parameter that is not fixed has a usable value. For an SNM model with a
    /// known mixing law, use a [`ScaleMixture`](dists::ScaleMixture) as the law.
    pub fn model(&self, values: &[(&str, f64)], variance: f64) -> Result<Model, Error> {
        Ok(Model::new(Pool::single(Member::from_values(self, values, variance)?), None))
    }

    /// The tail guard's share of the forecasts.
    pub(crate) fn guard_share(&self) -> f64 {
        match self.parts.law {
            Law::Snm(snm) => snm.tail_guard,
            Law::Family(_) => 0.0,
        }
    }

    /// The same model, forecasting with no tail guard.
    pub(crate) fn unguarded(&self) -> Spec {
        let mut spec = self.clone();
        if let Law::Snm(snm) = &mut spec.parts.law {
            snm.tail_guard = 0.0;
        }
        spec
    }
}

impl Pool<Spec> {
    /// Estimates each member on its own, and gives one fit that forecasts as the pool does. A member
    /// after the first that cannot be fitted is left out, with a warning.
    ///
    /// Fails as [`Spec::fit`] does for the lead, and unless all have the same regressors and give up
    /// the same first returns as lags.
    pub fn fit(&self, returns: &[f64]) -> Result<Fit, Error> {
        estimate::fit_whole_series(self, returns, None)
    }

    /// As [`Pool::fit`], but starting from this pool's fit of a similar sample. That is faster.
    pub fn refit(&self, returns: &[f64], earlier: &Fit) -> Result<Fit, Error> {
        estimate::fit_whole_series(self, returns, Some(earlier))
    }
}
