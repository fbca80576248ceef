//! SNM-GARCH: where its fit starts from.

mod cnm;
mod estimator;
mod joint;

use std::sync::Arc;

use dists::{Normal, ScaleMixture, StudentT};
use garch_core::{Innovation, StartRule};

use super::classic::{Search, bounds, random_shape, start_like};
use super::inference::{Outcome, Rival};
use super::likelihood::{Likelihood, Summit, Task};
use crate::{Error, stream};
use estimator::{Estimator, State};

/// Values in standard units, and the log-likelihood that a parametric law reached there.
type Start = (Vec<f64>, f64);

/// The peaks of the same model under a parametric law and a start rule, as starts with their values,
/// and the best as a model.
fn parametric(
    task: Task<'_>,
    family: Arc<dyn Innovation>,
    rule: StartRule,
    warm: Option<&[f64]>,
) -> Result<(Vec<Start>, Rival), Error> {
    let layout = task.layout.variant(1, family, rule)?;
    let mut likelihood = Likelihood::new(Task { layout: &layout, random_starts: (0, 0), ..task });
    let warm = warm.map(|values| layout.standardize(values, &task.window.units));
    let summits = Search::new(&mut likelihood).run(warm.as_deref());
    let best = &summits.first().ok_or(super::INFEASIBLE)?.peak;
    let (values, origin) = (likelihood.values(&best.x), likelihood.origin(&best.x));
    // What that model lacks comes last in this one's list, and keeps its usual start.
    let (usual, mut starts) = (start_like(task, 0.08, 0.9), Vec::<Start>::new());
    for Summit { peak, .. } in summits.iter().filter(|summit| summit.peak.value > best.value - 4.0) {
        if starts.last().is_none_or(|last| last.1 > peak.value + 0.05) {
            starts.push((
                [&layout.standard(&peak.x)[..layout.parts.len], &usual[layout.parts.len..]].concat(),
                peak.value,
            ));
        }
    }
    Ok((starts, (layout, values, origin)))
}

pub(crate) fn fit(
    task: Task<'_>,
    floor: f64,
    warm: Option<(&[f64], &ScaleMixture)>,
    warm_rival: Option<&[f64]>,
) -> Result<Outcome, Error> {
    let (layout, bounds) = (task.layout, bounds(task));
    let mut estimator = Estimator::new(task, floor);
    let state = |values: &[f64], scales: &[f64], weights: &[f64]| {
        let x = layout
            .coordinates(values)
            .into_iter()
            .zip(&bounds)
            .map(|(x, &(lower, upper))| x.max(lower).min(upper));
        State::new(x.collect(), &scales.iter().map(|scale| scale.max(floor)).collect::<Vec<f64>>(), weights)
    };
    let plain = |values: &[f64]| state(values, &[1.0], &[1.0]);
    // The t model is the tail guard. It gets no free first variance, with which it would fit a trend
    // and forecast badly. A t is nearly a scale mixture, so its peaks also show where this model's are.
    let (own, component) = (layout.structure.start, &layout.parts.components[0]);
    let rule = if component.initial.is_some() { StartRule::Presample } else { own };
    let (mut others, rival) = parametric(task, Arc::new(StudentT::default()), rule, warm_rival)?;
    let mut best = match warm {
        Some((values, law)) => estimator.solve(state(values, law.scales(), law.weights()), f64::NEG_INFINITY),
        None => {
            let mut normal = parametric(task, Arc::new(Normal), own, None)?.0;
            others.extend(normal.drain(1..));
            estimator.solve(plain(&normal[0].0), normal[0].1)
        }
    };
    let random = |index: usize| {
        let (alpha, beta) = random_shape(&mut stream(task.random_starts.1, index as u64));
        (start_like(task, alpha, beta), f64::INFINITY)
    };
    for (values, value) in others.into_iter().chain((0..task.random_starts.0).map(random)) {
        let start = plain(&values);
        let apart = |i: usize| {
            let (a, b) = (start.x[i], best.x[i]);
            layout.parameters[i].name().starts_with("beta")
                && (a - b).abs() > 0.002 + 0.3 * (1.0 - a.max(b)).abs()
        };
        if !best.converged || best.value < value || component.recursion.clone().any(apart) {
            let other = estimator.solve(start, f64::NEG_INFINITY);
            best = if other.beats(&best) { other } else { best };
        }
    }
    Ok(Outcome { rival: Some(rival), ..estimator.conclude(&best)? })
}
