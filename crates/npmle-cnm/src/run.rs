//! One fit by the constrained Newton method (CNM): its loop, its cap on support points, and its final check.

use newton::Optimum;

use crate::error::Error;
use crate::joint::{self, Moving};
use crate::kernel::Structural;
use crate::mixture::Mixture;
use crate::sample::Sample;
use crate::scan::Scan;
use crate::solution::{Solution, Status};
use crate::tuning::{
    JOINT_STEPS, MOST_GRID_POINTS, MOST_IDLE_STEPS, MOST_JOINT_POINTS, MOST_POINTS_IN_STEP,
    MOST_SIMPLIFICATIONS, NEAR_CAP, NEARLY_FITTED, NEGLIGIBLE_SHARE, SETTLED_GAIN, STEPS_TO_OPTIMUM,
};

/// A fit in progress.
pub(crate) struct Run<'a> {
    pub(crate) sample: Sample<'a>,
    pub(crate) parameters: Vec<Structural>,
    pub(crate) tolerance: f64,
    max_iterations: usize,
    iterations: usize,
    pub(crate) grid: Vec<f64>,
    /// The structural parameters that the grid was made for.
    grid_made_at: Option<Vec<f64>>,
    /// The last mixture whose gradient function passed, and its scan.
    passed: Option<(Mixture, Scan)>,
}

fn too_spread() -> Error {
    Error::unsolvable(
        "the data are spread over so many kernel widths that they need over 1,000 support points: \
         check the units of the observations against those of the kernel",
    )
}

impl<'a> Run<'a> {
    pub(crate) fn new(sample: Sample<'a>, tolerance: f64, max_iterations: usize) -> Run<'a> {
        Run {
            sample,
            parameters: sample.kernel.structural(),
            tolerance,
            max_iterations,
            iterations: 0,
            grid: Vec::new(),
            grid_made_at: None,
            passed: None,
        }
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
            sample.check(&scan.log_densities)?;
            if scan.height > self.tolerance {
                if mixture.support.len() + scan.peaks.len() > MOST_POINTS_IN_STEP {
                    return Err(too_spread());
                }
                sample.step(mixture, &scan, &self.grid);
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
            has_settled = self.polish(mixture, moving, scan.height);
            mixture.tidy();
        }
        Ok(false)
    }

    /// Takes joint Newton steps where they pay, after a scan of this height. Returns `false` if they stopped short
    /// of their optimum.
    fn polish(&self, mixture: &mut Mixture, moving: Moving, height: f64) -> bool {
        let moves_structural = moving == Moving::All && !self.parameters.is_empty();
        let has_few_points = mixture.support.len() <= MOST_JOINT_POINTS;
        let is_nearly_fitted = height < NEARLY_FITTED * self.sample.total();
        if has_few_points && (moves_structural || is_nearly_fitted) {
            self.climb(mixture, moving, JOINT_STEPS).steps < JOINT_STEPS
        } else if moves_structural {
            self.climb(mixture, Moving::Structural, JOINT_STEPS).gain < SETTLED_GAIN
        } else {
            true
        }
    }

    /// Merges the neighbours that cost least, one pair at a time, until there are `cap` points.
    pub(crate) fn shrink(&self, mixture: &mut Mixture, cap: usize) {
        while mixture.support.len() > cap {
            let should_refit = mixture.support.len() <= (cap + NEAR_CAP).min(MOST_JOINT_POINTS);
            let mut best = Mixture::default();
            let mut best_value = f64::NEG_INFINITY;
            for j in 0..mixture.support.len() - 1 {
                let mut trial = mixture.clone();
                trial.join(j);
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

    /// Checks the result, whichever algorithm found it.
    pub(crate) fn finish(mut self, mixture: Mixture, was_capped: bool) -> Result<Solution, Error> {
        self.update_grid(&mixture.structural)?;
        let scan = match self.passed.take() {
            Some((passed, scan)) if passed == mixture => scan,
            _ => self.sample.scan(&mixture, &self.grid, self.tolerance, None),
        };
        self.sample.check(&scan.log_densities)?;
        let structural_is_optimal = self.parameters.is_empty()
            || self.climb(&mut mixture.clone(), Moving::Structural, 0).gain < self.tolerance;
        let status = if scan.height <= self.tolerance && structural_is_optimal {
            Status::Converged
        } else if was_capped {
            Status::Capped
        } else {
            Status::Failed
        };
        Ok(Solution {
            mixture,
            frequencies: self.sample.frequencies.to_vec(),
            log_likelihood: scan.log_likelihood,
            max_gradient: scan.height,
            status,
            iterations: self.iterations,
        })
    }
}
