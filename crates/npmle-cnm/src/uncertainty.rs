//! Standard errors and profile intervals for the structural parameters.

use std::cell::RefCell;

use crate::error::{Error, check_level};
use crate::joint::Moving;
use crate::kernel::Kernel;
use crate::mixture::Mixture;
use crate::progress::Progress;
use crate::run::Run;
use crate::semiparametric::profile_derivatives;
use crate::shapes::reshape::Shape;
use crate::smoothed::{self, Estimate, std_errors};
use crate::solution::{Solution, Status};
use crate::tuning::{
    INTERVAL_ACCURACY, INTERVAL_UNITS, MOST_DOUBLINGS, NULL_OBSERVATIONS, PRICE_AFTER_SEARCH, ROUGH_EXCESS,
    ROUGH_STRIDES, SIBLING_ITERATIONS, default_tolerance,
};

/// No level under 1 has a normal quantile beyond this.
const GREATEST_QUANTILE: f64 = 10.0;
/// The normal quantile is found to rounding error.
const QUANTILE_TOLERANCE: f64 = 1e-12;

/// How well the data determine a structural parameter, given that the mixing law is unknown too.
///
/// ```
/// use npmle_cnm::{Solver, kernels};
///
/// // In each of two clinics, the treatment multiplies the odds of a cure by 4.
/// let kernel = kernels::logistic(&[20.0, 50.0, 50.0, 80.0], &[100.0; 4], &[&[0.0, 1.0, 0.0, 1.0]], Some(&[0, 0, 1, 1]))?;
/// let slope = &Solver::new().solve(&kernel)?.uncertainty(&kernel, 0.95)?[0];
/// assert!(slope.std_error.is_some_and(|error| (error - 0.2264).abs() < 1e-3));
/// assert!(slope.lower.exp() > 2.5 && slope.upper.exp() < 6.5);
/// # Ok::<(), npmle_cnm::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Uncertainty {
    /// From the curvature of the profile likelihood, unless that is flat. Prefer the interval.
    pub std_error: Option<f64>,
    /// The lower end of the profile likelihood interval, which takes in every peak that is high enough. If the profile
    /// does not fall far enough, it is the parameter's bound, which may be infinite.
    pub lower: f64,
    /// The upper end of the interval.
    pub upper: f64,
    /// The estimate under a [smooth](Shape::Smooth) law, if the profile is too rough to trust alone. It is so when precise
    /// observations have points that are truly spread out, and the estimate is then partly chance. The interval and the
    /// standard error are widened to take this one in.
    pub smooth_estimate: Option<f64>,
}

impl Uncertainty {
    /// Takes in the interval of this many standard errors under a smooth law, if that reaches much further.
    fn widen(&mut self, estimate: f64, smooth: Estimate, z: f64) {
        let lower = smooth.value - z * smooth.std_error;
        let upper = smooth.value + z * smooth.std_error;
        if (self.lower - lower).max(upper - self.upper) > ROUGH_EXCESS * smooth.std_error {
            self.lower = self.lower.min(lower);
            self.upper = self.upper.max(upper);
            self.std_error =
                self.std_error.map(|error| error.max(smooth.std_error.hypot(estimate - smooth.value)));
            self.smooth_estimate = Some(smooth.value);
        }
    }
}

impl Solution {
    /// The uncertainty of each structural parameter, for the kernel that was fitted. `level` is the probability that
    /// an interval is to cover, such as 0.9. The example on [`Uncertainty`] shows it.
    ///
    /// # Errors
    ///
    /// If the level is not between 0 and 1, the fit has not converged, or the kernel has another number of observations
    /// or structural parameters than the fitted one.
    pub fn uncertainty(&self, kernel: &dyn Kernel, level: f64) -> Result<Vec<Uncertainty>, Error> {
        self.uncertainty_with(kernel, level, &|_| {})
    }

