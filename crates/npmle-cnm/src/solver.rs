//! The outer loops: CNM, and its three semiparametric forms.

use crate::error::{FINITE, NON_NEGATIVE, check_count, frequencies};
use crate::gradient::Scan;
use crate::joint::{Moving, climb};
use crate::mixture::{Mixture, Sample};
use crate::newton::{Cholesky, Objective, Settings, maximize, product};
use crate::{Error, Kernel, Solution, Status, Structural};

/// The most support points that a fit may need. Time grows as their square, and faster.
pub const MAX_SUPPORT: usize = 1000;
/// With more points than this, a joint step costs more than the CNM steps that it saves.
const MAX_JOINT: usize = 60;

/// How structural parameters are estimated. Without any, the three are the same.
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
    #[must_use]
    pub fn max_support(self, points: usize) -> Solver {
        Solver { max_support: Some(points), ..self }
    }

    /// Starts from this mixing law.
    #[must_use]
    pub fn start(self, support: &[f64], weights: &[f64]) -> Solver {
        let start = Mixture { support: support.to_vec(), weights: weights.to_vec(), structural: Vec::new() };
        Solver { start: Some(start), ..self }
    }

    /// Starts from an earlier fit, with its structural parameters.
    #[must_use]
    pub fn warm_start(self, earlier: &Solution) -> Solver {
        Solver { start: Some(earlier.mixture.clone()), ..self }
    }

    /// Estimates the mixing law.
    ///
    /// Fails on bad frequencies or settings, on an observation that no point can explain, and on
    /// data that need more than [`MAX_SUPPORT`] points.
    pub fn solve(&self, kernel: &dyn Kernel) -> Result<Solution, Error> {
        let frequencies = frequencies(self.frequencies.as_deref(), kernel.observations())?;
        let sample = Sample { kernel, frequencies: &frequencies };
        let tolerance = self.tolerance.unwrap_or((1e-10 * sample.total()).max(1e-6));
        if !(tolerance > 0.0) || self.max_support == Some(0) {
            return Err(Error::Unsolvable {
                reason: "the tolerance and the cap on support points must be positive",
            });
        }
        let (parameters, budget) = (kernel.structural(), self.max_iterations.unwrap_or(5000));
        let mut run = Run {
            sample,
            parameters,
            tolerance,
            budget,
            iterations: 0,
            grid: Vec::new(),
            grid_at: None,
            passed: None,
        };
        let mut mixture = self.first_law(&mut run)?;
        match self.algorithm {
            Algorithm::Alternate if !run.parameters.is_empty() => run.alternate(&mut mixture)?,
            Algorithm::Profile if !run.parameters.is_empty() => run.profile(&mut mixture)?,
            _ => _ = run.cnm(&mut mixture, Moving::All)?,
        }
        let capped = self.max_support.filter(|&cap| mixture.support.len() > cap);
        if let Some(cap) = capped {
            run.shrink(&mut mixture, cap);
        }
        run.finish(mixture, capped.is_some())
    }

    fn first_law(&self, run: &mut Run<'_>) -> Result<Mixture, Error> {
        let Sample { kernel, frequencies } = run.sample;
        let mut mixture = self.start.clone().unwrap_or_default();
        if mixture.structural.is_empty() {
            mixture.structural = run.parameters.iter().map(|parameter| parameter.start).collect();
        }
        check_count("structural parameters", run.parameters.len(), mixture.structural.len())?;
        run.regrid(&mixture.structural)?;
        let grid = &run.grid;
        if self.start.is_some() {
            FINITE.check("the starting point", &mixture.support, mixture.weights.len())?;
            NON_NEGATIVE.check("the starting weight", &mixture.weights, mixture.weights.len())?;
            mixture.support.iter_mut().for_each(|point| *point = point.clamp(grid[0], grid[grid.len() - 1]));
        } else if let Some((coarse, counts)) = kernel.coarsen(frequencies) {
            mixture = Solver::new().frequencies(&counts).solve(&*coarse)?.mixture;
            climb(run.sample, &mut mixture, &run.parameters, grid, Moving::Law, 8);
        }
        mixture.tidy();
        // Failing that, spread the weight over more and more of the grid until nothing is missed.
        let mut outcome = run.sample.check(&run.sample.log_densities(&mixture));
        for stride in [(grid.len() / 25).max(4), 1] {
            if outcome.is_err() {
                mixture.support =
                    grid.iter().copied().skip((stride / 2).min(grid.len() / 2)).step_by(stride).collect();
                mixture.weights = vec![1.0 / mixture.support.len() as f64; mixture.support.len()];
                outcome = run.sample.check(&run.sample.log_densities(&mixture));
            }
        }
        outcome.map(|()| mixture)
    }
}

