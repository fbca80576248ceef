//! The steps of a fit that every family shares, and the choice of its estimator.

use std::sync::Arc;

use garch_core::{Mean, StartRule};

use super::classic::fit_classic;
use super::nested::nested_peak;
use crate::error::Error;
use crate::families::mixture::estimator::fit_mixture;
use crate::families::snm::search::fit_snm;
use crate::families::snm::shrink::shrink_law;
use crate::inference::least_squares::fit_mean_first;
use crate::inference::outcome::Outcome;
use crate::likelihood::task::Task;
use crate::likelihood::window::Window;
use crate::model::member_fit::{Companions, MemberFit};
use crate::search::back_filter::fit_with_back_filter;
use crate::search::starts::WarmStart;
use crate::spec::checked::Spec;

/// An automatic mean has at most this many AR terms, and as many MA terms. Daily returns seldom repay more.
const LARGEST_AUTO_ORDER: usize = 2;

/// Fits one model to the days `from..` of `history`, starting from an `earlier` fit if that is of the same model.
pub(crate) fn fit_member(
    spec: &Spec,
    history: &[f64],
    from: usize,
    earlier: Option<&MemberFit>,
) -> Result<MemberFit, Error> {
    if spec.parts.auto_mean {
        return fit_best_mean(spec, history, from, earlier);
    }
    let window = Window::new(spec, history, from)?;
    let mean = window.centre / window.variance().sqrt();
    if let Some(prior) =
        spec.parts.prior.as_ref().and_then(|prior| prior.suited_to(mean, window.returns.len()))
    {
        return fit_member(&spec.to_builder().prior(prior).build()?, history, from, earlier);
    }
    let earlier = earlier.filter(|fit| !fit.has_failed() && fit.spec.layout.names().eq(spec.layout.names()));
    let warm =
        earlier.map(|fit| WarmStart { values: &fit.opening.values, mixing: fit.opening.mixing.as_ref() });

    let fit_guard =
        |guard: &Spec| fit_member(guard, history, from, earlier.and_then(MemberFit::guard)).map(Arc::new);
    let guard = spec.guard.as_deref().map(fit_guard);
    let fitted_guard = guard.as_ref().and_then(|result| result.as_deref().ok());

    let fit_nested =
        |nested: &Spec| fit_member(nested, history, from, earlier.and_then(MemberFit::nested)).ok();
    let nested = spec.nested.as_deref().and_then(fit_nested).map(Box::new);
    let peak = nested.as_deref().and_then(|fit| nested_peak(&spec.layout, fit, &window.units));

    let layout = window.without_redundant(&spec.layout);
    let task = Task { layout: &layout, nested: peak.as_ref(), ..Task::new(spec, &window) };
    let estimate = |task: Task<'_>| fit_under_start_rule(spec, task, warm, fitted_guard);
    let outcome = if spec.parts.mean_first { fit_mean_first(task, &estimate)? } else { estimate(task)? };
    let fit = MemberFit::new(spec, &window, history.len(), outcome, Companions { guard, nested })?;
    match spec.parts.shrunk_snm() {
        Some((snm, worth)) if !fit.has_failed() => shrink_law(fit, &snm, worth),
        _ => Ok(fit),
    }
}

fn fit_under_start_rule(
    spec: &Spec,
    task: Task<'_>,
    warm: Option<WarmStart<'_>>,
    guard: Option<&MemberFit>,
) -> Result<Outcome, Error> {
    let estimate = |task: Task<'_>, warm: Option<WarmStart<'_>>| fit_family(spec, task, warm, guard);
    match task.layout.structure.start {
        StartRule::BackFilter => fit_with_back_filter(task, warm, &estimate),
        // The held days must include K that the density covers, or one of them could make a spike.
        StartRule::Local(days) if spec.parts.zero_mass => {
            let last_held = (0..task.days()).filter(|&t| task.window.returns[t] != 0.0).nth(days - 1);
            let mut layout = task.layout.clone();
            layout.structure.start = StartRule::Local(last_held.map_or(task.days(), |t| t + 1));
            estimate(Task { layout: &layout, ..task }, warm)
        }
        _ => estimate(task, warm),
    }
}

/// Runs the estimator of the model's family.
fn fit_family(
    spec: &Spec,
    task: Task<'_>,
    warm: Option<WarmStart<'_>>,
    guard: Option<&MemberFit>,
) -> Result<Outcome, Error> {
    let standard = warm.map(|warm| task.layout.standardize(warm.values, &task.window.units));
    let standard = standard.as_deref();
    match spec.parts.plain_snm() {
        Some(snm) => {
            let mixing = warm.and_then(|warm| warm.mixing);
            fit_snm(task, &snm, standard.zip(mixing), guard)
        }
        None if spec.parts.components > 1 => fit_mixture(task, standard),
        None => fit_classic(task, standard),
    }
}

/// Fits each mean that an automatic one may be, and keeps the fit with the lowest AIC.
fn fit_best_mean(
    spec: &Spec,
    history: &[f64],
    from: usize,
    earlier: Option<&MemberFit>,
) -> Result<MemberFit, Error> {
    let fit_with = |mean: Mean| {
        let mean = mean.with_in_mean(spec.parts.mean.has_in_mean());
        fit_member(&spec.to_builder().auto_mean(false).mean(mean).build()?, history, from, earlier)
    };
    let mut others = vec![Mean::zero()];
    for ma in 0..=LARGEST_AUTO_ORDER {
        for ar in 0..=LARGEST_AUTO_ORDER {
            if ar + ma > 0 {
                others.push(Mean::arma(ar, ma)?);
            }
        }
    }

    let mut best = fit_with(Mean::constant())?;
    for mean in others {
        if let Ok(other) = fit_with(mean)
            && !other.has_failed()
            && (other.aic() < best.aic() || best.has_failed())
        {
            best = other;
        }
    }
    Ok(best)
}
