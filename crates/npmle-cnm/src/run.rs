//! The outer loops: CNM, and its three semiparametric forms.

use newton::linear::{Cholesky, product};
use newton::{Newton, Objective};

use crate::gradient::Scan;
use crate::joint::{Moving, climb};
use crate::mixture::Mixture;
use crate::sample::Sample;
use crate::{Error, MAX_SUPPORT, Solution, Status, Structural};

/// With more points than this, a joint step costs more than the CNM steps that it saves.
const MAX_JOINT: usize = 60;

pub(crate) struct Run<'a> {
    pub(crate) sample: Sample<'a>,
    pub(crate) parameters: Vec<Structural>,
    pub(crate) tolerance: f64,
    pub(crate) budget: usize,
    pub(crate) iterations: usize,
    pub(crate) grid: Vec<f64>,
    pub(crate) grid_at: Option<Vec<f64>>,
    /// The last mixture whose gradient function passed, and its scan.
    pub(crate) passed: Option<(Mixture, Scan)>,
}

fn too_spread() -> Error {
    Error::unsolvable(
        "the data are spread over so many kernel widths that they need over 1,000 support points: \
             check the units of the observations against those of the kernel",
    )
}

impl Run<'_> {
    pub(crate) fn regrid(&mut self, structural: &[f64]) -> Result<(), Error> {
        if self.grid_at.as_deref() != Some(structural) {
            self.grid = self.sample.kernel.grid(structural);
            self.grid_at = Some(structural.to_vec());
            if self.grid.is_empty()
                || !self.grid.is_sorted()
                || !self.grid.iter().all(|point| point.is_finite())
            {
                return Err(Error::unsolvable("the kernel's range and grid must be finite and increasing"));
            }
            self.grid.dedup();
        }
        if self.grid.len() > 20 * MAX_SUPPORT { Err(too_spread()) } else { Ok(()) }
    }

    /// CNM steps, each followed by a joint climb, until the gradient function passes.
    pub(crate) fn cnm(&mut self, mixture: &mut Mixture, moving: Moving) -> Result<bool, Error> {
        let sample = self.sample;
        let mut polished = false;
        let mut best = f64::INFINITY;
        let mut idle = 0;
        let mut tidied = 0;
        while self.iterations < self.budget && idle < 50 {
            self.regrid(&mixture.structural)?;
            let scan = sample.scan(mixture, &self.grid, self.tolerance, None);
            sample.check(&scan.log_densities)?;
            if scan.height > self.tolerance {
                if mixture.support.len() + scan.peaks.len() > 2 * MAX_SUPPORT {
                    return Err(too_spread());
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

    pub(crate) fn alternate(&mut self, mixture: &mut Mixture) -> Result<(), Error> {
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

    pub(crate) fn profile(&mut self, mixture: &mut Mixture) -> Result<(), Error> {
        let scaled = |i: usize, value: f64| value / self.parameters[i].unit;
        let start: Vec<f64> =
            mixture.structural.iter().enumerate().map(|(i, &value)| scaled(i, value)).collect();
        let bounds: Vec<_> = (self.parameters.iter().enumerate())
            .map(|(i, p)| (scaled(i, p.bounds.0), scaled(i, p.bounds.1)))
            .collect();
        let mut profile = Profile { run: self, mixture };
        let peak = Newton::new(&bounds).tolerance(1e-12).max_steps(200).maximize(&mut profile, &start);
        profile.value(&peak.x);
        Ok(())
    }

    /// Merges the neighbours that cost least, one pair at a time.
    pub(crate) fn shrink(&mut self, mixture: &mut Mixture, cap: usize) {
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
    pub(crate) fn finish(mut self, mixture: Mixture, capped: bool) -> Result<Solution, Error> {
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
            false => Status::Failed,
        };
        let log_likelihood = self.sample.log_likelihood(&log_densities);
        let frequencies = self.sample.frequencies.to_vec();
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
        let value = self.value(x);
        let run = &*self.run;
        let peak = climb(run.sample, &mut self.mixture.clone(), &run.parameters, &run.grid, Moving::Law, 0);
        let k = peak.x.len();
        let s = x.len();
        let basis = peak.active_set.free_directions();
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
                let relief =
                    if factor.least_pivot() > 1e-12 { simd_math::dot(&response, &cross(b)) } else { 0.0 };
                let units = run.parameters[a].unit * run.parameters[b].unit;
                hessian[a * s + b] = (peak.hessian[(k - s + a) * k + k - s + b] + relief) * units;
            }
        }
        value
    }
}
