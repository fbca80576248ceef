//! The two algorithms that fit the mixing law anew at each value of the structural parameters.

use newton::linear::{Cholesky, product};
use newton::{Newton, Objective};
use simd_math::dot;

use crate::error::Error;
use crate::joint::Moving;
use crate::mixture::Mixture;
use crate::run::Run;
use crate::tuning::{ALTERNATION_STEPS, LEAST_ALTERNATION_GAIN, LEAST_PIVOT, SETTLED_GAIN, STEPS_TO_OPTIMUM};

/// CNM-AP: fits the mixing law and the structural parameters in turn.
pub(crate) fn alternate(run: &mut Run<'_>, mixture: &mut Mixture) -> Result<(), Error> {
    while run.cnm(mixture, Moving::Law)? {
        let before = run.sample.log_likelihood_of(mixture);
        let mut moved = mixture.clone();
        let after = run.climb(&mut moved, Moving::Structural, ALTERNATION_STEPS).value;
        if !(after - before > LEAST_ALTERNATION_GAIN * run.tolerance) {
            break;
        }
        *mixture = moved;
    }
    Ok(())
}

/// CNM-PL: Newton's method on the profile likelihood of the structural parameters.
pub(crate) fn maximize_profile(run: &mut Run<'_>, mixture: &mut Mixture) {
    let mut start = Vec::new();
    let mut bounds = Vec::new();
    for (value, parameter) in mixture.structural.iter().zip(&run.parameters) {
        let (lower, upper) = parameter.bounds;
        start.push(value / parameter.unit);
        bounds.push((lower / parameter.unit, upper / parameter.unit));
    }
    let mut profile = Profile { run, mixture };
    let newton = Newton::new(&bounds).tolerance(SETTLED_GAIN).max_steps(STEPS_TO_OPTIMUM);
    let optimum = newton.maximize(&mut profile, &start);
    // The last point tried may have been rejected, so the mixture is fitted again at the optimum.
    profile.value(&optimum.x);
}

/// The greatest log-likelihood at given structural parameters, each in its unit.
struct Profile<'r, 'a> {
    run: &'r mut Run<'a>,
    /// The law at the last point, from which the next fit starts.
    mixture: &'r mut Mixture,
}

impl Objective for Profile<'_, '_> {
    fn value(&mut self, x: &[f64]) -> f64 {
        let mut trial = self.mixture.clone();
        trial.structural =
            x.iter().zip(&self.run.parameters).map(|(x, parameter)| x * parameter.unit).collect();
        self.run.sample.follow(&mut trial, &self.mixture.structural);
        if self.run.cnm(&mut trial, Moving::Law).is_err() {
            return f64::NAN;
        }
        *self.mixture = trial;
        self.run.sample.log_likelihood_of(self.mixture)
    }

    fn derivatives(&mut self, x: &[f64], gradient: &mut [f64], hessian: &mut [f64]) -> f64 {
        let value = self.value(x);
        let (slopes, curvatures) = profile_derivatives(self.run, self.mixture);
        let parameters = &self.run.parameters;
        let count = parameters.len();
        for a in 0..count {
            gradient[a] = slopes[a] * parameters[a].unit;
            for b in 0..count {
                hessian[a * count + b] =
                    curvatures[a * count + b] * (parameters[a].unit * parameters[b].unit);
            }
        }
        value
    }
}

/// The gradient and the Hessian of the profile likelihood, at a mixture whose law is the best for its parameters.
///
/// The gradient is the joint one. The Hessian is the joint one's Schur complement, `H_ss − H_sl·H_ll⁻¹·H_ls`, where
/// `s` is the structural parameters and `l` the directions in which the law is free to move.
pub(crate) fn profile_derivatives(run: &Run<'_>, mixture: &Mixture) -> (Vec<f64>, Vec<f64>) {
    let joint = run.climb(&mut mixture.clone(), Moving::Law, 0);
    let size = joint.x.len();
    let count = run.parameters.len();
    let first = size - count;

    let directions = joint.active_set.free_directions();
    let images: Vec<Vec<f64>> =
        directions.iter().map(|direction| product(&joint.hessian, direction)).collect();
    let mut information = Vec::with_capacity(directions.len() * directions.len());
    for image in &images {
        information.extend(directions.iter().map(|direction| -dot(direction, image)));
    }
    let factor = Cholesky::new(information, directions.len());
    let is_regular = factor.least_pivot() > LEAST_PIVOT;
    let cross_terms = |a: usize| -> Vec<f64> { images.iter().map(|image| image[first + a]).collect() };

    let mut hessian = Vec::with_capacity(count * count);
    for a in 0..count {
        // How the best law moves as this parameter does.
        let mut response = cross_terms(a);
        factor.solve(&mut response);
        for b in 0..count {
            let direct = joint.hessian[(first + a) * size + first + b];
            let through_law = if is_regular { dot(&response, &cross_terms(b)) } else { 0.0 };
            hessian.push(direct + through_law);
        }
    }
    (joint.gradient[first..].to_vec(), hessian)
}
