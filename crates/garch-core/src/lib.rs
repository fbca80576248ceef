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

#[allow(missing_docs)]
mod engine;
mod error;
mod forecaster;
mod innovation;
mod mean;
mod parameter;
mod predictive;
mod process;
#[allow(missing_docs)]
mod quadrature;
mod random;
mod real;
mod risk;
mod start;
#[allow(missing_docs)]
mod stepper;
#[allow(missing_docs)]
mod structure;
mod variance;
#[allow(missing_docs)]
mod wiring;

pub use engine::expr::Expr;
pub use error::Error;
pub use forecaster::Forecaster;
pub use innovation::Innovation;
pub use mean::Mean;
pub use parameter::{Parameter, Scale};
pub use predictive::Predictive;
pub use process::{Paths, Process};
pub use rand;
pub use random::stream;
pub use real::Real;
pub use risk::{Level, Position, Risk};
pub use start::StartRule;
pub use variance::{
    AbsoluteLink, Aparch, Constraint, DampedEgarch, Day, Dynamics, Egarch, Ewma, Garch, Gjr, Igarch,
    MAX_ORDER, Neural, Shocks, VARIANCE_NAMES, Variance, variance_by_name,
};

/// The machinery behind the other mixgarch crates. Not a stable interface.
#[doc(hidden)]
pub mod internal {
    pub use crate::engine::builder::Builder;
    pub use crate::engine::expr::Graph;
    pub use crate::engine::formula::Formula;
    pub use crate::engine::nodes::Primitive;
    pub use crate::engine::program::{Program, Series, View};
    pub use crate::error::check_finite;
    pub use crate::predictive::{expectation, invert};
    pub use crate::quadrature::integrate;
    pub use crate::random::choose;
    pub use crate::stepper::Stepper;
    pub use crate::structure::{Component, Frame, Parts, Structure};
    pub use crate::variance::check_recursion;
    pub use crate::variance::expected::{
        Linearized, linearize, midpoint_rule, remainder_rule, shocks, shocks_of_law, three_point_rule,
    };
    pub use crate::variance::trials::{
        built_in_recursion, constant_term, growth_of_news, has_equality, ignores_shocks, memory,
        memory_parameters, same_recursion, trial_parameters,
    };
    pub use crate::wiring::{Data, Wired, wire};
}
