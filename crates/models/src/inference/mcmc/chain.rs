//! One Metropolis chain, in which random-walk and independence proposals alternate.

use dists::Normal;
use garch_core::Predictive;
use newton::linear::Cholesky;
use newton::{ConstraintValue, Objective};
use rand::{Rng, RngExt};

use crate::likelihood::compiled::Likelihood;

/// The independence proposal is a t law with this many degrees of freedom, so that its tails cover the posterior's.
const DEGREES_OF_FREEDOM: usize = 4;
/// The proposals need about this many draws to find their shape, however few are kept.
const LEAST_WARM_UP: usize = 1000;
/// Their shape is renewed this often during the warm-up.
const RENEWALS: usize = 5;
/// Each renewal keeps this share of the last shape, so that a chain that was stuck still has one.
const KEPT_SHAPE: f64 = 0.1;
/// This is added to the peak's curvature, to keep the first shape finite where the surface is flat.
const RIDGE: f64 = 1e-3;
/// With a smaller pivot that curvature is too near to singular to invert, and the first shape is a sphere.
const LEAST_PIVOT: f64 = 1e-6;
/// The best random walk on a normal law takes steps of this many standard deviations over √dimension.
const BEST_STRIDE: f64 = 2.4;
/// About this share of those steps is accepted.
const BEST_ACCEPTANCE: f64 = 0.25;
/// The log of the stride moves by this much times each surprise in acceptance, so that it settles in 100 draws.
const STRIDE_ADAPTATION: f64 = 0.05;
/// A point on a constraint may break it by this much, through rounding.
const ROUNDING: f64 = 1e-10;

/// The points `origin + Σ yᵢ · basisᵢ`, which keep the fixed parameters and the equalities. A chain moves `y`.
pub(super) struct Space {
    pub(super) origin: Vec<f64>,
    pub(super) basis: Vec<Vec<f64>>,
    pub(super) bounds: Vec<(f64, f64)>,
    /// The Hessian in `y` at the origin.
    pub(super) hessian: Vec<f64>,
}

impl Space {
    /// The parameters' values at each of this many draws, after a warm-up.
    pub(super) fn run_chain(
        &self,
        mut likelihood: Likelihood<'_>,
        draws: usize,
        rng: &mut dyn Rng,
    ) -> Vec<Vec<f64>> {
        let y = vec![0.0; self.basis.len()];
        let log_density = self.log_density(&mut likelihood, &y);
        let mut chain = Chain { space: self, likelihood, proposal: Proposal::at_peak(self), y, log_density };

        let warm_up = draws.max(LEAST_WARM_UP);
        let mut path = Vec::new();
        for t in 0..warm_up {
            let accepted = chain.walk(rng);
            chain.proposal.stride *= (STRIDE_ADAPTATION * (f64::from(accepted) - BEST_ACCEPTANCE)).exp();
            chain.jump(rng);
            path.push(chain.y.clone());
            if (t + 1) % (warm_up / RENEWALS) == 0 {
                // The first third of the path is still on its way from the peak.
                chain.proposal.renew(&path[t / 3..]);
            }
        }

        let mut kept = Vec::with_capacity(draws);
        for _ in 0..draws {
            chain.walk(rng);
            chain.jump(rng);
            kept.push(chain.likelihood.values(&self.point(&chain.y)));
        }
        kept
    }

    fn point(&self, y: &[f64]) -> Vec<f64> {
        let mut x = self.origin.clone();
        for (direction, &y) in self.basis.iter().zip(y) {
            simd_math::add_scaled(&mut x, y, direction);
        }
        x
    }

    /// The log of the posterior density, up to a constant.
    fn log_density(&self, likelihood: &mut Likelihood<'_>, y: &[f64]) -> f64 {
        let x = self.point(y);
        let is_in_bounds = x.iter().zip(&self.bounds).all(|(x, (lower, upper))| lower <= x && x <= upper);
        let holds = |constraint: &ConstraintValue| constraint.is_equality || constraint.value >= -ROUNDING;
        if is_in_bounds && likelihood.constraints(&x).iter().all(holds) {
            likelihood.value(&x)
        } else {
            f64::NEG_INFINITY
        }
    }
}

