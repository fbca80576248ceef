//! Estimation: the steps that every family shares, and the choice of its estimator.

mod back_filter;
mod classic;
mod climb;
mod constraints;
mod em;
pub(crate) mod inference;
mod least_squares;
pub(crate) mod likelihood;
mod mixture;
mod snm;
pub(crate) mod starts;
pub(crate) mod window;

use dists::ScaleMixture;
use garch_core::{Mean, StartRule};

use crate::builder::Law;
use crate::{Error, Fit, Spec, Status};
use classic::Search;
use climb::Summit;
use inference::{Outcome, conclude};
use likelihood::{Likelihood, Task};
use window::Window;

fn infeasible() -> Error {
    Error::failed(
        "no start gives a finite likelihood within the constraints; check the fixed values and the cap on persistence",
    )
}

/// Earlier estimates to start from, in the data's units.
#[derive(Clone, Copy)]
struct Warm<'a> {
    values: &'a [f64],
    mixing: Option<&'a ScaleMixture>,
    /// Those of an SNM model's counterpart with t shocks.
    rival: Option<&'a [f64]>,
}

fn first(summits: Vec<Summit>) -> Result<Summit, Error> {
    summits.into_iter().next().ok_or_else(infeasible)
}

impl<'a> Task<'a> {
    pub(crate) fn new(spec: &'a Spec, window: &'a Window<'a>) -> Task<'a> {
        let parts = &spec.parts;
        Task {
            layout: &spec.layout,
            window,
            cap: parts.max_persistence,
            em_steps: parts.em_steps,
            random_starts: parts.random_starts,
        }
    }
}

/// Fits the days `from..` of `history`.
pub(crate) fn fit(spec: &Spec, history: &[f64], from: usize, earlier: Option<&Fit>) -> Result<Fit, Error> {
    if spec.parts.auto_mean {
        return best_mean(spec, history, from, earlier);
    }
    let window = Window::new(spec, history, from)?;
    let earlier = earlier
        .filter(|fit| fit.status() != Status::Failed && fit.spec.layout.names().eq(spec.layout.names()));
    let warm = earlier.map(|fit| Warm {
        values: &fit.outcome.values[..spec.layout.len()],
        mixing: fit.outcome.mixing.as_ref().map(|mixing| &mixing.0),
        rival: fit.outcome.rival.as_ref().map(|rival| &rival.values[..]),
    });
    let estimate = |task: Task<'_>, warm: Option<Warm<'_>>| {
        let values = warm.map(|warm| task.layout.standardize(warm.values, &task.window.units));
        match &spec.parts.law {
            Law::Snm(snm) => snm::fit(
                task,
                snm.min_scale,
                values.as_deref().zip(warm.and_then(|warm| warm.mixing)),
                warm.and_then(|warm| warm.rival),
            ),
            Law::Family(_) if spec.parts.components > 1 => mixture::fit(task, values.as_deref()),
            Law::Family(_) => {
                let mut likelihood = Likelihood::new(task);
                let summit = first(Search::new(&mut likelihood).run(values.as_deref()))?;
                Ok(conclude(&mut likelihood, &summit, &starts::bounds(task)))
            }
        }
    };
    let started = |task: Task<'_>| match task.layout.structure.start {
        StartRule::BackFilter => back_filter::fit(task, warm, &estimate),
        // The held days must include K that the density covers, or one of them could make a spike.
        StartRule::Local(days) if spec.parts.zero_mass => {
            let (mut layout, returns) = (task.layout.clone(), task.window.returns);
            let last = (0..returns.len()).filter(|&t| returns[t] != 0.0).nth(days - 1);
            layout.structure.start = StartRule::Local(last.map_or(returns.len(), |t| t + 1));
            estimate(Task { layout: &layout, ..task }, warm)
        }
        _ => estimate(task, warm),
    };
    let task = Task::new(spec, &window);
    let outcome = if spec.parts.mean_first { mean_first(task, &started)? } else { started(task)? };
    Fit::new(spec, &window, history.len(), outcome)
}

fn mean_first(
    task: Task<'_>,
    estimate: &dyn Fn(Task<'_>) -> Result<Outcome, Error>,
) -> Result<Outcome, Error> {
    let (values, [classical, robust]) = least_squares::least_squares(task.layout, task.window)?;
    let mut layout = task.layout.clone();
    layout.fixed.iter_mut().zip(&values).for_each(|(fixed, &value)| *fixed = Some(value));
    let mut outcome = estimate(Task { layout: &layout, ..task })?;
    let (k, count) = (values.len(), outcome.values.len());
    for (covariance, block) in outcome.covariances.iter_mut().zip([&classical, &classical, &robust]) {
        (0..k * k).for_each(|at| covariance[at / k * count + at % k] = block[at]);
    }
    outcome.free += k;
    Ok(outcome)
}

fn best_mean(spec: &Spec, history: &[f64], from: usize, earlier: Option<&Fit>) -> Result<Fit, Error> {
    let fit_with = |mean: Mean| {
        let parts = spec.to_builder().auto_mean(false).mean(mean.with_in_mean(spec.parts.mean.has_in_mean()));
        fit(&parts.build()?, history, from, earlier)
    };
    let mut best = fit_with(Mean::constant())?;
    let orders = (1..9).filter_map(|k| Mean::arma(k % 3, k / 3).ok());
    for other in [Mean::zero()].into_iter().chain(orders).filter_map(|mean| fit_with(mean).ok()) {
        if other.status() != Status::Failed && (other.aic() < best.aic() || best.status() == Status::Failed) {
            best = other;
        }
    }
    Ok(best)
}
