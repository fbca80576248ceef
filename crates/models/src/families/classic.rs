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
    ///
    /// ```
    /// # let values = [("mu", 0.0), ("omega", 0.1), ("alpha1", 0.1), ("beta1", 0.8)];
    /// # let model = models::Spec::garch().build()?.model(&values, 1.0)?;
    /// # let returns = model.filter().simulate(2000, &mut models::stream(1, 0))?;
    /// // `returns` are 2,000 draws from GARCH(1,1) with omega 0.1, alpha1 0.1, beta1 0.8 and normal shocks.
    /// let fit = models::Spec::garch().build()?.fit(&returns)?;
    /// assert!((fit.estimate("beta1").unwrap().value - 0.8).abs() < 0.1);
    /// # Ok::<(), models::Error>(())
    /// ```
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
