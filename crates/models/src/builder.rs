//! Naming a model's parts, and checking that they have a meaning together.

use std::sync::Arc;

use dists::{ScaleMixture, Skewed, StudentT};
use garch_core::internal::{Structure, check_finite, same_recursion};
use garch_core::{Ewma, Igarch, Innovation, Mean, StartRule, Variance};

use crate::error::within;
use crate::layout::Layout;
use crate::{Error, Spec};

/// The most components that a mixture of recursions may have.
pub const MAX_COMPONENTS: usize = 10;

/// The lowest floor on an SNM law's scales.
pub(crate) const LEAST_FLOOR: f64 = 1e-8;

/// A scale mixture of normals whose mixing law is estimated with no assumption on its shape.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Snm {
    pub(crate) skewed: bool,
    pub(crate) min_scale: f64,
    pub(crate) tail_guard: f64,
}

impl Snm {
    /// The symmetric law.
    pub fn symmetric() -> Snm {
        Snm { skewed: false, min_scale: 0.1, tail_guard: 0.85 }
    }

    /// The law with a `skew` parameter. Its mode is zero, so `mu` is the mode and not the mean.
    pub fn skewed() -> Snm {
        Snm { skewed: true, ..Snm::symmetric() }
    }

    /// The floor on the scales, for a law of variance 1. Without one the likelihood has no bound.
    /// The default is 0.1. Where a jump holds most of the variance, it applies to the other days.
    #[must_use]
    pub fn min_scale(self, min_scale: f64) -> Snm {
        Snm { min_scale, ..self }
    }

    /// The share, in forecasts, of the same model fitted with Student-t shocks, which are skewed if
    /// this law is. It guards against returns larger than any seen. The default is 0.85, and 0 gives
    /// the plain mixture. It changes no estimate.
    #[must_use]
    pub fn tail_guard(self, tail_guard: f64) -> Snm {
        Snm { tail_guard, ..self }
    }
}

#[derive(Clone, Debug)]
pub(crate) enum Law {
    Family(Arc<dyn Innovation>),
    Snm(Snm),
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Regressor {
    pub(crate) name: String,
    pub(crate) values: Arc<[f64]>,
}

/// A model's parts, not yet checked. Start from one of the presets on [`Spec`].
#[derive(Clone, Debug)]
#[must_use]
pub struct SpecBuilder {
    pub(crate) mean: Mean,
    pub(crate) variance: Arc<dyn Variance>,
    pub(crate) law: Law,
    pub(crate) start: Option<StartRule>,
    pub(crate) components: usize,
    pub(crate) separate_laws: bool,
    pub(crate) auto_mean: bool,
    pub(crate) mean_first: bool,
    pub(crate) zero_mass: bool,
    pub(crate) fixed: Vec<(String, f64)>,
    pub(crate) max_persistence: Option<f64>,
    /// Those of the mean, and those of the variance.
    pub(crate) regressors: [Vec<Regressor>; 2],
    pub(crate) em_steps: usize,
    pub(crate) random_starts: (usize, u64),
}

impl SpecBuilder {
    /// Sets the mean.
    pub fn mean(self, mean: Mean) -> Self {
        SpecBuilder { mean, ..self }
    }

    /// Chooses the mean by AIC on each sample, among zero, constant, and ARMA up to (2,2). The
    /// in-mean term stays as it is.
    pub fn auto_mean(self, auto_mean: bool) -> Self {
        SpecBuilder { auto_mean, ..self }
    }

    /// Estimates the mean first, by least squares, and the rest on its residuals. The first returns,
    /// as many as the AR order, then serve only as lags.
    pub fn mean_first(self, mean_first: bool) -> Self {
        SpecBuilder { mean_first, ..self }
    }

    /// Sets the variance recursion.
    pub fn variance(self, variance: impl Variance + 'static) -> Self {
        self.shared_variance(Arc::new(variance))
    }

    /// Sets a recursion that was chosen at run time.
    pub fn shared_variance(self, variance: Arc<dyn Variance>) -> Self {
        SpecBuilder { variance, ..self }
    }

    /// Sets the family of the shocks. The estimator starts from this member of it.
    pub fn law(self, law: impl Innovation + 'static) -> Self {
        self.shared_law(Arc::new(law))
    }

