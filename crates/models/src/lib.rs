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

mod builder;
mod error;
mod estimate;
mod fit;
mod jump;
mod kinship;
mod layout;
pub mod mcmc;
mod member;
mod member_fit;
mod model;
mod nested;
pub mod nln;
mod persistence;
mod pool;
mod predict;
mod regressor;
mod review;
mod saved;
mod series;
pub mod sg;
mod source;
mod spec;
mod warning;

pub use builder::{MAX_COMPONENTS, Snm, SpecBuilder};
pub use dists;
pub use error::Error;
pub use fit::{Covariance, Estimate, Fit, Status};
pub use garch_core::{self, Level, Mean, Position, Predictive, Risk, StartRule, stream};
pub use model::Model;
pub use nested::LikelihoodRatio;
pub use pool::Pool;
pub use predict::bootstrap::{Bootstrap, BootstrapRisk, BootstrapStep, Bootstrapped, Interval};
pub use predict::filter::Filter;
pub use predict::forecast::{Forecast, ForecastStep, MAX_HORIZON, MAX_PATHS, Outlook};
pub use predict::next_return::NextReturn;
pub use predict::rolling::RollingState;
pub use saved::FORMAT_VERSION;
pub use series::Series;
pub use source::Source;
pub use spec::Spec;
pub use warning::{VolatilityCause, Warning};
