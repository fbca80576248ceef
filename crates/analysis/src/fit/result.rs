//! What a fit shows.

use models::mcmc::Posterior;
use models::nln::{self, MeanEffects, MixtureTest};
use models::{Estimate, Fit, Measure, Model, PriorSummary, Source, Status};
use serde::Serialize;

use crate::basis::stamp::Basis;
use crate::data::Data;
use crate::fit::diagnostics::Diagnostics;
use crate::resume::source::source_of;
use crate::serialize;
use crate::summary::{MixingLaw, ModelSummary, Regimes, persistence};
use crate::warnings::Warnings;

/// A fitted model. For a pool, the figures are those of its lead, and `model` lists every member.
///
/// ```
/// # let bytes = std::fs::read("examples/prices.csv")?;
/// # let table = analysis::series_io::Table::from_bytes(&bytes, &Default::default())?;
/// # let data = analysis::Data::read(&table, table.main_column()?)?;
/// use analysis::models::Status;
/// use analysis::{FitRequest, ModelOptions};
///
/// let result = FitRequest::new(ModelOptions::new().dist("t")).run(&data)?;
/// assert_eq!(result.status, Status::Converged);
/// assert!(result.persistence < Some(1.0));
///
/// let json = serde_json::to_string(&result)?;
/// assert!(json.starts_with(r#"{"series":"close","observations":600,"#));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct FitResult {
    /// The series' name.
    pub series: String,
    /// How many returns the likelihood covers. They are the series' last.
    pub observations: usize,
    /// The last date, the period and the units.
    #[serde(flatten)]
    pub basis: Basis,
    /// The model.
    pub model: ModelSummary,
    /// How the search ended.
    #[serde(serialize_with = "serialize::text")]
    pub status: Status,
    /// The log-likelihood at the estimates, with nothing of any prior in it.
    pub log_likelihood: f64,
    /// The prior, if the estimates are a posterior mode.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub prior: Option<PriorSummary>,
    /// The log of its density at the estimates.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub log_prior: Option<f64>,
    /// Akaike's information criterion. Lower is better.
    pub aic: f64,
    /// The Bayesian information criterion. Lower is better.
    pub bic: f64,
    /// How many parameters were estimated.
    pub free_parameters: usize,
    /// The estimates, with their standard errors. It serialises as a map from their names.
    #[serde(serialize_with = "serialize::estimates")]
    pub parameters: Vec<Estimate>,
    /// The [`Model::persistence`]. It and the next three are `None` if shocks have no effect on the variance.
    pub persistence: Option<f64>,
    /// The [`Model::decay_rate`].
    pub decay_rate: Option<f64>,
    /// After how many days half of a shock's effect on the variance is left.
    pub half_life: Option<f64>,
    /// The variance to which forecasts tend.
    pub long_run_variance: Option<f64>,
    /// The reason, if the form of the recursion leaves it with no persistence or no long-run variance.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub why_no_long_run: Option<&'static str>,
    /// For a mixture of recursions, the [`Model::stationarity_condition`], which must be below 1.
    pub stationarity_condition: Option<f64>,
    /// Tests of the residuals.
    pub diagnostics: Diagnostics,
    /// The mixing law, if the shocks are a scale normal mixture.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub mixing: Option<FittedMixing>,
    /// The Markov chain, if the components switch.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub regimes: Option<Regimes>,
    /// The measure of the variance, with the law by which it is forecast.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub measure: Option<Measure>,
    /// The effects of volatility on the mean, for a normal log-normal (NLN) model that has them.
    #[serde(skip_serializing_if = "Option::is_none", serialize_with = "serialize::mean_effects")]
    pub mean_effects: Option<MeanEffects>,
    /// Each parameter's posterior, if it was asked for. It serialises as a map, without the draws.
    #[serde(skip_serializing_if = "has_no_posterior", serialize_with = "serialize::posteriors")]
    pub posterior: Option<Vec<Posterior>>,
    /// The test of normal shocks against the NLN mixture, if it was asked for.
    #[serde(skip_serializing_if = "Option::is_none", serialize_with = "serialize::mixture_test")]
    pub mixture_test: Option<MixtureTest>,
    /// What casts doubt on the fit.
    pub warnings: Warnings,
    /// If `mu` locates the mode, how many volatilities the mean lies above it. It is not serialised.
    #[serde(skip)]
    pub mean_above_mode: Option<f64>,
    #[serde(skip)]
    fit: Fit,
    #[serde(skip)]
    source: Source,
}

