//! Asking for a backtest.

use models::Level;

use crate::data::Data;
use crate::error::Error;
use crate::measure::measure_on_days;
use crate::observer::{Observer, Silent};
use crate::options::estimator::Estimator;
use crate::options::settings::ModelOptions;
use crate::rolling::ahead::Ahead;
use crate::rolling::result::BacktestResult;
use crate::rolling::schedule::{Schedule, USUAL_WINDOW};
use crate::summary::ModelSummary;

/// Makes rolling forecasts, and tests them.
///
/// | Setting | Default | Takes |
/// |---|---|---|
/// | [`window`](Self::window) | 1000 | at least 30 days, and three for each parameter |
/// | [`refit_every`](Self::refit_every) | 1 | at least 1 day |
/// | [`expanding`](Self::expanding) | off | |
/// | [`horizon`](Self::horizon) | 1 | up to a third of the days after the window |
/// | [`levels`](Self::levels) | 0.01 and 0.05 | at least one |
/// | [`seed`](Self::seed) | 0 | any |
///
/// ```
/// # let bytes = std::fs::read("examples/prices.csv")?;
/// # let table = analysis::series_io::Table::from_bytes(&bytes, &Default::default())?;
/// # let data = analysis::Data::read(&table, table.main_column()?)?;
/// use analysis::{BacktestRequest, ModelOptions};
///
/// let request = BacktestRequest::new(ModelOptions::new().dist("t")).window(350).refit_every(25);
/// let result = request.run(&data)?;
/// assert_eq!(result.forecasts, 250);
/// assert_eq!(result.failed_windows, 0);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct BacktestRequest {
    options: ModelOptions,
    window: usize,
    schedule: Schedule,
    horizon: usize,
    seed: u64,
}

impl BacktestRequest {
    /// A backtest of this model.
    pub fn new(options: ModelOptions) -> Self {
        Self { options, window: USUAL_WINDOW, schedule: Schedule::daily(), horizon: 1, seed: 0 }
    }

    /// Sets how many days each fit sees.
    pub fn window(self, days: usize) -> Self {
        Self { window: days, ..self }
    }

    /// Refits the model every so many days.
    pub fn refit_every(mut self, days: usize) -> Self {
        self.schedule.refit_every = days;
        self
    }

    /// Lets the window grow instead of move.
    pub fn expanding(mut self, expanding: bool) -> Self {
        self.schedule.expanding = expanding;
        self
    }

    /// Tests the VaR of the sum of this many periods' returns, which is forecast anew each period from simulated paths.
    pub fn horizon(self, horizon: usize) -> Self {
        Self { horizon, ..self }
    }

    /// Sets the tail probabilities.
    pub fn levels(mut self, levels: &[Level]) -> Self {
        self.schedule.levels = levels.to_vec();
        self
    }

    /// Sets the seed of the model's random starts, and of the paths.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Runs the backtest. A window that cannot be fitted leaves the last good parameters in use, with a warning.
    /// The example on [`BacktestRequest`] shows it.
    ///
    /// # Errors
    ///
    /// If the model cannot be specified, a setting is out of range, the window leaves fewer than two days to
    /// forecast, or no window can be fitted.
    pub fn run(&self, data: &Data<'_>) -> Result<BacktestResult, Error> {
        self.run_with(data, &Silent)
    }

    /// Runs the backtest, and tells the observer of each day that is done.
    ///
    /// # Errors
    ///
    /// As [`run`](Self::run) fails.
    pub fn run_with(&self, data: &Data<'_>, observer: &dyn Observer) -> Result<BacktestResult, Error> {
        let estimator = Estimator::new(&self.options, data, self.seed)?;
        let returns = data.returns();
        self.schedule.check(&estimator, returns, self.window)?;
        let ahead = match self.horizon {
            1 => None,
            horizon => {
                Some(Ahead::new(horizon, &self.schedule.levels, self.seed, returns.len(), self.window)?)
            }
        };
        let run = self.schedule.run(&estimator, returns, self.window, ahead.as_ref(), observer)?;
        let mut result = BacktestResult::new(run, ahead, data, self.window, self.schedule.refit_every)?;
        if let Some(model) = self.schedule.last_model(&estimator, returns, self.window) {
            result.model = Some(ModelSummary::of_model(&model));
            for warning in data.explain(&model.warnings()) {
                result.warnings.result.push(format!("in the last window: {warning}"));
            }
            if let Some(measure) = model.measure() {
                let given = measure_on_days(data.table(), data.series(), &measure.name)?;
                for warning in data.explain(&model.measure_warnings(returns, &given, self.window)) {
                    result.warnings.result.push(format!("on the days that were forecast: {warning}"));
                }
            }
        }
        result.warnings.result.extend(estimator.warnings);
        Ok(result)
    }
}
