//! What produced a result: a model's parts and, for a pool, each member.

use std::fmt;

use models::{Estimate, Fit, Measure, Model, PriorSummary, StartRule, Status};
use serde::Serialize;

use crate::options::presets::AUTO;
use crate::serialize;

/// The lead's share is what the others leave. Rounding it to one part in this many shows 1 − 0.85 as 0.15.
const SHARE_RESOLUTION: f64 = 1e12;
/// A pool that has a tail guard lists it after the lead.
const TAIL_GUARD_PLACE: usize = 1;

/// The model behind a result. Its forecasts may pool several members, of which the first is the lead.
///
/// ```
/// # let bytes = std::fs::read("examples/prices.csv")?;
/// # let table = analysis::series_io::Table::from_bytes(&bytes, &Default::default())?;
/// # let data = analysis::Data::read(&table, table.main_column()?)?;
/// use analysis::{ForecastRequest, ModelOptions};
///
/// let model = ForecastRequest::new(ModelOptions::new()).run(&data)?.model;
/// assert!(model.is_pool());
/// assert_eq!(model.parts, model.members[0].parts);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct ModelSummary {
    /// The lead's parts. The automatic pool has the name `auto` in place of the lead's.
    #[serde(flatten)]
    pub parts: ModelParts,
    /// Every model that has a share in the forecasts.
    pub members: Vec<MemberSummary>,
}

/// What a model is made of.
///
/// ```
/// # let bytes = std::fs::read("examples/prices.csv")?;
/// # let table = analysis::series_io::Table::from_bytes(&bytes, &Default::default())?;
/// # let data = analysis::Data::read(&table, table.main_column()?)?;
/// use analysis::{FitRequest, ModelOptions};
///
/// let parts = FitRequest::new(ModelOptions::new().model("nm-garch")).run(&data)?.model.parts;
/// assert_eq!(parts.dist, "normal");
/// assert_eq!(parts.components, 2);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct ModelParts {
    /// The whole model, in words.
    pub name: String,
    /// The mean's name.
    pub mean: String,
    /// The variance recursion's name.
    pub variance: String,
    /// How many alphas and how many betas the recursion has.
    pub order: (usize, usize),
    /// The name of the law of the shocks.
    pub dist: String,
    /// How the recursion starts.
    #[serde(serialize_with = "serialize::text")]
    pub init: StartRule,
    /// Whether the day's volatility is a term of the mean.
    pub in_mean: bool,
    /// How many recursions are mixed.
    pub components: usize,
    /// What `mu` and the other terms of the mean locate.
    #[serde(serialize_with = "serialize::text")]
    pub location: Location,
}

/// The point of a return's law that `mu` and the other terms of the mean locate. It displays in lower case.
///
/// ```
/// # let bytes = std::fs::read("examples/prices.csv")?;
/// # let table = analysis::series_io::Table::from_bytes(&bytes, &Default::default())?;
/// # let data = analysis::Data::read(&table, table.main_column()?)?;
/// use analysis::{FitRequest, Location, ModelOptions};
///
/// let fit = FitRequest::new(ModelOptions::new().dist("skew-snm")).run(&data)?;
/// assert_eq!(fit.model.parts.location, Location::Mode);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Location {
    /// The mean, as for most laws.
    Mean,
    /// The mode, as for a skewed scale mixture.
    Mode,
    /// The median, for a law that has no mean.
    Median,
}

