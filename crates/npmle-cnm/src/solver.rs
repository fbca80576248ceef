//! The settings of a fit, and its first mixing law.

use crate::error::{FINITE, NON_NEGATIVE, check_count, frequencies};
use crate::joint::{Moving, climb};
use crate::mixture::Mixture;
use crate::run::Run;
use crate::sample::Sample;
use crate::{Error, Kernel, Solution};

/// The most support points that a fit may need. Time grows as their square, and faster.
pub const MAX_SUPPORT: usize = 1000;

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
            return Err(Error::unsolvable("the tolerance and the cap on support points must be positive"));
        }
        let parameters = kernel.structural();
        let budget = self.max_iterations.unwrap_or(5000);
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
            for point in mixture.support.iter_mut() {
                *point = point.clamp(grid[0], grid[grid.len() - 1]);
            }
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