/// An estimated mixing law, with the evidence that no other has a higher likelihood.
///
/// ```
/// # let bytes = std::fs::read("examples/prices.csv")?;
/// # let table = analysis::series_io::Table::from_bytes(&bytes, &Default::default())?;
/// # let data = analysis::Data::read(&table, table.main_column()?)?;
/// use analysis::{FitRequest, ModelOptions};
///
/// let result = FitRequest::new(ModelOptions::new().dist("snm")).run(&data)?;
/// let mixing = result.mixing.ok_or("snm has a mixing law")?;
/// assert!(mixing.max_gradient < 1e-4);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct FittedMixing {
    /// The scales and their weights.
    #[serde(flatten)]
    pub law: MixingLaw,
    /// The gradient function's maximum, which bounds what another mixing law could add to the log-likelihood.
    pub max_gradient: f64,
}

fn has_no_posterior(posterior: &Option<Vec<Posterior>>) -> bool {
    posterior.as_ref().is_none_or(Vec::is_empty)
}

impl FitResult {
    /// The fit itself, which also has each day's mean, volatility and residual.
    ///
    /// ```
    /// # let bytes = std::fs::read("examples/prices.csv")?;
    /// # let table = analysis::series_io::Table::from_bytes(&bytes, &Default::default())?;
    /// # let data = analysis::Data::read(&table, table.main_column()?)?;
    /// use analysis::{FitRequest, ModelOptions};
    ///
    /// let result = FitRequest::new(ModelOptions::new().model("garch")).run(&data)?;
    /// assert_eq!(result.fit().series().volatilities().len(), result.observations);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn fit(&self) -> &Fit {
        &self.fit
    }

    /// The model to save. It records the series' name, units and last days, so that a forecast can carry on from
    /// them.
    ///
    /// ```
    /// # let bytes = std::fs::read("examples/prices.csv")?;
    /// # let table = analysis::series_io::Table::from_bytes(&bytes, &Default::default())?;
    /// # let data = analysis::Data::read(&table, table.main_column()?)?;
    /// use analysis::models::Model;
    /// use analysis::{FitRequest, ModelOptions};
    ///
    /// let text = FitRequest::new(ModelOptions::new().model("garch")).run(&data)?.to_model().to_json();
    /// let saved = Model::from_json(&text)?;
    /// assert_eq!(saved.source().and_then(|source| source.last_date.as_deref()), Some("2023-04-24"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn to_model(&self) -> Model {
        self.fit.model().clone().with_source(self.source.clone())
    }

    pub(crate) fn new(fit: Fit, data: &Data<'_>) -> FitResult {
        let model = fit.model();
        let persistence = persistence(model);
        let is_mixture = model.laws().len() > 1;
        let mixing = match (MixingLaw::of(model), fit.max_gradient()) {
            (Some(law), Some(max_gradient)) => Some(FittedMixing { law, max_gradient }),
            _ => None,
        };
        FitResult {
            series: data.name(),
            basis: data.basis().clone(),
            observations: fit.observations(),
            model: ModelSummary::of_fit(&fit),
            status: fit.status(),
            log_likelihood: fit.log_likelihood(),
            prior: model.prior().cloned(),
            log_prior: fit.log_prior(),
            aic: fit.aic(),
            bic: fit.bic(),
            free_parameters: fit.free_parameters(),
            parameters: fit.estimates().to_vec(),
            persistence,
            decay_rate: persistence.and(model.decay_rate()),
            half_life: persistence.and(model.half_life()),
            long_run_variance: persistence.and(model.long_run_variance()),
            stationarity_condition: if is_mixture { model.stationarity_condition() } else { None },
            why_no_long_run: model.why_no_long_run(),
            regimes: Regimes::of(model),
            measure: model.measure().cloned(),
            diagnostics: Diagnostics::of(&fit),
            mixing,
            mean_effects: nln::mean_effects(&fit),
            posterior: None,
            mixture_test: None,
            warnings: data.warnings_with(data.explain(&fit.warnings())),
            mean_above_mode: if model.location_is_mode() { model.laws()[0].mean() } else { None },
            source: source_of(data.series()),
            fit,
        }
    }
}
