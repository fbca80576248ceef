//! Simulated observations, whose own points are known.

use anyhow::{Result, bail};
use npmle_cnm::Kernel;
use npmle_cnm::kernels::{self, truncated};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use rand_distr::{Binomial, ChiSquared, Exp1, Gamma, Poisson, StandardNormal, StudentT};

pub(super) type Rng = Xoshiro256PlusPlus;
/// A law of effects, with a standard deviation of about 1 to 3.
pub(super) type Effects = fn(&mut Rng) -> f64;

pub(super) const KERNELS: [&str; 12] = [
    "normal",
    "t",
    "normal-scale",
    "gamma",
    "poisson",
    "truncated-poisson",
    "binomial",
    "geometric",
    "negative-binomial",
    "exponential",
    "logistic",
    "common-variance",
];

/// The degrees of freedom of a t value and of a variance, and the size of a negative binomial count.
const SHAPE: f64 = 5.0;
/// The slope of the logistic kernel's covariate.
const SLOPE: f64 = 0.5;

pub(super) struct Simulated {
    pub(super) kernel: Box<dyn Kernel>,
    /// Each observation's own point.
    pub(super) truths: Vec<f64>,
}

pub(super) fn normal(rng: &mut Rng) -> f64 {
    rng.sample(StandardNormal)
}

/// A t variable with 3 degrees of freedom.
pub(super) fn heavy_tailed(rng: &mut Rng) -> f64 {
    normal(rng) / ((0..3).map(|_| normal(rng).powi(2)).sum::<f64>() / 3.0).sqrt()
}

pub(super) fn expit(log_odds: f64) -> f64 {
    1.0 / (1.0 + (-log_odds).exp())
}

/// One row: its point, its value, and the standard error, exposure or number of trials beside it.
fn row(kernel: &str, effect: f64, covariate: f64, rng: &mut Rng) -> Result<[f64; 3]> {
    let size: f64 = rng.random_range(0.5..1.5);
    let trials = (20.0 * size).round();
    let positive = 3.0 * (0.6 * effect).exp();
    let chance = expit(0.6 * effect - 0.5);
    Ok(match kernel {
        "normal" => [effect, effect + size * normal(rng), size],
        "t" => [effect, effect + size * rng.sample(StudentT::new(SHAPE)?), size],
        "normal-scale" => [positive, positive * normal(rng), 1.0],
        "gamma" => [positive, positive * rng.sample(ChiSquared::new(SHAPE)?) / SHAPE, 1.0],
        "poisson" => [positive, rng.sample(Poisson::new(positive * size)?), size],
        "truncated-poisson" => {
            let law = Poisson::new(positive * size)?;
            [
                positive,
                std::iter::repeat_with(|| rng.sample(law)).find(|&count| count > 0.0).unwrap_or(1.0),
                size,
            ]
        }
        "binomial" => [chance, rng.sample(Binomial::new(trials as u64, chance)?) as f64, trials],
        "geometric" | "negative-binomial" => {
            let successes = if kernel == "geometric" { 1.0 } else { SHAPE };
            let mean: f64 = rng.sample(Gamma::new(successes, (1.0 - chance) / chance)?);
            [chance, rng.sample(Poisson::new(mean.max(f64::MIN_POSITIVE))?), successes]
        }
        "exponential" => [positive, rng.sample::<f64, _>(Exp1) / positive, 1.0],
        "logistic" => {
            let law = Binomial::new(trials as u64, expit(0.6 * effect + SLOPE * covariate))?;
            [0.6 * effect, rng.sample(law) as f64, trials]
        }
        // The second of the group's two values stands in for the size.
        "common-variance" => [effect, effect + normal(rng), effect + normal(rng)],
        _ => bail!("'{kernel}' is not one of {}", KERNELS.join(", ")),
    })
}

/// A sample for one of the [`KERNELS`]. Each point is an effect, or a rate or a chance that rises with one.
pub(super) fn simulate(kernel: &str, effects: Effects, len: usize, seed: u64) -> Result<Simulated> {
    let mut rng = Rng::seed_from_u64(seed);
    let covariate: Vec<f64> = (0..len).map(|_| normal(&mut rng)).collect();
    let mut rows = Vec::with_capacity(len);
    for &x in &covariate {
        rows.push(row(kernel, effects(&mut rng), x, &mut rng)?);
    }
    let [truths, values, sizes] = [0, 1, 2].map(|k| rows.iter().map(|row| row[k]).collect::<Vec<f64>>());
    let kernel: Box<dyn Kernel> = match kernel {
        "normal" => Box::new(kernels::normal(&values, Some(&sizes))?),
        "t" => Box::new(kernels::t(&values, Some(&sizes), &vec![SHAPE; len])?),
        "normal-scale" => Box::new(kernels::normal_scale(&values, 0.1)?),
        "gamma" => Box::new(kernels::gamma(&values, &vec![SHAPE; len])?),
        "poisson" => Box::new(kernels::poisson(&values, Some(&sizes))?),
        "truncated-poisson" => Box::new(truncated::poisson(&values, Some(&sizes), 1.0..=f64::INFINITY)?),
        "binomial" => Box::new(kernels::binomial(&values, &sizes)?),
        "geometric" | "negative-binomial" => Box::new(kernels::negative_binomial(&values, sizes[0])?),
        "exponential" => Box::new(kernels::exponential(&values)?),
        "logistic" => Box::new(kernels::logistic(&values, &sizes, &[&covariate], None)?),
        _ => {
            let groups: Vec<usize> = (0..len).chain(0..len).collect();
            Box::new(kernels::common_variance(&[values, sizes].concat(), &groups)?)
        }
    };
    Ok(Simulated { kernel, truths })
}
