//! The forecast for each day ahead.

use models::{ForecastStep, Level, Position};
use serde::Serialize;

use crate::data::Data;
use crate::serialize;

/// The forecast for one day ahead.
///
/// ```
/// # let bytes = std::fs::read("examples/prices.csv")?;
/// # let table = analysis::series_io::Table::from_bytes(&bytes, &Default::default())?;
/// # let data = analysis::Data::read(&table, table.main_column()?)?;
/// use analysis::{ForecastRequest, ModelOptions};
///
/// let forecast = ForecastRequest::new(ModelOptions::new().model("garch")).horizon(5).run(&data)?;
/// let last = &forecast.steps[4];
/// assert_eq!(last.horizon, 5);
/// assert!(last.cumulative.volatility > 2.0 * last.day.volatility);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Step {
    /// That day's return. Its fields serialise as the step's own.
    #[serde(flatten)]
    pub day: Outlook,
    /// How many days ahead it is, from 1.
    pub horizon: usize,
    /// The sum of the returns up to and including that day's.
    pub cumulative: Outlook,
}

/// The forecast of one return, or of a sum of returns, in the series' units.
///
/// ```
/// # let bytes = std::fs::read("examples/prices.csv")?;
/// # let table = analysis::series_io::Table::from_bytes(&bytes, &Default::default())?;
/// # let data = analysis::Data::read(&table, table.main_column()?)?;
/// use analysis::{ForecastRequest, ModelOptions};
///
/// let forecast = ForecastRequest::new(ModelOptions::new().model("garch")).run(&data)?;
/// let tomorrow = &forecast.steps[0].day;
/// // Under a normal law, the 1% quantile lies 2.326 volatilities below the mean.
/// assert!((tomorrow.risk[0].var - (2.326 * tomorrow.volatility - tomorrow.mean)).abs() < 1e-3);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Outlook {
    /// The mean.
    pub mean: f64,
    /// The standard deviation, or the scale under a law that has none.
    pub volatility: f64,
    /// For each level in turn, the risk of a long position and then that of a short one.
    pub risk: Vec<RiskForecast>,
}

/// The value at risk (VaR) and the expected shortfall (ES) of one position at one level. Losses are positive.
///
/// ```
/// # let bytes = std::fs::read("examples/prices.csv")?;
/// # let table = analysis::series_io::Table::from_bytes(&bytes, &Default::default())?;
/// # let data = analysis::Data::read(&table, table.main_column()?)?;
/// use analysis::models::Position;
/// use analysis::{ForecastRequest, ModelOptions};
///
/// let forecast = ForecastRequest::new(ModelOptions::new().dist("t")).horizon(2).run(&data)?;
/// let risk = &forecast.steps[1].cumulative.risk[0];
/// assert_eq!(risk.position, Position::Long);
/// assert!(risk.var_std_error < 0.02 * risk.var);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct RiskForecast {
    /// The tail probability.
    #[serde(serialize_with = "serialize::level")]
    pub level: Level,
    /// The side held.
    #[serde(serialize_with = "serialize::text")]
    pub position: Position,
    /// The loss that is passed with that probability.
    pub var: f64,
    /// The mean loss when the VaR is passed, unless the law has no mean.
    pub es: Option<f64>,
    /// The Monte Carlo standard error of the VaR.
    pub var_std_error: f64,
    /// The Monte Carlo standard error of the ES.
    pub es_std_error: Option<f64>,
}

impl Step {
    pub(crate) fn of(step: &ForecastStep) -> Step {
        Step { day: Outlook::of(&step.day), horizon: step.horizon, cumulative: Outlook::of(&step.cumulative) }
    }
}

impl Outlook {
    fn of(outlook: &models::Outlook) -> Outlook {
        let risk = outlook.risk.iter().zip(&outlook.risk_error).map(|(risk, error)| RiskForecast {
            level: risk.level,
            position: risk.position,
            var: risk.var,
            es: risk.es,
            var_std_error: error.var,
            es_std_error: error.es,
        });
        Outlook { mean: outlook.mean, volatility: outlook.volatility, risk: risk.collect() }
    }
}

/// What is implausible in a forecast, in the order of the days.
pub(crate) fn step_warnings(steps: &[ForecastStep], data: &Data<'_>) -> Vec<String> {
    let warnings = steps.iter().flat_map(|step| &step.warnings);
    warnings.map(|warning| data.basis().period.reword(&warning.to_string())).collect()
}
