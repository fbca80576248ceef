//! Kao's back-filter start: the first variance from inverting the recursion at the last iterate.

use super::inference::Outcome;
use super::likelihood::Task;
use super::{Warm, starts};
use crate::layout::Layout;
use crate::{Error, Warning};
use garch_core::internal::{Builder, Data, Formula, Graph, wire};

/// Each component's second variance.
fn second_variances(task: Task<'_>, values: &[f64]) -> Vec<f64> {
    let graph = Graph::default();
    let (builder, values) = (Builder::new(&graph, 0), graph.constants(values));
    let [mean, variance] =
        task.window.regressors.each_ref().map(|side| side.iter().map(|x| &x[..2]).collect::<Vec<_>>());
    let data = Data {
        returns: &task.window.returns[..2],
        earlier: task.window.earlier,
        mean_regressors: &mean,
        variance_regressors: &variance,
    };
    let frame = task.layout.frame(&graph, &values);
    let wired = wire(&builder, frame, data);
    let mut program = builder.finish_series();
    program.move_to(&[]);
    let variance = |(k, &series)| frame.variance(k, graph.constant(program.values(series)[1]));
    Formula::once(&wired.states.iter().enumerate().map(variance).collect::<Vec<_>>(), &[])
}

/// Refits until the first variances stop moving. The rule is not monotone, so an iterate that
/// lowers the likelihood, or leaves the range of variances, ends it.
pub(crate) fn fit(
    task: Task<'_>,
    warm: Option<Warm<'_>>,
    estimate: &impl Fn(Task<'_>, Option<Warm<'_>>) -> Result<Outcome, Error>,
) -> Result<Outcome, Error> {
    let (mut layout, level): (Layout, f64) = (task.layout.clone(), task.window.variance());
    let places: Vec<usize> =
        layout.parts.components.iter().filter_map(|component| component.initial).collect();
    places.iter().for_each(|&i| layout.fixed[i] = Some(level));
    let graph = Graph::default();
    let start = layout.coordinates(&starts::start_like(task, 0.08, 0.9));
    let mut earlier = Formula::once(&layout.formulas(&graph, &task.window.units), &start);
    let mut best = estimate(Task { layout: &layout, ..task }, warm)?;
    for _ in 0..30 {
        let (targets, mut values) = (second_variances(task, &earlier), best.values[..layout.len()].to_vec());
        // The secant method, which is exact at once where the recursion is linear.
        for _ in 0..6 {
            let mut nudged = values.clone();
            places.iter().for_each(|&i| nudged[i] *= 1.001);
            let (here, there) = (second_variances(task, &values), second_variances(task, &nudged));
            places
                .iter()
                .enumerate()
                .for_each(|(k, &i)| values[i] *= 1.0 + 0.001 * (targets[k] - here[k]) / (there[k] - here[k]));
        }
        if places.iter().all(|&i| (values[i] / best.values[i] - 1.0).abs() < 1e-6) {
            return Ok(best);
        } else if !places.iter().all(|&i| (1e-3..=1e3).contains(&(values[i] / level))) {
            break;
        }
        places.iter().for_each(|&i| layout.fixed[i] = Some(values[i]));
        let warm = Warm { values: &values, mixing: best.mixing.as_ref().map(|mixing| &mixing.0) };
        match estimate(Task { layout: &layout, ..task }, Some(warm)) {
            Ok(next)
                if next.status != crate::Status::Failed
                    && next.log_likelihood > best.log_likelihood - 1e-3 =>
            {
                earlier = std::mem::replace(&mut best, next).values[..layout.len()].to_vec();
            }
            _ => break,
        }
    }
    best.warnings.push(Warning::BackFilterUnsettled);
    Ok(best)
}
