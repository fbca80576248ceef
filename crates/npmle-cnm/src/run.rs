//! One fit by the constrained Newton method (CNM): its loop, its cap on support points, and its final check.

use newton::Optimum;

use crate::damped;
use crate::error::Error;
use crate::joint::{self, Moving};
use crate::kernel::Structural;
use crate::mixture::Mixture;
use crate::progress::Progress;
use crate::sample::Sample;
use crate::scan::Scan;
use crate::tuning::{
    EM_STEPS, ERROR_PER_DROP, FAR_FROM_FITTED, JOINT_STEPS, MANY_POINTS, MOST_GRID_POINTS, MOST_IDLE_STEPS,
    MOST_POINTS_IN_STEP, MOST_SIMPLIFICATIONS, MOST_TRUST_REGION_POINTS, NEAR_CAP, NEARLY_FITTED,
    NEGLIGIBLE_SHARE, ROUGHLY_FITTED, SIBLING_ITERATIONS, STEPS_TO_OPTIMUM,
};

/// A fit in progress.
pub(crate) struct Run<'a> {
    pub(crate) sample: &'a Sample<'a>,
    pub(crate) parameters: Vec<Structural>,
    pub(crate) tolerance: f64,
    max_iterations: usize,
    pub(crate) iterations: usize,
    pub(crate) grid: Vec<f64>,
    /// The structural parameters that the grid was made for.
    grid_made_at: Option<Vec<f64>>,
    /// The last mixture whose gradient function passed, and its scan.
    passed: Option<(Mixture, Scan)>,
    pub(crate) progress: Progress<'a>,
}

fn too_spread() -> Error {
    Error::unsolvable(
        "the data are spread over so many kernel widths that they need over 1,000 support points: \
         check the units of the observations against those of the kernel",
    )
}

