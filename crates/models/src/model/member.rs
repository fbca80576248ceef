//! One mean, recursion and law with their parameters set: a member of a model's pool.

use std::ops::Range;
use std::sync::Arc;

use dists::ScaleMixture;
use garch_core::engine::Graph;
use garch_core::numeric::expectation;
use garch_core::recursion::Stepper;
use garch_core::{Innovation, Variance};

use super::measure::Measure;
use super::regressor::FutureValues;
use super::shrunk_law::ShrunkLaw;
use crate::error::Error;
use crate::prior::choice::PriorSummary;
use crate::spec::kinship::built_in_law;
use crate::spec::laws::ComponentLaws;
use crate::spec::layout::Layout;
use crate::warning::kinds::Warning;

/// A filter keeps its variance within this factor of the sample's, so that no return, however wild,
/// leaves its state infinite or zero.
pub(crate) const VARIANCE_RANGE: f64 = 1e12;
/// A persistence this near to 1 is 1, but for rounding.
pub(crate) const UNIT_ROOT: f64 = 1.0 - 1e-9;
/// The variances of the samples that can be fitted, with room for rounding.
const SAMPLE_VARIANCES: Range<f64> = 1e-61..1e61;
/// The components' weights may miss 1 by this much, as they do when they are typed to seven places.
const WEIGHT_ROUNDING: f64 = 1e-6;
/// A law's mean is zero if it is nearer than this, which is the error of a quadrature.
const ZERO_MEAN: f64 = 1e-9;

/// Parameters, laws, and the recursion's state both before its first day and after its last.
#[derive(Clone, Debug)]
pub(crate) struct Member {
    pub(crate) layout: Arc<Layout>,
    pub(crate) values: Vec<f64>,
    pub(crate) laws: Vec<Arc<dyn Innovation>>,
    /// The mixing law, if it was estimated with everything else.
    pub(crate) mixing: Option<ScaleMixture>,
    /// The law of the shocks, if it was shrunk toward the layout's t law. That t still gives any score.
    pub(crate) shrunk: Option<Arc<ShrunkLaw>>,
    /// The prior that it was fitted with.
    pub(crate) prior: Option<Arc<PriorSummary>>,
    /// Whether it is a member of the pool that [`Auto`](crate::Auto) fits.
    pub(crate) is_of_auto: bool,
    pub(crate) zero_mass: Option<f64>,
    pub(crate) measure: Option<Measure>,
    /// The variance of the sample that it was fitted to, or a typical one.
    pub(crate) sample_variance: f64,
    /// The mean of each variance regressor in that sample.
    pub(crate) regressor_means: Vec<f64>,
    /// The filter's memory before the first day.
    pub(crate) first: Vec<f64>,
    /// The filter's memory after the last day.
    pub(crate) last: Vec<f64>,
    /// Those of the mean, then those of the variance.
    pub(crate) regressors: Vec<FutureValues>,
    pub(crate) outlier: Option<Outlier>,
    /// The warnings of its fit, if they are known.
    pub(crate) fit_warnings: Option<Arc<[Warning]>>,
}

/// The largest of the recent shocks, if it was large enough to explain an odd forecast.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Outlier {
    /// The residual over its volatility.
    pub(crate) shock: f64,
    /// 0 for the last return.
    pub(crate) days_ago: usize,
}

impl Member {
    pub(crate) fn checked(self) -> Result<Member, Error> {
        for (i, &value) in self.values.iter().enumerate() {
            self.layout.check(i, value)?;
        }
        let total: f64 = self.weights().iter().sum();
        if (total - 1.0).abs() > WEIGHT_ROUNDING {
            return Err(Error::range("the sum of the weights", total, "1"));
        }
        if !SAMPLE_VARIANCES.contains(&self.sample_variance) {
            return Err(Error::range("the variance", self.sample_variance, "from 1e-60 to 1e60"));
        }
        if let Some(share) = self.zero_mass
            && !(0.0..1.0).contains(&share)
        {
            return Err(Error::range("zero_mass", share, "at least 0 and below 1"));
        }
        if let Some(measure) = &self.measure {
            measure.check()?;
        }
        for (k, row) in self.layout.places.transition_matrix(&self.values).iter().enumerate() {
            if row.iter().any(|&chance| !(chance > 0.0 && chance < 1.0)) {
                return Err(Error::invalid(format!(
                    "each chance of moving from component {} must be above 0, and they must sum to less than 1",
                    k + 1
                )));
            }
        }
        let memory = self.stepper(usize::MAX).memory().len();
        let regressors: Vec<f64> = self.regressors.iter().map(|regressor| regressor.value(0)).collect();
        for (list, len) in [
            (&self.first, memory),
            (&self.last, memory),
            (&regressors, self.layout.regressor_names().count()),
            (&self.regressor_means, self.layout.structure.variance_regressors.len()),
        ] {
            garch_core::Error::check_count("values in the model's state", len, list.len())?;
            garch_core::Error::check_finite("the model's state", list)?;
        }
        for memory in [&self.first, &self.last] {
            self.check_chances(memory)?;
        }
        Ok(self)
    }

    /// Checks the components' probabilities in a memory of the right length.
    fn check_chances(&self, memory: &[f64]) -> Result<(), Error> {
        if !self.layout.structure.switching {
            return Ok(());
        }
        let mut stepper = self.stepper(usize::MAX);
        stepper.memory_mut().copy_from_slice(memory);
        let chances = stepper.weights();
        if chances.iter().any(|&chance| chance < 0.0)
            || (simd_math::sum(chances) - 1.0).abs() > WEIGHT_ROUNDING
        {
            return Err(Error::invalid(
                "the regimes' probabilities in the model's state are negative, or do not sum to 1",
            ));
        }
        Ok(())
    }

