//! The slope of a regressor that only a few days decide, such as a dummy for an event.
//!
//! The fit follows those days, so their residuals are too small and the sandwich is too narrow: with
//! one day, it is next to zero. Such a slope is tested by the likelihood ratio.

use super::report::Retest;
use super::simpler::fit_without;
use crate::inference::covariance::{Covariance, Covariances};
use crate::model::member_fit::MemberFit;
use crate::sample::quantile;

/// From this many days on, a test on the sandwich holds its size.
const ENOUGH_DAYS: f64 = 50.0;

/// Widens the robust errors of such slopes, and tests them.
pub(super) fn retest_few_days(fit: &MemberFit, covariances: &mut Covariances) -> Vec<Retest> {
    let layout = &fit.spec.layout;
    let mut tests = Vec::new();
    for (i, regressor) in fit.spec.parts.regressors.all().enumerate() {
        let days = deciding_days(&regressor.values[fit.first_day..][..fit.returns.len()]);
        if days < ENOUGH_DAYS {
            tests
                .extend(layout.slopes(i).into_iter().filter_map(|place| test(fit, covariances, place, days)));
        }
    }
    tests
}

/// How many days carry a regressor's variation. For a dummy, it is the count of the rarer value.
fn deciding_days(values: &[f64]) -> f64 {
    let usual = quantile(&mut values.to_vec(), 0.5);
    let largest = values.iter().map(|x| (x - usual).abs()).fold(0.0, f64::max);
    let sum = |power: i32| values.iter().map(|x| ((x - usual) / largest).powi(power)).sum::<f64>();
    sum(2).powi(2) / sum(4)
}

fn test(fit: &MemberFit, covariances: &mut Covariances, place: usize, days: f64) -> Option<Retest> {
    let Some(plain) = covariances.std_error(place, Covariance::Hessian) else {
        covariances.withhold(place);
        return None;
    };
    covariances.widen(place, Covariance::Robust, plain);
    covariances.withhold_kind(place, Covariance::OuterProduct);
    let value = fit.outcome.values[place];
    let robust = covariances.std_error(place, Covariance::Robust)?;
    let layout = &fit.spec.layout;
    let reason = format!("it rests on about {days:.0} of the {} days", fit.returns.len());
    let is_in_mean = layout.mean().contains(&place);
    if is_in_mean && fit.spec.parts.mean_first {
        let note = format!("{reason}, so its robust error is at least the plain one");
        return Some(Retest { place, z: value / robust, note });
    }
    let Some((_, ratio)) = fit_without(fit, place) else {
        covariances.withhold(place);
        return None;
    };
    // Bartlett's correction for a variance from so few days. It serves a mean under heavy tails too.
    let mut scale = 1.0 + 1.0 / (3.0 * days);
    if !is_in_mean {
        // Where the law's tails are too thin, the sandwich shows by how much the ratio runs high.
        scale *= (robust / plain).powi(2);
    }
    let z = (ratio / scale).sqrt().copysign(value);
    if !is_in_mean && z != 0.0 {
        // The likelihood of a variance is steep towards zero, where its curvature is no guide.
        covariances.widen(place, Covariance::Robust, value / z);
    }
    Some(Retest {
        place,
        z,
        note: format!("{reason}, so z and p come from the likelihood ratio, {ratio:.2}"),
    })
}
