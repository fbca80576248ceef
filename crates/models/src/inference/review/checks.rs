//! Running every check on a fit.

use super::asymmetry::retest_optional_terms;
use super::few_days::retest_few_days;
use super::identification::unidentified;
use super::mixing::retest_mean_under_mixing;
use super::report::{Retest, Review};
use crate::inference::covariance::Covariances;
use crate::inference::estimate::Estimate;
use crate::inference::outcome::Status;
use crate::model::member_fit::MemberFit;
use crate::sample::variance;
use crate::warning::kinds::Warning;

/// Standardised residuals with a smaller standard deviation than this show an inflated volatility.
const LEAST_SPREAD: f64 = 2.0 / 3.0;

impl MemberFit {
    /// The review, which is made when it is first asked for, since it can refit the model.
    pub(crate) fn review(&self) -> &Review {
        self.review.get_or_init(|| review(self))
    }
}

fn review(fit: &MemberFit) -> Review {
    let mut warnings = [fit.redundancy_warnings(), fit.outcome.warnings.clone()].concat();
    if fit.spec.parts.is_of_auto {
        // Nobody chose this member's parts, so nobody can act on a bound.
        warnings.retain(|warning| !matches!(warning, Warning::OnBound { .. } | Warning::OnConstraint));
    }
    warnings.extend(fit.measure_warnings());
    warnings.extend(fit.opening.parameter_warnings());
    warnings.extend(fit.jump_warning().or_else(|| inflated_volatility(fit)));

    let mut covariances = fit.outcome.covariances.clone();
    let mut retests = Vec::new();
    // These checks rest on likelihood ratios, which a posterior mode does not have.
    if fit.outcome.status != Status::Failed && !fit.is_shrunk() {
        for group in unidentified(fit) {
            for i in group.places {
                covariances.withhold(i);
            }
            warnings.extend(group.warning);
        }
        retests.extend(retest_mean_under_mixing(fit, &mut covariances));
        retests.extend(retest_few_days(fit, &mut covariances));
        retests.extend(retest_optional_terms(fit, &mut covariances));
    }

    let mut estimates = estimates(fit, &covariances);
    for Retest { place, z, note } in retests {
        estimates[place].set_z(z);
        estimates[place].note = Some(note);
    }
    if let Some(share) = fit.opening.zero_mass {
        estimates.push(zero_mass(share, fit.returns.len()));
    }
    Review { estimates, raw_mean: raw_mean(fit, &covariances), covariances, warnings }
}

/// Each parameter's estimate, with the usual test.
fn estimates(fit: &MemberFit, covariances: &Covariances) -> Vec<Estimate> {
    let layout = &fit.spec.layout;
    let mut estimates = Vec::new();
    for (i, name) in layout.names().enumerate() {
        let mut estimate = Estimate::new(name, fit.outcome.values[i], covariances, i);
        estimate.fixed = !layout.is_free(i);
        if layout.prior.as_ref().is_some_and(|prior| prior.covers(i)) {
            estimate.note =
                Some("the errors are the posterior's, and a test would count the prior as evidence".into());
        } else if layout.is_tested_at_zero(i) {
            estimate.test_at_zero();
        }
        if fit.outcome.cusps.contains(&i) && estimate.std_error_robust.is_some() {
            estimate.note = Some("the likelihood has cusps in it, so its errors come from the scores".into());
        }
        estimates.push(estimate);
    }
    estimates
}

fn raw_mean(fit: &MemberFit, covariances: &Covariances) -> Option<Estimate> {
    let place = fit.spec.layout.len();
    let mut estimate = Estimate::new("", *fit.outcome.values.get(place)?, covariances, place);
    estimate.test_at_zero();
    Some(estimate)
}

/// The share of days that an atom takes, with its binomial error.
fn zero_mass(share: f64, days: usize) -> Estimate {
    let variance = share * (1.0 - share) / days as f64;
    let covariances = Covariances::new(1, vec![variance], vec![variance], vec![variance]);
    Estimate::new("zero_mass", share, &covariances, 0)
}

fn inflated_volatility(fit: &MemberFit) -> Option<Warning> {
    let spread = variance(fit.series().standardized_residuals()).sqrt();
    let has_variance = fit.opening.laws[0].variance().is_some();
    (has_variance && spread < LEAST_SPREAD).then_some(Warning::InflatedVolatility { spread })
}
