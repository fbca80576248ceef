//! Bayesian estimation by Markov chain Monte Carlo.

use dists::{Normal, Predictive};
use npmle_cnm::internal::{Cholesky, Objective, Settings, maximize, sandwich};
use rand::{Rng, RngExt};
use rayon::prelude::*;

use crate::error::within;
use crate::estimate::likelihood::{Likelihood, Task};
use crate::estimate::starts::bounds;
use crate::estimate::window::Window;
use crate::predict::sample::{mean, variance};
use crate::{Error, Fit, Interval, stream};

/// The settings of a Metropolis sampler that starts around a maximum likelihood fit.
///
/// The prior is flat within each parameter's bounds, on the scale that the estimator moves it on:
/// 1/ν for a t law's shape, say. Random-walk and independence proposals alternate. Both take their
/// shape from the first half of each chain, which is then thrown away.
#[derive(Clone, Debug)]
#[must_use]
pub struct Sampler {
    chains: usize,
    draws: usize,
    seed: u64,
}

/// One parameter's posterior.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Posterior {
    /// The name.
    pub name: String,
    /// The draws, one chain after another.
    pub draws: Vec<f64>,
    /// Their mean.
    pub mean: f64,
    /// Their standard deviation.
    pub std_dev: f64,
    /// Their median, and the central 90%.
    pub interval: Interval,
    /// Split R-hat. Above 1.05, the chains disagree: draw more. `None` if no chain moved.
    pub r_hat: Option<f64>,
    /// The effective sample size, by Geyer's initial positive sequence.
    pub effective_size: f64,
}

impl Sampler {
    /// Four chains that each keep this many draws, with seed 0.
    pub fn new(draws: usize) -> Sampler {
        Sampler { chains: 4, draws, seed: 0 }
    }

    /// Sets the number of chains.
    pub fn chains(self, chains: usize) -> Sampler {
        Sampler { chains, ..self }
    }

    /// Sets the seed.
    pub fn seed(self, seed: u64) -> Sampler {
        Sampler { seed, ..self }
    }

    /// The posterior of each parameter that the likelihood estimated. Fails for a nonparametric law,
    /// and on settings out of range.
    pub fn run(&self, fit: &Fit) -> Result<Vec<Posterior>, Error> {
        within("the number of chains", self.chains, 1, 64)?;
        within("the number of draws", self.draws, 100, 2_000_000 / self.chains)?;
        if fit.mixing().is_some() {
            return Err(Error::invalid(
                "a nonparametric law has no fixed list of parameters to sample: use the bootstrap",
            ));
        }
        let fit = fit.lead();
        let (history, from) = fit.history_with(&fit.returns);
        let window = Window::new(&fit.spec, &history, from)?;
        let mut layout = window.without_redundant(&fit.spec.layout).into_owned();
        let values = &fit.opening.values;
        let initial = layout
            .parts
            .components
            .iter()
            .filter_map(|c| c.initial)
            .filter(|_| layout.structure.start == garch_core::StartRule::BackFilter);
        let first: Vec<usize> = layout.mean().filter(|_| fit.spec.parts.mean_first).chain(initial).collect();
        first.into_iter().for_each(|i| layout.fixed[i] = Some(values[i]));
        let task = Task { layout: &layout, ..Task::new(&fit.spec, &window) };
        let (mut likelihood, bounds) = (Likelihood::new(task), bounds(task));
        let start = layout.coordinates(&layout.standardize(values, &window.units));
        let mut peak = maximize(
            &mut likelihood,
            &start,
            Settings { bounds: &bounds, tolerance: 1e-6, steps: 0, shortest: 0.0 },
        );
        // The chain moves freely but for fixed parameters and equalities.
        let open: Vec<_> = bounds
            .iter()
            .map(
                |&(lower, upper)| {
                    if lower < upper { (f64::NEG_INFINITY, f64::INFINITY) } else { (lower, upper) }
                },
            )
            .collect();
        let mut rows = likelihood.constraints(&peak.x);
        rows.retain(|row| row.equality);
        if !peak.value.is_finite() {
            return Err(Error::failed("the sampler has no feasible start"));
        }
        peak.stay(&open, &rows);
        let basis = peak.face.basis();
        let space = Space { curvature: sandwich(&basis, &peak.hessian), origin: peak.x, basis, bounds };
        let chain =
            |index: usize| space.chain(likelihood.clone(), self.draws, &mut stream(self.seed, index as u64));
        let chains: Vec<Vec<Vec<f64>>> = (0..self.chains).into_par_iter().map(chain).collect();
        let summary = |i: usize| {
            summarize(
                layout.parameters[i].name(),
                chains.iter().flatten().map(|draw| draw[i]).collect(),
                self.draws,
            )
        };
        Ok((0..layout.len()).filter(|&i| layout.fixed[i].is_none()).map(summary).collect())
    }
}

/// The points `origin + Σ yᵢ · basisᵢ`.
struct Space {
    origin: Vec<f64>,
    basis: Vec<Vec<f64>>,
    bounds: Vec<(f64, f64)>,
    curvature: Vec<f64>,
}

impl Space {
    fn point(&self, y: &[f64]) -> Vec<f64> {
        let mut x = self.origin.clone();
        self.basis
            .iter()
            .zip(y)
            .for_each(|(direction, &y)| simd_math::internal::add_scaled(&mut x, y, direction));
        x
    }

