//! Asking for a report.

use models::{Forecast, Level};
use serde::Serialize;

use crate::data::Data;
use crate::error::Error;
use crate::fit::result::FitResult;
use crate::forecast::step::{Step, step_warnings};
use crate::levels::{check_levels, usual_levels};
use crate::observer::{Observer, Silent};
use crate::options::estimator::Estimator;
use crate::options::settings::ModelOptions;
use crate::report::charts::Charts;
use crate::rolling::result::BacktestResult;
use crate::rolling::schedule::{Schedule, USUAL_WINDOW};
use crate::summary::ModelSummary;
use crate::warnings::Warnings;

/// Two weeks of days, the Basel Committee's horizon.
const USUAL_HORIZON: usize = 10;
/// With a shorter window than this, a backtest says nothing.
const LEAST_WINDOW: usize = 100;
/// About a month of days, in which estimates change little.
const USUAL_REFIT_EVERY: usize = 20;
/// A long series is refitted about this many times, so that its report stays quick.
const MOST_REFITS: usize = 250;

/// Fits a model, forecasts from it and backtests it, with defaults that suit the series' length.
///
/// | Setting | Default | Takes |
/// |---|---|---|
/// | [`horizon`](Self::horizon) | 10 | 1 to 5000 days |
/// | [`levels`](Self::levels) | 0.01 and 0.05 | 1 to 100 |
/// | [`window`](Self::window) | 1000, or half of a shorter series; no backtest if that is under 100 | days |
/// | [`refit_every`](Self::refit_every) | 20, or enough for 250 refits | at least 1 day |
/// | [`seed`](Self::seed) | 0 | any |
///
/// ```
/// # let bytes = std::fs::read("examples/prices.csv")?;
/// # let table = analysis::series_io::Table::from_bytes(&bytes, &Default::default())?;
/// # let data = analysis::Data::read(&table, table.main_column()?)?;
/// use analysis::{ModelOptions, ReportRequest};
///
/// let report = ReportRequest::new(ModelOptions::new().dist("t")).horizon(5).run(&data)?;
/// assert_eq!(report.forecast.len(), 5);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct ReportRequest {
    options: ModelOptions,
    horizon: usize,
    levels: Vec<Level>,
    window: Option<usize>,
    refit_every: Option<usize>,
    seed: u64,
}

/// All that a risk report shows, for one model.
///
/// ```
/// # let bytes = std::fs::read("examples/prices.csv")?;
/// # let table = analysis::series_io::Table::from_bytes(&bytes, &Default::default())?;
/// # let data = analysis::Data::read(&table, table.main_column()?)?;
/// use analysis::{ModelOptions, ReportRequest};
///
/// let report = ReportRequest::new(ModelOptions::new().model("garch")).run(&data)?;
/// let backtest = report.backtest.ok_or("600 returns are enough for a backtest")?;
/// assert_eq!(backtest.window, 300);
/// assert_eq!(report.charts.violations.len(), backtest.coverage[0].violations);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct ReportResult {
    /// The series' name.
    pub series: String,
    /// The model.
    pub model: ModelSummary,
    /// Its fit to the whole series.
    pub fit: FitResult,
    /// Its forecast for each day ahead. There is at least one.
    pub forecast: Vec<Step>,
    /// Its backtest, on a moving window, unless the series is too short.
    pub backtest: Option<BacktestResult>,
    /// The data behind the charts.
    pub charts: Charts,
    /// What casts doubt on the fit, the forecast or the backtest.
    pub warnings: Warnings,
}

impl ReportRequest {
    /// A report on this model.
    pub fn new(options: ModelOptions) -> Self {
        Self {
            options,
            horizon: USUAL_HORIZON,
            levels: usual_levels(),
            window: None,
            refit_every: None,
            seed: 0,
        }
    }

    /// Sets how many days the forecast covers.
    pub fn horizon(self, horizon: usize) -> Self {
        Self { horizon, ..self }
    }

    /// Sets the tail probabilities.
    pub fn levels(self, levels: &[Level]) -> Self {
        Self { levels: levels.to_vec(), ..self }
    }

    /// Sets how many days each of the backtest's fits sees.
    pub fn window(self, days: impl Into<Option<usize>>) -> Self {
        Self { window: days.into(), ..self }
    }

    /// Makes the backtest refit every so many days.
    pub fn refit_every(self, days: impl Into<Option<usize>>) -> Self {
        Self { refit_every: days.into(), ..self }
    }

    /// Sets the seed. The same seed gives the same result on any number of threads.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Makes the report. The example on [`ReportRequest`] shows it.
    ///
    /// # Errors
    ///
    /// If a setting is out of range, or the model cannot be specified or fitted, to the whole series or to any window.
    pub fn run(&self, data: &Data<'_>) -> Result<ReportResult, Error> {
        self.run_with(data, &Silent)
    }

    /// Makes the report, and tells the observer of each day of the backtest that is done.
    ///
    /// # Errors
    ///
    /// As [`run`](Self::run) fails.
    pub fn run_with(&self, data: &Data<'_>, observer: &dyn Observer) -> Result<ReportResult, Error> {
        check_levels(&self.levels)?;
        let estimator = Estimator::new(&self.options, data, self.seed)?;
        let fit = estimator.fit(data.returns())?.accepted()?;
        let forecast = Forecast::new(self.horizon).levels(&self.levels).seed(self.seed);
        let steps = forecast.run(&fit.model().filter())?;
        let backtest = self.backtest(&estimator, data, observer)?;

        let model = ModelSummary::of_model(fit.model());
        let charts = Charts::new(&fit, backtest.as_ref().map_or(&[], |backtest| &backtest.days), data);
        let fit = FitResult::new(fit, data);
        let mut warnings = fit.warnings.clone();
        warnings.result.extend(estimator.warnings);
        warnings.result.extend(step_warnings(&steps));
        if let Some(backtest) = &backtest {
            warnings.result.extend_from_slice(&backtest.warnings.result);
        }
        let forecast = steps.iter().map(Step::of).collect();
        Ok(ReportResult { series: data.name(), model, fit, forecast, backtest, charts, warnings })
    }

    fn backtest(
        &self,
        estimator: &Estimator,
        data: &Data<'_>,
        observer: &dyn Observer,
    ) -> Result<Option<BacktestResult>, Error> {
        let length = data.returns().len();
        let window = match self.window {
            Some(window) => window,
            None if length / 2 < LEAST_WINDOW => return Ok(None),
            None => USUAL_WINDOW.min(length / 2),
        };
        let refit_every = self.refit_every.unwrap_or(USUAL_REFIT_EVERY.max(length / MOST_REFITS));
        let schedule = Schedule { refit_every, expanding: false, levels: self.levels.clone() };
        let run = schedule.run(estimator, data.returns(), window, observer)?;
        Ok(Some(BacktestResult::new(run, data, window, refit_every)?))
    }
}
