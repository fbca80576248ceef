//! Mean and variance recursions with exact derivatives, and the traits that the mixgarch crates share.
//!
//! A model is a [`Mean`], a [`Variance`] and an [`Innovation`]. Each part writes its formula once,
//! on [`Expr`] values. That one formula is differentiated and vectorised for the likelihood, and
//! stepped for filters, forecasts and simulations.
//!
//! ```
//! use garch_core::{Garch, Mean, Process, StartRule};
//!
//! let process = Process::new(Mean::zero(), Garch::new(1, 1)?, StartRule::Sample)?;
//! let paths = process.paths(&[0.1, 0.2, 0.7], &[1.0, -1.0, 1.0])?; // omega, alpha1, beta1
//! assert!((paths.variances()[1] - (0.1 + 0.2 + 0.7)).abs() < 1e-15);
//! assert_eq!(paths.variance_derivatives()[0], [0.0, 1.0, 1.7]); // with respect to omega
//! # Ok::<(), garch_core::Error>(())
//! ```
//!
//! The crate's root has all that is needed to write a law or a recursion. The modules are for writing an
//! estimator: [`engine`] differentiates formulas, [`recursion`] lays a model over a sample, and [`numeric`]
//! integrates under a law.

pub mod engine;
mod error;
mod forecaster;
mod innovation;
pub mod numeric;
mod parameter;
mod predictive;
mod random;
mod real;
pub mod recursion;
mod risk;
mod score;
mod variance;

pub use engine::graph::expr::Expr;
pub use error::Error;
pub use forecaster::Forecaster;
pub use innovation::Innovation;
pub use parameter::{Parameter, Scale};
pub use predictive::Predictive;
pub use rand;
pub use random::{choose, stream};
pub use real::Real;
pub use recursion::day::{Day, MAX_EXTRAS};
pub use recursion::mean::Mean;
pub use recursion::order::MAX_ORDER;
pub use recursion::process::{Paths, Process};
pub use recursion::shocks::Shocks;
pub use recursion::start::StartRule;
pub use recursion::terms::{Constraint, Dynamics, Nested};
pub use recursion::variance::Variance;
pub use risk::{Level, Position, Risk};
pub use score::Score;
pub use variance::{
    AbsoluteLink, Aparch, Component, ComponentScore, DampedEgarch, Egarch, Ewma, Figarch, Garch, Gjr, Igarch,
    Nagarch, Neural, ScoreDriven, Tgarch, Trend, TrendScore, VARIANCE_NAMES, variance_by_name, with_measure,
};
