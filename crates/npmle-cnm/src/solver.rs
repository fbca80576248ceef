//! The settings of a fit, and its first mixing law.

use std::cell::Cell;

use crate::error::{Error, FINITE, NON_NEGATIVE, check_count};
use crate::joint::Moving;
use crate::kernel::{Kernel, Weighted};
use crate::mixture::Mixture;
use crate::parts::Parts;
use crate::peaks;
use crate::progress::Progress;
use crate::run::Run;
use crate::semiparametric::{alternate, maximize_profile};
use crate::solution::{Solution, Status};
use crate::tuning::{
    BINNED_TOLERANCE, DEFAULT_ITERATIONS, FIRST_POINTS, LEAST_FIRST_STRIDE, NULL_OBSERVATIONS,
    SHARE_BEFORE_SEARCH, SHARE_OF_BINS, STEPS_AFTER_BINS, default_tolerance,
};

/// How the first peak of the structural parameters is climbed, before the [search](Solver::search) for others. Without
/// any, the three are the same.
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
/// | [`atom`](Solver::atom) | none | a point that the kernel allows | a null value that keeps an atom |
/// | [`search`](Solver::search) | on | | whether the structural parameters' profile is searched for higher peaks |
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
    null: Option<f64>,
    skips_search: bool,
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
    /// the number of observations if that is more. If the frequencies average under 1, so much less.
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

    /// Keeps an atom at a null value, such as an effect of zero, and gives it all the weight that the data allow.
    ///
    /// The likelihood alone cannot tell the null from points beside it. So the fit counts 9 more observations that
    /// are known to be null, which errs on the side of too few discoveries. They are no part of the
    /// [`log_likelihood`](Solution::log_likelihood), but they are of the gradient function.
    ///
    /// ```
    /// use npmle_cnm::{Solver, kernels};
    ///
    /// let kernel = kernels::normal(&[-0.4, 0.1, 0.6, 12.0], None)?;
    /// let fit = Solver::new().atom(0.0).solve(&kernel)?;
    /// assert_eq!(fit.support()[0], 0.0);
    /// assert!((fit.weights()[0] - 12.0 / 13.0).abs() < 1e-6); // three real observations and the nine
    /// # Ok::<(), npmle_cnm::Error>(())
    /// ```
    #[must_use]
    pub fn atom(self, null: f64) -> Solver {
        Solver { null: Some(null), ..self }
    }

    /// Says whether to search the profile likelihood of the structural parameters for higher peaks than the first
    /// that is climbed. The search is on by default, and takes most of the time. It is thorough, but no proof.
    #[must_use]
    pub fn search(self, search: bool) -> Solver {
        Solver { skips_search: !search, ..self }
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
    /// - [`Error::Unsolvable`] on a tolerance or a cap that is not positive, an atom that the kernel does not
    ///   allow, a grid that is not finite and increasing,
    ///   or data that need more than [`MAX_SUPPORT`](crate::MAX_SUPPORT) points.
    pub fn solve(&self, kernel: &dyn Kernel) -> Result<Solution, Error> {
        self.solve_with(kernel, &|_| {})
    }

    /// Estimates the mixing law, and calls `listener` after each step with the share of the work that seems to be
    /// done. The share never falls.
    ///
    /// ```
    /// use npmle_cnm::{Solver, kernels};
    ///
    /// let done = std::cell::Cell::new(0.0);
    /// Solver::new().solve_with(&kernels::normal(&[-5.0, 5.0], None)?, &|share| done.set(share))?;
    /// assert_eq!(done.get(), 1.0);
    /// # Ok::<(), npmle_cnm::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`solve`](Solver::solve).
    pub fn solve_with(&self, kernel: &dyn Kernel, listener: &dyn Fn(f64)) -> Result<Solution, Error> {
        let done = Cell::new(0.0);
        let never_falling = |share: f64| {
            done.set(share.max(done.get()));
            listener(done.get());
        };
        let solution = self.fit(kernel, Progress::new(&never_falling))?;
        listener(1.0);
        Ok(solution)
    }

    fn fit(&self, kernel: &dyn Kernel, progress: Progress<'_>) -> Result<Solution, Error> {
        self.check(kernel)?;
        let parts = Parts::new(kernel, self.frequencies.as_deref(), self.null, NULL_OBSERVATIONS)?;
        let sample = parts.sample();
        let tolerance = self.tolerance.map_or(default_tolerance(sample.total), |given| given / parts.unit);
        let has_structural = !kernel.structural().is_empty();
        let budget = self.max_iterations.unwrap_or(DEFAULT_ITERATIONS);
        let binned = if self.start.is_none() { sample.binned() } else { None };
        // A binned sample is searched in its own fit.
        let will_search = has_structural && !self.skips_search && binned.is_none();
        let first_climb = progress.between(0.0, if will_search { SHARE_BEFORE_SEARCH } else { 1.0 });

        let mut run = Run::new(&sample, tolerance, budget, first_climb);
        let mut mixture = self.first_law(&mut run, binned, first_climb.between(0.0, SHARE_OF_BINS))?;
        match self.algorithm {
            Algorithm::Alternate if has_structural => alternate(&mut run, &mut mixture)?,
            Algorithm::Profile if has_structural => maximize_profile(&mut run, &mut mixture),
            _ => _ = run.cnm(&mut mixture, Moving::All)?,
        }
        let mut visits = Vec::new();
        if will_search && run.iterations < budget {
            visits = peaks::search(&run, &mut mixture, progress.between(SHARE_BEFORE_SEARCH, 1.0));
        }
        let was_capped = self.max_support.is_some_and(|cap| mixture.support.len() > cap);
        if let Some(cap) = self.max_support {
            run.shrink(&mut mixture, cap);
        }

        let (scan, has_converged) = run.verify(&mixture)?;
        let status = if has_converged {
            Status::Converged
        } else if was_capped {
            Status::Capped
        } else {
            Status::Failed
        };
        Ok(Solution {
            mixture,
            frequencies: sample.frequencies.iter().map(|frequency| parts.unit * frequency).collect(),
            null: self.null,
            log_likelihood: parts.unit * sample.observed_log_likelihood(&scan.densities),
            max_gradient: parts.unit * scan.height,
            status,
            iterations: run.iterations,
            visits,
        })
    }

    fn check(&self, kernel: &dyn Kernel) -> Result<(), Error> {
        if self.tolerance.is_some_and(|tolerance| !(tolerance > 0.0)) || self.max_support == Some(0) {
            return Err(Error::unsolvable("the tolerance and the cap on support points must be positive"));
        }
        if let Some(null) = self.null
            && let Some(allowed) = kernel.domain().refusal(null)
        {
            return Err(Error::unsolvable(&format!("the atom is at {null}, but it must be {allowed}")));
        }
        Ok(())
    }

    /// The user's start, or else the answer for a binned sample. If there is neither, or that misses an
    /// observation, a law that is spread over the grid.
    fn first_law(
        &self,
        run: &mut Run<'_>,
        binned: Option<Weighted>,
        progress: Progress<'_>,
    ) -> Result<Mixture, Error> {
        let sample = run.sample;
        let mut mixture = self.start.clone().unwrap_or_default();
        if mixture.structural.is_empty() {
            mixture.structural = run.parameters.iter().map(|parameter| parameter.start).collect();
        }
        check_count("structural parameters", run.parameters.len(), mixture.structural.len())?;
        run.update_grid(&mixture.structural)?;
        if self.start.is_some() {
            let grid = &run.grid;
            FINITE.check("the starting point", &mixture.support, mixture.weights.len())?;
            NON_NEGATIVE.check("the starting weight", &mixture.weights, mixture.weights.len())?;
            for point in mixture.support.iter_mut().filter(|point| Some(**point) != self.null) {
                *point = point.clamp(grid[0], grid[grid.len() - 1]);
            }
        } else if let Some((coarse, counts)) = binned {
            let tolerance = Some(BINNED_TOLERANCE.max(run.tolerance));
            let solver =
                Solver { null: self.null, tolerance, skips_search: self.skips_search, ..Solver::new() };
            mixture = solver.frequencies(&counts).fit(&*coarse, progress)?.mixture;
            run.update_grid(&mixture.structural)?;
            run.polish(&mut mixture, Moving::Law, STEPS_AFTER_BINS);
        }
        mixture.tidy();
        if !mixture.support.is_empty() {
            sample.keep_null(&mut mixture);
        }

        let grid = &run.grid;
        let wide_stride = (grid.len() / FIRST_POINTS).max(LEAST_FIRST_STRIDE);
        for stride in [wide_stride, 1] {
            if sample.log_likelihood_of(&mixture).is_finite() {
                return Ok(mixture);
            }
            spread_over(&mut mixture, grid, stride);
            sample.keep_null(&mut mixture);
        }
        sample.check(&mixture, sample.log_likelihood_of(&mixture))?;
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
