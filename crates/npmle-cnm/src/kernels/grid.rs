//! Ranges, and grids that are fine only where there are observations.

use rustc_hash::FxHashSet;

use crate::tuning::{GRID_REACH, STEP_PER_WIDTH};

/// Where one observation's likelihood peaks, and about how wide the peak is.
#[derive(Clone, Copy, Debug)]
pub(super) struct Peak {
    pub(super) centre: f64,
    pub(super) width: f64,
}

/// A grid over `range` with points at most half a width apart near each peak. The gradient function is convex far
/// from every one of them, so it has no maximum there.
pub(super) fn grid_around(peaks: impl Iterator<Item = Peak>, (lower, upper): (f64, f64)) -> Vec<f64> {
    // Steps are powers of two, so that observations share their points. A cell is the bits of a step, and how many
    // such steps lie between the lower end and a peak.
    let mut cells = FxHashSet::default();
    for Peak { centre, width } in peaks {
        let step = power_of_two_below(STEP_PER_WIDTH * width);
        cells.insert((step.to_bits(), ((centre - lower) / step) as i64));
    }
    let mut grid = vec![lower, upper];
    for (step, cell) in cells {
        for offset in -GRID_REACH..=GRID_REACH + 1 {
            let point = lower + (cell as f64 + f64::from(offset)) * f64::from_bits(step);
            if lower < point && point < upper {
                grid.push(point);
            }
        }
    }
    grid.sort_by(f64::total_cmp);
    grid.dedup();
    grid
}

/// The greatest power of two that is not above a positive number.
fn power_of_two_below(x: f64) -> f64 {
    const EXPONENT_MASK: u64 = 0x7ff0_0000_0000_0000;
    f64::from_bits(x.to_bits() & EXPONENT_MASK)
}

/// The least and the greatest of the values.
pub(super) fn extremes(values: impl Iterator<Item = f64>) -> (f64, f64) {
    let mut least = f64::INFINITY;
    let mut greatest = f64::NEG_INFINITY;
    for value in values {
        least = least.min(value);
        greatest = greatest.max(value);
    }
    (least, greatest)
}
