//! The mean's terms under an SNM law, on a short sample.
//!
//! The mixing law can put a narrow component on a chance cluster of residuals. That makes the peak in the
//! mean's terms sharp, though they are no better known than under the tail guard's t law.

use super::report::Retest;
use crate::inference::covariance::{Covariance, Covariances};
use crate::model::member_fit::MemberFit;

/// From this many days on, the tests on the sandwich hold their size.
const ENOUGH_DAYS: usize = 1000;
/// With a free skew, a mode has about this many times the standard error of a mean.
const MODE_TO_MEAN: f64 = 2.0;

/// Widens the robust error of each term of the mean to at least the tail guard's.
pub(super) fn retest_mean_under_mixing(fit: &MemberFit, covariances: &mut Covariances) -> Vec<Retest> {
    let layout = &fit.spec.layout;
    let mut tests = Vec::new();
    let Some(guard) = fit.guard().filter(|_| fit.returns.len() < ENOUGH_DAYS) else { return tests };
    let has_free_skew = layout.fixed[layout.places.len..].contains(&None);
    for place in layout.mean() {
        let is_mode = has_free_skew && layout.places.intercept == Some(place);
        let Some(of_guard) = guard.review().estimates[place].std_error_robust else { continue };
        let least = if is_mode { MODE_TO_MEAN * of_guard } else { of_guard };
        if covariances.std_error(place, Covariance::Robust).is_some_and(|own| own < least) {
            covariances.widen(place, Covariance::Robust, least);
            let note =
                "the sample is short for a mixing law, so the robust error follows the tail guard's".into();
            tests.push(Retest { place, z: fit.outcome.values[place] / least, note });
        }
    }
    tests
}
