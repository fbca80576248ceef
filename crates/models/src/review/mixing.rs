//! The mean's terms under an SNM law, on a short sample.
//!
//! The mixing law can put a narrow component on a chance cluster of residuals. That makes the peak in the
//! mean's terms sharp, though they are no better known than under the tail guard's t law.

use super::{Errors, Retest};
use crate::Covariance;
use crate::member_fit::MemberFit;

/// From this many days on, the tests on the sandwich hold their size.
const ENOUGH_DAYS: usize = 1000;
/// With a free skew, a mode has about this many times the standard error of a mean.
const MODE_TO_MEAN: f64 = 2.0;

/// Widens the robust error of each term of the mean to at least the tail guard's.
pub(super) fn retest(fit: &MemberFit, errors: &mut Errors<'_>) -> Vec<Retest> {
    let (layout, mut tests) = (&fit.spec.layout, Vec::new());
    let Some(guard) = fit.guard().filter(|_| fit.returns.len() < ENOUGH_DAYS) else { return tests };
    let has_free_skew = layout.fixed[layout.parts.len..].contains(&None);
    for place in layout.mean() {
        let is_mode = has_free_skew && layout.parts.intercept == Some(place);
        let of_guard = guard.review().estimates[place].std_error_robust;
        let least = of_guard.map(|error| if is_mode { MODE_TO_MEAN * error } else { error });
        let too_narrow = |least: &f64| errors.get(place, Covariance::Robust).is_some_and(|own| own < *least);
        if let Some(least) = least.filter(too_narrow) {
            errors.widen(place, Covariance::Robust, least);
            let note =
                "the sample is short for a mixing law, so the robust error follows the tail guard's".into();
            tests.push(Retest { place, z: errors.values[place] / least, note });
        }
    }
    tests
}
