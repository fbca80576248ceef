//! A second look at a fit: which of its usual standard errors hold, and what to warn of.

mod asymmetry;
mod few_days;
mod identification;
mod mixing;

pub(crate) use identification::has_weak_effect;

use dists::{Normal, Predictive};

use crate::estimate::fit_member;
use crate::member_fit::MemberFit;
use crate::predict::sample::variance;
use crate::{Covariance, Estimate, SpecBuilder, Status, Warning};

/// Standardised residuals with a smaller standard deviation than this show an inflated volatility.
const LEAST_SPREAD: f64 = 2.0 / 3.0;

#[derive(Debug)]
pub(crate) struct Review {
    pub(crate) estimates: Vec<Estimate>,
    /// The mean of a law that the recursion takes unstandardised.
    pub(crate) raw_mean: Option<Estimate>,
    /// The outcome's, with the errors that do not hold widened, or NaN.
    pub(crate) covariances: [Vec<f64>; 3],
    pub(crate) warnings: Vec<Warning>,
}

impl Review {
    pub(crate) fn of(fit: &MemberFit) -> Review {
        let layout = &fit.spec.layout;
        let mut errors = Errors { covariances: fit.outcome.covariances.clone(), values: &fit.outcome.values };
        let mut warnings = [fit.redundancy_warnings(), fit.outcome.warnings.clone()].concat();
        warnings.extend(fit.opening.parameter_warnings());
        warnings.extend(fit.jump_warning().or_else(|| inflated_volatility(fit)));

        let mut tests = Vec::new();
        if fit.outcome.status != Status::Failed {
            for (places, warning) in identification::unidentified(fit) {
                places.into_iter().for_each(|i| errors.withhold(i));
                warnings.extend(warning);
            }
            tests.extend(mixing::retest(fit, &mut errors));
            tests.extend(few_days::retest(fit, &mut errors));
            tests.extend(asymmetry::retest(fit, &mut errors));
        }
        let mut estimates = Vec::new();
        for (i, name) in layout.names().enumerate() {
            let mut estimate = errors.estimate(i, name, layout.is_tested_at_zero(i));
            estimate.fixed = layout.fixed[i].is_some();
            if fit.outcome.rough.contains(&i) && estimate.std_error_robust.is_some() {
                estimate.note =
                    Some("the likelihood has cusps in it, so its errors come from the scores".into());
            }
            estimates.push(estimate);
        }
        for test in tests {
            estimates[test.place].set_z(Some(test.z));
            estimates[test.place].note = Some(test.note);
        }
        estimates.extend(fit.opening.zero_mass.map(|share| zero_mass(share, fit.returns.len())));
        let raw_mean = (errors.values.len() > layout.len()).then(|| errors.estimate(layout.len(), "", true));
        Review { estimates, raw_mean, covariances: errors.covariances, warnings }
    }
}

/// A test that takes the place of the usual one.
struct Retest {
    /// The parameter's.
    place: usize,
    z: f64,
    note: String,
}

/// The covariances of some values: from the Hessian, the outer product and the sandwich.
struct Errors<'a> {
    covariances: [Vec<f64>; 3],
    values: &'a [f64],
}

impl Errors<'_> {
    fn get(&self, i: usize, kind: Covariance) -> Option<f64> {
        let variance = self.covariances[kind as usize][i * self.values.len() + i];
        Some(variance.sqrt()).filter(|&error| error > 0.0 && error.is_finite())
    }

    /// Multiplies a standard error, and keeps its correlations.
    fn scale(&mut self, i: usize, kind: Covariance, factor: f64) {
        let count = self.values.len();
        for j in 0..count {
            self.covariances[kind as usize][i * count + j] *= factor;
            self.covariances[kind as usize][j * count + i] *= factor;
        }
    }

    /// Raises a standard error to `least`, and keeps its covariances.
    fn widen(&mut self, i: usize, kind: Covariance, least: f64) {
        let variance = &mut self.covariances[kind as usize][i * self.values.len() + i];
        *variance = variance.max(least * least);
    }

    fn withhold(&mut self, i: usize) {
        for kind in [Covariance::Hessian, Covariance::OuterProduct, Covariance::Robust] {
            self.scale(i, kind, f64::NAN);
        }
    }

    fn estimate(&self, i: usize, name: &str, is_tested: bool) -> Estimate {
        let mut estimate = Estimate {
            name: name.into(),
            value: self.values[i],
            std_error: self.get(i, Covariance::Hessian),
            std_error_opg: self.get(i, Covariance::OuterProduct),
            std_error_robust: self.get(i, Covariance::Robust),
            fixed: false,
            z: None,
            p_value: None,
            note: None,
        };
        estimate.set_z(estimate.std_error_robust.filter(|_| is_tested).map(|error| estimate.value / error));
        estimate
    }
}

impl Estimate {
    fn set_z(&mut self, z: Option<f64>) {
        self.z = z;
        self.p_value = z.map(|z| 2.0 * Normal.sf(z.abs()));
    }
}

/// The share of days that an atom takes, with its binomial error.
fn zero_mass(share: f64, days: usize) -> Estimate {
    let variance = vec![share * (1.0 - share) / days as f64];
    let errors = Errors { covariances: [variance.clone(), variance.clone(), variance], values: &[share] };
    errors.estimate(0, "zero_mass", false)
}

fn inflated_volatility(fit: &MemberFit) -> Option<Warning> {
    let spread = variance(fit.series().standardized_residuals()).sqrt();
    (fit.opening.laws[0].variance().is_some() && spread < LEAST_SPREAD)
        .then_some(Warning::InflatedVolatility { spread })
}

/// A simpler model, fitted to the same sample.
fn fit_simpler(fit: &MemberFit, simpler: SpecBuilder) -> Option<MemberFit> {
    let (history, from) = fit.history_with(&fit.returns);
    let simpler = fit_member(&simpler.build().ok()?, &history, from, Some(fit)).ok()?;
    (simpler.outcome.status != Status::Failed).then_some(simpler)
}

/// The fit with one parameter held at zero, and the likelihood ratio against it.
fn fit_without(fit: &MemberFit, place: usize) -> Option<(MemberFit, f64)> {
    let name = fit.spec.layout.parameters[place].name();
    let without = fit_simpler(fit, fit.spec.to_builder().fix(name, 0.0))?;
    let ratio = 2.0 * (fit.log_likelihood() - without.log_likelihood()).max(0.0);
    Some((without, ratio))
}