/// One of the models that a forecast pools.
///
/// ```
/// # let bytes = std::fs::read("examples/prices.csv")?;
/// # let table = analysis::series_io::Table::from_bytes(&bytes, &Default::default())?;
/// # let data = analysis::Data::read(&table, table.main_column()?)?;
/// use analysis::{ForecastRequest, ModelOptions};
///
/// let forecast = ForecastRequest::new(ModelOptions::new().tail_guard(0.6)).run(&data)?;
/// let guard = &forecast.model.members[1];
/// assert!(guard.tail_guard);
/// assert_eq!(guard.share, 0.6);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct MemberSummary {
    /// What it is made of.
    #[serde(flatten)]
    pub parts: ModelParts,
    /// Its share in the forecasts.
    pub share: f64,
    /// Whether it is the tail guard: the lead's model with t or skew-t shocks.
    pub tail_guard: bool,
    /// Each parameter's name and value. It serialises as a map.
    #[serde(serialize_with = "serialize::named_numbers")]
    pub estimates: Vec<(String, f64)>,
    /// Its mixing law, if its shocks are a scale normal mixture.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub mixing: Option<MixingLaw>,
    /// Its Markov chain, if its components switch.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub regimes: Option<Regimes>,
    /// The measure of the variance that it reads, with the law by which that is forecast.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub measure: Option<Measure>,
    /// The prior that it was fitted with.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub prior: Option<PriorSummary>,
    /// Its persistence, unless shocks have no effect on its variance.
    pub persistence: Option<f64>,
    /// What casts doubt on it.
    pub warnings: Vec<String>,
    /// How it was fitted. Only the result of a fit has this.
    #[serde(flatten)]
    pub fit: Option<MemberFit>,
}

/// How one member of a pool was fitted.
///
/// ```
/// # let bytes = std::fs::read("examples/prices.csv")?;
/// # let table = analysis::series_io::Table::from_bytes(&bytes, &Default::default())?;
/// # let data = analysis::Data::read(&table, table.main_column()?)?;
/// use analysis::{FitRequest, ModelOptions};
///
/// let result = FitRequest::new(ModelOptions::new()).run(&data)?;
/// let lead = result.model.members[0].fit.as_ref().ok_or("a fit describes each member's")?;
/// assert_eq!(lead.log_likelihood, result.log_likelihood);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct MemberFit {
    /// How the search ended.
    #[serde(serialize_with = "serialize::text")]
    pub status: Status,
    /// The log-likelihood at the estimates.
    pub log_likelihood: f64,
    /// The log of the prior's density at the estimates, if there is a prior.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub log_prior: Option<f64>,
    /// The estimates, with their standard errors. It serialises as a map from their names.
    #[serde(serialize_with = "serialize::estimates")]
    pub parameters: Vec<Estimate>,
}

/// The law of the scale of a scale normal mixture's shocks.
///
/// ```
/// # let bytes = std::fs::read("examples/prices.csv")?;
/// # let table = analysis::series_io::Table::from_bytes(&bytes, &Default::default())?;
/// # let data = analysis::Data::read(&table, table.main_column()?)?;
/// use analysis::{ForecastRequest, ModelOptions};
///
/// let forecast = ForecastRequest::new(ModelOptions::new().dist("snm")).run(&data)?;
/// let law = forecast.model.members[0].mixing.as_ref().ok_or("snm has a mixing law")?;
/// assert!((law.weights.iter().sum::<f64>() - 1.0).abs() < 1e-9);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct MixingLaw {
    /// The scales, from the smallest.
    pub scales: Vec<f64>,
    /// The probability of each.
    pub weights: Vec<f64>,
    /// If it was shrunk toward a t's mixing law, how many returns that prior was worth.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub shrunk_by: Option<f64>,
}

/// The Markov chain among a model's components. Each list has an entry for each of them.
///
/// ```
/// # use analysis::series_io::{Options, Table};
/// # let table = Table::from_bytes(include_bytes!("../examples/prices.csv"), &Options::new())?;
/// # let data = analysis::Data::read(&table, table.main_column()?)?;
/// use analysis::{FitRequest, ModelOptions};
///
/// let fit = FitRequest::new(ModelOptions::new().model("ms-garch")).run(&data)?;
/// let regimes = fit.regimes.expect("it switches");
/// assert!(regimes.expected_durations.iter().all(|&days| days >= 1.0));
/// # Ok::<(), analysis::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Regimes {
    /// The chance of moving from each regime to each in a day, by rows.
    pub transition_matrix: Vec<Vec<f64>>,
    /// How many days a stay lasts, on average.
    pub expected_durations: Vec<f64>,
    /// The share of days, in the long run.
    pub long_run_shares: Vec<f64>,
    /// The probability on the day after the last return.
    pub next_probabilities: Vec<f64>,
}

