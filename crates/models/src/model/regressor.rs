//! A regressor's values on the coming days.

use std::sync::Arc;

use simd_math::{dot, sum};

/// A regressor from the next day on: the values that are known, and a guess for the days after them.
///
/// The guess is the forecast of a first-order autoregression, from the last known value towards the
/// mean. So a dummy for single days goes at once to its average, and one for a lasting regime stays.
#[derive(Clone, Debug)]
pub(crate) struct FutureValues {
    /// Never empty.
    values: Arc<[f64]>,
    /// The place in `values` of the next day, which may lie past their end.
    next: usize,
    pub(crate) mean: f64,
    /// The share of the gap to the mean that is left a day later.
    pub(crate) decay: f64,
    /// Whether the user asked for the last value to stay, so that it is no guess.
    pub(crate) held: bool,
}

impl FutureValues {
    /// Known `values`, of which there must be one, and a guess with this mean and decay.
    pub(crate) fn new(values: Arc<[f64]>, next: usize, mean: f64, decay: f64) -> FutureValues {
        FutureValues { values, next, mean, decay, held: false }
    }

    /// From the day `next` of `values` on, with a guess that is estimated from `sample`.
    pub(crate) fn estimated(values: Arc<[f64]>, next: usize, sample: &[f64]) -> FutureValues {
        let mean = sum(sample) / sample.len() as f64;
        let gaps: Vec<f64> = sample.iter().map(|value| value - mean).collect();
        let correlation = dot(&gaps, &gaps[1..]) / dot(&gaps, &gaps);
        let decay = if correlation.is_nan() { 1.0 } else { correlation.clamp(0.0, 1.0) };
        FutureValues::new(values, next, mean, decay)
    }

    /// One value for every day.
    pub(crate) fn held_at(value: f64) -> FutureValues {
        FutureValues { held: true, ..FutureValues::new([value].into(), 0, value, 1.0) }
    }

    /// Other known values, of which there must be one, followed by this guess.
    pub(crate) fn with_known(&self, values: Arc<[f64]>) -> FutureValues {
        FutureValues::new(values, 0, self.mean, self.decay)
    }

    /// The values that are known, from the next day's on.
    pub(crate) fn known(&self) -> &[f64] {
        self.values.get(self.next..).unwrap_or_default()
    }

    /// The values that still matter, and the next day's place in them: all that [`FutureValues::new`]
    /// needs to carry on.
    pub(crate) fn remaining(&self) -> (&[f64], usize) {
        let first = self.next.min(self.values.len() - 1);
        (&self.values[first..], self.next - first)
    }

    /// The value this many days after the next one.
    pub(crate) fn value(&self, days_later: usize) -> f64 {
        let day = self.next + days_later;
        let last = self.values.len() - 1;
        if day <= last || self.decay == 1.0 {
            return self.values[day.min(last)];
        }
        self.mean + self.decay.powf((day - last) as f64) * (self.values[last] - self.mean)
    }

    /// Moves on by a day.
    pub(crate) fn advance(&mut self) {
        self.next += 1;
    }
}
