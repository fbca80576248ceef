//! What the studies share: rates over many trials.

use anyhow::Result;
use rayon::prelude::*;

/// Every test is judged at this level.
pub(super) const SIZE: f64 = 0.05;

/// The sample sizes of the tables of tests.
pub(super) const LENGTHS: [usize; 4] = [250, 1000, 5000, 20_000];

/// The mean of each figure over this many trials, which are numbered from 0.
pub(super) fn averages(trials: usize, trial: impl Fn(u64) -> Result<Vec<f64>> + Sync) -> Result<Vec<f64>> {
    let all = (0..trials as u64).into_par_iter().map(&trial).collect::<Result<Vec<_>>>()?;
    Ok((0..all[0].len()).map(|i| crate::summary::mean(all.iter().map(|figures| figures[i]))).collect())
}

/// 1 for a rejection. A test that is withheld rejects nothing.
pub(super) fn rejects(p_value: Option<f64>) -> f64 {
    f64::from(p_value.is_some_and(|p| p < SIZE))
}

pub(super) fn percent(share: f64) -> String {
    format!("{:.1}", 100.0 * share)
}