    fn density(&self, likelihood: &mut Likelihood<'_>, y: &[f64]) -> f64 {
        let x = self.point(y);
        let inside = x.iter().zip(&self.bounds).all(|(x, (lower, upper))| lower <= x && x <= upper);
        match inside && likelihood.constraints(&x).iter().all(|row| row.equality || row.value >= -1e-10) {
            true => likelihood.value(&x),
            false => f64::NEG_INFINITY,
        }
    }

    fn chain(&self, mut likelihood: Likelihood<'_>, draws: usize, rng: &mut dyn Rng) -> Vec<Vec<f64>> {
        const TAILS: f64 = 4.0;
        let (k, warm_up) = (self.basis.len(), draws.max(1000));
        // The first shape is the peak's, kept finite where the surface is flat.
        let ridge = Cholesky::new(
            (0..k * k).map(|at| -self.curvature[at] + if at % (k + 1) == 0 { 1e-3 } else { 0.0 }).collect(),
            k,
        );
        let mut covariance: Vec<f64> = (0..k * k).map(|at| f64::from(at % (k + 1) == 0)).collect();
        covariance.chunks_mut(k.max(1)).filter(|_| ridge.least > 1e-6).for_each(|column| ridge.solve(column));
        let (mut shape, mut centre, mut stride) =
            (Cholesky::new(covariance.clone(), k), vec![0.0; k], 2.4 / (k as f64).sqrt());
        let (mut y, mut path, mut kept) = (vec![0.0; k], Vec::new(), Vec::with_capacity(draws));
        let mut here = self.density(&mut likelihood, &y);
        for t in 0..warm_up + draws {
            for independent in [false, true] {
                let noise = shape.times(&(0..k).map(|_| Normal.sample(rng)).collect::<Vec<f64>>());
                let spread =
                    (TAILS / (0..TAILS as usize).map(|_| Normal.sample(rng).powi(2)).sum::<f64>()).sqrt();
                let (base, size) = if independent { (&centre, spread) } else { (&y, stride) };
                let next: Vec<f64> =
                    base.iter().zip(noise).map(|(base, noise)| base + size * noise).collect();
                let proposal = |y: &[f64]| {
                    let gap: Vec<f64> = y.iter().zip(&centre).map(|(y, centre)| y - centre).collect();
                    let mut scaled = gap.clone();
                    shape.solve(&mut scaled);
                    -0.5 * (TAILS + k as f64) * (simd_math::dot(&gap, &scaled) / TAILS).ln_1p()
                };
                let there = self.density(&mut likelihood, &next);
                let accepted = rng.random::<f64>().ln()
                    < there - here + if independent { proposal(&y) - proposal(&next) } else { 0.0 };
                if accepted {
                    (y, here) = (next, there);
                }
                if t < warm_up && !independent {
                    stride *= (0.05 * (f64::from(accepted) - 0.25)).exp();
                }
            }
            if t >= warm_up {
                kept.push(likelihood.values(&self.point(&y)));
                continue;
            }
            path.push(y.clone());
            if (t + 1) % (warm_up / 5) == 0 {
                let recent = &path[t / 3..];
                let average = |f: &dyn Fn(&[f64]) -> f64| {
                    recent.iter().map(|y| f(y)).sum::<f64>() / recent.len() as f64
                };
                centre = (0..k).map(|i| average(&|y| y[i])).collect();
                for (at, entry) in covariance.iter_mut().enumerate() {
                    *entry = 0.1 * *entry
                        + average(&|y| (y[at / k] - centre[at / k]) * (y[at % k] - centre[at % k]));
                }
                shape = Cholesky::new(covariance.clone(), k);
            }
        }
        kept
    }
}

fn summarize(name: &str, draws: Vec<f64>, length: usize) -> Posterior {
    let half = length / 2;
    let halves: Vec<&[f64]> = draws.chunks(length).flat_map(|chain| chain.chunks_exact(half)).collect();
    let means: Vec<f64> = halves.iter().map(|half| mean(half)).collect();
    let within = mean(&halves.iter().map(|half| variance(half)).collect::<Vec<f64>>());
    let total = within + variance(&means) * means.len() as f64 / (means.len() - 1) as f64;
    // From the variogram, which also counts disagreement between the chains.
    let correlation = |lag: usize| {
        let squares: f64 =
            halves.iter().flat_map(|x| x.iter().zip(&x[lag..])).map(|(a, b)| (a - b).powi(2)).sum();
        1.0 - squares / (2.0 * total * (halves.len() * (half - lag)) as f64)
    };
    let pairs = (0..half.min(2000) / 2)
        .map(|i| correlation(2 * i) + correlation(2 * i + 1))
        .take_while(|&pair| pair > 0.0);
    let moved = draws.iter().any(|&draw| draw != draws[0]) && within > 0.0;
    Posterior {
        name: name.into(),
        mean: mean(&draws),
        std_dev: variance(&draws).sqrt(),
        interval: Interval::of(draws.clone(), 0.9),
        r_hat: moved.then(|| (total / within).sqrt()),
        effective_size: if moved {
            draws.len() as f64 / (2.0 * pairs.sum::<f64>() - 1.0).max(1.0)
        } else {
            0.0
        },
        draws,
    }
}