    /// Sets a family that was chosen at run time.
    pub fn shared_law(self, law: Arc<dyn Innovation>) -> Self {
        SpecBuilder { law: Law::Family(law), ..self }
    }

    /// Lets the data choose the law of the shocks.
    pub fn snm(self, snm: Snm) -> Self {
        SpecBuilder { law: Law::Snm(snm), ..self }
    }

    /// Sets the start rule. The default is `local:5` for SNM, and `presample` for the rest.
    pub fn start(self, start: StartRule) -> Self {
        SpecBuilder { start: Some(start), ..self }
    }

    /// Mixes this many copies of the recursion, all driven by the one residual.
    pub fn components(self, components: usize) -> Self {
        SpecBuilder { components, ..self }
    }

    /// Gives each component its own parameters of the law, such as `c1.shape`.
    pub fn separate_laws(self, separate_laws: bool) -> Self {
        SpecBuilder { separate_laws, ..self }
    }

    /// Adds an atom at a return of exactly zero. The likelihood then mixes a mass with a density,
    /// and must not be compared with one that has no atom.
    pub fn zero_mass(self, zero_mass: bool) -> Self {
        SpecBuilder { zero_mass, ..self }
    }

    /// Holds a parameter at a value, in the returns' units.
    pub fn fix(mut self, name: impl Into<String>, value: f64) -> Self {
        self.fixed.push((name.into(), value));
        self
    }

    /// Keeps the persistence at or below `cap`.
    pub fn max_persistence(self, cap: f64) -> Self {
        SpecBuilder { max_persistence: Some(cap), ..self }
    }

    /// Adds the term `mean.NAME · values[t]` to day `t`'s mean. `values[t]` must be known before
    /// that day's return. Values past the last return serve the forecasts, one for each day. Where
    /// they run out, a forecast goes on with a guess, and [says so](crate::Warning::RegressorAssumed).
    pub fn mean_regressor(self, name: impl Into<String>, values: &[f64]) -> Self {
        self.regressor(0, name.into(), values)
    }

    /// The same for `variance.NAME`, which joins `omega` in the recursion.
    pub fn variance_regressor(self, name: impl Into<String>, values: &[f64]) -> Self {
        self.regressor(1, name.into(), values)
    }

    fn regressor(mut self, side: usize, name: String, values: &[f64]) -> Self {
        self.regressors[side].push(Regressor { name, values: values.into() });
        self
    }

    /// How many EM steps a mixture takes from each start before Newton's method. The default is 1.
    pub fn em_steps(self, em_steps: usize) -> Self {
        SpecBuilder { em_steps, ..self }
    }

    /// Also climbs from this many random starts, to check that the usual ones found the best peak.
    pub fn random_starts(self, count: usize, seed: u64) -> Self {
        SpecBuilder { random_starts: (count, seed), ..self }
    }

    /// Checks the parts. Fails on a setting out of range, an unknown parameter, and a combination
    /// that has no meaning.
    pub fn build(self) -> Result<Spec, Error> {
        within("the number of components", self.components, 1, MAX_COMPONENTS)?;
        within("the number of EM steps", self.em_steps, 0, 10_000)?;
        within("the number of random starts", self.random_starts.0, 0, 10_000)?;
        for side in &self.regressors {
            within("the number of regressors", side.len(), 0, 50)?;
            side.iter().try_for_each(|regressor| check_finite("the regressor", &regressor.values))?;
        }
        if let Some(cap) = self.max_persistence.filter(|cap| !(0.01..=10.0).contains(cap)) {
            return Err(Error::range("the cap on persistence", cap, "from 0.01 to 10"));
        }
        let (family, usual_start): (Arc<dyn Innovation>, _) = match &self.law {
            Law::Family(family) => (family.clone(), StartRule::Presample),
            Law::Snm(snm) if !(LEAST_FLOOR..=0.9).contains(&snm.min_scale) => {
                return Err(Error::range("the floor on scales", snm.min_scale, "from 1e-8 to 0.9"));
            }
            Law::Snm(snm) if !(0.0..1.0).contains(&snm.tail_guard) => {
                return Err(Error::range("the tail guard's share", snm.tail_guard, "at least 0 and below 1"));
            }
            Law::Snm(snm) => (
                Arc::new(ScaleMixture::with_skew(&[1.0], &[1.0], snm.skewed.then_some(1.0))?),
                StartRule::Local(5),
            ),
        };
        let start = self.start.unwrap_or(usual_start);
        if let StartRule::Local(days) = start {
            within("K in local:K", days, 1, 10_000)?;
        }
        let [mean_regressors, variance_regressors] = self
            .regressors
            .each_ref()
            .map(|side| side.iter().map(|regressor| regressor.name.clone()).collect());
        let (mean, variance, components) = (self.mean, self.variance.clone(), self.components);
        let structure = Structure { mean, variance, components, start, mean_regressors, variance_regressors };
        let layout = Layout::new(structure, family, self.separate_laws, &self.fixed)?;
        if let Some(reason) = self.objection(&layout) {
            return Err(Error::invalid(reason));
        }
        let guard = match self.law {
            Law::Snm(snm) => Some(Arc::new(self.tail_guard(snm, &layout)?)),
            Law::Family(_) => None,
        };
        Ok(Spec { layout: Arc::new(layout), parts: self, guard })
    }

