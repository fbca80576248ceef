//! The data behind a report's charts.

use backtest::autocorrelations;
use dists::{Normal, Predictive};
use models::{Fit, Period};
use serde::Serialize;

use crate::data::Data;

/// The band around the mean is this many volatilities wide on each side. It holds about 95% of the returns.
const BAND_VOLATILITIES: f64 = 2.0;
/// In volatilities: beyond this, a density is too low to see on a plain scale.
const BODY_REACH: f64 = 4.5;
/// In volatilities: the room left beyond the most extreme residuals.
const TAIL_MARGIN: f64 = 0.3;
/// A curve of this many straight pieces looks smooth.
const CURVE_PIECES: u32 = 400;
/// The quantile plot keeps this many residuals of each tail, where each one matters.
const TAIL_QUANTILES: usize = 40;
/// The quantile plot keeps about this many of the rest, whose dots would overlap.
const BODY_QUANTILES: usize = 120;
/// Six weeks of days.
const MAX_LAGS: usize = 30;
/// An autocorrelation is too noisy to show at a lag above the sample's length over this.
const RESIDUALS_PER_LAG: usize = 4;
/// The normal law's 97.5% quantile.
const NORMAL_95: f64 = 1.96;

/// The data behind a report's charts, beside what its fit, forecast and backtest hold. Means, volatilities and
/// residuals are those of the pool that makes the forecasts.
///
/// ```
/// # let bytes = std::fs::read("examples/prices.csv")?;
/// # let table = analysis::series_io::Table::from_bytes(&bytes, &Default::default())?;
/// # let data = analysis::Data::read(&table, table.main_column()?)?;
/// use analysis::{ModelOptions, ReportRequest, RiskRequest};
///
/// let charts = ReportRequest::new(RiskRequest::new(ModelOptions::new().dist("t"))).run(&data)?.charts;
/// let returns = &data.series().values[charts.first_fitted..];
/// let above = returns.iter().zip(&charts.upper_band).filter(|(value, upper)| value > upper).count();
/// assert!(above < returns.len() / 20);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Charts {
    /// The time of each of the series' returns: its year, with a fraction, or its place from 1 if it has no date
    /// or is within a day.
    pub times: Vec<f64>,
    /// Whether those times are years.
    pub in_years: bool,
    /// The index of the first return that the fit covers. The bands and volatilities start there.
    pub first_fitted: usize,
    /// Each day's mean, plus two volatilities.
    pub upper_band: Vec<f64>,
    /// Each day's mean, less two volatilities.
    pub lower_band: Vec<f64>,
    /// The weight of each recursion that the lead mixes, and its volatility on each day. It is empty if there is
    /// only one.
    pub components: Vec<(f64, Vec<f64>)>,
    /// The standardised residuals, from the lowest.
    pub sorted_residuals: Vec<f64>,
    /// The law of the shocks, where most of them lie.
    pub body: ShockDensity,
    /// The law of the shocks, out to the most extreme residuals.
    pub tails: ShockDensity,
    /// Quantiles of the fitted law, each with the residual of the same rank.
    pub quantiles: Vec<(f64, f64)>,
    /// What is left in the residuals.
    pub autocorrelations: Autocorrelations,
}

/// The fitted law of the shocks, beside the normal law, at evenly spaced points.
///
/// ```
/// # let bytes = std::fs::read("examples/prices.csv")?;
/// # let table = analysis::series_io::Table::from_bytes(&bytes, &Default::default())?;
/// # let data = analysis::Data::read(&table, table.main_column()?)?;
/// use analysis::{ModelOptions, ReportRequest, RiskRequest};
///
/// let tails = ReportRequest::new(RiskRequest::new(ModelOptions::new().dist("t"))).run(&data)?.charts.tails;
/// let (_, fitted) = tails.fitted[0];
/// let (_, normal) = tails.normal[0];
/// assert!(fitted > normal);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct ShockDensity {
    /// The lowest and the highest shock.
    pub range: (f64, f64),
    /// Each shock, with its normal density.
    pub normal: Vec<(f64, f64)>,
    /// Each shock, with its fitted density.
    pub fitted: Vec<(f64, f64)>,
}