struct Chain<'s, 'a> {
    space: &'s Space,
    likelihood: Likelihood<'a>,
    proposal: Proposal,
    y: Vec<f64>,
    log_density: f64,
}

impl Chain<'_, '_> {
    /// A random-walk step. Returns whether it was accepted.
    fn walk(&mut self, rng: &mut dyn Rng) -> bool {
        let (noise, _) = self.proposal.draw_noise(rng);
        let next = moved(&self.y, self.proposal.stride, &noise);
        self.consider(next, 0.0, rng)
    }

    /// An independence step.
    fn jump(&mut self, rng: &mut dyn Rng) {
        let (noise, t_factor) = self.proposal.draw_noise(rng);
        let next = moved(&self.proposal.centre, t_factor, &noise);
        let hastings = self.proposal.log_density(&self.y) - self.proposal.log_density(&next);
        self.consider(next, hastings, rng);
    }

    /// Moves to `next` by the Metropolis–Hastings rule. `hastings` is the log of the ratio of proposal densities.
    fn consider(&mut self, next: Vec<f64>, hastings: f64, rng: &mut dyn Rng) -> bool {
        let log_density = self.space.log_density(&mut self.likelihood, &next);
        let accepted = rng.random::<f64>().ln() < log_density - self.log_density + hastings;
        if accepted {
            self.y = next;
            self.log_density = log_density;
        }
        accepted
    }
}

fn moved(from: &[f64], size: f64, noise: &[f64]) -> Vec<f64> {
    from.iter().zip(noise).map(|(from, noise)| from + size * noise).collect()
}

/// The shape that both kinds of step share.
struct Proposal {
    centre: Vec<f64>,
    covariance: Vec<f64>,
    factor: Cholesky,
    /// The random walk's step, in standard deviations.
    stride: f64,
}

impl Proposal {
    fn at_peak(space: &Space) -> Proposal {
        let size = space.basis.len();
        let mut curvature: Vec<f64> = space.hessian.iter().map(|entry| -entry).collect();
        let mut covariance = vec![0.0; size * size];
        for i in 0..size {
            curvature[i * size + i] += RIDGE;
            covariance[i * size + i] = 1.0;
        }
        let curvature = Cholesky::new(curvature, size);
        if curvature.least_pivot() > LEAST_PIVOT {
            for i in 0..size {
                curvature.solve(&mut covariance[i * size..][..size]);
            }
        }
        let factor = Cholesky::new(covariance.clone(), size);
        Proposal { centre: vec![0.0; size], covariance, factor, stride: BEST_STRIDE / (size as f64).sqrt() }
    }

    /// Takes the mean and the covariance of these points.
    fn renew(&mut self, points: &[Vec<f64>]) {
        let size = self.centre.len();
        let count = points.len() as f64;
        for i in 0..size {
            self.centre[i] = points.iter().map(|y| y[i]).sum::<f64>() / count;
        }
        for i in 0..size {
            for j in 0..size {
                let products: f64 =
                    points.iter().map(|y| (y[i] - self.centre[i]) * (y[j] - self.centre[j])).sum();
                let entry = &mut self.covariance[i * size + j];
                *entry = KEPT_SHAPE * *entry + products / count;
            }
        }
        self.factor = Cholesky::new(self.covariance.clone(), size);
    }

    /// Normal noise of this shape, and a factor that would make it t noise.
    fn draw_noise(&self, rng: &mut dyn Rng) -> (Vec<f64>, f64) {
        let independent: Vec<f64> = (0..self.centre.len()).map(|_| Normal.sample(rng)).collect();
        let chi_squared: f64 = (0..DEGREES_OF_FREEDOM).map(|_| Normal.sample(rng).powi(2)).sum();
        (self.factor.times(&independent), (DEGREES_OF_FREEDOM as f64 / chi_squared).sqrt())
    }

    /// The log density of the independence proposal, up to a constant.
    fn log_density(&self, y: &[f64]) -> f64 {
        let gap: Vec<f64> = y.iter().zip(&self.centre).map(|(y, centre)| y - centre).collect();
        let mut scaled = gap.clone();
        self.factor.solve(&mut scaled);
        let freedom = DEGREES_OF_FREEDOM as f64;
        -0.5 * (freedom + gap.len() as f64) * (simd_math::dot(&gap, &scaled) / freedom).ln_1p()
    }
}
