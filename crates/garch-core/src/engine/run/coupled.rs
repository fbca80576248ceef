//! The linear recurrence of a state of two numbers, which is common enough to have loops of its own.

use std::cell::Cell;
use std::ops::Range;

use simd_math::{Lanes, vectorize};

use super::store::Store;

/// A column's values on a span of days. Cells let one loop read some columns of the store and write others.
type Days<'a> = &'a [Cell<f64>];

/// `x[t] += M[t] · x[t − 1]`, for pairs of columns `x`.
pub(super) struct Coupled {
    pub(super) days: Range<usize>,
    /// The column of each entry of `M`, by rows.
    pub(super) slopes: [[usize; 2]; 2],
}

impl Coupled {
    /// The cell at which the span starts in a column.
    fn start(&self, store: &Store, column: usize) -> usize {
        store.span(column).start + self.days.start
    }

    pub(super) fn forward(&self, store: &mut Store, pairs: &[Vec<usize>]) {
        let slopes = self.slopes.map(|row| row.map(|column| self.start(store, column)));
        let len = self.days.len();
        // Each step waits for the last, so three pairs cost little more than one.
        for pairs in pairs.chunks(3) {
            let starts = |i: usize| [0, 1].map(|j| self.start(store, pairs[i.min(pairs.len() - 1)][j]));
            let [a, b, c] = [0, 1, 2].map(starts);
            let cells = Cell::from_mut(&mut store.cells[..]).as_slice_of_cells();
            match pairs.len() {
                1 => vectorize!(|zero| run_forward(zero, cells, len, slopes, [a])),
                2 => vectorize!(|zero| run_forward(zero, cells, len, slopes, [a, b])),
                _ => vectorize!(|zero| run_forward(zero, cells, len, slopes, [a, b, c])),
            }
        }
    }

    /// The transpose, from the last day back.
    pub(super) fn backward(&self, store: &mut Store, pairs: &[Vec<usize>]) {
        let slopes = self.slopes.map(|row| row.map(|column| self.start(store, column)));
        for pair in pairs {
            let starts = [0, 1].map(|j| self.start(store, pair[j]));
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

#[inline(always)]
fn stretches(cells: Days<'_>, starts: [usize; 2], len: usize) -> [Days<'_>; 2] {
    [&cells[starts[0]..][..len], &cells[starts[1]..][..len]]
}

#[inline(always)]
fn run_forward<V: Lanes, const N: usize>(
    zero: V,
    cells: Days<'_>,
    len: usize,
    slopes: [[usize; 2]; 2],
    pairs: [[usize; 2]; N],
) {
    let rows = [stretches(cells, slopes[0], len), stretches(cells, slopes[1], len)];
    let mut columns = [rows[0]; N];
    let mut last = [[0.0; 2]; N];
    for i in 0..N {
        columns[i] = stretches(cells, pairs[i], len);
        last[i] = [cells[pairs[i][0] - 1].get(), cells[pairs[i][1] - 1].get()];
    }
    for t in 0..len {
        let matrix = [[rows[0][0][t].get(), rows[0][1][t].get()], [rows[1][0][t].get(), rows[1][1][t].get()]];
        for i in 0..N {
            let [first, second] = last[i];
            for j in 0..2 {
                let partial = multiply_add(zero, matrix[j][0], first, columns[i][j][t].get());
                last[i][j] = multiply_add(zero, matrix[j][1], second, partial);
                columns[i][j][t].set(last[i][j]);
            }
        }
    }
}

#[inline(always)]
fn run_backward<V: Lanes>(zero: V, cells: Days<'_>, len: usize, slopes: [[usize; 2]; 2], pair: [usize; 2]) {
    let rows = [stretches(cells, slopes[0], len), stretches(cells, slopes[1], len)];
    let day_before = stretches(cells, [pair[0] - 1, pair[1] - 1], len);
    let mut last = [cells[pair[0] + len - 1].get(), cells[pair[1] + len - 1].get()];
    for t in (0..len).rev() {
        let [first, second] = last;
        for j in 0..2 {
            let partial = multiply_add(zero, rows[0][j][t].get(), first, day_before[j][t].get());
            last[j] = multiply_add(zero, rows[1][j][t].get(), second, partial);
            day_before[j][t].set(last[j]);
        }
    }
}
