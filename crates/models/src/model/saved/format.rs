//! The fields of a saved model. The manual's page on models describes them.
//!
//! Format 2 only adds fields to format 1, and their defaults are what format 1 meant.

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::model::measure::Measure;
use crate::model::member::Outlier;
use crate::model::source::Source;
use crate::prior::choice::PriorSummary;

/// A model's lead, and with it any other members.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct File {
    pub(super) format_version: u64,
    #[serde(default)]
    pub(super) series: Option<Source>,
    pub(super) model: Description,
    pub(super) parameters: IndexMap<String, Value>,
    #[serde(deserialize_with = "Option::deserialize")]
    pub(super) mixing: Option<MixingLaw>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) measure: Option<Measure>,
    /// With this, `mixing` was shrunk toward the t law that the parameters give.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) shrunk: Option<Shrunk>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) prior: Option<PriorSummary>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub(super) auto: bool,
    #[serde(default)]
    pub(super) warnings: Option<Vec<String>>,
    #[serde(deserialize_with = "Option::deserialize")]
    pub(super) tail_guard: Option<Partner>,
    /// The members after the lead, in any pool but that with a tail guard.
    #[serde(default)]
    pub(super) pool: Vec<Partner>,
    pub(super) state: State,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Description {
    pub(super) mean: String,
    pub(super) in_mean: bool,
    pub(super) variance: String,
    pub(super) order: (usize, usize),
    pub(super) dist: String,
    pub(super) init: String,
    pub(super) components: usize,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub(super) switching: bool,
    pub(super) separate_laws: bool,
    pub(super) zero_mass: bool,
    pub(super) mean_regressors: Vec<String>,
    pub(super) variance_regressors: Vec<String>,
    /// Whether the recursion or the law is a user's own, and not the built-in one of that name.
    #[serde(default)]
    pub(super) own_variance: bool,
    #[serde(default)]
    pub(super) own_dist: bool,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct MixingLaw {
    pub(super) scales: Vec<f64>,
    pub(super) weights: Vec<f64>,
}

/// A shock is `mode` plus `scale` times a draw from the mixture.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Shrunk {
    pub(super) worth: f64,
    pub(super) mode: f64,
    pub(super) scale: f64,
}

/// A member other than the lead, which has the share that they leave.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Partner {
    pub(super) share: f64,
    pub(super) model: Box<File>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct State {
    pub(super) sample_variance: f64,
    pub(super) first: Vec<f64>,
    pub(super) last: Vec<f64>,
    pub(super) regressors: Vec<f64>,
    pub(super) regressor_means: Vec<f64>,
    /// Without it, each regressor stays at its next day's value.
    #[serde(default)]
    pub(super) regressor_futures: Option<Vec<RegressorFuture>>,
    #[serde(default)]
    pub(super) outlier: Option<Outlier>,
}

/// A regressor's known values from the next day's on, and the guess for the days after them.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct RegressorFuture {
    /// If none is known, the last that was, `days_since` days before the next day.
    pub(super) values: Vec<f64>,
    pub(super) days_since: usize,
    pub(super) mean: f64,
    pub(super) decay: f64,
    pub(super) held: bool,
}
