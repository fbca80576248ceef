//! A fitted mixing law, and what follows from it.

use std::fmt;

use crate::error::{FINITE, check_count};
use crate::gradient::Probe;
use crate::mixture::Mixture;
use crate::sample::Sample;
use crate::{Error, Kernel};

/// How a fit ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Status {
    /// The gradient function is nowhere above the tolerance.
    Converged,
    /// The cap on support points holds the fit below the NPMLE.
    Capped,
    /// The iterations ran out, or stopped making progress.
    Failed,
}

impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Status::Converged => "converged",
            Status::Capped => "capped",
            Status::Failed => "failed",
        })
    }
}

/// A fitted mixing law.
///
/// The densities and posteriors take a kernel: the one that was fitted, or one of the same kind on
/// new observations. They fail on an observation that the law cannot explain.
#[derive(Clone, Debug, PartialEq)]
pub struct Solution {
    pub(crate) mixture: Mixture,
    pub(crate) frequencies: Vec<f64>,
    pub(crate) log_likelihood: f64,
    pub(crate) max_gradient: f64,
    pub(crate) status: Status,
    pub(crate) iterations: usize,
}

impl Solution {
    /// The support points, in increasing order.
    pub fn support(&self) -> &[f64] {
        &self.mixture.support
    }

    /// Their weights, which are positive and sum to 1.
    pub fn weights(&self) -> &[f64] {
        &self.mixture.weights
    }

    /// The structural parameters.
    pub fn structural(&self) -> &[f64] {
        &self.mixture.structural
    }

    /// The log-likelihood, with every normalising constant.
    pub fn log_likelihood(&self) -> f64 {
        self.log_likelihood
    }

    /// The largest value of the gradient function. At these structural parameters, no mixing law
    /// has a log-likelihood higher by more than this.
    pub fn max_gradient(&self) -> f64 {
        self.max_gradient
    }

    /// How the fit ended.
    pub fn status(&self) -> Status {
        self.status
    }

    /// How many CNM steps it took.
    pub fn iterations(&self) -> usize {
        self.iterations
    }

    /// The gradient function at each of `points`, for the kernel that was fitted.
    pub fn gradient_curve(&self, kernel: &dyn Kernel, points: &[f64]) -> Result<Vec<f64>, Error> {
        check_count("observations", self.frequencies.len(), kernel.observations())?;
        FINITE.check("the point", points, points.len())?;
        self.with_sample(kernel, &self.frequencies, |sample, log_densities| {
            let mut probe = Probe::new(sample, self.structural(), &log_densities, None);
            points.iter().map(|&point| probe.gradient(point)).collect::<Vec<f64>>()
        })
        .and_then(|curve| match curve.iter().position(|height| height.is_nan()) {
            Some(index) => {
                Err(Error::bad_value("the point", index, points[index], "one that the kernel allows"))
            }
            None => Ok(curve),
        })
    }

    /// The log of the fitted density at each observation.
    pub fn log_densities(&self, kernel: &dyn Kernel) -> Result<Vec<f64>, Error> {
        self.with_sample(kernel, &vec![1.0; kernel.observations()], |_, log_densities| log_densities)
    }

    /// For each support point, the probability that each observation came from it.
    pub fn posterior_probabilities(&self, kernel: &dyn Kernel) -> Result<Vec<Vec<f64>>, Error> {
        self.with_sample(kernel, &vec![1.0; kernel.observations()], |sample, log_densities| {
            let column = |(&point, weight): (&f64, &f64)| {
                sample
                    .ratios(point, self.structural(), &log_densities)
                    .iter()
                    .map(|ratio| weight * ratio)
                    .collect()
            };
            self.support().iter().zip(self.weights()).map(column).collect()
        })
    }

    /// The mean of each observation's own point, given the observation: the empirical Bayes estimate.
    pub fn posterior_means(&self, kernel: &dyn Kernel) -> Result<Vec<f64>, Error> {
        let mut means = vec![0.0; kernel.observations()];
        for (column, &point) in self.posterior_probabilities(kernel)?.iter().zip(self.support()) {
            simd_math::add_scaled(&mut means, point, column);
        }
        Ok(means)
    }

    fn with_sample<T>(
        &self,
        kernel: &dyn Kernel,
        frequencies: &[f64],
        work: impl FnOnce(Sample<'_>, Vec<f64>) -> T,
    ) -> Result<T, Error> {
        check_count("structural parameters", self.structural().len(), kernel.structural().len())?;
        let sample = Sample { kernel, frequencies };
        let log_densities = sample.log_densities(&self.mixture);
        sample.check(&log_densities).map(|()| work(sample, log_densities))
    }
}