struct Run<'a> {
    sample: Sample<'a>,
    parameters: Vec<Structural>,
    tolerance: f64,
    budget: usize,
    iterations: usize,
    grid: Vec<f64>,
    grid_at: Option<Vec<f64>>,
    /// The last mixture whose gradient function passed, and its scan.
    passed: Option<(Mixture, Scan)>,
}

const TOO_SPREAD: Error = Error::Unsolvable {
    reason: "the data are spread over so many kernel widths that they need over 1,000 support points: \
             check the units of the observations against those of the kernel",
};

impl Run<'_> {
    fn regrid(&mut self, structural: &[f64]) -> Result<(), Error> {
        if self.grid_at.as_deref() != Some(structural) {
            (self.grid, self.grid_at) = (self.sample.kernel.grid(structural), Some(structural.to_vec()));
            if self.grid.is_empty()
                || !self.grid.is_sorted()
                || !self.grid.iter().all(|point| point.is_finite())
            {
                return Err(Error::Unsolvable {
                    reason: "the kernel's range and grid must be finite and increasing",
                });
            }
            self.grid.dedup();
        }
        if self.grid.len() > 20 * MAX_SUPPORT { Err(TOO_SPREAD) } else { Ok(()) }
    }

    /// CNM steps, each followed by a joint climb, until the gradient function passes.
    fn cnm(&mut self, mixture: &mut Mixture, moving: Moving) -> Result<bool, Error> {
        let (sample, mut polished, mut best, mut idle, mut tidied) =
            (self.sample, false, f64::INFINITY, 0, 0);
        while self.iterations < self.budget && idle < 50 {
            self.regrid(&mixture.structural)?;
            let scan = sample.scan(mixture, &self.grid, self.tolerance, None);
            sample.check(&scan.log_densities)?;
            if scan.height > self.tolerance {
                if mixture.support.len() + scan.peaks.len() > 2 * MAX_SUPPORT {
                    return Err(TOO_SPREAD);
                }
                sample.step(mixture, &scan, &self.grid);
                (best, idle) = if scan.height < best { (scan.height, 0) } else { (best, idle + 1) };
            } else if tidied < 3 && sample.simplify(mixture, &self.grid, 0.01 * self.tolerance) {
                tidied += 1;
            } else if polished || self.parameters.is_empty() {
                self.passed = Some((mixture.clone(), scan));
                return Ok(true);
            }
            self.iterations += 1;
            let structural = moving == Moving::All && !self.parameters.is_empty();
            polished = true;
            if mixture.support.len() <= MAX_JOINT && (structural || scan.height < 0.02 * sample.total()) {
                polished = climb(sample, mixture, &self.parameters, &self.grid, moving, 6).steps < 6;
            } else if structural {
                polished =
                    climb(sample, mixture, &self.parameters, &self.grid, Moving::Structural, 6).gain < 1e-12;
            }
            mixture.tidy();
        }
        Ok(false)
    }

    fn alternate(&mut self, mixture: &mut Mixture) -> Result<(), Error> {
        while self.cnm(mixture, Moving::Law)? {
            let before = self.sample.log_likelihood(&self.sample.log_densities(mixture));
            let mut moved = mixture.clone();
            let peak = climb(self.sample, &mut moved, &self.parameters, &self.grid, Moving::Structural, 20);
            if !(peak.value - before > 1e-5 * self.tolerance) {
                break;
            }
            *mixture = moved;
        }
        Ok(())
    }

    fn profile(&mut self, mixture: &mut Mixture) -> Result<(), Error> {
        let scaled = |i: usize, value: f64| value / self.parameters[i].unit;
        let start: Vec<f64> =
            mixture.structural.iter().enumerate().map(|(i, &value)| scaled(i, value)).collect();
        let bounds: Vec<_> = (self.parameters.iter().enumerate())
            .map(|(i, p)| (scaled(i, p.bounds.0), scaled(i, p.bounds.1)))
            .collect();
        let mut profile = Profile { run: self, mixture };
        let peak = maximize(
            &mut profile,
            &start,
            Settings { bounds: &bounds, tolerance: 1e-12, steps: 200, shortest: 0.0 },
        );
        profile.value(&peak.x);
        Ok(())
    }

    /// Merges the neighbours that cost least, one pair at a time.
    fn shrink(&mut self, mixture: &mut Mixture, cap: usize) {
        while mixture.support.len() > cap {
            let near = mixture.support.len() <= (cap + 2).min(MAX_JOINT);
            let trials = (0..mixture.support.len() - 1).map(|j| {
                let mut trial = mixture.clone();
                trial.join(j);
                if near {
                    climb(self.sample, &mut trial, &self.parameters, &self.grid, Moving::All, 200);
                    trial.tidy();
                }
                (self.sample.log_likelihood(&self.sample.log_densities(&trial)), trial)
            });
            *mixture = trials.max_by(|a, b| a.0.total_cmp(&b.0)).map_or_else(Mixture::default, |best| best.1);
        }
    }

    /// Checks the result, whichever algorithm found it.
    fn finish(mut self, mixture: Mixture, capped: bool) -> Result<Solution, Error> {
        self.regrid(&mixture.structural)?;
        let known = self.passed.take().filter(|passed| passed.0 == mixture).map(|passed| passed.1);
        let Scan { height: max_gradient, log_densities, .. } =
            known.unwrap_or_else(|| self.sample.scan(&mixture, &self.grid, self.tolerance, None));
        self.sample.check(&log_densities)?;
        let level = self.parameters.is_empty()
            || climb(self.sample, &mut mixture.clone(), &self.parameters, &self.grid, Moving::Structural, 0)
                .gain
                < self.tolerance;
        let status = match max_gradient <= self.tolerance && level {
            true => Status::Converged,
            false if capped => Status::Capped,
            false => Status::Unfinished,
        };
        let (log_likelihood, frequencies) =
            (self.sample.log_likelihood(&log_densities), self.sample.frequencies.to_vec());
        Ok(Solution {
            mixture,
            frequencies,
            log_likelihood,
            max_gradient,
            status,
            iterations: self.iterations,
        })
    }
}

