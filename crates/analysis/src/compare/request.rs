//! Asking for a comparison.

use models::Level;
use rayon::prelude::*;

use crate::compare::candidates::{Candidate, Lists};
use crate::compare::ranking::{self, Entry};
use crate::compare::result::CompareResult;
use crate::data::Data;
use crate::error::Error;
use crate::observer::{Observer, Silent};
use crate::options::estimator::Estimator;
use crate::options::settings::ModelOptions;
use crate::rolling::implausible::backtest_warnings;
use crate::rolling::schedule::Schedule;

/// Ranks several models on one sample, all under one start rule.
///
/// The models are every combination of the three lists, up to 200. If that is only one, eight usual models come in:
/// beside a preset that was named, or else with the recursion or the law that was named. Unless one of those two was
/// named, so does `auto`, which keeps its own parts.
///
/// | Setting | Default | Takes |
/// |---|---|---|
/// | [`models`](Self::models) | the options' preset | any of [`ModelOptions::model_names`] |
/// | [`variances`](Self::variances) | the options' recursion | any of [`ModelOptions::variance_names`] |
/// | [`dists`](Self::dists) | the options' law | any of [`ModelOptions::dist_names`] |
/// | [`window`](Self::window) | none: rank in sample | at least 30 days, and three for each parameter |
/// | [`refit_every`](Self::refit_every) | 1 | at least 1 day |
/// | [`expanding`](Self::expanding) | off | |
/// | [`levels`](Self::levels) | 0.01 and 0.05 | at least one |
/// | [`seed`](Self::seed) | 0 | any |
///
/// ```
/// # let bytes = std::fs::read("examples/prices.csv")?;
/// # let table = analysis::series_io::Table::from_bytes(&bytes, &Default::default())?;
/// # let data = analysis::Data::read(&table, table.main_column()?)?;
/// use analysis::{CompareRequest, ModelOptions};
///
/// let shared = ModelOptions::new().mean("zero");
/// let result = CompareRequest::new(shared).variances(["garch", "gjr"]).dists(["normal", "t"]).run(&data)?;
/// assert_eq!(result.models.len(), 4);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct CompareRequest {
    shared: ModelOptions,
    lists: Lists,
    window: Option<usize>,
    schedule: Schedule,
    seed: u64,
}

impl CompareRequest {
    /// A comparison of models that share these options.
    pub fn new(shared: ModelOptions) -> Self {
        let lists = Lists {
            models: shared.model.iter().cloned().collect(),
            variances: shared.variance.iter().cloned().collect(),
            dists: shared.dist.iter().cloned().collect(),
        };
        Self { shared, lists, window: None, schedule: Schedule::daily(), seed: 0 }
    }

    /// Sets the presets to combine.
    pub fn models(mut self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.lists.models = names.into_iter().map(Into::into).collect();
        self
    }

    /// Sets the variance recursions to combine.
    pub fn variances(mut self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.lists.variances = names.into_iter().map(Into::into).collect();
        self
    }

    /// Sets the laws to combine.
    pub fn dists(mut self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.lists.dists = names.into_iter().map(Into::into).collect();
        self
    }

    /// Ranks out of sample, by rolling forecasts from a window of this many days.
    pub fn window(self, days: impl Into<Option<usize>>) -> Self {
        Self { window: days.into(), ..self }
    }

    /// Refits each model every so many days.
    pub fn refit_every(mut self, days: usize) -> Self {
        self.schedule.refit_every = days;
        self
    }

    /// Lets the window grow instead of move.
    pub fn expanding(mut self, expanding: bool) -> Self {
        self.schedule.expanding = expanding;
        self
    }

    /// Sets the tail probabilities. The quantile loss is at the first.
    pub fn levels(mut self, levels: &[Level]) -> Self {
        self.schedule.levels = levels.to_vec();
        self
    }

    /// Sets the seed of the models' random starts, and of the model confidence set.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Finds what is wrong with the lists, before any data are read.
    ///
    /// # Errors
    ///
    /// If they name an unknown preset, or give more than 200 combinations.
    ///
    /// ```
    /// use analysis::{CompareRequest, ModelOptions};
    ///
    /// let request = CompareRequest::new(ModelOptions::new()).dists(ModelOptions::dist_names());
    /// assert!(request.check().is_ok());
    /// let everything = request.models(ModelOptions::model_names()).variances(ModelOptions::variance_names());
    /// assert!(everything.check().is_err());
    /// ```
    pub fn check(&self) -> Result<(), Error> {
        self.lists.candidates(&self.shared)?;
        Ok(())
    }

    /// Fits the models, in parallel, and ranks them. One that cannot be specified or fitted is left out, with a
    /// warning. The example on [`CompareRequest`] shows it.
    ///
    /// # Errors
    ///
    /// As [`check`](Self::check) fails. If every model is left out, the error is the first one's.
    pub fn run(&self, data: &Data<'_>) -> Result<CompareResult, Error> {
        self.run_with(data, &Silent)
    }

    /// Ranks the models, and gives the observer a task for each one's rolling forecasts.
    ///
    /// # Errors
    ///
    /// As [`run`](Self::run) fails.
    pub fn run_with(&self, data: &Data<'_>, observer: &dyn Observer) -> Result<CompareResult, Error> {
        let candidates = self.lists.candidates(&self.shared)?;
        observer.expect_tasks(candidates.len());
        let outcomes: Vec<Result<Entry, Error>> =
            candidates.par_iter().map(|candidate| self.enter(candidate, data, observer)).collect();
        if outcomes.iter().all(Result::is_err)
            && let Some(Err(error)) = outcomes.first()
        {
            return Err(error.clone());
        }

        let mut entries = Vec::new();
        let mut warnings = Vec::new();
        for (candidate, outcome) in candidates.iter().zip(outcomes) {
            match outcome {
                Ok(entry) => entries.push(entry),
                Err(error) => warnings.push(format!("{} is left out: {error}", candidate.name)),
            }
        }
        for entry in &entries {
            warnings.extend(entry_warnings(entry, data));
        }

        ranking::sort(&mut entries);
        Ok(CompareResult {
            series: data.name(),
            basis: data.basis().clone(),
            models: ranking::ranked_models(&entries, self.seed, &mut warnings),
            likelihood_ratios: ranking::nested_tests(&entries),
            warnings: data.warnings_with(warnings),
        })
    }

    /// Fits a candidate to the whole sample, and makes its rolling forecasts if there is a window.
    fn enter(&self, candidate: &Candidate, data: &Data<'_>, observer: &dyn Observer) -> Result<Entry, Error> {
        let estimator = Estimator::new(&candidate.options, data, self.seed)?;
        let returns = data.returns();
        let fit = estimator.fit(returns)?.accepted()?;
        let mut run = None;
        if let Some(window) = self.window {
            self.schedule.check(&estimator, returns, window)?;
            run = Some(self.schedule.run(&estimator, returns, window, None, observer)?);
        }
        Ok(Entry { name: candidate.name.clone(), fit, run, warnings: estimator.warnings })
    }
}

/// What casts doubt on one model, after its name.
fn entry_warnings(entry: &Entry, data: &Data<'_>) -> Vec<String> {
    let mut warnings = [entry.warnings.clone(), data.explain(&entry.fit.warnings())].concat();
    if let Some(run) = &entry.run {
        warnings.extend(backtest_warnings(run, data));
    }
    warnings.iter().map(|warning| format!("{}: {warning}", entry.name)).collect()
}
