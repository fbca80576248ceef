//! Asking for a forecast, from a new fit or from a saved model.

use models::{Forecast, Level, Model};
use serde::Serialize;

use crate::basis::stamp::Basis;
use crate::data::Data;
use crate::error::Error;
use crate::forecast::intervals::{Intervals, bootstrap};
use crate::forecast::step::{Step, step_warnings};
use crate::observer::{Observer, Silent};
use crate::options::estimator::Estimator;
use crate::options::settings::ModelOptions;
use crate::resume::run::resume;
use crate::summary::ModelSummary;
use crate::warnings::Warnings;

/// Where the model comes from.
#[derive(Clone, Debug)]
enum Origin {
    Fitted(Box<ModelOptions>),
    Saved(Box<Model>),
}

/// Forecasts the mean, the volatility, the value at risk (VaR) and the expected shortfall (ES).
///
/// | Setting | Default | Takes |
/// |---|---|---|
/// | [`horizon`](Self::horizon) | 1 | 1 to 5000 days |
/// | [`levels`](Self::levels) | 0.01 and 0.05 | up to 100 |
/// | [`paths`](Self::paths) | 100,000 | up to 2 million, and fewer for a long horizon |
/// | [`historical`](Self::historical) | off | |
/// | [`bootstrap`](Self::bootstrap) | no intervals | 10 replicates or more; not for a saved model |
/// | [`seed`](Self::seed) | 0 | any |
///
/// ```
/// # let bytes = std::fs::read("examples/prices.csv")?;
/// # let table = analysis::series_io::Table::from_bytes(&bytes, &Default::default())?;
/// # let data = analysis::Data::read(&table, table.main_column()?)?;
/// use analysis::models::Level;
/// use analysis::{ForecastRequest, ModelOptions};
///
/// let request = ForecastRequest::new(ModelOptions::new().dist("t")).horizon(10).levels(&[Level::new(0.025)?]);
/// let forecast = request.run(&data)?;
/// assert!(forecast.steps[9].cumulative.risk[0].var > forecast.steps[0].day.risk[0].var);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct ForecastRequest {
    origin: Origin,
    horizon: usize,
    levels: Option<Vec<Level>>,
    paths: Option<usize>,
    historical: bool,
    replicates: Option<usize>,
    seed: u64,
}

/// A forecast, with all that produced it.
///
/// ```
/// # let bytes = std::fs::read("examples/prices.csv")?;
/// # let table = analysis::series_io::Table::from_bytes(&bytes, &Default::default())?;
/// # let data = analysis::Data::read(&table, table.main_column()?)?;
/// use analysis::{ForecastRequest, ModelOptions};
///
/// let forecast = ForecastRequest::new(ModelOptions::new().model("garch")).historical(true).run(&data)?;
/// let json = serde_json::to_value(&forecast)?;
/// assert_eq!(json["steps"][0]["risk"][0]["var"], forecast.steps[0].day.risk[0].var);
/// assert_eq!(json["historical"], true);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct ForecastResult {
    /// The series' name.
    pub series: String,
    /// The last date, the period and the units.
    #[serde(flatten)]
    pub basis: Basis,
    /// Each day ahead, from the next. There is at least one.
    pub steps: Vec<Step>,
    /// The model.
    pub model: ModelSummary,
    /// Whether the shocks came from the model's past residuals, and not from its law.
    pub historical: bool,
    /// The intervals, if they were asked for.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub bootstrap: Option<Intervals>,
    /// What casts doubt on the forecast.
    pub warnings: Warnings,
}

impl ForecastRequest {
    /// A forecast from this model, once it is fitted to the data.
    pub fn new(options: ModelOptions) -> Self {
        Self::from_origin(Origin::Fitted(Box::new(options)))
    }

