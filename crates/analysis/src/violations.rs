//! The days on which a loss passed its VaR.

use backtest::{Level, Position, VarSummary, Zone, overlapping_traffic_light, summarize_overlapping_var};
use serde::Serialize;
use series_io::Date;

use crate::data::Data;
use crate::error::Error;
use crate::serialize;

/// The Basel Committee counts the violations of about one year of trading days.
const BASEL_DAYS: usize = 250;

/// A loss that passed its value at risk (VaR). Both are in the returns' units.
///
/// ```
/// # let bytes = std::fs::read("examples/prices.csv")?;
/// # let table = analysis::series_io::Table::from_bytes(&bytes, &Default::default())?;
/// # let data = analysis::Data::read(&table, table.main_column()?)?;
/// use analysis::{BacktestRequest, ModelOptions};
///
/// let backtest = BacktestRequest::new(ModelOptions::new().dist("t")).window(300).refit_every(50).run(&data)?;
/// let tests = &backtest.coverage[2];
/// assert_eq!(tests.violation_days.len(), tests.violations);
/// assert!(tests.violation_days.iter().all(|day| day.loss > day.var && day.date.is_some()));
/// assert_eq!(tests.basel.days, 250);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Violation {
    /// The date on which the return ends, if the series has dates.
    #[serde(serialize_with = "serialize::optional_text")]
    pub date: Option<Date>,
    /// The place of that date among the returns, from 1.
    pub index: usize,
    /// The loss.
    pub loss: f64,
    /// The VaR.
    pub var: f64,
}

/// The Basel Committee's traffic light. [`Violation`] has an example.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct BaselLight {
    /// How many of the last days count: 250, or all if they are fewer.
    pub days: usize,
    /// How many of them were violations.
    pub violations: usize,
    /// The zone. For 250 one-day VaRs at 1%, it is yellow from 5 violations and red from 10.
    #[serde(serialize_with = "serialize::text")]
    pub zone: Zone,
}

impl BaselLight {
    pub(crate) fn of(hits: &[bool], level: Level, horizon: usize) -> Result<BaselLight, Error> {
        let last = &hits[hits.len().saturating_sub(BASEL_DAYS.max(horizon))..];
        Ok(BaselLight {
            days: last.len(),
            violations: last.iter().filter(|&&hit| hit).count(),
            zone: overlapping_traffic_light(last, level, horizon)?.zone,
        })
    }
}

/// VaR figures, with the returns that they were for.
pub(crate) struct VarRecord {
    /// How many periods each covers.
    pub(crate) horizon: usize,
    /// The index in the series of each return's last period.
    pub(crate) ends: Vec<usize>,
    pub(crate) returns: Vec<f64>,
    pub(crate) var: Vec<f64>,
}

impl VarRecord {
    /// From each forecast's end, return and VaR.
    pub(crate) fn new(horizon: usize, forecasts: impl Iterator<Item = (usize, f64, f64)>) -> VarRecord {
        let (ends, returns, var) = forecasts.collect();
        VarRecord { horizon, ends, returns, var }
    }

    pub(crate) fn summary(&self, level: Level, position: Position) -> Result<VarSummary, Error> {
        Ok(summarize_overlapping_var(&self.returns, &self.var, level, position, self.horizon)?)
    }

    pub(crate) fn violations(&self, hits: &[bool], position: Position, data: &Data<'_>) -> Vec<Violation> {
        let violation = |t: usize| Violation {
            date: data.date(self.ends[t]).copied(),
            index: self.ends[t] + 1,
            loss: position.loss(self.returns[t]),
            var: self.var[t],
        };
        (0..hits.len()).filter(|&t| hits[t]).map(violation).collect()
    }
}
