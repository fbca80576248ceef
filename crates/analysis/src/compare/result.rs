//! What a comparison shows.

use backtest::Test;
use models::Status;
use serde::Serialize;

use crate::basis::stamp::Basis;
use crate::levels::SIGNIFICANCE;
use crate::serialize;
use crate::summary::ModelSummary;
use crate::warnings::Warnings;

/// Several models, ranked on one sample.
///
/// ```
/// # let bytes = std::fs::read("examples/prices.csv")?;
/// # let table = analysis::series_io::Table::from_bytes(&bytes, &Default::default())?;
/// # let data = analysis::Data::read(&table, table.main_column()?)?;
/// use analysis::{CompareRequest, ModelOptions};
///
/// let result = CompareRequest::new(ModelOptions::new()).dists(["normal", "t"]).run(&data)?;
/// assert_eq!(result.models[0].name, "garch t");
/// assert!(result.models[0].aic < result.models[1].aic);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct CompareResult {
    /// The series' name.
    pub series: String,
    /// The last date, the period and the units.
    #[serde(flatten)]
    pub basis: Basis,
    /// The models that could be fitted, best first: by log score if there is a window, and otherwise by Akaike's
    /// criterion. There is at least one.
    pub models: Vec<RankedModel>,
    /// For each model that nests others, its test against the largest of them.
    pub likelihood_ratios: Vec<NestedTest>,
    /// Which models were left out, and what casts doubt on the rest.
    pub warnings: Warnings,
}

/// One model in a ranking.
///
/// ```
/// # let bytes = std::fs::read("examples/prices.csv")?;
/// # let table = analysis::series_io::Table::from_bytes(&bytes, &Default::default())?;
/// # let data = analysis::Data::read(&table, table.main_column()?)?;
/// use analysis::{CompareRequest, ModelOptions};
///
/// let result = CompareRequest::new(ModelOptions::new().dist("t")).variances(["garch", "gjr"]).run(&data)?;
/// let second = &result.models[1];
/// assert_eq!(second.rank, 2);
/// assert!(second.out_of_sample.is_none());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct RankedModel {
    /// Its place, from 1.
    pub rank: usize,
    /// Its recursion and law, such as `gjr skew-t`, or `2 x garch t` for a mixture.
    pub name: String,
    /// The model, as fitted to the whole sample.
    pub model: ModelSummary,
    /// How the search ended.
    #[serde(serialize_with = "serialize::text")]
    pub status: Status,
    /// The log-likelihood. For a pool it is the lead's.
    pub log_likelihood: f64,
    /// Akaike's information criterion. Lower is better.
    pub aic: f64,
    /// The Bayesian information criterion. Lower is better.
    pub bic: f64,
    /// How many parameters were estimated.
    pub free_parameters: usize,
    /// How its forecasts fared, if there is a window. Its fields serialise as the model's own.
    #[serde(flatten)]
    pub out_of_sample: Option<OutOfSample>,
}

/// How one model's rolling forecasts fared, on the days that every model forecast.
///
/// ```
/// # let bytes = std::fs::read("examples/prices.csv")?;
/// # let table = analysis::series_io::Table::from_bytes(&bytes, &Default::default())?;
/// # let data = analysis::Data::read(&table, table.main_column()?)?;
/// use analysis::{CompareRequest, ModelOptions};
///
/// let request = CompareRequest::new(ModelOptions::new()).dists(["normal", "t"]).window(400).refit_every(100);
/// let result = request.run(&data)?;
/// let second = result.models[1].out_of_sample.as_ref().ok_or("a window was given")?;
/// assert_eq!(second.forecasts, 200);
/// assert!(second.is_significantly_behind().is_some());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct OutOfSample {
    /// How many days count.
    pub forecasts: usize,
    /// How many of its windows could not be fitted.
    pub failed_windows: usize,
    /// The sum of its log densities at the returns that came. Higher is better.
    pub log_score: f64,
    /// The mean quantile loss of its long value at risk, at the first level. Lower is better.
    pub quantile_loss: Option<f64>,
    /// Diebold and Mariano's test of its log score against the first model's.
    #[serde(serialize_with = "serialize::test")]
    pub log_score_test: Option<Test>,
    /// The test of its quantile loss against the first model's.
    #[serde(serialize_with = "serialize::test")]
    pub quantile_loss_test: Option<Test>,
    /// Its p-value in the [model confidence set](backtest::model_confidence_set) of the log scores.
    pub confidence_set_p_value: Option<f64>,
    /// Whether it is in that set at 90%, and so may be the best.
    pub in_confidence_set: Option<bool>,
}

impl OutOfSample {
    /// Whether its gap in log score to the first model is significant at 5%. The first itself has no such test.
    pub fn is_significantly_behind(&self) -> Option<bool> {
        self.log_score_test.map(|test| test.p_value < SIGNIFICANCE)
    }
}

/// A likelihood ratio test of a model against one that is nested in it.
///
/// ```
/// # let bytes = std::fs::read("examples/prices.csv")?;
/// # let table = analysis::series_io::Table::from_bytes(&bytes, &Default::default())?;
/// # let data = analysis::Data::read(&table, table.main_column()?)?;
/// use analysis::{CompareRequest, ModelOptions};
///
/// let result = CompareRequest::new(ModelOptions::new()).dists(["t", "skew-t"]).run(&data)?;
/// let test = &result.likelihood_ratios[0];
/// assert_eq!(test.model, "garch skew-t");
/// assert_eq!(test.against, "garch t");
/// assert_eq!(test.degrees_of_freedom, 1);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct NestedTest {
    /// The larger model's name.
    pub model: String,
    /// The smaller model's name.
    pub against: String,
    /// Twice the gap in log-likelihood.
    pub statistic: f64,
    /// How many more parameters the larger model has.
    pub degrees_of_freedom: usize,
    /// The p-value, unless a parameter loses its meaning in the smaller model, since the χ² law then fails.
    pub p_value: Option<f64>,
}
