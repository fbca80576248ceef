//! A fitted mixing law, and what follows from it.

use std::fmt;

use crate::error::{Error, FINITE, check_count};
use crate::gradient::GradientFunction;
use crate::kernel::Kernel;
use crate::mixture::Mixture;
use crate::parts::Parts;
use crate::peaks::Visit;
use crate::piece::Piece;
use crate::prior::Prior;
use crate::sample::{Block, Densities};
use crate::tuning::NULL_OBSERVATIONS;

/// How a fit ended.
///
/// ```
/// use npmle_cnm::{Solver, Status, kernels};
///
/// let kernel = kernels::normal(&[-5.0, 5.0], None)?;
/// assert_eq!(Solver::new().solve(&kernel)?.status(), Status::Converged);
/// assert_eq!(Solver::new().max_support(1).solve(&kernel)?.status(), Status::Capped);
/// # Ok::<(), npmle_cnm::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Status {
    /// The gradient function is nowhere above the tolerance, and any structural parameters are at a peak.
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
///
/// ```
/// use npmle_cnm::{Solver, kernels};
///
/// let fit = Solver::new().solve(&kernels::normal(&[-5.0, 4.9, 5.0, 5.1], None)?)?;
/// assert!((fit.support()[1] - 5.0).abs() < 1e-4 && (fit.weights()[1] - 0.75).abs() < 1e-6);
/// assert!(fit.max_gradient() <= 1e-6); // no law has a log-likelihood higher by more
/// # Ok::<(), npmle_cnm::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Solution {
    pub(crate) mixture: Mixture,
    pub(crate) frequencies: Vec<f64>,
    /// The point that keeps an atom.
    pub(crate) null: Option<f64>,
    pub(crate) log_likelihood: f64,
    pub(crate) max_gradient: f64,
    pub(crate) status: Status,
    pub(crate) iterations: usize,
    /// Where the search measured the profile likelihood.
    pub(crate) visits: Vec<Visit>,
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

    /// The law alone, to save or to find [posteriors](Prior::posteriors) with.
    ///
    /// ```
    /// use npmle_cnm::{Solver, kernels};
    ///
    /// let fit = Solver::new().solve(&kernels::normal(&[-5.0, 5.0], None)?)?;
    /// let halfway = &fit.prior().posteriors(&kernels::normal(&[0.0], None)?, 0.9)?[0];
    /// assert!((halfway.sd - 5.0).abs() < 1e-3 && (halfway.lfsr - 0.5).abs() < 1e-3);
    /// # Ok::<(), npmle_cnm::Error>(())
    /// ```
    pub fn prior(&self) -> Prior {
        let atoms = self.support().iter().zip(self.weights());
        self.with_pieces(atoms.map(|(&point, &weight)| Piece::atom(point, weight)).collect())
    }

    /// Another law, with this one's structural parameters and null.
    pub(crate) fn with_pieces(&self, pieces: Vec<Piece>) -> Prior {
        Prior { pieces, structural: self.structural().to_vec(), null: self.null.unwrap_or(0.0) }
    }

    /// The gradient function at each of `points`, for the kernel that was fitted.
    ///
    /// ```
    /// use npmle_cnm::{Solver, kernels};
    ///
    /// let kernel = kernels::normal(&[-5.0, 5.0], None)?;
    /// let fit = Solver::new().solve(&kernel)?;
    /// let curve = fit.gradient_curve(&kernel, &[0.0, 5.0])?;
    /// assert!(curve[0] < -1.0 && curve[1].abs() < 1e-6); // zero on the support, and negative off it
    /// # Ok::<(), npmle_cnm::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the kernel has another number of observations than the fitted one, if there are no points or one is
    /// outside what the kernel allows, and as [`Solution::log_densities`] does.
    pub fn gradient_curve(&self, kernel: &dyn Kernel, points: &[f64]) -> Result<Vec<f64>, Error> {
        let parts = self.parts(kernel, NULL_OBSERVATIONS)?;
        FINITE.check("the point", points, points.len())?;
        let sample = parts.sample();
        let densities = sample.densities(&self.mixture);
        sample.check(&self.mixture, sample.log_likelihood(&densities))?;
        let mut function = GradientFunction::new(&sample, self.structural(), &densities, None);
        let mut curve = Vec::with_capacity(points.len());
        for (index, &point) in points.iter().enumerate() {
            let height = function.height_at(point);
            if height.is_nan() || kernel.domain().refusal(point).is_some() {
                return Err(Error::bad_value("the point", index, point, "one that the kernel allows"));
            }
            curve.push(parts.unit * height);
        }
        Ok(curve)
    }

    /// The log of the fitted density at each observation.
    ///
    /// ```
    /// use npmle_cnm::{Solver, kernels};
    ///
    /// let kernel = kernels::normal(&[-5.0, 5.0], None)?;
    /// let fit = Solver::new().solve(&kernel)?;
    /// let total: f64 = fit.log_densities(&kernel)?.iter().sum();
    /// assert!((total - fit.log_likelihood()).abs() < 1e-12);
    /// # Ok::<(), npmle_cnm::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the kernel has another number of structural parameters than the fitted one, or an observation's density
    /// under the law is zero, infinite or NaN.
    pub fn log_densities(&self, kernel: &dyn Kernel) -> Result<Vec<f64>, Error> {
        let ones = vec![1.0; kernel.observations()];
        Ok(self.checked_densities(Block::anywhere(kernel, &ones))?.logs)
    }

    /// For each support point, the probability that each observation came from it.
    ///
    /// ```
    /// use npmle_cnm::{Solver, kernels};
    ///
    /// let kernel = kernels::normal(&[-5.0, 5.0], None)?;
    /// let fit = Solver::new().solve(&kernel)?;
    /// let halfway = kernels::normal(&[0.0], None)?;
    /// assert!((fit.posterior_probabilities(&halfway)?[0][0] - 0.5).abs() < 1e-3);
    /// # Ok::<(), npmle_cnm::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`Solution::log_densities`].
    pub fn posterior_probabilities(&self, kernel: &dyn Kernel) -> Result<Vec<Vec<f64>>, Error> {
        let ones = vec![1.0; kernel.observations()];
        let block = Block::anywhere(kernel, &ones);
        let densities = self.checked_densities(block)?;
        let mut columns = Vec::with_capacity(self.support().len());
        for (&point, weight) in self.support().iter().zip(self.weights()) {
            let ratios = block.ratios(point, self.structural(), &densities);
            columns.push(ratios.iter().map(|ratio| weight * ratio).collect());
        }
        Ok(columns)
    }

    /// The mean of each observation's own point, given the observation: the empirical Bayes estimate.
    ///
    /// ```
    /// use npmle_cnm::{Solver, kernels};
    ///
    /// let kernel = kernels::normal(&[-5.0, 5.0], None)?;
    /// let fit = Solver::new().solve(&kernel)?;
    /// let means = fit.posterior_means(&kernels::normal(&[3.0], None)?)?;
    /// assert!((means[0] - 5.0).abs() < 1e-3); // a new value is drawn to the point that explains it
    /// # Ok::<(), npmle_cnm::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`Solution::log_densities`].
    pub fn posterior_means(&self, kernel: &dyn Kernel) -> Result<Vec<f64>, Error> {
        let ones = vec![1.0; kernel.observations()];
        let block = Block::anywhere(kernel, &ones);
        let densities = self.checked_densities(block)?;
        let mut means = vec![0.0; block.len()];
        for (&point, weight) in self.support().iter().zip(self.weights()) {
            simd_math::add_scaled(
                &mut means,
                weight * point,
                &block.ratios(point, self.structural(), &densities),
            );
        }
        Ok(means)
    }

    /// The sample that was fitted, from its kernel, with this many observations made up for any null.
    pub(crate) fn parts<'a>(
        &self,
        kernel: &'a dyn Kernel,
        null_observations: f64,
    ) -> Result<Parts<'a>, Error> {
        check_count("observations", self.frequencies.len(), kernel.observations())?;
        check_count("structural parameters", self.structural().len(), kernel.structural().len())?;
        Parts::new(kernel, Some(&self.frequencies), self.null, null_observations)
    }

    fn checked_densities(&self, block: Block<'_>) -> Result<Densities, Error> {
        check_count("structural parameters", self.structural().len(), block.kernel.structural().len())?;
        block.checked_densities(&self.mixture.sorted_atoms(), self.structural())
    }
}
