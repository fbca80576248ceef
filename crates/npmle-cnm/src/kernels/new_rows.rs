//! Kernels for observations that a fitted law is applied to.
//!
//! To be estimated, a structural parameter needs observations that vary. These kernels do not ask for that, so they
//! take even a single row. Every other ready-made kernel does so as it is.

use std::fmt::Debug;

use super::common_variance::CommonVariance;
use super::logistic::Logistic;
use crate::error::Error;
use crate::kernel::Kernel;

/// As [`kernels::logistic`](super::logistic()), but a covariate may be constant.
///
/// ```
/// use npmle_cnm::{Kernel, kernels};
///
/// assert_eq!(kernels::new_rows::logistic(&[3.0], &[10.0], &[&[1.5]], None)?.observations(), 1);
/// # Ok::<(), npmle_cnm::Error>(())
/// ```
///
/// # Errors
///
/// On lists or values that the other refuses.
pub fn logistic(
    successes: &[f64],
    trials: &[f64],
    covariates: &[&[f64]],
    groups: Option<&[usize]>,
) -> Result<impl Kernel + Clone + Debug + use<>, Error> {
    Logistic::new(successes, trials, covariates, groups)
}

/// As [`kernels::common_variance`](super::common_variance()), but no group needs two different values.
///
/// ```
/// use npmle_cnm::{Solver, kernels};
///
/// let fit = Solver::new().solve(&kernels::common_variance(&[-1.0, 1.0, 19.0, 21.0], &[0, 0, 1, 1])?)?;
/// let means = fit.posterior_means(&kernels::new_rows::common_variance(&[18.0], &[0])?)?;
/// assert!((means[0] - 20.0).abs() < 1e-4);
/// # Ok::<(), npmle_cnm::Error>(())
/// ```
///
/// # Errors
///
/// If the lists are empty or unequal, or a value is not finite.
pub fn common_variance(
    values: &[f64],
    groups: &[usize],
) -> Result<impl Kernel + Clone + Debug + use<>, Error> {
    CommonVariance::new(values, groups)
}
