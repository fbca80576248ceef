//! The optional terms of a recursion, such as its asymmetry, where the likelihood is far from a parabola.
//!
//! On a short sample, or with another weight on its bound, the curvature at the peak can make such a term
//! look far better known than it is. The likelihood ratio against the model without it shows that.

use dists::{Normal, Predictive};

use super::{Errors, Retest, fit_without, has_weak_effect};
use crate::member_fit::MemberFit;
use crate::{Covariance, LikelihoodRatio, Status};

/// From this many days on, the test on the sandwich holds its size.
const ENOUGH_DAYS: usize = 1000;

/// Widens each such term's robust error until its test is no stronger than the likelihood ratio's.
pub(super) fn retest(fit: &MemberFit, errors: &mut Errors<'_>) -> Vec<Retest> {
    let layout = &fit.spec.layout;
    if fit.returns.len() >= ENOUGH_DAYS && fit.outcome.status == Status::Converged {
        return Vec::new();
    }
    let places = layout.parts.components.iter().flat_map(|component| component.recursion.clone());
    let optional = places.filter(|&i| layout.parameters[i].neutral() == Some(0.0));
    optional.filter_map(|place| test(fit, errors, place)).collect()
}

fn test(fit: &MemberFit, errors: &mut Errors<'_>, place: usize) -> Option<Retest> {
    let value = errors.values[place];
    // A term within one error of zero claims nothing, and is not worth a refit.
    let usual = Some(value / errors.get(place, Covariance::Robust)?).filter(|z| z.abs() > 1.0)?;
    let (without, ratio) = fit_without(fit, place)?;
    // If the model without the term has next to no GARCH effect, the term gives the memory a meaning that
    // it lacked, and so frees one parameter more.
    let freed = 1 + usize::from(has_weak_effect(&without));
    let p_value = LikelihoodRatio::new(0.5 * ratio, freed).p_value;
    let z = Normal.quantile(0.5 * p_value).copysign(value);
    if z.abs() >= usual.abs() {
        return None;
    }
    errors.widen(place, Covariance::Robust, value / z);
    let note = format!(
        "the likelihood is no parabola in it, so its robust error follows the likelihood ratio, {ratio:.2}"
    );
    Some(Retest { place, z, note })
}