/// The greatest log-likelihood at given structural parameters.
struct Profile<'r, 'a> {
    run: &'r mut Run<'a>,
    mixture: &'r mut Mixture,
}

impl Objective for Profile<'_, '_> {
    fn value(&mut self, x: &[f64]) -> f64 {
        let mut trial = self.mixture.clone();
        trial.structural =
            x.iter().zip(&self.run.parameters).map(|(x, parameter)| x * parameter.unit).collect();
        if self.run.cnm(&mut trial, Moving::Law).is_err() {
            return f64::NAN;
        }
        *self.mixture = trial;
        self.run.sample.log_likelihood(&self.run.sample.log_densities(self.mixture))
    }

    /// The gradient is the joint one, and the Hessian is the joint one's Schur complement.
    fn derivatives(&mut self, x: &[f64], gradient: &mut [f64], hessian: &mut [f64]) -> f64 {
        let (value, run) = (self.value(x), &*self.run);
        let peak = climb(run.sample, &mut self.mixture.clone(), &run.parameters, &run.grid, Moving::Law, 0);
        let (k, s, basis) = (peak.x.len(), x.len(), peak.face.basis());
        let images: Vec<Vec<f64>> = basis.iter().map(|direction| product(&peak.hessian, direction)).collect();
        let inner =
            images.iter().flat_map(|image| basis.iter().map(|direction| -simd_math::dot(direction, image)));
        let factor = Cholesky::new(inner.collect(), basis.len());
        let cross = |a: usize| images.iter().map(|image| image[k - s + a]).collect::<Vec<f64>>();
        for a in 0..s {
            gradient[a] = peak.gradient[k - s + a] * run.parameters[a].unit;
            let mut response = cross(a);
            factor.solve(&mut response);
            for b in 0..s {
                let relief = if factor.least > 1e-12 { simd_math::dot(&response, &cross(b)) } else { 0.0 };
                let units = run.parameters[a].unit * run.parameters[b].unit;
                hessian[a * s + b] = (peak.hessian[(k - s + a) * k + k - s + b] + relief) * units;
            }
        }
        value
    }
}