    /// A forecast from a saved model, whose parameters stay as they are.
    ///
    /// If the data are more of the model's series, it carries on from its last date, so they need only hold the days
    /// since: see [`Data::read_after`]. Otherwise it runs over them from their start.
    ///
    /// ```
    /// # let bytes = std::fs::read("examples/prices.csv")?;
    /// # let table = analysis::series_io::Table::from_bytes(&bytes, &Default::default())?;
    /// # let data = analysis::Data::read(&table, table.main_column()?)?;
    /// use analysis::{FitRequest, ForecastRequest, ModelOptions};
    ///
    /// let options = ModelOptions::new().dist("t");
    /// let saved = FitRequest::new(options.clone()).run(&data)?.to_model();
    /// let resumed = ForecastRequest::from_saved(saved).run(&data)?;
    /// assert_eq!(resumed.steps, ForecastRequest::new(options).run(&data)?.steps);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn from_saved(model: Model) -> Self {
        Self::from_origin(Origin::Saved(Box::new(model)))
    }

    fn from_origin(origin: Origin) -> Self {
        Self { origin, horizon: 1, levels: None, paths: None, historical: false, replicates: None, seed: 0 }
    }

    /// Sets how many days ahead to look.
    pub fn horizon(self, horizon: usize) -> Self {
        Self { horizon, ..self }
    }

    /// Sets the tail probabilities.
    pub fn levels(self, levels: &[Level]) -> Self {
        Self { levels: Some(levels.to_vec()), ..self }
    }

    /// Sets how many paths are simulated for the days after the first.
    pub fn paths(self, paths: usize) -> Self {
        Self { paths: Some(paths), ..self }
    }

    /// Draws the shocks from the residuals, which is filtered historical simulation.
    pub fn historical(self, historical: bool) -> Self {
        Self { historical, ..self }
    }

    /// Adds 90% intervals from this many bootstrap refits.
    pub fn bootstrap(self, replicates: impl Into<Option<usize>>) -> Self {
        Self { replicates: replicates.into(), ..self }
    }

    /// Sets the seed. The same seed gives the same result on any number of threads.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Makes the forecast. The example on [`ForecastRequest`] shows it.
    ///
    /// # Errors
    ///
    /// If a setting is out of range, or the model cannot be specified or fitted. For a saved model: if the returns
    /// are in other units, a regressor is missing, or they are too few for a historical simulation.
    pub fn run(&self, data: &Data<'_>) -> Result<ForecastResult, Error> {
        self.run_with(data, &Silent)
    }

    /// Makes the forecast, and tells the observer where a saved model carries on and how far the bootstrap is.
    ///
    /// # Errors
    ///
    /// As [`run`](Self::run) fails.
    pub fn run_with(&self, data: &Data<'_>, observer: &dyn Observer) -> Result<ForecastResult, Error> {
        match &self.origin {
            Origin::Fitted(options) => self.run_fitted(options, data, observer),
            Origin::Saved(model) => self.run_saved(model, data, observer),
        }
    }

    fn run_fitted(
        &self,
        options: &ModelOptions,
        data: &Data<'_>,
        observer: &dyn Observer,
    ) -> Result<ForecastResult, Error> {
        let estimator = Estimator::new(options, data, self.seed)?;
        let fit = estimator.fit(data.returns())?.accepted()?;
        let mut forecast = self.forecast();
        if self.historical {
            forecast = forecast.historical(fit.series().pooled().standardized_residuals());
        }
        let mut result = self.result(&forecast, fit.model(), data, estimator.warnings)?;
        if let Some(replicates) = self.replicates {
            let warnings = &mut result.warnings.result;
            result.bootstrap = Some(bootstrap(&fit, forecast, replicates, observer, warnings)?);
        }
        Ok(result)
    }

    fn run_saved(
        &self,
        saved: &Model,
        data: &Data<'_>,
        observer: &dyn Observer,
    ) -> Result<ForecastResult, Error> {
        if self.replicates.is_some() {
            return Err(Error::invalid(
                "--bootstrap refits the model, so it cannot be used with a saved one",
            ));
        }
        let resumed = resume(saved, data, observer)?;
        let mut forecast = self.forecast();
        if self.historical {
            let Some(residuals) = &resumed.residuals else {
                return Err(Error::invalid(
                    "--historical draws from the file's own returns, and it has only a few: give the whole series",
                ));
            };
            forecast = forecast.historical(residuals);
        }
        self.result(&forecast, &resumed.model, data, resumed.warnings)
    }

    /// The settings that do not depend on the data.
    fn forecast(&self) -> Forecast {
        let mut forecast = Forecast::new(self.horizon).seed(self.seed);
        if let Some(levels) = &self.levels {
            forecast = forecast.levels(levels);
        }
        if let Some(paths) = self.paths {
            forecast = forecast.paths(paths);
        }
        forecast
    }

    /// Runs the forecast. `warnings` holds any that arose on the way to the model.
    fn result(
        &self,
        forecast: &Forecast,
        model: &Model,
        data: &Data<'_>,
        mut warnings: Vec<String>,
    ) -> Result<ForecastResult, Error> {
        let steps = forecast.run(&model.filter())?;
        warnings.extend(data.explain(&model.warnings()));
        warnings.extend(step_warnings(&steps, data));
        Ok(ForecastResult {
            series: data.name(),
            basis: data.basis().clone(),
            steps: steps.iter().map(Step::of).collect(),
            model: ModelSummary::of_model(model),
            historical: self.historical,
            bootstrap: None,
            warnings: data.warnings_with(warnings),
        })
    }
}