impl<'a> Run<'a> {
    pub(crate) fn new(
        sample: &'a Sample<'a>,
        tolerance: f64,
        max_iterations: usize,
        progress: Progress<'a>,
    ) -> Run<'a> {
        Run {
            sample,
            parameters: sample.kernel.structural(),
            tolerance,
            max_iterations,
            iterations: 0,
            grid: Vec::new(),
            grid_made_at: None,
            passed: None,
            progress,
        }
    }

    /// Another fit to the same sample, with a short budget of its own. It reports only that work goes on.
    pub(crate) fn sibling(&self, tolerance: f64) -> Run<'a> {
        Run::new(self.sample, tolerance, SIBLING_ITERATIONS, self.progress.between(0.0, 0.0))
    }

    /// Makes the grid the kernel's at these structural parameters.
    pub(crate) fn update_grid(&mut self, structural: &[f64]) -> Result<(), Error> {
        if self.grid_made_at.as_deref() != Some(structural) {
            self.grid = self.sample.kernel.grid(structural);
            self.grid_made_at = Some(structural.to_vec());
            let is_finite = self.grid.iter().all(|point| point.is_finite());
            if self.grid.is_empty() || !self.grid.is_sorted() || !is_finite {
                return Err(Error::unsolvable("the kernel's range and grid must be finite and increasing"));
            }
            self.grid.dedup();
        }
        if self.grid.len() > MOST_GRID_POINTS {
            return Err(too_spread());
        }
        Ok(())
    }

    /// Takes at most this many joint Newton steps. With none, it only finds the derivatives.
    pub(crate) fn climb(&self, mixture: &mut Mixture, moving: Moving, steps: usize) -> Optimum {
        joint::climb(self.sample, mixture, &self.parameters, &self.grid, moving, steps)
    }

    /// CNM steps, each followed by joint Newton steps, until the gradient function passes. Returns whether it did.
    pub(crate) fn cnm(&mut self, mixture: &mut Mixture, moving: Moving) -> Result<bool, Error> {
        let sample = self.sample;
        let negligible_loss = NEGLIGIBLE_SHARE * self.tolerance;
        let mut has_settled = false;
        let mut lowest_height = f64::INFINITY;
        let mut idle_steps = 0;
        let mut simplifications = 0;
        while self.iterations < self.max_iterations && idle_steps < MOST_IDLE_STEPS {
            self.update_grid(&mixture.structural)?;
            let scan = sample.scan(mixture, &self.grid, self.tolerance, None);
            sample.check(mixture, scan.log_likelihood)?;
            // The gradient function falls by about the same factor in each step.
            self.progress.report((sample.total / scan.height).ln() / (sample.total / self.tolerance).ln());
            if scan.height > self.tolerance {
                self.step(mixture, &scan)?;
                if scan.height < lowest_height {
                    lowest_height = scan.height;
                    idle_steps = 0;
                } else {
                    idle_steps += 1;
                }
            } else if simplifications < MOST_SIMPLIFICATIONS
                && sample.simplify(mixture, &self.grid, negligible_loss)
            {
                simplifications += 1;
            } else if has_settled || self.parameters.is_empty() {
                self.passed = Some((mixture.clone(), scan));
                return Ok(true);
            }
            self.iterations += 1;
            let moves_structural = moving == Moving::All && !self.parameters.is_empty();
            let polish_pays = moves_structural || scan.height < NEARLY_FITTED * sample.total;
            has_settled = !polish_pays || self.polish(mixture, moving, JOINT_STEPS);
        }
        Ok(false)
    }

    fn step(&self, mixture: &mut Mixture, scan: &Scan) -> Result<(), Error> {
        if mixture.support.len() + scan.peaks.len() > MOST_POINTS_IN_STEP {
            return Err(too_spread());
        }
        self.sample.step(mixture, scan, &self.grid);
        self.sample.keep_null(mixture);
        if scan.height > FAR_FROM_FITTED * self.sample.total {
            for _ in 0..EM_STEPS {
                self.sample.reweigh(mixture);
            }
        }
        Ok(())
    }

    /// The profile likelihood at the mixture's structural parameters, from a few CNM steps. It is within the
    /// tolerance, or else near enough beside its distance under `best`. `None` if no law can be fitted there.
    pub(crate) fn measure(&mut self, mixture: &mut Mixture, best: f64) -> Option<f64> {
        self.update_grid(&mixture.structural).ok()?;
        let mut last_value = f64::NEG_INFINITY;
        for _ in 0..self.max_iterations {
            self.progress.report(0.0);
            let scan = self.sample.scan(mixture, &self.grid, self.tolerance, None);
            let value = scan.log_likelihood;
            self.sample.check(mixture, value).ok()?;
            let accuracy = self.tolerance.max(ERROR_PER_DROP * (best - value));
            // The height is a loose bound on the gain that is left, and a small gain shows the end sooner.
            let has_slowed =
                value - last_value < accuracy && scan.height < ROUGHLY_FITTED * self.sample.total;
            if scan.height <= accuracy || has_slowed {
                return Some(value);
            }
            last_value = value;
            self.step(mixture, &scan).ok()?;
        }
        None
    }

    /// Takes at most this many Newton steps on the weights, the points and perhaps the structural parameters, and
    /// tidies the mixture. Returns `false` if they stopped short of their optimum.
    pub(crate) fn polish(&self, mixture: &mut Mixture, moving: Moving, steps: usize) -> bool {
        let count = mixture.support.len();
        let mut outcome = None;
        if count > MANY_POINTS {
            outcome = damped::climb(self.sample, mixture, &self.parameters, moving, steps);
        }
        // A trust region copes even where the data cannot tell the points apart, if there are not too many.
        let has_settled = match outcome {
            Some(has_settled) => has_settled,
            None if count <= MOST_TRUST_REGION_POINTS => self.climb(mixture, moving, steps).steps < steps,
            None if moving == Moving::All && !self.parameters.is_empty() => {
                self.climb(mixture, Moving::Structural, steps).steps < steps
            }
            None => true,
        };
        mixture.tidy();
        has_settled
    }

    /// Merges the neighbours that cost least, one pair at a time, until there are `cap` points.
    pub(crate) fn shrink(&self, mixture: &mut Mixture, cap: usize) {
        while mixture.support.len() > cap {
            let should_refit = mixture.support.len() <= (cap + NEAR_CAP).min(MOST_TRUST_REGION_POINTS);
            let mut best = Mixture::default();
            let mut best_value = f64::NEG_INFINITY;
            for j in 0..mixture.support.len() - 1 {
                let mut trial = mixture.clone();
                self.sample.join(&mut trial, j);
                if should_refit {
                    self.climb(&mut trial, Moving::All, STEPS_TO_OPTIMUM);
                    trial.tidy();
                }
                let value = self.sample.log_likelihood_of(&trial);
                if j == 0 || value.total_cmp(&best_value).is_ge() {
                    best = trial;
                    best_value = value;
                }
            }
            *mixture = best;
        }
    }

    /// Checks the result, whichever algorithm found it. Gives its scan, and whether it has converged.
    pub(crate) fn verify(&mut self, mixture: &Mixture) -> Result<(Scan, bool), Error> {
        self.update_grid(&mixture.structural)?;
        let scan = match self.passed.take() {
            Some((passed, scan)) if passed == *mixture => scan,
            _ => self.sample.scan(mixture, &self.grid, self.tolerance, None),
        };
        self.sample.check(mixture, scan.log_likelihood)?;
        let structural_is_optimal = self.parameters.is_empty()
            || self.climb(&mut mixture.clone(), Moving::Structural, 0).gain < self.tolerance;
        let has_converged = scan.height <= self.tolerance && structural_is_optimal;
        Ok((scan, has_converged))
    }
}
