//! The settings of a fit, and its first mixing law.

use crate::error::{Error, FINITE, NON_NEGATIVE, check_count, frequencies};
use crate::joint::Moving;
use crate::kernel::Kernel;
use crate::mixture::Mixture;
use crate::run::Run;
use crate::sample::Sample;
use crate::semiparametric::{alternate, maximize_profile};
use crate::solution::Solution;
use crate::tuning::{
    DEFAULT_ITERATIONS, FIRST_POINTS, LEAST_FIRST_STRIDE, STEPS_AFTER_BINS, default_tolerance,
};

/// How structural parameters are estimated. Without any, the three are the same.
///
/// Each is a form of the constrained Newton method (CNM).
///
/// ```
/// use npmle_cnm::{Algorithm, Solver, kernels};
///
/// let kernel = kernels::common_variance(&[-1.0, 1.0, 19.0, 21.0], &[0, 0, 1, 1])?;
/// for algorithm in [Algorithm::ModifySupport, Algorithm::Alternate, Algorithm::Profile] {
///     let fit = Solver::new().algorithm(algorithm).solve(&kernel)?;
///     assert!((fit.structural()[0] - 1.0).abs() < 1e-5);
/// }
/// # Ok::<(), npmle_cnm::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Algorithm {
    /// CNM-MS: a CNM step, then Newton's method on everything. The fastest.
    #[default]
    ModifySupport,
    /// CNM-AP: the mixing law and the structural parameters in turn.
    Alternate,
    /// CNM-PL: Newton's method on the profile likelihood.
    Profile,
}

/// The settings of a fit.
///
/// | Setting | Default | Range | Meaning |
/// |---|---|---|---|
/// | [`algorithm`](Solver::algorithm) | `ModifySupport` | any [`Algorithm`] | how structural parameters are estimated |
/// | [`frequencies`](Solver::frequencies) | 1 each | 0 or more, and not all 0 | how many times each observation counts |
/// | [`tolerance`](Solver::tolerance) | 1e-6, or 1e-10 per observation if more | positive | the gradient function at which to stop |
/// | [`max_iterations`](Solver::max_iterations) | 5,000 | 0 or more | the steps after which to give up |
/// | [`max_support`](Solver::max_support) | no cap | 1 or more | the most support points |
/// | [`start`](Solver::start) | from the data | finite points, weights of 0 or more | the first mixing law |
/// | [`warm_start`](Solver::warm_start) | | a fit of the same kind of kernel | the first law and structural parameters |
///
/// A setting out of its range is an error of [`solve`](Solver::solve).
///
/// ```
/// use npmle_cnm::{Solver, kernels};
///
/// let kernel = kernels::normal(&[0.0, 10.0, 11.0], None)?;
/// let fit = Solver::new().frequencies(&[6.0, 1.0, 1.0]).tolerance(1e-8).solve(&kernel)?;
/// assert!((fit.weights()[0] - 0.75).abs() < 1e-6 && (fit.support()[1] - 10.5).abs() < 1e-4);
/// # Ok::<(), npmle_cnm::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Solver {
    algorithm: Algorithm,
    frequencies: Option<Vec<f64>>,
    tolerance: Option<f64>,
    max_iterations: Option<usize>,
    max_support: Option<usize>,
    start: Option<Mixture>,
}

impl Solver {
    /// The defaults.
    pub fn new() -> Solver {
        Solver::default()
    }

    /// Chooses how structural parameters are estimated.
    #[must_use]
    pub fn algorithm(self, algorithm: Algorithm) -> Solver {
        Solver { algorithm, ..self }
    }

    /// Counts each observation this many times. Frequencies need not be whole.
    #[must_use]
    pub fn frequencies(self, frequencies: &[f64]) -> Solver {
        Solver { frequencies: Some(frequencies.to_vec()), ..self }
    }

    /// Stops when the gradient function is nowhere above this. The default is 1e-6, or 1e-10 times
    /// the number of observations if that is more.
    #[must_use]
    pub fn tolerance(self, tolerance: f64) -> Solver {
        Solver { tolerance: Some(tolerance), ..self }
    }

    /// Gives up after this many CNM steps. The default is 5,000.
    #[must_use]
    pub fn max_iterations(self, iterations: usize) -> Solver {
        Solver { max_iterations: Some(iterations), ..self }
    }

    /// Allows at most this many support points. A capped fit is a local maximum, reached by
    /// merging the points of the free one.
    ///
    /// ```
    /// use npmle_cnm::{Solver, kernels};
    ///
    /// let kernel = kernels::normal(&[0.0, 4.0, 20.0], None)?;
    /// let fit = Solver::new().max_support(2).solve(&kernel)?;
    /// assert!((fit.support()[0] - 2.0).abs() < 1e-6); // the nearer two share a point
    /// # Ok::<(), npmle_cnm::Error>(())
    /// ```
    #[must_use]
    pub fn max_support(self, points: usize) -> Solver {
        Solver { max_support: Some(points), ..self }
    }

