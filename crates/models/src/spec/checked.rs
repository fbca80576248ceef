//! A model whose parts have been checked to have a meaning together.

use std::ops::RangeInclusive;
use std::sync::Arc;

use dists::ScaleMixture;
use garch_core::recursion::Structure;
use garch_core::{Innovation, StartRule};

use super::builder::{Law, RandomStarts, SpecBuilder};
use super::conflicts::{check_score, check_structure};
use super::layout::Layout;
use crate::error::{Error, within};
use crate::families::snm::settings::Snm;
use crate::likelihood::measured_days::check_measure;
use crate::prior::matching::match_prior;

/// The most components that a mixture of recursions may have.
pub const MAX_COMPONENTS: usize = 10;
/// The most regressors of the mean, and of the variance. The Hessian grows as the square of their number.
pub(crate) const MOST_REGRESSORS: usize = 50;
/// The limit on a count of steps, starts or days, which only catches a slip that would run for hours.
const LARGEST_COUNT: usize = 10_000;
/// The caps on persistence that leave a model to fit. The upper one never binds.
const CAPS: RangeInclusive<f64> = 0.01..=10.0;
/// SNM's first variance is held for this many days, so that no single day can make a spike in the likelihood.
const SNM_START: StartRule = StartRule::Local(5);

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
    /// A simpler model inside it, which is fitted first: it gives starts, and a floor on the likelihood.
    pub(crate) nested: Option<Arc<Spec>>,
}

impl Spec {
    /// The parts again, to change.
    pub fn to_builder(&self) -> SpecBuilder {
        self.parts.clone()
    }

    /// The names of the parameters, in order.
    pub fn parameter_names(&self) -> Vec<&str> {
        self.layout.names().collect()
    }

    /// The tail guard's share of the forecasts.
    pub(crate) fn guard_share(&self) -> f64 {
        self.parts.plain_snm().map_or(0.0, |snm| snm.tail_guard)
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

impl SpecBuilder {
    /// Checks the parts.
    ///
    /// # Errors
    ///
    /// On a setting out of range, a fixed value for an unknown parameter, and a combination of settings that has
    /// no meaning.
    ///
    /// # Examples
    ///
    /// ```
    /// use models::Spec;
    ///
    /// assert_eq!(Spec::garch().build()?.parameter_names(), ["mu", "omega", "alpha1", "beta1"]);
    /// assert!(Spec::garch().fix("shape", 5.0).build().is_err());
    /// # Ok::<(), models::Error>(())
    /// ```
    pub fn build(self) -> Result<Spec, Error> {
        self.check_ranges()?;
        let (family, usual_start): (Arc<dyn Innovation>, _) = match &self.law {
            Law::Family(family) => (family.clone(), StartRule::Presample),
            Law::Snm(snm) if self.shrunk_snm().is_some() => (snm.student(), StartRule::Presample),
            Law::Snm(snm) => {
                let skew = snm.skewed.then_some(1.0);
                (Arc::new(ScaleMixture::with_skew(&[1.0], &[1.0], skew)?), SNM_START)
            }
        };
        let start = self.start.unwrap_or(usual_start);
        if let StartRule::Local(days) = start {
            within("K in local:K", days, 1, LARGEST_COUNT)?;
        }

        let names = self.regressors.map(|regressor| regressor.name.clone());
        let mut structure = Structure::new(self.mean, self.variance.clone(), start);
        structure.components = self.components;
        structure.switching = self.switching;
        structure.mean_regressors = names.mean;
        structure.variance_regressors = names.variance;
        check_structure(&structure)?;
        let mut layout =
            Layout::new(structure, family, self.separate_laws, self.measure.is_some(), &self.fixed)?;
        check_score(&layout)?;
        if let Some(reason) = self.conflict(&layout) {
            return Err(Error::invalid(reason));
        }

        if let Some(prior) = &self.prior {
            layout.prior = Some(Arc::new(match_prior(prior, &mut layout)?));
        }

        let guard = self.plain_snm().map(|snm| self.tail_guard(snm, &layout)).transpose()?.map(Arc::new);
        // A posterior mode need not score above a simpler model, and its prior shows where to start.
        let nested = if self.prior.is_some() { None } else { self.nested(&layout).map(Arc::new) };
        Ok(Spec { layout: Arc::new(layout), parts: self, guard, nested })
    }

    /// The same model with fixed weights, or else with the recursion's nested one. There is none if a parameter that
    /// would change its meaning is fixed, or if the simpler model has no meaning.
    fn nested(&self, layout: &Layout) -> Option<Spec> {
        // A mixture's search depends on the exact height of each peak, so a rough one could end on another.
        let is_rough = self.plain_snm().is_none() && self.components == 1;
        let mut simpler = SpecBuilder { random_starts: RandomStarts::default(), is_rough, ..self.clone() };
        if let Some((snm, _)) = self.shrunk_snm() {
            simpler = simpler.shared_law(snm.student());
        }
        if self.switching {
            return simpler.switching(false).build().ok();
        }
        let recursions = layout.places.components.iter().flat_map(|component| component.recursion.clone());
        if !recursions.into_iter().all(|i| layout.is_free(i)) {
            return None;
        }
        // This is the measured form, if there is a measure, so the two agree on how that enters.
        simpler.shared_variance(layout.structure.variance.nested()?).build().ok()
    }

    fn check_ranges(&self) -> Result<(), Error> {
        within("the number of components", self.components, 1, MAX_COMPONENTS)?;
        within("the number of EM steps", self.em_steps, 0, LARGEST_COUNT)?;
        within("the number of random starts", self.random_starts.count, 0, LARGEST_COUNT)?;
        for side in [&self.regressors.mean, &self.regressors.variance] {
            within("the number of regressors", side.len(), 0, MOST_REGRESSORS)?;
            for regressor in side {
                garch_core::Error::check_finite("the regressor", &regressor.values)?;
            }
        }
        if let Law::Snm(snm) = self.law {
            snm.check()?;
        }
        if let Some(measure) = &self.measure {
            check_measure(&measure.values)?;
        }
        if let Some(cap) = self.max_persistence
            && !CAPS.contains(&cap)
        {
            return Err(Error::range("the cap on persistence", cap, "from 0.01 to 10"));
        }
        Ok(())
    }

    /// The same model with Student-t shocks, as skewed as the SNM law may be. What is fixed stays so.
    fn tail_guard(&self, snm: Snm, layout: &Layout) -> Result<Spec, Error> {
        // With a free first variance it would fit a trend, and forecast badly.
        let initial = layout.initial_places().next();
        let start = if initial.is_some() { StartRule::Presample } else { layout.structure.start };
        let free = SpecBuilder { fixed: Vec::new(), random_starts: RandomStarts::default(), ..self.clone() };
        let guard = free.shared_law(snm.student()).start(start).build()?;

        let names = guard.parameter_names();
        let mut parts = guard.to_builder();
        for (i, &fixed) in layout.fixed.iter().enumerate() {
            if let Some(value) = fixed
                && Some(i) != initial
            {
                // The skew comes last in both lists, and the rest keep their places.
                let place = if i < layout.places.len { i } else { names.len() - 1 };
                parts = parts.fix(names[place], value);
            }
        }
        if parts.fixed.is_empty() { Ok(guard) } else { parts.build() }
    }
}