impl Regimes {
    pub(crate) fn of(model: &Model) -> Option<Regimes> {
        Some(Regimes {
            transition_matrix: model.transition_matrix()?,
            expected_durations: model.expected_durations()?,
            long_run_shares: model.weights(),
            next_probabilities: model.next_weights(),
        })
    }
}

impl ModelSummary {
    /// Whether it is the automatic pool, which may have only one member.
    pub fn is_auto(&self) -> bool {
        self.parts.name == AUTO
    }

    /// Whether the forecasts pool more than one model.
    pub fn is_pool(&self) -> bool {
        self.members.len() > 1
    }

    pub(crate) fn of_model(model: &Model) -> ModelSummary {
        let mut members = Vec::new();
        for (place, (share, member)) in model.members().iter().enumerate() {
            members.push(MemberSummary {
                parts: ModelParts::of(member),
                share: (share * SHARE_RESOLUTION).round() / SHARE_RESOLUTION,
                tail_guard: place == TAIL_GUARD_PLACE && model.tail_guard().is_some(),
                estimates: member.parameters().map(|(name, value)| (name.to_owned(), value)).collect(),
                mixing: MixingLaw::of(member),
                regimes: Regimes::of(member),
                measure: member.measure().cloned(),
                prior: member.prior().cloned(),
                persistence: persistence(member),
                warnings: member.warnings().iter().map(ToString::to_string).collect(),
                fit: None,
            });
        }
        let mut parts = ModelParts::of(model);
        if model.is_auto() {
            parts.name = AUTO.into();
        }
        ModelSummary { parts, members }
    }

    /// The fitted model, with what only a fit knows of each member.
    pub(crate) fn of_fit(fit: &Fit) -> ModelSummary {
        let mut summary = ModelSummary::of_model(fit.model());
        for (member, (_, member_fit)) in summary.members.iter_mut().zip(fit.members().iter()) {
            member.fit = Some(MemberFit {
                status: member_fit.status(),
                log_likelihood: member_fit.log_likelihood(),
                log_prior: member_fit.log_prior(),
                parameters: member_fit.estimates().to_vec(),
            });
        }
        summary
    }
}

impl ModelParts {
    fn of(model: &Model) -> ModelParts {
        ModelParts {
            name: model.name(),
            mean: model.mean().to_string(),
            variance: model.variance().name().to_string(),
            order: model.variance().order(),
            dist: model.law_name().to_owned(),
            init: model.start(),
            in_mean: model.mean().has_in_mean(),
            components: model.laws().len(),
            location: Location::of(model),
        }
    }
}

impl Location {
    fn of(model: &Model) -> Location {
        if model.location_is_mode() {
            Location::Mode
        } else if model.laws()[0].mean().is_some() {
            Location::Mean
        } else {
            Location::Median
        }
    }
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Location::Mean => "mean",
            Location::Mode => "mode",
            Location::Median => "median",
        })
    }
}

impl MixingLaw {
    pub(crate) fn of(model: &Model) -> Option<MixingLaw> {
        let law = model.mixing()?;
        Some(MixingLaw {
            scales: law.scales().to_vec(),
            weights: law.weights().to_vec(),
            shrunk_by: model.shrinkage(),
        })
    }
}

/// The persistence, unless shocks have no effect, which leaves it with no meaning.
pub(crate) fn persistence(model: &Model) -> Option<f64> {
    model.persistence().filter(|_| model.has_garch_effect())
}
