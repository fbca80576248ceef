//! The fit of one member of a pool.

use std::sync::{Arc, OnceLock};

use garch_core::Innovation;

use super::jump::Jump;
use super::measure::Measure;
use super::member::Member;
use super::regressor::FutureValues;
use super::series::Series;
use super::shrunk_law::ShrunkLaw;
use crate::error::Error;
use crate::inference::outcome::{Outcome, Status};
use crate::inference::review::report::Review;
use crate::likelihood::window::Window;
use crate::spec::checked::Spec;
use crate::warning::kinds::Warning;

/// The other models that were fitted on the way to one.
#[derive(Debug)]
pub(crate) struct Companions {
    /// An SNM model's counterpart with t shocks.
    pub(crate) guard: Option<Result<Arc<MemberFit>, Error>>,
    /// A simpler model inside it.
    pub(crate) nested: Option<Box<MemberFit>>,
}

/// What came of shrinking a mixing law toward the fitted t's.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Shrinkage {
    /// In log-likelihood, over the t.
    pub(crate) gain: f64,
    /// The effective number of weights that the sample decided.
    pub(crate) free: f64,
    pub(crate) max_gradient: f64,
}

#[derive(Debug)]
pub(crate) struct MemberFit {
    pub(crate) spec: Spec,
    /// Under a shrunk law, it is that of the t law.
    pub(crate) outcome: Outcome,
    pub(crate) shrinkage: Option<Shrinkage>,
    /// The returns that served only as lags, and the sample after them.
    earlier: Vec<f64>,
    pub(crate) returns: Vec<f64>,
    /// The measure of each of those days, as it was given. It is empty if there is none.
    pub(crate) measures: Vec<f64>,
    /// The place of the sample's first day among the returns and the regressors that were given.
    pub(crate) first_day: usize,
    /// The regressors that were left out, by their places among all.
    pub(crate) redundant: Vec<usize>,
    /// The model before its first day.
    pub(crate) opening: Member,
    pub(crate) companions: Companions,
    closing: OnceLock<(Series, Member)>,
    jump: OnceLock<Option<Jump>>,
    pub(crate) review: OnceLock<Review>,
}

impl MemberFit {
    /// `end` is the place of the day after the window.
    pub(crate) fn new(
        spec: &Spec,
        window: &Window<'_>,
        end: usize,
        outcome: Outcome,
        companions: Companions,
    ) -> Result<MemberFit, Error> {
        let first_day = end - window.returns.len();
        let values = outcome.values[..spec.layout.len()].to_vec();
        let mixing = outcome.mixing.as_ref().map(|mixing| mixing.law.clone());
        let laws = match &mixing {
            Some(law) => vec![Arc::new(law.clone()) as Arc<dyn Innovation>],
            None => spec.layout.laws(&values)?,
        };
        let regressors = spec.parts.regressors.all().zip(window.regressors.all());
        let named = spec.parts.measure.as_ref().zip(window.measure.as_ref());
        let opening = Member {
            layout: spec.layout.clone(),
            values,
            laws,
            mixing,
            shrunk: None,
            prior: spec.layout.prior.as_ref().map(|prior| Arc::new(prior.summary.clone())),
            is_of_auto: spec.parts.is_of_auto,
            zero_mass: spec.parts.zero_mass.then_some(window.zero_mass),
            sample_variance: window.variance(),
            regressor_means: window.regressor_means(),
            measure: named.map(|(given, days)| Measure::new(&given.name, days.scale)),
            first: Vec::new(),
            last: Vec::new(),
            regressors: regressors
                .map(|(given, sample)| FutureValues::estimated(given.values.clone(), first_day, sample))
                .collect(),
            outlier: None,
            fit_warnings: None,
        };
        let mut opening = opening.starting_from(&outcome.origin);
        let measures = window.measure.as_ref().map_or(Vec::new(), |days| days.given.to_vec());
        if opening.measure.is_some() {
            let (series, _) = opening.run(window.returns, &measures);
            let sound = opening.sound_measures(window.returns, &measures);
            let residuals =
                window.returns.iter().zip(&series.locations).map(|(value, location)| value - location);
            if let Some(measure) = &mut opening.measure {
                measure.fit_law(&sound, residuals.zip(series.mixed_variances));
            }
        }
        Ok(MemberFit {
            measures,
            spec: spec.clone(),
            outcome,
            shrinkage: None,
            earlier: window.earlier.to_vec(),
            returns: window.returns.to_vec(),
            first_day,
            redundant: window.redundant.clone(),
            opening,
            companions,
            closing: OnceLock::new(),
            jump: OnceLock::new(),
            review: OnceLock::new(),
        })
    }

