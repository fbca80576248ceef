//! The linear recurrence of a state of two or three numbers, which is common enough to have loops of its own.

use std::cell::Cell;
use std::ops::Range;

use simd_math::{Lanes, vectorize};

use super::store::Store;

/// A column's values on a span of days. Cells let one loop read some columns of the store and write others.
type Days<'a> = &'a [Cell<f64>];

/// `x[t] += M[t] · x[t − 1]`, for groups `x` of `S` columns.
pub(super) struct Coupled<const S: usize> {
    pub(super) days: Range<usize>,
    /// The column of each entry of `M`, by rows.
    pub(super) slopes: [[usize; S]; S],
}

impl<const S: usize> Coupled<S> {
    /// The cell at which the span starts in each column.
    fn starts(&self, store: &Store, columns: &[usize]) -> [usize; S] {
        std::array::from_fn(|j| store.span(columns[j]).start + self.days.start)
    }

    pub(super) fn forward(&self, store: &mut Store, groups: &[Vec<usize>]) {
        let slopes = self.slopes.map(|row| self.starts(store, &row));
        let len = self.days.len();
        // Each step waits for the last, so three groups cost little more than one.
        for groups in groups.chunks(3) {
            let [a, b, c] = [0, 1, 2].map(|i| self.starts(store, &groups[i.min(groups.len() - 1)]));
            let cells = Cell::from_mut(&mut store.cells[..]).as_slice_of_cells();
            match groups.len() {
                1 => vectorize!(|zero| run_forward(zero, cells, len, slopes, [a])),
                2 => vectorize!(|zero| run_forward(zero, cells, len, slopes, [a, b])),
                _ => vectorize!(|zero| run_forward(zero, cells, len, slopes, [a, b, c])),
            }
        }
    }

    /// The transpose, from the last day back.
    pub(super) fn backward(&self, store: &mut Store, groups: &[Vec<usize>]) {
        let slopes = self.slopes.map(|row| self.starts(store, &row));
        for group in groups {
            let starts = self.starts(store, group);
            let cells = Cell::from_mut(&mut store.cells[..]).as_slice_of_cells();
            vectorize!(|zero| run_backward(zero, cells, self.days.len(), slopes, starts));
        }
    }
}

/// `a · b + c`. Every vector instruction set fuses the two. Without one, fusing is a slow library call.
#[inline(always)]
pub(super) fn multiply_add<V: Lanes>(_: V, a: f64, b: f64, c: f64) -> f64 {
    if V::WIDTH > 1 { a.mul_add(b, c) } else { a * b + c }
}

/// `len` cells from each start. These are plain loops, so that the compiler sees that every length is the same.
#[inline(always)]
fn stretches<const S: usize, const N: usize>(
    cells: Days<'_>,
    starts: [[usize; S]; N],
    len: usize,
) -> [[Days<'_>; S]; N] {
    let mut all = [[&cells[..len]; S]; N];
    for i in 0..N {
        for j in 0..S {
            all[i][j] = &cells[starts[i][j]..][..len];
        }
    }
    all
}

#[inline(always)]
fn run_forward<V: Lanes, const S: usize, const N: usize>(
    zero: V,
    cells: Days<'_>,
    len: usize,
    slopes: [[usize; S]; S],
    groups: [[usize; S]; N],
) {
    let rows = stretches(cells, slopes, len);
    let columns = stretches(cells, groups, len);
    let mut last = groups.map(|group| group.map(|start| cells[start - 1].get()));
    for t in 0..len {
        let mut matrix = [[0.0; S]; S];
        for j in 0..S {
            for k in 0..S {
                matrix[j][k] = rows[j][k][t].get();
            }
        }
        for i in 0..N {
            let before = last[i];
            for j in 0..S {
                let mut sum = columns[i][j][t].get();
                for k in 0..S {
                    sum = multiply_add(zero, matrix[j][k], before[k], sum);
                }
                last[i][j] = sum;
                columns[i][j][t].set(sum);
            }
        }
    }
}

#[inline(always)]
fn run_backward<V: Lanes, const S: usize>(
    zero: V,
    cells: Days<'_>,
    len: usize,
    slopes: [[usize; S]; S],
    group: [usize; S],
) {
    let rows = stretches(cells, slopes, len);
    let [day_before] = stretches(cells, [group.map(|start| start - 1)], len);
    let mut last = group.map(|start| cells[start + len - 1].get());
    for t in (0..len).rev() {
        let after = last;
        for j in 0..S {
            let mut sum = day_before[j][t].get();
            for k in 0..S {
                sum = multiply_add(zero, rows[k][j][t].get(), after[k], sum);
            }
            last[j] = sum;
            day_before[j][t].set(sum);
        }
    }
}
