//! Weighted cross products of tall, thin matrices.

use crate::lanes::Lanes;
use crate::vectorize;

/// Rows per sweep: few enough that the columns stay in cache from tile to tile.
const ROWS: usize = 2048;

/// `Σₜ weights[t] · left[i][t] · right[j][t]` at `i * right.len() + j`. Without `right` it is
/// `left` again, at half the work. No column may be shorter than `weights`.
pub fn gram(weights: &[f64], left: &[&[f64]], right: Option<&[&[f64]]>) -> Vec<f64> {
    let symmetric = right.is_none();
    let right = right.unwrap_or(left);
    let width = right.len();
    let mut sums = vec![0.0; left.len() * width];
    for (sweep, weights) in weights.chunks(ROWS).enumerate() {
        for (i, rows) in left.chunks(4).enumerate() {
            for (j, columns) in right.chunks(4).enumerate().skip(if symmetric { i } else { 0 }) {
                let corner = &mut sums[4 * i * width + 4 * j..];
                macro_rules! by_size {
                    ($($l:literal $r:literal),*) => {
                        match (rows.len(), columns.len()) {
                            $(($l, $r) => tile::<$l, $r>(weights, sweep * ROWS, rows, columns, corner, width),)*
                            _ => unreachable!("chunks hold one to four columns"),
                        }
                    };
                }
                by_size!(1 1, 1 2, 1 3, 1 4, 2 1, 2 2, 2 3, 2 4, 3 1, 3 2, 3 3, 3 4, 4 1, 4 2, 4 3, 4 4);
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
