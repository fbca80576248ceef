//! Tail probabilities, and the size of tests.

use models::Level;

use crate::error::Error;

/// The tail probabilities of a request that names none.
const USUAL_LEVELS: [f64; 2] = [0.01, 0.05];

/// A test rejects if its p-value is below this. It is the size at which `backtest` passes or fails a VaR.
pub(crate) const SIGNIFICANCE: f64 = 0.05;

pub(crate) fn usual_levels() -> Vec<Level> {
    USUAL_LEVELS.into_iter().flat_map(Level::new).collect()
}

/// Rankings, verdicts and charts are about the first level, so there must be one.
pub(crate) fn check_levels(levels: &[Level]) -> Result<(), Error> {
    if levels.is_empty() {
        return Err(Error::invalid("give at least one --level"));
    }
    Ok(())
}