/// The autocorrelations of the standardised residuals, from lag 1.
///
/// ```
/// # let bytes = std::fs::read("examples/prices.csv")?;
/// # let table = analysis::series_io::Table::from_bytes(&bytes, &Default::default())?;
/// # let data = analysis::Data::read(&table, table.main_column()?)?;
/// use analysis::{ModelOptions, ReportRequest, RiskRequest};
///
/// let report = ReportRequest::new(RiskRequest::new(ModelOptions::new().dist("t"))).run(&data)?;
/// let correlations = report.charts.autocorrelations;
/// let outside = correlations.squares.iter().filter(|value| value.abs() > correlations.limit).count();
/// assert!(outside < correlations.lags / 5);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Autocorrelations {
    /// How many lags there are.
    pub lags: usize,
    /// For independent residuals, 95% of the autocorrelations are smaller than this.
    pub limit: f64,
    /// Those of the residuals. It is empty if they do not vary.
    pub residuals: Vec<f64>,
    /// Those of the squared residuals. It is empty if they do not vary.
    pub squares: Vec<f64>,
}

impl Charts {
    pub(crate) fn new(fit: &Fit, data: &Data<'_>) -> Charts {
        let days = fit.series().pooled();
        let band = |width: f64| -> Vec<f64> {
            days.means()
                .iter()
                .zip(days.volatilities())
                .map(|(mean, volatility)| mean + width * volatility)
                .collect()
        };

        let law = fit.model().filter().standardized_law();
        let mut sorted = days.standardized_residuals().to_vec();
        sorted.sort_by(f64::total_cmp);
        let lowest = sorted[0];
        let highest = sorted[sorted.len() - 1];
        Charts {
            times: times(data),
            in_years: in_years(data),
            first_fitted: data.returns().len() - fit.observations(),
            upper_band: band(BAND_VOLATILITIES),
            lower_band: band(-BAND_VOLATILITIES),
            components: components(fit),
            body: ShockDensity::new(&law, -BODY_REACH, BODY_REACH),
            tails: ShockDensity::new(&law, lowest - TAIL_MARGIN, highest + TAIL_MARGIN),
            quantiles: quantiles(&law, &sorted),
            autocorrelations: Autocorrelations::of(days.standardized_residuals()),
            sorted_residuals: sorted,
        }
    }
}

impl ShockDensity {
    fn new(law: &impl Predictive, from: f64, to: f64) -> ShockDensity {
        let shocks = (0..=CURVE_PIECES).map(|i| from + (to - from) * f64::from(i) / f64::from(CURVE_PIECES));
        ShockDensity {
            range: (from, to),
            normal: shocks.clone().map(|z| (z, Normal.pdf(z))).collect(),
            fitted: shocks.map(|z| (z, law.pdf(z))).collect(),
        }
    }
}

impl Autocorrelations {
    fn of(residuals: &[f64]) -> Autocorrelations {
        let lags = (residuals.len() / RESIDUALS_PER_LAG).min(MAX_LAGS);
        let squares: Vec<f64> = residuals.iter().map(|z| z * z).collect();
        Autocorrelations {
            lags,
            limit: NORMAL_95 / (residuals.len() as f64).sqrt(),
            residuals: autocorrelations(residuals, lags).unwrap_or_default(),
            squares: autocorrelations(&squares, lags).unwrap_or_default(),
        }
    }
}

/// Intraday bars would bunch between the nights on an axis of time.
fn in_years(data: &Data<'_>) -> bool {
    data.series().dates.is_some() && data.basis().period.kind != Period::Intraday
}

fn times(data: &Data<'_>) -> Vec<f64> {
    match data.series().dates.as_ref().filter(|_| in_years(data)) {
        Some(dates) => dates.iter().map(|date| date.fractional_year()).collect(),
        None => (1..=data.returns().len()).map(|place| place as f64).collect(),
    }
}

fn components(fit: &Fit) -> Vec<(f64, Vec<f64>)> {
    if fit.model().laws().len() == 1 {
        return Vec::new();
    }
    let mut components = Vec::new();
    for (weight, variances) in fit.model().weights().into_iter().zip(fit.series().component_variances()) {
        components.push((weight, variances.iter().map(|variance| variance.sqrt()).collect()));
    }
    components
}

fn quantiles(law: &impl Predictive, sorted: &[f64]) -> Vec<(f64, f64)> {
    let count = sorted.len();
    let body_stride = count.div_ceil(BODY_QUANTILES);
    let mut points = Vec::new();
    for (rank, &residual) in sorted.iter().enumerate() {
        let is_in_tail = rank.min(count - 1 - rank) < TAIL_QUANTILES;
        if is_in_tail || rank % body_stride == 0 {
            let probability = (rank as f64 + 0.5) / count as f64;
            points.push((law.quantile(probability), residual));
        }
    }
    points
}
