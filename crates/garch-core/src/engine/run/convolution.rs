//! Convolutions of two columns, for a recursion that weighs many past days.

use simd_math::{Lanes, vectorize};

use super::store::{STRIP, Store};

/// Which sum a [`Convolution`] adds to its target. Terms that lie outside a column count as zero.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Direction {
    /// `Σⱼ weights[j] · values[t − 1 − j]`, which carries values forward in time.
    Forward,
    /// `Σⱼ weights[j] · values[t + 1 + j]`, its transpose, which carries adjoints back.
    Backward,
}

/// Adds a weighted sum of one column's days to each day of another.
#[derive(Clone, Debug)]
pub(crate) struct Convolution {
    pub(crate) direction: Direction,
    pub(crate) target: usize,
    pub(crate) weights: usize,
    pub(crate) values: usize,
    /// The weights and the values, laid out so that one loop serves both directions.
    scratch: [Vec<f64>; 2],
}

impl Convolution {
    pub(crate) fn new(
        store: &Store,
        direction: Direction,
        target: usize,
        weights: usize,
        values: usize,
    ) -> Self {
        let lags = store.span(weights).len();
        let reach = lags + store.span(target).len().max(store.span(values).len()) + STRIP;
        Convolution { direction, target, weights, values, scratch: [vec![0.0; lags], vec![0.0; reach]] }
    }

    pub(crate) fn run(&mut self, store: &mut Store) {
        let [weights, padded] = &mut self.scratch;
        weights.copy_from_slice(store.column(self.weights));
        let values = store.column(self.values);
        match self.direction {
            Direction::Forward => {
                weights.reverse();
                padded[weights.len()..][..values.len()].copy_from_slice(values);
            }
            Direction::Backward => {
                let later = values.get(1..).unwrap_or_default();
                padded[..later.len()].copy_from_slice(later);
            }
        }
        let target = store.column_mut(self.target);
        vectorize!(|zero| correlate(zero, weights, padded, target));
    }
}

/// `target[t] += Σⱼ weights[j] · values[t + j]`. The values reach a strip beyond the last that is needed.
#[inline(always)]
fn correlate<V: Lanes>(zero: V, weights: &[f64], values: &[f64], target: &mut [f64]) {
    for (strip, days) in target.chunks_mut(STRIP).enumerate() {
        // A strip's sums stay in registers while every weight passes over them.
        let mut sums = [zero; STRIP];
        for (&weight, window) in weights.iter().zip(values[strip * STRIP..].windows(STRIP)) {
            let weight = zero.splat(weight);
            for (i, at) in zero.offsets(STRIP).enumerate() {
                sums[i] = weight.fma(zero.load(window, at), sums[i]);
            }
        }
        let mut totals = [0.0; STRIP];
        for (i, at) in zero.offsets(STRIP).enumerate() {
            sums[i].store(&mut totals, at);
        }
        for (day, total) in days.iter_mut().zip(totals) {
            *day += total;
        }
    }
}
