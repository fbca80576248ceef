//! Settings that have no meaning together, and why.

use garch_core::StartRule;
use garch_core::recursion::{Inspector, Structure};

use super::builder::{Law, SpecBuilder};
use super::kinship::is_integrated;
use super::laws::has_usable_score;
use super::layout::Layout;
use crate::error::Error;

impl SpecBuilder {
    /// Why the settings have no meaning together, if they have none.
    pub(super) fn conflict(&self, layout: &Layout) -> Option<&'static str> {
        if matches!(self.law, Law::Snm(_)) && self.components > 1 {
            return Some(
                "a nonparametric law and a mixture of recursions both explain the same spread of scales, so \
                 neither is identified: use one component, or a parametric law",
            );
        }

        let start = layout.structure.start;
        if is_integrated(&*self.variance) {
            if start == StartRule::Unconditional {
                return Some(
                    "an integrated recursion has no long-run variance to start from: use another start rule",
                );
            }
            if self.max_persistence.is_some_and(|cap| cap <= 1.0) {
                return Some(
                    "an integrated recursion has persistence 1 by definition: drop the cap, or use garch",
                );
            }
        }

        if self.max_persistence.is_some()
            && let Some(reason) = self.conflict_with_cap()
        {
            return Some(reason);
        }
        let (_, ma) = self.mean.order();
        if self.mean_first && (ma > 0 || self.mean.has_in_mean() || self.auto_mean) {
            return Some(
                "least squares cannot estimate MA terms or volatility in the mean, nor choose the mean: \
                 estimate it jointly",
            );
        }
        let is_fixed = |i: usize| layout.fixed[i].is_some();
        if (self.mean_first || self.auto_mean) && (0..layout.places.ma.end).any(is_fixed) {
            return Some("a mean that is chosen or estimated first cannot have fixed parameters");
        }
        if start == StartRule::BackFilter && layout.initial_places().any(is_fixed) {
            return Some("the back-filter rule sets initial_variance itself: to fix it, use local:1");
        }
        None
    }

    /// Why the persistence cannot be capped, if it cannot.
    fn conflict_with_cap(&self) -> Option<&'static str> {
        if !self.variance.has_persistence() {
            Some(
                "shocks to this recursion fade at no one rate, so it has no persistence to cap: drop the cap",
            )
        } else if self.measure.is_some() {
            Some(
                "with a measure, the persistence rests on a law that is fitted afterwards, so it cannot be capped",
            )
        } else if self.switching || (self.components > 1 && Inspector::new(&*self.variance).extras() > 0) {
            Some(
                "this mixture's persistence is the largest root of a matrix, which cannot be capped: drop the cap",
            )
        } else {
            None
        }
    }
}

/// Refuses a structure whose formulas cannot be laid over a sample.
pub(crate) fn check_structure(structure: &Structure) -> Result<(), Error> {
    let has_long_lags = structure.variance.long_lags() > 0;
    let reason = if structure.switching && structure.components < 2 {
        "switching needs components to switch between: use 2 or more"
    } else if structure.switching && structure.mean.has_in_mean() {
        "switching cannot have volatility in the mean, since the components share one residual: drop one of the two"
    } else if has_long_lags && structure.mean.has_in_mean() {
        "a recursion with long memory cannot have volatility in the mean: drop that, or use component"
    } else if !structure.variance.has_persistence() && structure.start == StartRule::Unconditional {
        "this recursion has no long-run variance to start from: use another start rule"
    } else {
        return Ok(());
    };
    Err(Error::invalid(reason))
}

/// Refuses a recursion that reads the score, under a law that has none to give.
pub(crate) fn check_score(layout: &Layout) -> Result<(), Error> {
    if !layout.reads_score || has_usable_score(&*layout.family) {
        return Ok(());
    }
    let (lower, upper) = layout.family.support();
    let reason = if lower.is_finite() || upper.is_finite() {
        "grows without bound at the end of its support"
    } else {
        "has no second derivative, as happens at a sharp peak or where a density has no formula"
    };
    Err(Error::invalid(format!(
        "the recursion {} is driven by the law's score, and that of {} {reason}: use another law, such as skew-t",
        layout.structure.variance.name(),
        layout.family.name()
    )))
}
