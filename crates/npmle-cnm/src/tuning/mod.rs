//! Every threshold of the method, with its reason. Gains and losses are in units of log-likelihood.

mod kernels;
mod laws;
mod profile;
mod steps;

pub(crate) use kernels::*;
pub(crate) use laws::*;
pub(crate) use profile::*;
pub use steps::MAX_SUPPORT;
pub(crate) use steps::*;
