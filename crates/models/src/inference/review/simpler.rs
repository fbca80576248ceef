//! Simpler models on the same sample, against which a fit is tested.

use crate::families::dispatch::fit_member;
use crate::inference::outcome::Status;
use crate::model::member_fit::MemberFit;
use crate::spec::builder::SpecBuilder;

/// A simpler model, fitted to the same sample.
pub(super) fn fit_simpler(fit: &MemberFit, simpler: SpecBuilder) -> Option<MemberFit> {
    let (history, from) = fit.history_with(&fit.returns);
    let simpler = fit_member(&simpler.build().ok()?, &history, from, Some(fit)).ok()?;
    (simpler.outcome.status != Status::Failed).then_some(simpler)
}

/// The fit with one parameter held at zero, and the likelihood ratio against it.
pub(super) fn fit_without(fit: &MemberFit, place: usize) -> Option<(MemberFit, f64)> {
    let name = fit.spec.layout.parameters[place].name();
    let without = fit_simpler(fit, fit.spec.to_builder().fix(name, 0.0))?;
    let ratio = 2.0 * (fit.log_likelihood() - without.log_likelihood()).max(0.0);
    Some((without, ratio))
}
