//! What a position can lose.

use models::{Level, Position};
use serde::Serialize;

use crate::basis::stamp::Basis;
use crate::rolling::result::BacktestResult;
use crate::serialize;
use crate::summary::ModelSummary;
use crate::warnings::Warnings;

/// What a position can lose, and how well the model has foreseen that. [`RiskRequest`](crate::RiskRequest) has an example.
///
/// Annual volatilities are in percent. For changes and for profits in money, they are in those units.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct RiskResult {
    /// The series' name.
    pub series: String,
    /// The last date, the period and the units.
    #[serde(flatten)]
    pub basis: Basis,
    /// How many periods make a year, unless that is not known.
    pub periods_per_year: Option<f64>,
    /// The next period's volatility, times the root of that number.
    pub annualised_volatility: Option<f64>,
    /// The standard deviation of the whole series, annualised in the same way.
    pub long_run_volatility: Option<f64>,
    /// The position's worth, if that is known.
    pub value: Option<f64>,
    /// The model.
    pub model: ModelSummary,
    /// The position that was asked for and then the other, each by horizon and then by level. There are at least two.
    pub risk: Vec<PositionRisk>,
    /// For a portfolio: what it holds, how the calendars were joined, and what the model leaves out.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub portfolio: Option<String>,
    /// For a portfolio, each holding's part of the first of `risk`. They add up to its expected shortfall.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub contributions: Vec<Contribution>,
    /// Whether the one-period VaR of that position and level passed its backtest, if there is one.
    pub passed: Option<bool>,
    /// One sentence that says so.
    pub verdict: String,
    /// The backtest, on a moving window, unless the series is too short.
    pub backtest: Option<BacktestResult>,
    /// What casts doubt on the figures, and what was assumed.
    pub warnings: Warnings,
}

/// The value at risk (VaR) and the expected shortfall (ES) of a position that is held for some periods. Losses are
/// positive. There is no ES if the law has no mean.
///
/// ```
/// # let bytes = std::fs::read("examples/prices.csv")?;
/// # let table = analysis::series_io::Table::from_bytes(&bytes, &Default::default())?;
/// # let data = analysis::Data::read(&table, table.main_column()?)?;
/// use analysis::{ModelOptions, RiskRequest};
///
/// let risk = &RiskRequest::new(ModelOptions::new().dist("t")).run(&data)?.risk[0];
/// assert!((risk.var_fraction.ok_or("prices have one")? - (1.0 - (-risk.var / 100.0).exp())).abs() < 1e-12);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct PositionRisk {
    /// How many periods.
    pub horizon: usize,
    /// The tail probability.
    #[serde(serialize_with = "serialize::level")]
    pub level: Level,
    /// The side held.
    #[serde(serialize_with = "serialize::text")]
    pub position: Position,
    /// The VaR of the sum of the returns, in their units, as a forecast gives it.
    pub var: f64,
    /// Its ES.
    pub es: Option<f64>,
    /// The true loss at the VaR, as a share of the position. A level that is not positive has no shares.
    pub var_fraction: Option<f64>,
    /// The mean of the true losses beyond it.
    pub es_fraction: Option<f64>,
    /// The VaR in money, if the position's size is known.
    pub var_money: Option<f64>,
    /// The ES in money.
    pub es_money: Option<f64>,
}

/// One holding's part of a portfolio's expected shortfall (ES). A hedge has a negative one.
///
/// ```
/// use analysis::series_io::{Options, Table};
/// use analysis::{Data, ModelOptions, RiskRequest};
///
/// let mut text = String::from("A,B\n");
/// for day in 0..300 {
///     text += &format!("{:.4},{:.4}\n", f64::from(day * day).sin(), f64::from(day * day * day).cos());
/// }
/// let table = Table::from_bytes(text.as_bytes(), &Options::new())?;
/// let data = Data::portfolio(&table, &[(0, 0.7), (1, 0.3)], None)?;
/// let result = RiskRequest::new(ModelOptions::new().model("garch")).run(&data)?;
/// assert!(result.contributions[0].share > 0.7);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Contribution {
    /// The holding's name.
    pub series: String,
    /// Its weight.
    pub weight: f64,
    /// Its share of the ES. The shares add up to 1.
    pub share: f64,
    /// Its part, as a share of the portfolio's worth.
    pub es_fraction: Option<f64>,
    /// Its part in money.
    pub es_money: Option<f64>,
}
