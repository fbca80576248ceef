//! Damped Newton steps on the weights and the points of a large law, and on its structural parameters.
//!
//! A trust region with an active set costs several factorisations for each weight that reaches zero, which is too much
//! for hundreds of points. Here a step costs one. No weight reaches zero: the next CNM step drops those that should.
//!
//! The weights need not sum to 1. The objective is the log-likelihood less `total · Σ weight`, at whose maximum they do.

use newton::linear::Cholesky;
use simd_math::dot;

use crate::derivatives::Derivatives;
use crate::joint::{Moving, bounds};
use crate::kernel::Structural;
use crate::mixture::Mixture;
use crate::sample::Sample;
use crate::tuning::{
    DAMPING_FACTOR, LEAST_DAMPING, LEAST_WEIGHT_KEPT, MOST_DAMPING, SETTLED_GAIN, VALUE_NOISE,
};

/// Takes at most `steps` steps, and leaves the mixture untidied. Returns whether there was no more to gain, or
/// `None` if no damping gave a step uphill.
pub(crate) fn climb(
    sample: &Sample<'_>,
    mixture: &mut Mixture,
    parameters: &[Structural],
    moving: Moving,
    steps: usize,
) -> Option<bool> {
    let objective = |log_likelihood: f64, law: &Mixture| {
        log_likelihood - sample.total * (law.weights.iter().sum::<f64>() - 1.0)
    };
    let mut damping = 0.0;
    for _ in 0..steps {
        let derivatives = Derivatives::at(sample, mixture);
        let value = objective(derivatives.value, mixture);
        let noise = VALUE_NOISE * (value.abs() + sample.total);
        let bounds = bounds(sample, mixture, parameters, moving);
        let free = free_coordinates(&mixture.coordinates(), &derivatives.gradient, &bounds);
        let promise = loop {
            if let Some((step, promise)) = newton_step(&derivatives, &free, damping) {
                let mut trial = moved(mixture, &free, &step, &bounds);
                sample.follow(&mut trial, &mixture.structural);
                if promise < noise || objective(sample.log_likelihood_of(&trial), &trial) > value {
                    *mixture = trial;
                    break promise;
                }
            }
            damping = (DAMPING_FACTOR * damping).max(LEAST_DAMPING);
            if damping > MOST_DAMPING {
                return None;
            }
        };
        // Newton's method squares its error, so the next step would promise only rounding.
        if damping <= LEAST_DAMPING && promise < noise.max(SETTLED_GAIN) {
            return Some(true);
        }
        damping = if damping > LEAST_DAMPING { damping / DAMPING_FACTOR } else { 0.0 };
    }
    Some(false)
}

/// The coordinates that do not press on a bound.
fn free_coordinates(x: &[f64], gradient: &[f64], bounds: &[(f64, f64)]) -> Vec<usize> {
    let is_free = |&i: &usize| {
        let (lower, upper) = bounds[i];
        if gradient[i] > 0.0 { x[i] < upper } else { x[i] > lower }
    };
    (0..x.len()).filter(is_free).collect()
}

/// Levenberg and Marquardt's step, and the gain that it promises. `None` if the damped model has no maximum.
fn newton_step(derivatives: &Derivatives, free: &[usize], damping: f64) -> Option<(Vec<f64>, f64)> {
    let size = derivatives.gradient.len();
    let mut information = Vec::with_capacity(free.len() * free.len());
    for (place, &i) in free.iter().enumerate() {
        information.extend(free.iter().map(|&j| -derivatives.hessian[i * size + j]));
        information[place * free.len() + place] += damping * derivatives.hessian[i * size + i].abs();
    }
    let slopes: Vec<f64> = free.iter().map(|&i| derivatives.gradient[i]).collect();
    let mut step = slopes.clone();
    Cholesky::if_positive(information, free.len())?.solve(&mut step);
    let promise = 0.5 * dot(&step, &slopes);
    Some((step, promise))
}

fn moved(mixture: &Mixture, free: &[usize], step: &[f64], bounds: &[(f64, f64)]) -> Mixture {
    let count = mixture.support.len();
    let mut x = mixture.coordinates();
    for (&i, step) in free.iter().zip(step) {
        let (lower, upper) = bounds[i];
        let least = if i < count { LEAST_WEIGHT_KEPT * x[i] } else { lower };
        x[i] = (x[i] + step).max(least).min(upper);
    }
    Mixture::from_coordinates(x, count)
}