    /// Finds the uncertainty, and calls `listener` now and then with the share of the work that is done.
    ///
    /// # Errors
    ///
    /// As [`Solution::uncertainty`].
    pub fn uncertainty_with(
        &self,
        kernel: &dyn Kernel,
        level: f64,
        listener: &dyn Fn(f64),
    ) -> Result<Vec<Uncertainty>, Error> {
        check_level(level)?;
        if self.status != Status::Converged {
            return Err(Error::unsolvable("only a fit that has converged has standard errors and intervals"));
        }
        let parts = self.parts(kernel, NULL_OBSERVATIONS)?;
        let sample = parts.sample();
        let progress = Progress::new(listener);
        let tolerance = default_tolerance(sample.total).max(INTERVAL_ACCURACY);
        let mut run = Run::new(&sample, tolerance, SIBLING_ITERATIONS, progress.between(0.0, 0.0));
        run.update_grid(self.structural())?;
        let count = run.parameters.len();
        if count == 0 {
            return Ok(Vec::new());
        }
        let best = sample.log_likelihood_of(&self.mixture);
        sample.check(&self.mixture, best)?;

        let coverage = |z: f64| libm::erf(z / std::f64::consts::SQRT_2) - level;
        let z =
            newton::root(&coverage, 0.0, GREATEST_QUANTILE, QUANTILE_TOLERANCE).unwrap_or(GREATEST_QUANTILE);
        let (_, hessian) = profile_derivatives(&run, &self.mixture);
        let errors = std_errors(&hessian, count, parts.unit);
        let smooth_law = self.reshape_at(kernel, Shape::Smooth, PRICE_AFTER_SEARCH, run.progress).ok();
        let smooth = smooth_law.and_then(|shaped| smoothed::estimates(&sample, &shaped.prior, parts.unit));
        let mut all = Vec::new();
        for along in 0..count {
            let std_error = errors.as_ref().map(|errors| errors[along]);
            let first_step =
                std_error.map_or(f64::INFINITY, |error| z * error).min(run.parameters[along].unit);
            let [lower, upper] = [0, 1].map(|side| {
                let done = (2 * along + side) as f64 / (2 * count) as f64;
                run.progress = progress.between(done, done);
                let profile = Profile {
                    run: &run,
                    solution: self,
                    along,
                    best,
                    least: best - 0.5 * z * z / parts.unit,
                };
                profile.end(if side == 0 { -first_step } else { first_step })
            });
            let mut uncertainty = Uncertainty { std_error, lower, upper, smooth_estimate: None };
            if let Some(smooth) = &smooth
                && smooth[along].std_error > ROUGH_STRIDES * run.parameters[along].search_stride()
            {
                uncertainty.widen(self.structural()[along], smooth[along], z);
                let (least, greatest) = run.parameters[along].bounds;
                uncertainty.lower = uncertainty.lower.max(least);
                uncertainty.upper = uncertainty.upper.min(greatest);
            }
            all.push(uncertainty);
        }
        progress.report(1.0);
        Ok(all)
    }
}

/// The greatest log-likelihood at each value of one structural parameter.
struct Profile<'a> {
    run: &'a Run<'a>,
    solution: &'a Solution,
    along: usize,
    /// Its value at the estimate.
    best: f64,
    /// Its least value within the interval.
    least: f64,
}

impl Profile<'_> {
    /// The end of the interval in the direction of `step`, which is a guess at its distance.
    fn end(&self, mut step: f64) -> f64 {
        let (lower, upper) = self.run.parameters[self.along].bounds;
        let bound = if step < 0.0 { lower } else { upper };
        let mixture = RefCell::new(self.outermost_inside(step));
        // The root of the drop is nearly a straight line, on which Brent's method takes few steps.
        let excess = |value: f64| {
            let drop = self.best - self.at(value, &mut mixture.borrow_mut());
            drop.max(0.0).sqrt() - (self.best - self.least).sqrt()
        };
        let mut inside = mixture.borrow().structural[self.along];
        let reach = INTERVAL_UNITS * self.run.parameters[self.along].unit;
        for _ in 0..=MOST_DOUBLINGS {
            if (inside - self.solution.structural()[self.along]).abs() > reach {
                break;
            }
            // A kernel may be useless on its bound, so that is approached by halves.
            let outside = if (bound - inside).abs() > 2.0 * step.abs() {
                inside + step
            } else {
                0.5 * (inside + bound)
            };
            if excess(outside) > 0.0 {
                let accuracy = INTERVAL_ACCURACY * (outside - inside).abs();
                return newton::root(&excess, inside.min(outside), inside.max(outside), accuracy)
                    .unwrap_or(outside);
            }
            inside = outside;
            step *= 2.0;
        }
        bound
    }

    /// The estimate, moved to the furthest place in this direction where the search found the profile high enough.
    fn outermost_inside(&self, direction: f64) -> Mixture {
        let mut mixture = self.solution.mixture.clone();
        for visit in self.solution.visits.iter().filter(|visit| visit.value > self.least) {
            if direction * (visit.structural[self.along] - mixture.structural[self.along]) > 0.0 {
                mixture.structural.clone_from(&visit.structural);
            }
        }
        self.run.sample.follow(&mut mixture, self.solution.structural());
        mixture
    }

    /// The profile at a value, from a start that it leaves at the optimum. Where no law can be fitted it is the best,
    /// so that a failure can only widen the interval.
    fn at(&self, value: f64, mixture: &mut Mixture) -> f64 {
        let mut run = self.run.sibling(self.run.tolerance);
        run.parameters[self.along].bounds = (value, value);
        let moving = if run.parameters.len() == 1 { Moving::Law } else { Moving::All };
        let mut trial = run.sample.moved_to(mixture, self.along, value);
        if run.cnm(&mut trial, moving).is_err() {
            return self.best;
        }
        *mixture = trial;
        run.sample.log_likelihood_of(mixture)
    }
}
