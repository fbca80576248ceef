//! Non-negative least squares, on the normal equations: the least `½xᵀQx − bᵀx` over `x ≥ 0`.

use std::ops::Range;

use simd_math::dot;

use crate::factor::Factor;
use crate::tuning::{LEAST_PULL, MOST_ENTRIES, RIDGE, STEPS_PER_COLUMN, WINDOW};

/// The problem with `b = 1`, from a start. `matrix` is `Q`, by rows.
///
/// Columns that are far apart hardly affect each other, so a large problem is first solved in overlapping windows of
/// neighbours. That leaves few columns to enter or leave the whole problem, where each change is dear.
pub(crate) fn solve(matrix: &[f64], mut x: Vec<f64>) -> Vec<f64> {
    let count = x.len();
    if count > 2 * WINDOW {
        for first in (0..count - WINDOW / 2).step_by(WINDOW / 2) {
            solve_window(matrix, &mut x, first..count.min(first + WINDOW));
        }
    }
    ActiveSet::new(matrix, &vec![1.0; count], &mut x).solve();
    x
}

/// Moves only the entries in a window.
fn solve_window(matrix: &[f64], x: &mut [f64], window: Range<usize>) {
    let mut block = Vec::new();
    let mut linear = Vec::new();
    for row in matrix.chunks(x.len()).take(window.end).skip(window.start) {
        block.extend(&row[window.clone()]);
        let from_outside = dot(&row[..window.start], x) + dot(&row[window.end..], &x[window.end..]);
        linear.push(1.0 - from_outside);
    }
    ActiveSet::new(&block, &linear, &mut x[window]).solve();
}

/// Lawson and Hanson's method.
struct ActiveSet<'a> {
    matrix: &'a [f64],
    linear: &'a [f64],
    x: &'a mut [f64],
    /// The entries that may move, in the order of the factor.
    free: Vec<usize>,
    /// The factor of the free entries' part of the matrix.
    factor: Factor,
}

impl<'a> ActiveSet<'a> {
    fn new(matrix: &'a [f64], linear: &'a [f64], x: &'a mut [f64]) -> ActiveSet<'a> {
        let count = x.len();
        let mut set = ActiveSet { matrix, linear, x, free: Vec::new(), factor: Factor::new(count) };
        for i in 0..count {
            if set.x[i] > 0.0 {
                set.enter(i);
            }
        }
        set
    }

    fn solve(&mut self) {
        let count = self.x.len();
        let mut entries = vec![0; count];
        for _ in 0..STEPS_PER_COLUMN * count {
            // Solving for the change, not the value, lets a column that nearly repeats others take over from one.
            let mut step: Vec<f64> = self.free.iter().map(|&i| self.descent(i)).collect();
            self.factor.solve(&mut step);
            let blocking = self.first_to_reach_zero(&step);
            let share = blocking.map_or(1.0, |(_, share)| share);
            for (&i, step) in self.free.iter().zip(&step) {
                self.x[i] = (self.x[i] + share * step).max(0.0);
            }
            if let Some((place, _)) = blocking {
                self.x[self.free.remove(place)] = 0.0;
                self.factor.remove(place);
                continue;
            }
            let Some(entering) = self.most_pulled(&entries) else { break };
            entries[entering] += 1;
            self.enter(entering);
        }
    }

    fn row(&self, i: usize) -> &'a [f64] {
        &self.matrix[i * self.x.len()..][..self.x.len()]
    }

    /// How fast the objective falls as an entry rises.
    fn descent(&self, i: usize) -> f64 {
        self.linear[i] - dot(self.row(i), self.x)
    }

    fn enter(&mut self, i: usize) {
        let row = self.row(i);
        let diagonal = row[i] * (1.0 + RIDGE * row.len() as f64);
        self.factor.append(self.free.iter().map(|&j| row[j]).collect(), diagonal);
        self.free.push(i);
    }

    /// The entry at zero that would gain most by rising, of those that have not yet entered too often.
    fn most_pulled(&self, entries: &[usize]) -> Option<usize> {
        let mut best = None;
        let mut best_pull = LEAST_PULL;
        for i in 0..self.x.len() {
            if self.x[i] > 0.0 || entries[i] >= MOST_ENTRIES {
                continue;
            }
            let pull = self.descent(i) / self.row(i)[i].sqrt();
            if pull > best_pull && !self.free.contains(&i) {
                best = Some(i);
                best_pull = pull;
            }
        }
        best
    }

    /// The place among the free entries of the one that a step first takes under zero, and the share of the step
    /// that it allows.
    fn first_to_reach_zero(&self, step: &[f64]) -> Option<(usize, f64)> {
        let mut first = None;
        for (place, &i) in self.free.iter().enumerate() {
            if self.x[i] + step[place] < 0.0 {
                let share = -self.x[i] / step[place];
                if first.is_none_or(|(_, least)| share < least) {
                    first = Some((place, share));
                }
            }
        }
        first
    }
}
