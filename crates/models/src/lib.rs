//! GARCH models with mixture innovations: estimation, inference and risk forecasts.
//!
//! A [`Spec`] names a model and is checked once. Fitting it gives a [`Fit`], which holds a [`Model`]:
//! the parameters and the state after the last return. A model can be saved, and its [`Filter`]
//! takes in new returns and gives the law of the next.
//!
//! ```
//! use models::{Level, Position, Predictive, Spec, Status, dists};
//!
//! let truth = Spec::garch().law(dists::StudentT::new(5.0)?).build()?;
//! let values = [("mu", 0.0), ("omega", 0.02), ("alpha1", 0.08), ("beta1", 0.9), ("shape", 5.0)];
//! let returns = truth.model(&values, 1.0)?.filter().simulate(2000, &mut models::stream(1, 0))?;
//!
//! let fit = Spec::snm_garch().build()?.fit(&returns)?;
//! assert_eq!(fit.status(), Status::Converged);
//! let tomorrow = fit.model().filter().predict().risk(Level::new(0.01)?, Position::Long);
//! assert!(tomorrow.es > Some(tomorrow.var));
//! # Ok::<(), models::Error>(())
//! ```
//!
//! # Families
//!
//! | Preset | Model |
//! |---|---|
//! | [`Auto`] | the best forecast, with nothing to choose: a pool of models with [priors](Prior) |
//! | [`Spec::garch`] | one recursion and a parametric law |
//! | [`Spec::snm_garch`] | a scale normal mixture (SNM) whose mixing law the data choose |
//! | [`Spec::mt_garch`], [`Spec::nm_garch`] | a mixture of recursions with Student-t (MT) or normal (NM) noise |
//! | [`Spec::ms_garch`] | recursions among which a Markov chain switches (MS) |
//! | [`Spec::sg_garch`] | shifted gamma (SG) shocks |
//! | [`Spec::nln_egarch`] | a damped EGARCH with normal log-normal (NLN) shocks |
//!
//! Any mean, recursion and law can be combined from there: see [`SpecBuilder`].

mod error;
mod families;
mod inference;
mod likelihood;
mod model;
mod pool;
mod predict;
mod prior;
mod sample;
mod search;
mod spec;
mod warning;

pub use dists;
pub use error::Error;
pub use families::auto::Auto;
pub use families::snm::settings::Snm;
pub use families::{nln, sg};
pub use garch_core::{self, Level, Mean, Position, Predictive, Risk, StartRule, stream};
pub use inference::covariance::Covariance;
pub use inference::estimate::Estimate;
pub use inference::interval::Interval;
pub use inference::likelihood_ratio::LikelihoodRatio;
pub use inference::mcmc;
pub use inference::outcome::Status;
pub use model::fit::Fit;
pub use model::measure::Measure;
pub use model::pooled::Model;
pub use model::saved::version::FORMAT_VERSION;
pub use model::series::Series;
pub use model::source::Source;
pub use pool::Pool;
pub use predict::bootstrap::{Bootstrap, BootstrapRisk, BootstrapStep, Bootstrapped};
pub use predict::compounding::Compounding;
pub use predict::filter::Filter;
pub use predict::forecast::{Forecast, MAX_HORIZON, MAX_PATHS};
pub use predict::losses::Losses;
pub use predict::next_return::NextReturn;
pub use predict::outlook::{ForecastStep, Outlook};
pub use predict::rolling::RollingState;
pub use prior::belief::Belief;
pub use prior::choice::{Prior, PriorSummary};
pub use prior::period::Period;
pub use prior::table::PriorTable;
pub use spec::builder::SpecBuilder;
pub use spec::checked::{MAX_COMPONENTS, Spec};
pub use warning::kinds::{VolatilityCause, Warning};
