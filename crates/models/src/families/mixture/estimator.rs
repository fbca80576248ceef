//! From the best peak of a mixture of recursions to its estimates, in order of weight.

use newton::Objective;

use super::components::{arrange, places_of};
use super::search::search_mixture;
use crate::error::Error;
use crate::inference::conclusion::conclude;
use crate::inference::outcome::Outcome;
use crate::likelihood::compiled::Likelihood;
use crate::likelihood::task::Task;
use crate::search::climb::{Climb, holding};
use crate::search::tuning;
use crate::spec::layout::Layout;
use crate::warning::kinds::Warning;

/// `warm` holds earlier estimates, in standard units.
pub(crate) fn fit_mixture(task: Task<'_>, warm: Option<&[f64]>) -> Result<Outcome, Error> {
    let mut likelihood = Likelihood::new(task);
    let bounds = task.bounds();
    let mut found = search_mixture(&mut likelihood, warm)?;
    if are_interchangeable(task.layout) {
        sort_by_weight(&mut likelihood, &mut found.best, &bounds);
    }

    let mut outcome = conclude(&mut likelihood, &found.best, &bounds);
    outcome.em_trace = found.em_trace;
    outcome.warnings.extend(needless_components(task, &task.layout.standard(&found.best.optimum.x)));
    if found.highest_collapse > outcome.log_likelihood {
        outcome.warnings.push(Warning::Collapse);
    }
    Ok(outcome)
}

/// Whether no fixed parameter tells the components apart.
fn are_interchangeable(layout: &Layout) -> bool {
    let is_like_first = |k: usize| {
        places_of(layout, k).zip(places_of(layout, 0)).all(|(i, j)| layout.fixed[i] == layout.fixed[j])
    };
    (0..layout.structure.components).all(is_like_first) && layout.mixing_places().all(|i| layout.is_free(i))
}

/// Puts the heaviest component first.
fn sort_by_weight(likelihood: &mut Likelihood<'_>, climb: &mut Climb, bounds: &[(f64, f64)]) {
    let layout = likelihood.task.layout;
    let weights = layout.weights(&layout.standard(&climb.optimum.x));
    let mut order: Vec<usize> = (0..weights.len()).collect();
    order.sort_by(|&a, &b| weights[b].total_cmp(&weights[a]));
    if order.is_sorted() {
        return;
    }

    let sorted: Vec<f64> = order.iter().map(|&k| weights[k]).collect();
    let x = arrange(layout, layout, &climb.optimum.x, &order, &sorted);
    let bounds = if climb.at_kink { holding(bounds, &x, layout.mean()) } else { bounds.to_vec() };
    let mut optimum = likelihood.inspect(&x, &bounds, tuning::INSPECTION_TOLERANCE);
    optimum.stop = climb.optimum.stop;
    optimum.activate_touching(&bounds, &likelihood.constraints(&x));
    climb.optimum = optimum;
}

/// A warning for each component that is empty, or the same as an earlier one. `values` are in standard units.
fn needless_components(task: Task<'_>, values: &[f64]) -> Vec<Warning> {
    let layout = task.layout;
    let is_near = |(i, j): (usize, usize)| {
        (values[i] - values[j]).abs()
            <= tuning::SAME_COMPONENT_GAP + tuning::SAME_COMPONENT_SHARE * values[i].abs()
    };
    let mut warnings = Vec::new();
    for (k, weight) in layout.weights(values).into_iter().enumerate() {
        let is_same = |&other: &usize| places_of(layout, k).zip(places_of(layout, other)).all(is_near);
        if weight * (task.days() as f64) < tuning::EMPTY_COMPONENT_DAYS {
            warnings.push(Warning::EmptyComponent { component: k + 1 });
        } else if let Some(other) = (0..k).find(is_same) {
            warnings.push(Warning::SameComponents { first: other + 1, second: k + 1 });
        }
    }
    warnings
}
