//! The optional terms of a recursion, such as its asymmetry, where the likelihood is far from a parabola.
//!
//! On a short sample, or with another weight on its bound, the curvature at the peak can make such a term
//! look far better known than it is. The likelihood ratio against the model without it shows that.

use dists::Normal;
use garch_core::Predictive;

use super::identification::has_weak_effect;
use super::report::Retest;
use super::simpler::fit_without;
use crate::inference::covariance::{Covariance, Covariances};
use crate::inference::likelihood_ratio::LikelihoodRatio;
use crate::inference::outcome::Status;
use crate::model::member_fit::MemberFit;

/// From this many days on, the test on the sandwich holds its size.
const ENOUGH_DAYS: usize = 1000;

/// Widens each such term's robust error until its test is no stronger than the likelihood ratio's.
pub(super) fn retest_optional_terms(fit: &MemberFit, covariances: &mut Covariances) -> Vec<Retest> {
    let layout = &fit.spec.layout;
    if fit.returns.len() >= ENOUGH_DAYS && fit.outcome.status == Status::Converged {
        return Vec::new();
    }
    let places = layout.places.components.iter().flat_map(|component| component.recursion.clone());
    let optional = places.filter(|&i| layout.parameters[i].neutral() == Some(0.0));
    optional.filter_map(|place| test(fit, covariances, place)).collect()
}

fn test(fit: &MemberFit, covariances: &mut Covariances, place: usize) -> Option<Retest> {
    let value = fit.outcome.values[place];
    let usual = value / covariances.std_error(place, Covariance::Robust)?;
    // A term within one error of zero claims nothing, and is not worth a refit.
    if !(usual.abs() > 1.0) {
        return None;
    }
    let (without, ratio) = fit_without(fit, place)?;
    // If the model without the term has next to no GARCH effect, the term gives the memory a meaning that
    // it lacked, and so frees one parameter more.
    let freed = 1 + usize::from(has_weak_effect(&without));
    let p_value = LikelihoodRatio::new(0.5 * ratio, freed).p_value;
    let z = Normal.quantile(0.5 * p_value).copysign(value);
    if z.abs() >= usual.abs() {
        return None;
    }
    covariances.widen(place, Covariance::Robust, value / z);
    let note = format!(
        "the likelihood is no parabola in it, so its robust error follows the likelihood ratio, {ratio:.2}"
    );
    Some(Retest { place, z, note })
}