    /// How many of the first returns serve only as lags.
    pub(crate) fn lags(&self) -> usize {
        if self.mean_first { self.mean.order().0 } else { 0 }
    }

    /// The same model with Student-t shocks, as skewed as the SNM law may be. What is fixed stays so.
    fn tail_guard(&self, snm: Snm, layout: &Layout) -> Result<Spec, Error> {
        let family: Arc<dyn Innovation> =
            if snm.skewed { Arc::new(Skewed::<StudentT>::default()) } else { Arc::new(StudentT::default()) };
        // With a free first variance it would fit a trend, and forecast badly.
        let initial = layout.parts.components[0].initial;
        let start = if initial.is_some() { StartRule::Presample } else { layout.structure.start };
        let free = SpecBuilder { fixed: Vec::new(), random_starts: (0, 0), ..self.clone() };
        let guard = free.shared_law(family).start(start).build()?;
        let names: Vec<String> = guard.layout.names().map(String::from).collect();
        let mut parts = guard.parts.clone();
        for (i, fixed) in layout.fixed.iter().enumerate() {
            // The skew comes last in both lists, and the rest keep their places.
            let place = if i < layout.parts.len { i } else { names.len() - 1 };
            if let Some(value) = fixed.filter(|_| Some(i) != initial) {
                parts = parts.fix(&names[place], value);
            }
        }
        if parts.fixed.is_empty() { Ok(guard) } else { parts.build() }
    }

    fn objection(&self, layout: &Layout) -> Option<&'static str> {
        let (start, parts) = (layout.structure.start, &layout.parts);
        let (p, q) = self.variance.order();
        let integrated = same_recursion(&*self.variance, &Ewma::new())
            || Igarch::new(p, q).is_ok_and(|igarch| same_recursion(&*self.variance, &igarch));
        let is_fixed = |i: usize| layout.fixed[i].is_some();
        Some(if matches!(self.law, Law::Snm(_)) && self.components > 1 {
            "a nonparametric law and a mixture of recursions both explain the same spread of scales, so \
             neither is identified: use one component, or a parametric law"
        } else if integrated && start == StartRule::Unconditional {
            "an integrated recursion has no long-run variance to start from: use another start rule"
        } else if integrated && self.max_persistence.is_some_and(|cap| cap <= 1.0) {
            "an integrated recursion has persistence 1 by definition: drop the cap, or use garch"
        } else if self.mean_first && (self.mean.order().1 > 0 || self.mean.has_in_mean() || self.auto_mean) {
            "least squares cannot estimate MA terms or volatility in the mean, nor choose the mean: estimate it jointly"
        } else if (self.mean_first || self.auto_mean) && (0..parts.ma.end).any(is_fixed) {
            "a mean that is chosen or estimated first cannot have fixed parameters"
        } else if start == StartRule::BackFilter
            && parts.components.iter().filter_map(|component| component.initial).any(is_fixed)
        {
            "the back-filter rule sets initial_variance itself: to fix it, use local:1"
        } else {
            return None;
        })
    }
}