    pub(crate) fn with_shrunk_law(self, law: ShrunkLaw, shrinkage: Shrinkage) -> MemberFit {
        MemberFit {
            opening: self.opening.with_shrunk_law(law),
            shrinkage: Some(shrinkage),
            closing: OnceLock::new(),
            ..self
        }
    }

    /// Whether a prior of any kind kept it from the maximum of the likelihood.
    pub(crate) fn is_shrunk(&self) -> bool {
        self.outcome.log_prior.is_some() || self.shrinkage.is_some()
    }

    /// Each residual over the root of its recursion's variance, but for the days that an atom takes.
    pub(crate) fn shocks(&self) -> Vec<f64> {
        let Series { locations, mixed_variances, .. } = self.series();
        let days =
            (0..self.returns.len()).filter(|&t| self.returns[t] != 0.0 || self.opening.zero_mass.is_none());
        days.map(|t| (self.returns[t] - locations[t]) / mixed_variances[t].sqrt()).collect()
    }

    /// The log-likelihood, with the parts that the estimators leave out: those of a shrunk law, and of an atom at zero.
    pub(crate) fn log_likelihood(&self) -> f64 {
        let of_density = self.outcome.log_likelihood + self.shrinkage.map_or(0.0, |shrinkage| shrinkage.gain);
        let share = self.opening.zero_mass.unwrap_or(0.0);
        if share == 0.0 {
            return of_density;
        }
        let each_day = share * share.ln() + (1.0 - share) * (-share).ln_1p();
        of_density + self.returns.len() as f64 * each_day
    }

    pub(crate) fn has_failed(&self) -> bool {
        self.outcome.status == Status::Failed
    }

    pub(crate) fn free_parameters(&self) -> usize {
        let of_weights = self.shrinkage.map_or(0, |shrinkage| shrinkage.free.round() as usize);
        self.outcome.free + of_weights + usize::from(self.spec.parts.zero_mass)
    }

    pub(crate) fn aic(&self) -> f64 {
        2.0 * (self.free_parameters() as f64 - self.log_likelihood())
    }

    pub(crate) fn bic(&self) -> f64 {
        self.free_parameters() as f64 * (self.returns.len() as f64).ln() - 2.0 * self.log_likelihood()
    }

    pub(crate) fn guard(&self) -> Option<&MemberFit> {
        self.companions.guard.as_ref()?.as_deref().ok()
    }

    pub(crate) fn nested(&self) -> Option<&MemberFit> {
        self.companions.nested.as_deref()
    }

    pub(crate) fn series(&self) -> &Series {
        &self.run().0
    }

    /// The model's parts and estimates.
    pub(crate) fn member(&self) -> &Member {
        &self.opening
    }

    /// The model after the last return.
    pub(crate) fn closing(&self) -> &Member {
        &self.run().1
    }

    fn run(&self) -> &(Series, Member) {
        self.closing.get_or_init(|| self.opening.run(&self.returns, &self.measures))
    }

    /// The sample's largest jump, if jumps hold most of its variance. An SNM model takes that of its tail guard's
    /// fit, which is what set its floor.
    pub(crate) fn jump(&self) -> Option<Jump> {
        match self.guard() {
            Some(guard) => guard.jump(),
            None => {
                *self.jump.get_or_init(|| Jump::find(&self.returns, self.series().standardized_residuals()))
            }
        }
    }

    pub(crate) fn jump_warning(&self) -> Option<Warning> {
        self.jump()
            .map(|jump| Warning::Jump { index: self.first_day + jump.day, value: self.returns[jump.day] })
    }

    pub(crate) fn measure_warnings(&self) -> Vec<Warning> {
        self.opening.measure_warnings(&self.returns, &self.measures, self.first_day)
    }

    pub(crate) fn redundancy_warnings(&self) -> Vec<Warning> {
        let names: Vec<&str> = self.spec.layout.regressor_names().collect();
        self.redundant.iter().map(|&i| Warning::RedundantRegressor { name: names[i].into() }).collect()
    }

    /// A history that ends with these returns in place of the sample's, and the place at which their lags
    /// begin. The days before those are zeros, which keep the regressors in step.
    pub(crate) fn history_with(&self, returns: &[f64]) -> (Vec<f64>, usize) {
        let from = self.first_day - self.earlier.len();
        ([&vec![0.0; from][..], &self.earlier, returns].concat(), from)
    }
}