    /// Starts from this mixing law.
    #[must_use]
    pub fn start(self, support: &[f64], weights: &[f64]) -> Solver {
        Solver { start: Some(Mixture::new(support, weights)), ..self }
    }

    /// Starts from an earlier fit, with its structural parameters.
    ///
    /// ```
    /// use npmle_cnm::{Solver, kernels};
    ///
    /// let kernel = kernels::normal(&[-5.0, 5.0], None)?;
    /// let fit = Solver::new().solve(&kernel)?;
    /// assert_eq!(Solver::new().warm_start(&fit).solve(&kernel)?.iterations(), 0);
    /// # Ok::<(), npmle_cnm::Error>(())
    /// ```
    #[must_use]
    pub fn warm_start(self, earlier: &Solution) -> Solver {
        Solver { start: Some(earlier.mixture.clone()), ..self }
    }

    /// Estimates the mixing law. A fit that stops short of the tolerance is no error: read its
    /// [`status`](Solution::status).
    ///
    /// ```
    /// use npmle_cnm::{Solver, kernels};
    ///
    /// let kernel = kernels::normal(&[-5.0, 5.0], None)?;
    /// let fit = Solver::new().solve(&kernel)?;
    /// assert!(fit.weights().iter().all(|weight| (weight - 0.5).abs() < 1e-6));
    /// # Ok::<(), npmle_cnm::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// - [`Error::Empty`] if no observation has a positive frequency.
    /// - [`Error::WrongCount`] or [`Error::BadValue`] on bad frequencies, a bad start, or a log density that is NaN.
    /// - [`Error::Impossible`] on an observation that no point can explain.
    /// - [`Error::Unsolvable`] on a tolerance or a cap that is not positive, a grid that is not finite and increasing,
    ///   or data that need more than [`MAX_SUPPORT`](crate::MAX_SUPPORT) points.
    pub fn solve(&self, kernel: &dyn Kernel) -> Result<Solution, Error> {
        let frequencies = frequencies(self.frequencies.as_deref(), kernel.observations())?;
        let sample = Sample { kernel, frequencies: &frequencies };
        let tolerance = self.tolerance.unwrap_or(default_tolerance(sample.total()));
        if !(tolerance > 0.0) || self.max_support == Some(0) {
            return Err(Error::unsolvable("the tolerance and the cap on support points must be positive"));
        }
        let mut run = Run::new(sample, tolerance, self.max_iterations.unwrap_or(DEFAULT_ITERATIONS));
        let mut mixture = self.first_law(&mut run)?;
        let algorithm = if run.parameters.is_empty() { Algorithm::ModifySupport } else { self.algorithm };
        match algorithm {
            Algorithm::ModifySupport => {
                run.cnm(&mut mixture, Moving::All)?;
            }
            Algorithm::Alternate => alternate(&mut run, &mut mixture)?,
            Algorithm::Profile => maximize_profile(&mut run, &mut mixture),
        }
        let mut was_capped = false;
        if let Some(cap) = self.max_support {
            was_capped = mixture.support.len() > cap;
            run.shrink(&mut mixture, cap);
        }
        run.finish(mixture, was_capped)
    }

    /// The user's start, or else the answer for a binned sample. If there is neither, or that misses an
    /// observation, a law that is spread over the grid.
    fn first_law(&self, run: &mut Run<'_>) -> Result<Mixture, Error> {
        let sample = run.sample;
        let mut mixture = self.start.clone().unwrap_or_default();
        if mixture.structural.is_empty() {
            mixture.structural = run.parameters.iter().map(|parameter| parameter.start).collect();
        }
        check_count("structural parameters", run.parameters.len(), mixture.structural.len())?;
        run.update_grid(&mixture.structural)?;
        let grid = &run.grid;
        if self.start.is_some() {
            FINITE.check("the starting point", &mixture.support, mixture.weights.len())?;
            NON_NEGATIVE.check("the starting weight", &mixture.weights, mixture.weights.len())?;
            for point in &mut mixture.support {
                *point = point.clamp(grid[0], grid[grid.len() - 1]);
            }
        } else if let Some((coarse, counts)) = sample.kernel.coarsen(sample.frequencies) {
            mixture = Solver::new().frequencies(&counts).solve(&*coarse)?.mixture;
            run.climb(&mut mixture, Moving::Law, STEPS_AFTER_BINS);
        }
        mixture.tidy();

        let wide_stride = (grid.len() / FIRST_POINTS).max(LEAST_FIRST_STRIDE);
        for stride in [wide_stride, 1] {
            if sample.check(&sample.log_densities(&mixture)).is_ok() {
                return Ok(mixture);
            }
            spread_over(&mut mixture, grid, stride);
        }
        sample.check(&sample.log_densities(&mixture))?;
        Ok(mixture)
    }
}

/// Puts equal weights on one in every `stride` of the grid's points.
fn spread_over(mixture: &mut Mixture, grid: &[f64], stride: usize) {
    let first = (stride / 2).min(grid.len() / 2);
    mixture.support = grid[first..].iter().copied().step_by(stride).collect();
    let count = mixture.support.len();
    mixture.weights = vec![1.0 / count as f64; count];
}
