//! What an estimator hands back.

use std::fmt;

use dists::ScaleMixture;

use super::covariance::Covariances;
use crate::search::climbs::KnownPeaks;
use crate::warning::kinds::Warning;

/// How an estimation ended.
///
/// ```
/// use models::{Spec, Status};
///
/// # let values = [("mu", 0.0), ("omega", 0.1), ("alpha1", 0.1), ("beta1", 0.8)];
/// # let model = models::Spec::garch().build()?.model(&values, 1.0)?;
/// # let returns = model.filter().simulate(2000, &mut models::stream(1, 0))?;
/// // `returns` are 2,000 draws from GARCH(1,1) with omega 0.1, alpha1 0.1, beta1 0.8 and normal shocks.
/// assert_eq!(Spec::garch().build()?.fit(&returns)?.status(), Status::Converged);
/// assert_eq!(Spec::garch().max_persistence(0.5).build()?.fit(&returns)?.status(), Status::Boundary);
/// # Ok::<(), models::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Status {
    /// At a peak: no step promises a gain, and a mixing law's gradient function is at most 0.0002.
    Converged,
    /// At a peak that lies on a bound or a constraint.
    Boundary,
    /// Short of a peak. The estimates are the last iterate.
    Failed,
}

impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Status::Converged => "converged",
            Status::Boundary => "boundary",
            Status::Failed => "failed",
        })
    }
}

/// The estimates, with all that the estimator learnt on the way to them.
#[derive(Clone, Debug)]
pub(crate) struct Outcome {
    pub(crate) log_likelihood: f64,
    /// The log of the prior's density at the estimates, if there is a prior.
    pub(crate) log_prior: Option<f64>,
    pub(crate) status: Status,
    /// The parameters, and then the law's raw mean if it has one.
    pub(crate) values: Vec<f64>,
    pub(crate) covariances: Covariances,
    /// How many parameters were free.
    pub(crate) free: usize,
    /// What the filter starts from.
    pub(crate) origin: Vec<f64>,
    pub(crate) warnings: Vec<Warning>,
    pub(crate) mixing: Option<MixingEstimate>,
    /// The places of the parameters in which the likelihood has cusps.
    pub(crate) cusps: Vec<usize>,
    /// What the search saw besides, if the model has one recursion and a parametric law.
    pub(crate) known_peaks: KnownPeaks,
    pub(crate) em_trace: Vec<f64>,
}

/// An SNM model's mixing law.
#[derive(Clone, Debug)]
pub(crate) struct MixingEstimate {
    pub(crate) law: ScaleMixture,
    /// The largest value of its gradient function.
    pub(crate) max_gradient: f64,
}
