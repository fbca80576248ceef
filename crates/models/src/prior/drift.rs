//! A weaker belief about the mean, for a sample that has a clear drift.
//!
//! The means of real series hardly differ, so a table's belief about `mu` is tight. It is one of a dozen under a joint
//! law, whose heavy tails would free it only by freeing them all.

use super::choice::Prior;

/// A sample's mean shows a drift if it lies more than this many standard errors from zero.
const CLEAR_DRIFT: f64 = 3.0;
/// About the spread that a table has for a daily mean, which a weaker belief is never below.
const LEAST_SPREAD: f64 = 0.01;

impl Prior {
    /// The prior for `days` returns whose mean is this many standard deviations, if that is another than this one.
    ///
    /// The variance of `mu` is what the squared mean has beyond the threshold's. So the estimate leaves zero smoothly as
    /// the drift grows clearer.
    pub(crate) fn suited_to(&self, mean: f64, days: usize) -> Option<Prior> {
        let excess = mean * mean - CLEAR_DRIFT * CLEAR_DRIFT / days as f64;
        let drift = (self.table.is_some() && excess > 0.0).then(|| excess.sqrt().max(LEAST_SPREAD));
        (drift != self.drift).then(|| Prior { drift, ..self.clone() })
    }
}
