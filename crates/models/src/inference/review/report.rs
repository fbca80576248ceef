//! What the review of a fit finds.

use crate::inference::covariance::Covariances;
use crate::inference::estimate::Estimate;
use crate::warning::kinds::Warning;

#[derive(Debug)]
pub(crate) struct Review {
    pub(crate) estimates: Vec<Estimate>,
    /// The mean of a law that the recursion takes unstandardised.
    pub(crate) raw_mean: Option<Estimate>,
    /// The estimator's, with the errors that do not hold widened or withheld.
    pub(crate) covariances: Covariances,
    pub(crate) warnings: Vec<Warning>,
}

/// A test of one parameter that takes the place of the usual one.
pub(super) struct Retest {
    pub(super) place: usize,
    pub(super) z: f64,
    pub(super) note: String,
}
