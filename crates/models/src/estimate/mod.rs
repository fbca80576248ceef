//! Estimation: the steps that every family shares, and the choice of its estimator.

mod back_filter;
mod classic;
mod climb;
mod constraints;
mod cusps;
mod em;
pub(crate) mod inference;
mod least_squares;
pub(crate) mod likelihood;
mod mixture;
mod snm;
pub(crate) mod starts;
pub(crate) mod window;

use std::sync::Arc;

use dists::ScaleMixture;
use garch_core::{Mean, StartRule};

use crate::builder::{LEAST_FLOOR, Law};
use crate::member_fit::MemberFit;
use crate::{Error, Fit, Pool, Spec, Status};
use classic::Search;
use climb::Summit;
use inference::{Outcome, conclude};
use likelihood::{Likelihood, Task};
use starts::Landmarks;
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

/// Fits all the returns. Unlike a window of a backtest, they must show each regressor vary.
pub(crate) fn fit_whole_series(
    specs: &Pool<Spec>,
    returns: &[f64],
    earlier: Option<&Fit>,
) -> Result<Fit, Error> {
    if specs.lead().layout.regressor_names().next().is_some() {
        Window::new(specs.lead(), returns, 0)?.check_regressors_vary(specs.lead())?;
    }
    fit(specs, returns, 0, earlier)
}

/// Fits the days `from..` of `history`.
pub(crate) fn fit(
    specs: &Pool<Spec>,
    history: &[f64],
    from: usize,
    earlier: Option<&Fit>,
) -> Result<Fit, Error> {
    let lead = &specs.lead().parts;
    if specs
        .members()
        .skip(1)
        .any(|spec| spec.parts.regressors != lead.regressors || spec.parts.lags() != lead.lags())
    {
        return Err(Error::invalid(
            "the members of a pool must have the same regressors, and give up the same first returns as lags",
        ));
    }
    let fit_one = |(place, spec): (usize, &Spec)| {
        let earlier = earlier.and_then(|fit| fit.fitted.get(place)?.as_deref());
        fit_member(spec, history, from, earlier).map(Arc::new)
    };
    Fit::new(specs, specs.members().enumerate().map(fit_one).collect())
}

pub(crate) fn fit_member(
    spec: &Spec,
    history: &[f64],
    from: usize,
    earlier: Option<&MemberFit>,
) -> Result<MemberFit, Error> {
    if spec.parts.auto_mean {
        return best_mean(spec, history, from, earlier);
    }
    let window = Window::new(spec, history, from)?;
    let earlier = earlier.filter(|fit| {
        fit.outcome.status != Status::Failed && fit.spec.layout.names().eq(spec.layout.names())
    });
    let warm = earlier.map(|fit| Warm { values: &fit.opening.values, mixing: fit.opening.mixing.as_ref() });
    let guard = (spec.guard.as_ref())
        .map(|guard| fit_member(guard, history, from, earlier.and_then(MemberFit::guard)).map(Arc::new));
    let student = guard.as_ref().and_then(|result| result.as_deref().ok());
    let estimate = |task: Task<'_>, warm: Option<Warm<'_>>| {
        let values = warm.map(|warm| task.layout.standardize(warm.values, &task.window.units));
        match &spec.parts.law {
            Law::Snm(snm) => {
                // The floor is for a law of variance 1, of which a jump can leave the other days very little.
                let ordinary =
                    student.and_then(MemberFit::jump).map_or(1.0, |jump| jump.ordinary_share.sqrt());
                let landmarks = student.map(|fit| fit.outcome.landmarks.clone()).unwrap_or_default();
                let warm = values.as_deref().zip(warm.and_then(|warm| warm.mixing));
                snm::fit(task, (snm.min_scale * ordinary).max(LEAST_FLOOR), warm, &landmarks)
            }
            Law::Family(_) if spec.parts.components > 1 => mixture::fit(task, values.as_deref()),
            Law::Family(_) => {
                let mut likelihood = Likelihood::new(task);
                let summits = Search::new(&mut likelihood).run(values.as_deref());
                let landmarks = Landmarks::of(task.layout, &summits);
                Ok(Outcome {
                    landmarks,
                    ..conclude(&mut likelihood, &first(summits)?, &starts::bounds(task))
                })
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
    let layout = window.without_redundant(&spec.layout);
    let task = Task { layout: &layout, ..Task::new(spec, &window) };
    let outcome = if spec.parts.mean_first { mean_first(task, &started)? } else { started(task)? };
    MemberFit::new(spec, &window, history.len(), outcome, guard)
}

fn mean_first(
    task: Task<'_>,
    estimate: &dyn Fn(Task<'_>) -> Result<Outcome, Error>,
) -> Result<Outcome, Error> {
    let free: Vec<usize> = task.layout.mean().filter(|&i| task.layout.fixed[i].is_none()).collect();
    let (values, [classical, robust]) = least_squares::least_squares(task.layout, task.window)?;
    let mut layout = task.layout.clone();
    for (&i, &value) in free.iter().zip(&values) {
        layout.fixed[i] = Some(value);
    }
    let mut outcome = estimate(Task { layout: &layout, ..task })?;
    let (k, count) = (free.len(), outcome.values.len());
    for (covariance, block) in outcome.covariances.iter_mut().zip([&classical, &classical, &robust]) {
        for (at, &entry) in block.iter().enumerate() {
            covariance[free[at / k] * count + free[at % k]] = entry;
        }
    }
    outcome.free += k;
    Ok(outcome)
}

fn best_mean(
    spec: &Spec,
    history: &[f64],
    from: usize,
    earlier: Option<&MemberFit>,
) -> Result<MemberFit, Error> {
    let fit_with = |mean: Mean| {
        let parts = spec.to_builder().auto_mean(false).mean(mean.with_in_mean(spec.parts.mean.has_in_mean()));
        fit_member(&parts.build()?, history, from, earlier)
    };
    let failed = |fit: &MemberFit| fit.outcome.status == Status::Failed;
    let mut best = fit_with(Mean::constant())?;
    let orders = (1..9).filter_map(|k| Mean::arma(k % 3, k / 3).ok());
    for other in [Mean::zero()].into_iter().chain(orders).filter_map(|mean| fit_with(mean).ok()) {
        if !failed(&other) && (other.aic() < best.aic() || failed(&best)) {
            best = other;
        }
    }
    Ok(best)
}
