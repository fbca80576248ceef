//! Weighted cross products of tall, thin matrices.

use crate::lanes::Lanes;
use crate::vectorize;

/// Rows per sweep: few enough that the columns stay in cache from tile to tile.
const ROWS: usize = 2048;
/// Columns on each side of a tile. Its 16 running sums and their operands about fill the vector registers.
const TILE: usize = 4;

/// `Σₜ weights[t] · left[i][t] · right[j][t]` at `i * right.len() + j`. Without `right` it is
/// `left` again, at half the work.
///
/// ```
/// let ones = [1.0; 3];
/// let x = [1.0, 2.0, 3.0];
/// let weights = [1.0, 1.0, 2.0];
/// assert_eq!(simd_math::gram(&weights, &[&ones, &x], None), [4.0, 9.0, 9.0, 23.0]);
/// assert_eq!(simd_math::gram(&weights, &[&ones, &x], Some(&[&x])), [9.0, 23.0]);
/// ```
///
/// # Panics
///
/// If a column is shorter than `weights`.
pub fn gram(weights: &[f64], left: &[&[f64]], right: Option<&[&[f64]]>) -> Vec<f64> {
    let symmetric = right.is_none();
    let right = right.unwrap_or(left);
    let width = right.len();
    let mut sums = vec![0.0; left.len() * width];
    for (sweep, weights) in weights.chunks(ROWS).enumerate() {
        for (i, left_columns) in left.chunks(TILE).enumerate() {
            let first_tile = if symmetric { i } else { 0 };
            for (j, right_columns) in right.chunks(TILE).enumerate().skip(first_tile) {
                let corner = &mut sums[TILE * i * width + TILE * j..];
                let add_tile = TILE_LOOPS[left_columns.len() - 1][right_columns.len() - 1];
                add_tile(weights, sweep * ROWS, left_columns, right_columns, corner, width);
            }
        }
    }
    if symmetric {
        for i in 0..width {
            for j in 0..i {
                sums[i * width + j] = sums[j * width + i];
            }
        }
    }
    sums
}

type TileLoop = fn(&[f64], usize, &[&[f64]], &[&[f64]], &mut [f64], usize);

/// A loop for each size of tile, so that each keeps its sums in registers.
const TILE_LOOPS: [[TileLoop; TILE]; TILE] = [
    [tile::<1, 1>, tile::<1, 2>, tile::<1, 3>, tile::<1, 4>],
    [tile::<2, 1>, tile::<2, 2>, tile::<2, 3>, tile::<2, 4>],
    [tile::<3, 1>, tile::<3, 2>, tile::<3, 3>, tile::<3, 4>],
    [tile::<4, 1>, tile::<4, 2>, tile::<4, 3>, tile::<4, 4>],
];

/// Adds the weighted products of `L` columns with `R` columns, from row `first` on, to the block that starts at
/// `corner` in a matrix of this width.
fn tile<const L: usize, const R: usize>(
    weights: &[f64],
    first: usize,
    left: &[&[f64]],
    right: &[&[f64]],
    corner: &mut [f64],
    width: usize,
) {
    vectorize!(|zero| {
        // Slices of one known length let the compiler test the end once for all columns.
        let len = weights.len();
        let mut a = [weights; L];
        let mut b = [weights; R];
        for i in 0..L {
            a[i] = &left[i][first..][..len];
        }
        for j in 0..R {
            b[j] = &right[j][first..][..len];
        }
        let mut totals = [[zero; R]; L];
        let mut at = 0;
        while at + width_of(zero) <= len {
            accumulate(zero, weights, &a, &b, at, &mut totals);
            at += width_of(zero);
        }
        // The last vector is padded with zeros.
        accumulate(zero, weights, &a, &b, at, &mut totals);
        for i in 0..L {
            for j in 0..R {
                corner[i * width + j] += totals[i][j].total();
            }
        }
    });
}

#[inline(always)]
fn width_of<V: Lanes>(_: V) -> usize {
    V::WIDTH
}

/// Adds one vector of rows, from `at` on, to each running sum.
#[inline(always)]
fn accumulate<V: Lanes, const L: usize, const R: usize>(
    zero: V,
    weights: &[f64],
    left: &[&[f64]; L],
    right: &[&[f64]; R],
    at: usize,
    totals: &mut [[V; R]; L],
) {
    let weight = zero.load(weights, at);
    let mut columns = [zero; R];
    for j in 0..R {
        columns[j] = zero.load(right[j], at);
    }
    for i in 0..L {
        let row = weight * zero.load(left[i], at);
        for j in 0..R {
            totals[i][j] = row.fma(columns[j], totals[i][j]);
        }
    }
}
