//! How far a forecast moves when its model is estimated again.

use models::{Bootstrap, BootstrapStep, Fit, Forecast};
use serde::Serialize;

use crate::error::Error;
use crate::observer::Observer;
use crate::serialize;

/// The share of the replicates that each interval holds.
const COVERAGE: f64 = 0.9;
/// Under any model with heavy tails a few simulated series explode. More than one in this many is a sign that the
/// model is not stationary.
const REPLICATES_PER_EXPLOSION: usize = 10;

/// Bootstrap intervals for a forecast, which allow for the error in the estimates.
///
/// ```
/// # let bytes = std::fs::read("examples/prices.csv")?;
/// # let table = analysis::series_io::Table::from_bytes(&bytes, &Default::default())?;
/// # let data = analysis::Data::read(&table, table.main_column()?)?;
/// use analysis::{ForecastRequest, ModelOptions};
///
/// let forecast = ForecastRequest::new(ModelOptions::new().model("garch")).bootstrap(50).run(&data)?;
/// let intervals = forecast.bootstrap.ok_or("intervals were asked for")?;
/// let var = intervals.steps[0].risk[0].var;
/// assert!((var.lower..var.upper).contains(&forecast.steps[0].day.risk[0].var));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Intervals {
    /// The share of the replicates that each interval holds.
    pub coverage: f64,
    /// How many replicates could not be fitted, and are left out.
    pub failed_replicates: usize,
    /// The intervals for each day ahead.
    #[serde(serialize_with = "serialize::bootstrap_steps")]
    pub steps: Vec<BootstrapStep>,
}

/// Runs the bootstrap, and adds to `warnings` what casts doubt on it.
pub(crate) fn bootstrap(
    fit: &Fit,
    forecast: Forecast,
    replicates: usize,
    observer: &dyn Observer,
    warnings: &mut Vec<String>,
) -> Result<Intervals, Error> {
    let bootstrap = Bootstrap::new(forecast, replicates).coverage(COVERAGE);
    let result = bootstrap.run_with_progress(fit, observer.start_task(replicates))?;
    if result.failed > 0 {
        warnings
            .push(format!("{} bootstrap replicates could not be fitted, and are left out", result.failed));
    }
    if REPLICATES_PER_EXPLOSION * result.exploded > replicates {
        warnings.push(format!(
            "{} of the bootstrap's series exploded and were drawn again, so its intervals are rough: the model is \
             not stationary, which --max-persistence 0.999 prevents",
            result.exploded
        ));
    }
    Ok(Intervals { coverage: COVERAGE, failed_replicates: result.failed, steps: result.steps })
}