    /// The member before the first day of a sample, which has this [origin](garch_core::recursion::Wired::origin).
    pub(crate) fn starting_from(mut self, origin: &[f64]) -> Member {
        self.first = origin.to_vec();
        // Only long lags make a memory that is more than its origin.
        if self.variance().long_lags() > 0 {
            let mut stepper = self.stepper(usize::MAX);
            stepper.start_from(origin);
            self.first = stepper.memory().to_vec();
        }
        self.last = self.first.clone();
        self
    }

    /// A stepper that will predict no more than this many days.
    pub(crate) fn stepper(&self, days: usize) -> Stepper {
        let graph = Graph::default();
        let values = graph.constants(&self.values);
        let limits = (self.sample_variance / VARIANCE_RANGE, self.sample_variance * VARIANCE_RANGE);
        let mut laws: ComponentLaws = self.layout.component_laws.clone();
        if self.mixing.is_some() {
            // The layout has only a stand-in for a law that was estimated.
            laws.family = self.laws[0].clone();
        }
        let mut frame = self.layout.frame(&graph, &values);
        frame.laws = Some(&laws);
        frame.has_atom = self.zero_mass.is_some();
        Stepper::for_days(frame, limits, days)
    }

    pub(crate) fn variance(&self) -> &dyn Variance {
        &*self.layout.structure.variance
    }

    /// The values of one component's recursion.
    pub(crate) fn recursion(&self, component: usize) -> &[f64] {
        &self.values[self.layout.places.components[component].recursion.clone()]
    }

    pub(crate) fn weights(&self) -> Vec<f64> {
        self.layout.weights(&self.values)
    }

    /// The AR coefficients and the MA coefficients.
    pub(crate) fn arma(&self) -> (&[f64], &[f64]) {
        (&self.values[self.layout.places.ar.clone()], &self.values[self.layout.places.ma.clone()])
    }

    /// The mean of a shock, which only a skewed scale mixture has.
    pub(crate) fn mean_shock(&self) -> f64 {
        self.laws[0].mean().filter(|mean| mean.abs() > ZERO_MEAN).unwrap_or(0.0)
    }

    /// The variance of a shock, which is 1 unless the law was shrunk.
    pub(crate) fn shock_variance(&self) -> f64 {
        self.shrunk.as_ref().map_or(1.0, |law| law.scale * law.scale)
    }

    /// The mixing law, plain or shrunk.
    pub(crate) fn mixing_law(&self) -> Option<&ScaleMixture> {
        self.shrunk.as_ref().map(|law| &law.mixture).or(self.mixing.as_ref())
    }

    pub(crate) fn with_shrunk_law(self, law: ShrunkLaw) -> Member {
        let law = Arc::new(law);
        Member { laws: vec![law.clone()], shrunk: Some(law), ..self }
    }

    pub(crate) fn law_name(&self) -> &str {
        match self.mixing_law() {
            Some(mixing) if mixing.skew().is_some() => "skew-snm",
            Some(_) => "snm",
            None => self.layout.family.name(),
        }
    }

    pub(crate) fn name(&self) -> String {
        let shrunk = if self.shrunk.is_some() { "shrunk " } else { "" };
        let prior = if self.prior.is_some() { ", with a prior" } else { "" };
        self.layout.describe(&format!("{shrunk}{}", self.law_name())) + prior
    }

    pub(crate) fn parameters(&self) -> impl Iterator<Item = (&str, f64)> {
        let atom = self.zero_mass.map(|share| ("zero_mass", share));
        self.layout.names().zip(self.values.iter().copied()).chain(atom)
    }

    /// The warnings of its fit or, where those are not known, what its parameters show.
    pub(crate) fn warnings(&self) -> Vec<Warning> {
        match &self.fit_warnings {
            Some(warnings) => warnings.to_vec(),
            None => self.parameter_warnings(),
        }
    }

    /// What can be said with no sample.
    pub(crate) fn parameter_warnings(&self) -> Vec<Warning> {
        /// A law with a bound this many standard deviations away shows no sign of it.
        const OUT_OF_SIGHT: f64 = 316.0;
        let mut all = Vec::new();
        let law = &self.laws[0];
        if self.has_no_garch_effect() {
            all.push(Warning::NoGarchEffect { names: self.layout.memory_names() });
        } else if let Some(persistence) = self.persistence().filter(|&rate| rate >= UNIT_ROOT) {
            all.push(Warning::NotStationary { persistence });
        }
        if law.variance().is_none() {
            all.push(Warning::NoVariance);
        }
        all.extend(mass_warning(&**law));
        let (lower, upper) = law.support();
        if lower.is_finite() != upper.is_finite() && upper.min(-lower) > OUT_OF_SIGHT {
            all.push(Warning::InEffectNormal);
        }
        all
    }
}

/// A user's law may lack a constant, which moves every likelihood and every quantile.
fn mass_warning(law: &dyn Innovation) -> Option<Warning> {
    /// Far more than a quadrature loses, and far less than a missing constant does.
    const TOLERANCE: f64 = 1e-3;
    if law.scales_and_weights().is_some() || built_in_law(law).is_some() {
        return None;
    }
    let mass = expectation(law, &|_| 1.0, f64::NEG_INFINITY, f64::INFINITY);
    (!((mass - 1.0).abs() < TOLERANCE)).then_some(Warning::WrongMass { mass })
}
