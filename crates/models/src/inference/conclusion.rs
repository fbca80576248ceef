//! From the end of a climb to estimates, their covariances, and what to warn of.

use newton::linear::{product, sandwich};
use newton::{ConstraintValue, Stop};

use super::covariance::{Covariance, Covariances};
use super::cusps::Information;
use super::outcome::{Outcome, Status};
use crate::likelihood::compiled::Likelihood;
use crate::search::climb::Climb;
use crate::search::climbs::KnownPeaks;
use crate::search::tuning;
use crate::warning::kinds::Warning;

pub(crate) fn conclude(likelihood: &mut Likelihood<'_>, climb: &Climb, bounds: &[(f64, f64)]) -> Outcome {
    let layout = likelihood.task.layout;
    let optimum = &climb.optimum;
    let x = &optimum.x;
    let is_fixed = |i: usize| bounds[i].0 == bounds[i].1;

    let mut active_set = optimum.active_set.clone();
    let mut is_sharp_kink = false;
    if climb.at_kink {
        // The mean was held only to finish the climb.
        let free = likelihood.inspect(x, bounds, 0.0);
        is_sharp_kink = free.gain > tuning::SHARP_KINK_GAIN;
        for i in layout.mean() {
            active_set.on_bound[i] = free.active_set.on_bound.get(i).copied().unwrap_or(true);
        }
    }

    let (values, jacobian) = values_and_jacobian(likelihood, x);
    let mut information = Information {
        curvature: optimum.hessian.iter().map(|entry| -entry).collect(),
        outer: likelihood.program.outer_product(x),
    };
    if let Some(prior) = &layout.prior {
        prior.add_information(x, &mut information.outer);
    }
    let cusps = information.smooth(likelihood, x, &active_set.on_bound);
    let from_hessian = active_set.invert(&information.curvature);
    let from_scores = active_set.invert(&information.outer);
    // The delta method takes each covariance from the coordinates to the values.
    let responses: Vec<Vec<f64>> = jacobian.iter().map(|row| product(&from_hessian.matrix, row)).collect();
    let mut covariances = Covariances::new(
        values.len(),
        sandwich(&jacobian, &from_hessian.matrix),
        sandwich(&jacobian, &from_scores.matrix),
        sandwich(&responses, &information.outer),
    );

    let mut warnings = Vec::new();
    let mut undetermined = Vec::new();
    for (i, gradient) in jacobian.iter().enumerate() {
        // The law's raw mean comes after the parameters, and has no name and no bounds.
        let name = layout.parameters.get(i).map(|parameter| parameter.name().to_owned());
        if name.is_some() && active_set.on_bound[i] {
            covariances.withhold(i);
            if !is_fixed(i) {
                warnings.extend(name.map(|name| Warning::OnBound { name, bound: values[i] }));
            }
        } else if active_set.is_undetermined(&from_hessian, gradient) {
            covariances.withhold(i);
            undetermined.extend(name);
        } else if active_set.is_undetermined(&from_scores, gradient) {
            covariances.withhold_kind(i, Covariance::OuterProduct);
        }
    }
    let constraints = likelihood.constraints.evaluate(x);
    if active_set.constraints().iter().any(|&i| !constraints[i].is_equality) {
        warnings.push(Warning::OnConstraint);
    }

    let status = match optimum.stop {
        Stop::Converged if warnings.is_empty() => Status::Converged,
        Stop::Converged => Status::Boundary,
        _ => Status::Failed,
    };
    if status == Status::Failed {
        warnings.push(Warning::Unfinished);
    }
    if !undetermined.is_empty() {
        warnings.push(Warning::Undetermined { names: undetermined });
    }
    if climb.has_higher_ground {
        warnings.push(Warning::Irregular);
    }
    if is_sharp_kink && cusps.is_empty() {
        warnings.push(Warning::Kink);
    }

    let log_prior = likelihood.log_prior(x);
    Outcome {
        log_likelihood: optimum.value - log_prior.unwrap_or(0.0),
        log_prior,
        status,
        values,
        covariances,
        free: count_free(bounds, &constraints),
        origin: likelihood.origin(x),
        warnings,
        mixing: None,
        cusps,
        known_peaks: KnownPeaks::default(),
        em_trace: Vec::new(),
    }
}

/// The reported values, and the gradient of each in the coordinates.
fn values_and_jacobian(likelihood: &mut Likelihood<'_>, x: &[f64]) -> (Vec<f64>, Vec<Vec<f64>>) {
    let outputs: Vec<f64> = likelihood.reported.evaluate(x).collect();
    outputs.chunks(x.len() + 1).map(|row| (row[0], row[1..].to_vec())).unzip()
}

/// How many coordinates are not fixed, less one for each equality among them.
fn count_free(bounds: &[(f64, f64)], constraints: &[ConstraintValue]) -> usize {
    let free: Vec<usize> = (0..bounds.len()).filter(|&i| bounds[i].0 != bounds[i].1).collect();
    let ties_free = |constraint: &&ConstraintValue| {
        constraint.is_equality && free.iter().any(|&i| constraint.gradient[i] != 0.0)
    };
    free.len().saturating_sub(constraints.iter().filter(ties_free).count())
}
