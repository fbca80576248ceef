//! Parameters that the data do not identify, though the likelihood has a peak with a curvature.

use garch_core::internal::has_equality;
use garch_core::{Dynamics, Mean};

use super::fit_simpler;
use crate::member_fit::MemberFit;
use crate::predict::sample::{mean, quantile};
use crate::{LikelihoodRatio, Warning};

/// A GARCH effect is weak if a constant variance is not rejected at this level.
const WEAK_EFFECT: f64 = 0.05;

/// The places of the parameters whose standard errors mean nothing, each group with any warning that
/// the parameters alone do not give.
pub(super) fn unidentified(fit: &MemberFit) -> Vec<(Vec<usize>, Option<Warning>)> {
    let (layout, mut groups) = (&fit.spec.layout, Vec::new());
    if floor_distorts(fit) {
        return vec![((0..fit.outcome.values.len()).collect(), Some(Warning::ConstantOnFloor))];
    }
    if roots_cancel(fit) {
        // The intercept moves with the AR terms.
        groups.push(((0..layout.parts.ma.end).collect(), Some(Warning::RootsCancel)));
    }
    let mut places = layout.memory_places();
    places.retain(|&i| layout.fixed[i].is_none());
    if !places.is_empty() {
        // The constant moves with the memory, to keep the variance at its level.
        places.extend(layout.constant_places().filter(|&i| layout.fixed[i].is_none()));
        places.sort_unstable();
        if fit.opening.has_no_garch_effect() {
            groups.push((places, None));
        } else if !has_equality(fit.opening.variance()) && has_weak_effect(fit) {
            let names = places.iter().map(|&i| layout.parameters[i].name().into()).collect();
            groups.push((places, Some(Warning::WeakGarchEffect { names })));
        }
    }
    groups
}

/// The recursion's constant has a floor that is a tiny share of the sample's variance. This tells whether it
/// sits there though, after a vast outlier, that is no tiny share of an ordinary day's.
fn floor_distorts(fit: &MemberFit) -> bool {
    const NOT_TINY: f64 = 0.01;
    let (layout, member) = (&fit.spec.layout, &fit.opening);
    let Some(place) = layout.constant_places().next().filter(|_| layout.dynamics == Dynamics::Linear) else {
        return false;
    };
    let floor = layout.parameters[place].bounds().0 * member.level;
    let is_on_floor = layout.fixed[place].is_none() && floor > 0.0 && member.values[place] <= 1.001 * floor;
    is_on_floor && floor > NOT_TINY * quantile(&mut fit.series().component_variances()[0].clone(), 0.5)
}

/// A common root can take any value and leave the model as it is. The sign of one is that the mean with
/// one fewer AR term and one fewer MA term has the better BIC, or with two fewer for a complex pair.
fn roots_cancel(fit: &MemberFit) -> bool {
    // A parametric law keeps the count of parameters steady.
    let fit = fit.guard().unwrap_or(fit);
    let (layout, mean) = (&fit.spec.layout, fit.spec.parts.mean);
    let (ar, ma) = mean.order();
    if ar == 0
        || ma == 0
        || layout.fixed[layout.parts.ar.start..layout.parts.ma.end].iter().any(Option::is_some)
    {
        return false;
    }
    let is_better_without = |roots: usize| {
        let smaller = Mean::arma(ar - roots, ma - roots).ok()?.with_in_mean(mean.has_in_mean());
        Some(fit_simpler(fit, fit.spec.to_builder().mean(smaller))?.bic() < fit.bic())
    };
    (1..=ar.min(ma).min(2)).any(|roots| is_better_without(roots) == Some(true))
}

/// Whether the fit gains no more than chance would over one in which each variance stays at its mean.
pub(crate) fn has_weak_effect(fit: &MemberFit) -> bool {
    let (member, series, layout) = (&fit.opening, fit.series(), &fit.spec.layout);
    let scales: Vec<f64> =
        series.component_variances().iter().map(|variances| mean(variances).sqrt()).collect();
    let weights = member.weights();
    let mut constant = 0.0;
    for (&value, location) in fit.returns.iter().zip(&series.locations) {
        if value != 0.0 || member.zero_mass.is_none() {
            let density =
                |k: usize| weights[k] * member.laws[k].pdf((value - location) / scales[k]) / scales[k];
            constant += (0..scales.len()).map(density).sum::<f64>().ln();
        }
    }
    let moves_variance = |c: &garch_core::internal::Component| {
        let own = c.recursion.clone().chain(c.regressors.clone()).chain(c.initial);
        own.filter(|&i| layout.fixed[i].is_none()).count().saturating_sub(1)
    };
    let extra: usize = layout.parts.components.iter().map(moves_variance).sum();
    LikelihoodRatio::new(fit.outcome.log_likelihood - constant, extra.max(1)).p_value > WEAK_EFFECT
}
