//! Asking for a report.

use models::Forecast;
use serde::Serialize;

use crate::basis::cadence::Cadence;
use crate::data::Data;
use crate::error::Error;
use crate::fit::result::FitResult;
use crate::forecast::step::{Step, step_warnings};
use crate::observer::{Observer, Silent};
use crate::report::charts::Charts;
use crate::report::volatility::Volatility;
use crate::report::worst::{WorstDay, worst_days};
use crate::risk::request::{Assessment, RiskRequest};
use crate::risk::result::RiskResult;

/// All that [`RiskRequest`] gives, over more horizons, with a fit, a forecast of each period and the data for charts.
///
/// The forecast of each period runs to the longest horizon of that request.
///
/// ```
/// # let bytes = std::fs::read("examples/prices.csv")?;
/// # let table = analysis::series_io::Table::from_bytes(&bytes, &Default::default())?;
/// # let data = analysis::Data::read(&table, table.main_column()?)?;
/// use analysis::{ModelOptions, ReportRequest, RiskRequest};
///
/// let risk = RiskRequest::new(ModelOptions::new().dist("t")).value(1e6).horizons(&[5]);
/// let report = ReportRequest::new(risk).run(&data)?;
/// assert_eq!(report.forecast.len(), 5);
/// assert_eq!(report.risk.backtest.ok_or("600 returns are enough for a backtest")?.window, 300);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct ReportRequest {
    risk: RiskRequest,
}

/// All that a risk report shows, for one model. [`ReportRequest`] has an example.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct ReportResult {
    /// The answer: the risk at each horizon, the backtest, and all the warnings.
    #[serde(flatten)]
    pub risk: RiskResult,
    /// The model's fit to the whole series.
    pub fit: FitResult,
    /// Its forecast for each period ahead, in the returns' units. There is at least one.
    pub forecast: Vec<Step>,
    /// The volatility's history, its forecast and the news impact curve.
    pub volatility: Volatility,
    /// The largest losses, the worst first.
    pub worst_days: Vec<WorstDay>,
    /// The data behind the other charts.
    pub charts: Charts,
}

impl ReportRequest {
    /// A report on this position and model. It adds round horizons of its own.
    pub fn new(risk: RiskRequest) -> Self {
        Self { risk }
    }

    /// Makes the report. The example on [`ReportRequest`] shows it.
    ///
    /// # Errors
    ///
    /// As [`RiskRequest::run`] fails.
    pub fn run(&self, data: &Data<'_>) -> Result<ReportResult, Error> {
        self.run_with(data, &Silent)
    }

    /// Makes the report, and tells the observer of each period of the backtest that is done.
    ///
    /// # Errors
    ///
    /// As [`run`](Self::run) fails.
    pub fn run_with(&self, data: &Data<'_>, observer: &dyn Observer) -> Result<ReportResult, Error> {
        self.risk.check()?;
        let longest = self.risk.horizons.iter().copied().max().unwrap_or(1);
        let forecast = Forecast::new(longest).levels(&self.risk.levels).seed(self.risk.seed);
        let mut horizons = [usual_horizons(&data.basis().period), &self.risk.horizons].concat();
        horizons.sort_unstable();
        horizons.dedup();
        let Assessment { result: mut risk, fit, exposure } =
            self.risk.clone().horizons(&horizons).assess(data, observer)?;

        let steps = forecast.run(&fit.model().filter())?;
        let volatility = Volatility::new(&fit, data.basis(), self.risk.seed)?;
        let worst_days = worst_days(&risk, &fit, exposure, data);
        let charts = Charts::new(&fit, data);
        let fit = FitResult::new(fit, data);
        for warning in fit.warnings.result.iter().cloned().chain(step_warnings(&steps, data)) {
            if !risk.warnings.result.contains(&warning) {
                risk.warnings.result.push(warning);
            }
        }
        Ok(ReportResult {
            risk,
            fit,
            forecast: steps.iter().map(Step::of).collect(),
            volatility,
            worst_days,
            charts,
        })
    }
}

/// Round stretches of the calendar: for days, up to a quarter.
fn usual_horizons(period: &Cadence) -> &'static [usize] {
    /// A market with more trading days than this in a year never closes.
    const MOST_WITH_WEEKENDS: f64 = 330.0;
    match period.noun() {
        "day" if period.per_year() > Some(MOST_WITH_WEEKENDS) => &[1, 7, 30, 90],
        "day" => &[1, 5, 21, 63],
        "week" => &[1, 4, 13, 26],
        "month" => &[1, 3, 6, 12],
        _ => &[1, 2, 4],
    }
}
