//! From a peak to estimates, their covariances, and what to warn of.

use dists::ScaleMixture;
use npmle_cnm::internal::{Settings, Stop, maximize, product, sandwich};

use super::climb::Summit;
use super::cusps::Information;
use super::likelihood::Likelihood;
use super::starts::Landmarks;
use crate::{Status, Warning};

/// What an estimator hands back.
#[derive(Clone, Debug)]
pub(crate) struct Outcome {
    pub(crate) log_likelihood: f64,
    pub(crate) status: Status,
    /// The parameters, and then the law's raw mean if it has one.
    pub(crate) values: Vec<f64>,
    /// From the Hessian, the outer product and the sandwich, with NaN where there is none.
    pub(crate) covariances: [Vec<f64>; 3],
    pub(crate) free: usize,
    pub(crate) origin: Vec<f64>,
    pub(crate) warnings: Vec<Warning>,
    /// The mixing law and the largest value of its gradient function.
    pub(crate) mixing: Option<(ScaleMixture, f64)>,
    /// The parameters in which the likelihood has cusps.
    pub(crate) rough: Vec<usize>,
    /// What the search saw besides, if the model has one recursion and a parametric law.
    pub(crate) landmarks: Landmarks,
    pub(crate) em_trace: Vec<f64>,
}

pub(crate) fn conclude(likelihood: &mut Likelihood<'_>, summit: &Summit, bounds: &[(f64, f64)]) -> Outcome {
    let (layout, x, k) = (likelihood.task.layout, &summit.peak.x, summit.peak.x.len());
    let mut peak = summit.peak.clone();
    let frozen = |i: usize| bounds[i].0 == bounds[i].1;
    let mut sharp = false;
    if summit.kink {
        // The mean was held only to finish the climb.
        let free = maximize(likelihood, x, Settings { bounds, tolerance: 0.0, steps: 0, shortest: 0.0 });
        sharp = free.gain > 0.01;
        layout.mean().for_each(|i| peak.face.held[i] = free.face.held.get(i).is_none_or(|&held| held));
    }
    let rows: Vec<f64> = likelihood.natural.evaluate(x).collect();
    let (values, jacobian): (Vec<f64>, Vec<Vec<f64>>) =
        rows.chunks(k + 1).map(|row| (row[0], row[1..].to_vec())).unzip();

    let mut information = Information {
        curvature: peak.hessian.iter().map(|x| -x).collect(),
        outer: likelihood.program.outer_product(x),
    };
    let rough = information.smooth(likelihood, x, &peak.face.held);
    let Information { curvature, outer } = information;
    let (hessian, opg) = (peak.face.invert(&curvature), peak.face.invert(&outer));
    let responses: Vec<Vec<f64>> = jacobian.iter().map(|row| product(&hessian.matrix, row)).collect();
    let mut covariances = [
        sandwich(&jacobian, &hessian.matrix),
        sandwich(&jacobian, &opg.matrix),
        sandwich(&responses, &outer),
    ];

    let (mut warnings, mut flat, count) = (Vec::new(), Vec::new(), values.len());
    for i in 0..count {
        let held = i < layout.len() && peak.face.held[i];
        let undetermined = !held && peak.face.is_undetermined(&hessian, &jacobian[i]);
        for (kind, covariance) in covariances.iter_mut().enumerate() {
            if held || undetermined || kind == 1 && peak.face.is_undetermined(&opg, &jacobian[i]) {
                (0..count).for_each(|j| {
                    (covariance[i * count + j], covariance[j * count + i]) = (f64::NAN, f64::NAN)
                });
            }
        }
        match layout.parameters.get(i).map(|parameter| parameter.name().to_owned()) {
            Some(name) if held && !frozen(i) => warnings.push(Warning::OnBound { name, bound: values[i] }),
            Some(name) if undetermined => flat.push(name),
            _ => {}
        }
    }
    let rows = likelihood.constraints.rows(x);
    warnings.extend(peak.face.binding.iter().any(|&i| !rows[i].equality).then_some(Warning::OnConstraint));
    let status = match peak.stop {
        Stop::Converged if warnings.is_empty() => Status::Converged,
        Stop::Converged => Status::Boundary,
        _ => Status::Failed,
    };
    warnings.extend((status == Status::Failed).then_some(Warning::Unfinished));
    warnings.extend((!flat.is_empty()).then_some(Warning::Undetermined { names: flat }));
    warnings.extend(likelihood.passed_over.then_some(Warning::Irregular));
    warnings.extend((sharp && rough.is_empty()).then_some(Warning::Kink));

    let binds = |gradient: &[f64]| (0..k).any(|i| !frozen(i) && gradient[i] != 0.0);
    let equalities = rows.iter().filter(|row| row.equality && binds(&row.gradient)).count();
    Outcome {
        log_likelihood: peak.value,
        status,
        values,
        covariances,
        free: (0..k).filter(|&i| !frozen(i)).count().saturating_sub(equalities),
        origin: likelihood.origin(x),
        warnings,
        mixing: None,
        rough,
        landmarks: Landmarks::default(),
        em_trace: Vec::new(),
    }
}
