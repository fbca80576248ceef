//! Ready-made kernels.
//!
//! Each function fails on empty or unequal lists, and names the first value that its law does not
//! allow.

mod bins;
mod exponential_family;
mod location;
mod logistic;

pub use exponential_family::{binomial, exponential, geometric, negative_binomial, normal_scale, poisson};
pub use location::{common_variance, normal};
pub use logistic::logistic;
use rustc_hash::FxHashSet;

const LN_ROOT_TAU: f64 = 0.918_938_533_204_672_8;

/// A grid over `range` with points at most half a width apart near each `(centre, width)`. The
/// gradient function is convex far from every centre, so it has no peak there.
fn grid_around(centres: impl Iterator<Item = (f64, f64)>, (lower, upper): (f64, f64)) -> Vec<f64> {
    // Steps are powers of two, so that observations share their points.
    let step = |width: f64| f64::from_bits((0.5 * width).to_bits() & (0x7ff << 52));
    let cells: FxHashSet<(u64, i64)> = centres
        .map(|(centre, width)| (step(width).to_bits(), ((centre - lower) / step(width)) as i64))
        .collect();
    let around = |(step, cell): (u64, i64)| {
        (-5..=6).map(move |k| lower + (cell as f64 + f64::from(k)) * f64::from_bits(step))
    };
    let mut grid: Vec<f64> = cells.into_iter().flat_map(around).filter(|&x| lower < x && x < upper).collect();
    grid.extend([lower, upper]);
    grid.sort_by(f64::total_cmp);
    grid.dedup();
    grid
}

fn extremes(values: impl Iterator<Item = f64>) -> (f64, f64) {
    values.fold((f64::INFINITY, f64::NEG_INFINITY), |(lower, upper), x| (lower.min(x), upper.max(x)))
}

fn ln_choose(n: f64, k: f64) -> f64 {
    libm::lgamma(n + 1.0) - libm::lgamma(k + 1.0) - libm::lgamma(n - k + 1.0)
}

/// Checks counts of successes against their trials.
fn check_trials(successes: &[f64], trials: &[f64]) -> Result<(), crate::Error> {
    use crate::error::{COUNT, POSITIVE};
    COUNT.check("the number of successes", successes, successes.len())?;
    COUNT.check("the number of trials", trials, successes.len())?;
    POSITIVE.check("the number of trials", trials, successes.len())?;
    match successes.iter().zip(trials).position(|(y, n)| y > n) {
        Some(index) => {
            let what = "the number of successes";
            let expected = "at most the number of trials";
            Err(crate::Error::bad_value(what, index, successes[index], expected))
        }
        None => Ok(()),
    }
}
