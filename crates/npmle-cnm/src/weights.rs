//! The constrained Newton step on the weights.

use simd_math::{Lanes, add_scaled, dot, gram, vectorize};

use crate::least_squares;
use crate::tuning::{GAIN_NOISE, MOST_HALVINGS, PROMISE_OVER_LEAST_GAIN};

/// `Σ frequency · ln(1 + share · change)`: the gain from changing each density by that share of itself.
pub(crate) fn gain(frequencies: &[f64], change: &[f64], share: f64) -> f64 {
    vectorize!(|zero| {
        let mut total = zero;
        for at in zero.offsets(frequencies.len()) {
            let frequency = zero.load(frequencies, at);
            let change = zero.load(change, at) * share;
            let term = frequency * Lanes::ln_1p(change.at_least(zero.splat(-1.0)));
            total = total + zero.if_below(frequency, term, zero);
        }
        total.total()
    })
}

/// The place of the largest value, or of the first of several.
pub(crate) fn place_of_largest(values: &[f64]) -> usize {
    let mut best = 0;
    for j in 1..values.len() {
        if values[j] > values[best] {
            best = j;
        }
    }
    best
}

/// The log-likelihood of the weights, to second order. With `S` each component's density over the mixture's, it is
/// `−½‖S·π − 2‖²` and a constant.
pub(crate) struct QuadraticModel {
    /// `SᵀS`, by rows, with each observation counted by its frequency.
    products: Vec<f64>,
    /// The sum of each column of `S`.
    sums: Vec<f64>,
    /// The sum of the frequencies.
    total: f64,
}

/// The share of a step that a line search accepted, and the rise in the log-likelihood.
pub(crate) struct Taken {
    pub(crate) share: f64,
    pub(crate) gain: f64,
}

impl QuadraticModel {
    /// A model of this many weights, with no observations yet.
    pub(crate) fn new(count: usize) -> QuadraticModel {
        QuadraticModel { products: vec![0.0; count * count], sums: vec![0.0; count], total: 0.0 }
    }

    /// Adds some observations. `ratios` are their columns of `S` from the one at `first` on, and the rest are zero.
    pub(crate) fn add(&mut self, frequencies: &[f64], first: usize, ratios: &[Vec<f64>]) {
        let count = self.sums.len();
        let columns: Vec<&[f64]> = ratios.iter().map(Vec::as_slice).collect();
        let products = gram(frequencies, &columns, None);
        for (i, column) in columns.iter().enumerate() {
            self.sums[first + i] += dot(frequencies, column);
            let row = &products[i * columns.len()..][..columns.len()];
            add_scaled(&mut self.products[(first + i) * count + first..], 1.0, row);
        }
        self.total += simd_math::sum(frequencies);
    }

    /// The step from these weights to the model's maximum on the simplex.
    pub(crate) fn step_from(&self, weights: &[f64]) -> Vec<f64> {
        let target = self.maximum(weights);
        let mut step: Vec<f64> = target.iter().zip(weights).map(|(target, weight)| target - weight).collect();
        if !(self.slope_along(&step) > 0.0) {
            // Rounding has spoilt the model. The way to the best single component is always uphill.
            step = weights.iter().map(|weight| -weight).collect();
            step[place_of_largest(&self.sums)] += 1.0;
        }
        step
    }

    /// Halves a step until it earns enough. `gain_of` gives the true gain from a share of it.
    pub(crate) fn line_search(&self, step: &[f64], gain_of: impl Fn(f64) -> f64) -> Taken {
        let slope = self.slope_along(step);
        // Rounding leaves the step's sum a little off zero, which would pass for a gain or a loss.
        let drift = self.total * step.iter().sum::<f64>();
        for halvings in 0..MOST_HALVINGS {
            let share = 0.5f64.powi(halvings);
            let gain = gain_of(share) - share * drift;
            if gain >= share * slope / PROMISE_OVER_LEAST_GAIN - GAIN_NOISE * self.total {
                return Taken { share, gain };
            }
        }
        Taken { share: 0.0, gain: 0.0 }
    }

    fn slope_along(&self, step: &[f64]) -> f64 {
        step.iter().zip(&self.sums).map(|(step, sum)| step * (sum - self.total)).sum()
    }

    /// Dax's transformation turns the problem into the least `‖(S − 2)·x‖²/total + (Σx − 1)²` over `x ≥ 0`, with
    /// `π = x/Σx`.
    fn maximum(&self, weights: &[f64]) -> Vec<f64> {
        let QuadraticModel { products, sums, total } = self;
        let mut matrix = Vec::with_capacity(products.len());
        for (row, row_sum) in products.chunks(sums.len()).zip(sums) {
            // The first term's `(Sᵢ − 2)·(Sⱼ − 2)`, multiplied out, and then the second term's 1.
            let entry = |(product, sum): (&f64, &f64)| (product - 2.0 * (row_sum + sum)) / total + 4.0 + 1.0;
            matrix.extend(row.iter().zip(sums).map(entry));
        }
        // At the optimum `S·π` is 1, and so `x` is half of `π`.
        let start = weights.iter().map(|weight| 0.5 * weight).collect();
        let mut x = least_squares::solve(&matrix, start);
        let size: f64 = x.iter().sum();
        for entry in &mut x {
            *entry /= size;
        }
        x
    }
}
