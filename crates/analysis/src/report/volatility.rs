//! A report's volatility: where it has been, where it is going, and what would move it.

use models::{Fit, Forecast};
use serde::Serialize;

use crate::basis::stamp::Basis;
use crate::error::Error;

/// The forecast runs for half a year, but for no fewer periods and no more than these.
const FORECAST_PERIODS: (f64, f64) = (12.0, 183.0);
/// This many paths give a volatility to about a percent of itself, where it has no closed form.
const PATHS: usize = 30_000;
/// The news impact curve reaches this many volatilities to each side.
const NEWS_REACH: f64 = 5.0;
/// It has this many straight pieces on each side.
const NEWS_PIECES: i32 = 50;

/// Annualised volatilities, in the units of [`RiskResult`](crate::RiskResult). If the periods in a year are not known,
/// they are of one period.
///
/// ```
/// # let bytes = std::fs::read("examples/prices.csv")?;
/// # let table = analysis::series_io::Table::from_bytes(&bytes, &Default::default())?;
/// # let data = analysis::Data::read(&table, table.main_column()?)?;
/// use analysis::{ModelOptions, ReportRequest, RiskRequest};
///
/// let report = ReportRequest::new(RiskRequest::new(ModelOptions::new().dist("t"))).run(&data)?;
/// assert_eq!(Some(report.volatility.forecast[0]), report.risk.annualised_volatility);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Volatility {
    /// That of each period that the fit covers.
    pub history: Vec<f64>,
    /// That of each period ahead, for about half a year.
    pub forecast: Vec<f64>,
    /// The share of the history that lies below the next period's.
    pub share_below: f64,
    /// The news impact curve: each move that the next period may bring, with the volatility that would follow. A move is a
    /// true change in percent, or for changes and money is in their units.
    pub news_impact: Vec<(f64, f64)>,
}

impl Volatility {
    pub(crate) fn new(fit: &Fit, basis: &Basis, seed: u64) -> Result<Volatility, Error> {
        let factor = basis.annualiser().unwrap_or(basis.units.to_percent());
        let history: Vec<f64> = fit.series().pooled().volatilities().iter().map(|own| factor * own).collect();

        let filter = fit.model().filter();
        let periods =
            (0.5 * basis.period.per_year().unwrap_or(0.0)).clamp(FORECAST_PERIODS.0, FORECAST_PERIODS.1);
        let steps = Forecast::new(periods as usize).levels(&[]).paths(PATHS).seed(seed).run(&filter)?;
        let forecast: Vec<f64> = steps.iter().map(|step| factor * step.day.volatility).collect();

        let mut news_impact = Vec::new();
        for piece in -NEWS_PIECES..=NEWS_PIECES {
            let value = filter.volatility() * NEWS_REACH * f64::from(piece) / f64::from(NEWS_PIECES);
            news_impact.push((basis.units.true_move(value), factor * filter.volatility_after(value)?));
        }
        let below = history.iter().filter(|&&own| own < forecast[0]).count();
        Ok(Volatility { share_below: below as f64 / history.len() as f64, history, forecast, news_impact })
    }
}
