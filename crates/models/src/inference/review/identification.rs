//! Parameters that the data do not identify, though the likelihood has a peak with a curvature.

use garch_core::recursion::{ComponentPlaces, Inspector};
use garch_core::{Dynamics, Mean};

use super::simpler::fit_simpler;
use crate::inference::likelihood_ratio::LikelihoodRatio;
use crate::model::member_fit::MemberFit;
use crate::sample::{mean, quantile};
use crate::warning::kinds::Warning;

/// A GARCH effect is weak if a constant variance is not rejected at this level.
const WEAK_EFFECT: f64 = 0.05;

/// Parameters whose standard errors mean nothing.
pub(super) struct Unidentified {
    pub(super) places: Vec<usize>,
    /// Why, unless the parameters' values alone give a warning.
    pub(super) warning: Option<Warning>,
}

pub(super) fn unidentified(fit: &MemberFit) -> Vec<Unidentified> {
    let layout = &fit.spec.layout;
    let mut groups = Vec::new();
    if floor_distorts(fit) {
        let places = (0..fit.outcome.values.len()).collect();
        return vec![Unidentified { places, warning: Some(Warning::ConstantOnFloor) }];
    }
    if roots_cancel(fit) {
        // The intercept moves with the AR terms.
        let places = (0..layout.places.ma.end).collect();
        groups.push(Unidentified { places, warning: Some(Warning::RootsCancel) });
    }
    let mut places = layout.memory_places();
    places.retain(|&i| layout.is_free(i));
    if !places.is_empty() {
        // The constant moves with the memory, to keep the variance at its level.
        places.extend(layout.constant_places().filter(|&i| layout.is_free(i)));
        places.sort_unstable();
        if fit.opening.has_no_garch_effect() {
            groups.push(Unidentified { places, warning: None });
        } else if !Inspector::new(fit.opening.variance()).has_equality() && has_weak_effect(fit) {
            let names = places.iter().map(|&i| layout.parameters[i].name().into()).collect();
            groups.push(Unidentified { places, warning: Some(Warning::WeakGarchEffect { names }) });
        }
    }
    groups
}

/// The recursion's constant has a floor that is a tiny share of the sample's variance. This tells whether it
/// sits there though, after a vast outlier, that is no tiny share of an ordinary day's.
fn floor_distorts(fit: &MemberFit) -> bool {
    /// A floor above this share of the median day's variance shapes the fit.
    const NOT_TINY: f64 = 0.01;
    /// A value within this factor of the floor is on it, but for rounding in the change of units.
    const ON_FLOOR: f64 = 1.001;
    let layout = &fit.spec.layout;
    let member = &fit.opening;
    let Some(place) = layout.constant_places().next().filter(|_| layout.dynamics == Dynamics::Linear) else {
        return false;
    };
    let floor = layout.parameters[place].bounds().0 * member.sample_variance;
    let is_on_floor = layout.is_free(place) && floor > 0.0 && member.values[place] <= ON_FLOOR * floor;
    is_on_floor && floor > NOT_TINY * quantile(&mut fit.series().component_variances()[0].clone(), 0.5)
}

/// A common root can take any value and leave the model as it is. The sign of one is that the mean with
/// one fewer AR term and one fewer MA term has the better BIC, or with two fewer for a complex pair.
fn roots_cancel(fit: &MemberFit) -> bool {
    // A parametric law keeps the count of parameters steady.
    let fit = fit.guard().unwrap_or(fit);
    let layout = &fit.spec.layout;
    let mean = fit.spec.parts.mean;
    let (ar, ma) = mean.order();
    if ar == 0 || ma == 0 || !layout.arma_places().all(|i| layout.is_free(i)) {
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
    let member = &fit.opening;
    let series = fit.series();
    let layout = &fit.spec.layout;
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
    let moves_variance = |c: &ComponentPlaces| {
        let own = c.recursion.clone().chain(c.regressors.clone()).chain(c.initial);
        own.filter(|&i| layout.is_free(i)).count().saturating_sub(1)
    };
    let extra: usize = layout.places.components.iter().map(moves_variance).sum();
    LikelihoodRatio::new(fit.outcome.log_likelihood - constant, extra.max(1)).p_value > WEAK_EFFECT
}
