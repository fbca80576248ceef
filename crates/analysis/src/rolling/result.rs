//! What a backtest shows.

use backtest::{Backtest, Day, Test, VolatilityLosses, berkowitz, volatility_losses};
use serde::Serialize;

use crate::basis::stamp::Basis;
use crate::data::Data;
use crate::error::Error;
use crate::rolling::ahead::{Ahead, SumForecast};
use crate::rolling::implausible::backtest_warnings;
use crate::serialize;
use crate::summary::ModelSummary;
use crate::var_tests::VarTests;
use crate::violations::VarRecord;
use crate::warnings::Warnings;

/// How a model's forecasts fared, each made from earlier days alone. The tests of the VaR are at the horizon that was
/// asked for, and all else is of the forecasts of one period.
///
/// ```
/// # let bytes = std::fs::read("examples/prices.csv")?;
/// # let table = analysis::series_io::Table::from_bytes(&bytes, &Default::default())?;
/// # let data = analysis::Data::read(&table, table.main_column()?)?;
/// use analysis::{BacktestRequest, ModelOptions};
///
/// let result = BacktestRequest::new(ModelOptions::new().dist("t")).window(400).refit_every(50).run(&data)?;
/// let violations = result.days.iter().filter(|day| -day.value > day.risk[0].var).count();
/// assert_eq!(result.coverage[0].violations, violations);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct BacktestResult {
    /// The series' name.
    pub series: String,
    /// The last date, the period and the units.
    #[serde(flatten)]
    pub basis: Basis,
    /// How many periods each VaR covers.
    pub horizon: usize,
    /// How many days were forecast.
    pub forecasts: usize,
    /// How many windows could not be fitted.
    pub failed_windows: usize,
    /// The sum of the forecasts' log densities at the returns that came. Higher is better.
    pub log_score: f64,
    /// The mean of the windows' log-likelihoods.
    pub mean_log_likelihood: Option<f64>,
    /// For each level in turn, the tests of the long value at risk and then those of the short.
    pub coverage: Vec<VarTests>,
    /// Berkowitz's test of the whole forecast law.
    #[serde(serialize_with = "serialize::test")]
    pub berkowitz: Option<Test>,
    /// The errors of the variance forecasts.
    #[serde(serialize_with = "serialize::volatility_losses")]
    pub volatility_losses: Option<VolatilityLosses>,
    /// The model of the last window that could be fitted. A report leaves it out.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub model: Option<ModelSummary>,
    /// What casts doubt on the forecasts.
    pub warnings: Warnings,
    /// Each day's forecast and return. There are at least two. They are not serialised.
    #[serde(skip)]
    pub days: Vec<Day>,
    /// Beyond a horizon of one, each forecast of a sum. They are not serialised.
    #[serde(skip)]
    pub sums: Vec<SumForecast>,
    /// How many days the first fit saw.
    pub window: usize,
    /// After how many days the model was fitted again.
    pub refit_every: usize,
}

impl BacktestResult {
    pub(crate) fn new(
        run: Backtest,
        ahead: Option<Ahead>,
        data: &Data<'_>,
        window: usize,
        refit_every: usize,
    ) -> Result<BacktestResult, Error> {
        let horizon = ahead.as_ref().map_or(1, |ahead| ahead.horizon);
        let sums = ahead.map(|ahead| ahead.into_sums(data.returns())).transpose()?.unwrap_or_default();
        let coverage =
            if horizon == 1 { test_days(&run, data)? } else { test_sums(&run, &sums, horizon, data)? };
        let residuals = run.column(|day| day.value - day.mean);
        let variances = run.column(|day| day.volatility.powi(2));
        Ok(BacktestResult {
            series: data.name(),
            basis: data.basis().clone(),
            forecasts: run.days.len(),
            failed_windows: run.failures.len(),
            log_score: run.log_score(),
            mean_log_likelihood: run.mean_log_likelihood(),
            coverage,
            berkowitz: berkowitz(&run.column(|day| day.transform)).ok(),
            volatility_losses: volatility_losses(&residuals, &variances).ok(),
            model: None,
            warnings: data.warnings_with(backtest_warnings(&run, data)),
            days: run.days,
            horizon,
            sums,
            window,
            refit_every,
        })
    }
}

fn test_days(run: &Backtest, data: &Data<'_>) -> Result<Vec<VarTests>, Error> {
    let mut all = Vec::new();
    for (place, summary) in run.coverage()?.iter().enumerate() {
        let record =
            VarRecord::new(1, run.days.iter().map(|day| (day.index, day.value, day.risk[place].var)));
        all.push(VarTests::of(summary, &record, data)?);
    }
    Ok(all)
}

fn test_sums(
    run: &Backtest,
    sums: &[SumForecast],
    horizon: usize,
    data: &Data<'_>,
) -> Result<Vec<VarTests>, Error> {
    let mut all = Vec::new();
    for (place, risk) in run.days[0].risk.iter().enumerate() {
        let record =
            VarRecord::new(horizon, sums.iter().map(|sum| (sum.index, sum.value, sum.risk[place].var)));
        all.push(VarTests::of(&record.summary(risk.level, risk.position)?, &record, data)?);
    }
    Ok(all)
}
