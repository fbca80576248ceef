//! GARCH and its kin: one recursion, and a parametric law.
//!
//! Bollerslev (1986), "Generalized autoregressive conditional heteroskedasticity", Journal of Econometrics 31(3).

use crate::error::Error;
use crate::inference::conclusion::conclude;
use crate::inference::outcome::Outcome;
use crate::likelihood::compiled::Likelihood;
use crate::likelihood::task::Task;
use crate::search::climbs::{KnownPeaks, best_climb};
use crate::search::multistart::multistart;
use crate::spec::builder::SpecBuilder;
use crate::spec::checked::Spec;

impl Spec {
    /// GARCH(1,1) with a constant mean and normal shocks: `h = omega + alpha1·e² + beta1·h`, where `e` is the last
    /// residual and `h` the last variance.
    pub fn garch() -> SpecBuilder {
        SpecBuilder::plain()
    }
}

/// `warm` holds earlier estimates, in standard units.
pub(super) fn fit_classic(task: Task<'_>, warm: Option<&[f64]>) -> Result<Outcome, Error> {
    let mut likelihood = Likelihood::new(task);
    let climbs = multistart(&mut likelihood, warm);
    let known_peaks = KnownPeaks::of(task.layout, &climbs);
    let outcome = conclude(&mut likelihood, &best_climb(climbs)?, &task.bounds());
    Ok(Outcome { known_peaks, ..outcome })
}
