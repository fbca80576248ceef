//! Kao's back-filter start: the first variance from inverting the recursion at the last iterate.

use garch_core::engine::{Builder, Formula, Graph};
use garch_core::recursion::Data;

use super::starts::{WarmStart, start_like};
use super::tuning;
use crate::error::Error;
use crate::inference::outcome::{Outcome, Status};
use crate::likelihood::task::Task;
use crate::warning::kinds::Warning;

/// Refits with `estimate` until the first variances stop moving. The rule is not monotone, so an iterate that
/// lowers the likelihood, or leaves the range of variances, ends it with a warning.
pub(crate) fn fit_with_back_filter(
    task: Task<'_>,
    warm: Option<WarmStart<'_>>,
    estimate: &impl Fn(Task<'_>, Option<WarmStart<'_>>) -> Result<Outcome, Error>,
) -> Result<Outcome, Error> {
    let sample_variance = task.window.variance();
    let mut layout = task.layout.clone();
    let places: Vec<usize> = layout.initial_places().collect();
    for &i in &places {
        layout.fixed[i] = Some(sample_variance);
    }
    let graph = Graph::default();
    let start = layout.coordinates(&start_like(task, tuning::USUAL_SHAPE));
    let mut previous = Formula::once(&layout.formulas(&graph, &task.window.units), &start);
    let mut best = estimate(Task { layout: &layout, ..task }, warm)?;

    for _ in 0..tuning::BACK_FILTER_REFITS {
        let mut values = best.values[..layout.len()].to_vec();
        match_second_variances(task, &mut values, &places, &second_variances(task, &previous));
        let has_settled =
            |&i: &usize| (values[i] / best.values[i] - 1.0).abs() < tuning::BACK_FILTER_TOLERANCE;
        if places.iter().all(has_settled) {
            return Ok(best);
        }
        let is_in_range = |&i: &usize| tuning::BACK_FILTER_RANGE.contains(&(values[i] / sample_variance));
        if !places.iter().all(is_in_range) {
            break;
        }
        for &i in &places {
            layout.fixed[i] = Some(values[i]);
        }
        let warm = WarmStart { values: &values, mixing: best.mixing.as_ref().map(|mixing| &mixing.law) };
        let Ok(next) = estimate(Task { layout: &layout, ..task }, Some(warm)) else { break };
        let holds_up = next.log_likelihood > best.log_likelihood - tuning::BACK_FILTER_LOSS;
        if next.status == Status::Failed || !holds_up {
            break;
        }
        previous = best.values[..layout.len()].to_vec();
        best = next;
    }
    best.warnings.push(Warning::BackFilterUnsettled);
    Ok(best)
}

/// Moves the first variances, which are at `places`, until the second ones are `targets`, by the secant method.
fn match_second_variances(task: Task<'_>, values: &mut [f64], places: &[usize], targets: &[f64]) {
    for _ in 0..tuning::SECANT_STEPS {
        let mut nudged = values.to_vec();
        for &i in places {
            nudged[i] *= 1.0 + tuning::SECANT_STEP;
        }
        let here = second_variances(task, values);
        let there = second_variances(task, &nudged);
        for (k, &i) in places.iter().enumerate() {
            values[i] *= 1.0 + tuning::SECANT_STEP * (targets[k] - here[k]) / (there[k] - here[k]);
        }
    }
}

/// Each component's variance on the second day.
fn second_variances(task: Task<'_>, values: &[f64]) -> Vec<f64> {
    let graph = Graph::default();
    let builder = Builder::new(&graph, 0);
    let values = graph.constants(values);
    let regressors = task.window.regressors.map(|values| &values[..2]);
    let mut data = Data::new(&task.window.returns[..2]);
    data.earlier = task.window.earlier;
    data.mean_regressors = &regressors.mean;
    data.variance_regressors = &regressors.variance;
    data.measure = task.window.measure.as_ref().map(|measure| &measure.values[..2]);
    let frame = task.layout.frame(&graph, &values);
    let wired = frame.wire(&builder, data);
    let mut program = builder.finish_series();
    program.move_to(&[]);
    let mut variances = Vec::new();
    for (k, &states) in wired.states.iter().enumerate() {
        variances.push(frame.variance(k, graph.constant(program.values(states)[1])));
    }
    Formula::once(&variances, &[])
}
