//! The priors of the study, which come from the choosing half alone.

use anyhow::Result;
use models::{Period, PriorTable};

use crate::data::Sample;
use crate::priors::estimate::{Population, of_recursion};

/// The recursions of the pool.
pub(super) const POOL: [&str; 2] = ["trend-score", "trend"];

/// The law of each recursion's parameters.
pub(super) type Populations = Vec<(&'static str, Population)>;

pub(super) fn estimate_each(recursions: &[&'static str], samples: &[Sample]) -> Result<Populations> {
    recursions.iter().map(|&name| Ok((name, of_recursion(name, samples)?))).collect()
}

/// Their priors, each after a change.
pub(super) fn table_of(
    populations: &Populations,
    period: Period,
    change: fn(&Population) -> Population,
) -> PriorTable {
    let mut table = PriorTable::default();
    for (name, population) in populations {
        table.set_recursion(period, name, change(population).to_belief());
    }
    table
}
