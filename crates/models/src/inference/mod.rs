//! What a fit says beyond its estimates: standard errors, tests, and posteriors.

pub(crate) mod conclusion;
pub(crate) mod covariance;
mod cusps;
pub(crate) mod estimate;
pub(crate) mod interval;
pub(crate) mod least_squares;
pub(crate) mod likelihood_ratio;
pub mod mcmc;
mod nested;
pub(crate) mod outcome;
pub(crate) mod review;
