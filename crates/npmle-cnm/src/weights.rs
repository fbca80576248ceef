//! The constrained Newton step on the weights.

use newton::linear::{Cholesky, product};
use simd_math::{Lanes, add_scaled, dot, gram, vectorize};

use crate::tuning::{
    GAIN_NOISE, LEAST_PULL, MOST_ENTRIES, MOST_HALVINGS, PROMISE_OVER_LEAST_GAIN, RIDGE, STEPS_PER_COLUMN,
};

/// What a step on the weights did.
pub(crate) struct WeightStep {
    /// The rise in the log-likelihood.
    pub(crate) gain: f64,
    /// The change in each observation's density, as a share of what that was.
    pub(crate) change: Vec<f64>,
}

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

/// Moves the weights towards the maximum of the log-likelihood's quadratic model, with a line search. `ratios`
/// holds each component's density over the mixture's.
pub(crate) fn newton_step(ratios: &[&[f64]], frequencies: &[f64], weights: &mut [f64]) -> WeightStep {
    let total = simd_math::sum(frequencies);
    let sums: Vec<f64> = ratios.iter().map(|column| dot(frequencies, column)).collect();
    let slope_along =
        |step: &[f64]| step.iter().zip(&sums).map(|(step, sum)| step * (sum - total)).sum::<f64>();

    let target = best_for_quadratic_model(ratios, frequencies, &sums, total, weights);
    let mut step: Vec<f64> = target.iter().zip(&*weights).map(|(target, weight)| target - weight).collect();
    if !(slope_along(&step) > 0.0) {
        // Rounding has spoilt the model. The way to the best single component is always uphill.
        step = weights.iter().map(|weight| -weight).collect();
        step[place_of_largest(&sums)] += 1.0;
    }

    let mut change = vec![0.0; frequencies.len()];
    for (column, &step) in ratios.iter().zip(&step) {
        add_scaled(&mut change, step, column);
    }
    let slope = slope_along(&step);
    // Rounding leaves the step's sum a little off zero, which would pass for a gain or a loss.
    let drift = total * step.iter().sum::<f64>();
    for halvings in 0..MOST_HALVINGS {
        let share = 0.5f64.powi(halvings);
        let earned = gain(frequencies, &change, share) - share * drift;
        let needed = share * slope / PROMISE_OVER_LEAST_GAIN - GAIN_NOISE * total;
        if earned >= needed {
            for (weight, step) in weights.iter_mut().zip(&step) {
                *weight += share * step;
            }
            for x in &mut change {
                *x *= share;
            }
            return WeightStep { gain: earned, change };
        }
    }
    WeightStep { gain: 0.0, change: vec![0.0; frequencies.len()] }
}

/// The weights `π` that make `‖S·π − 2‖²` least on the simplex, where `S` holds the ratios and `sums` the sum of
/// each of its columns. That is the maximum of the quadratic model.
///
/// Dax's transformation turns the problem into `‖(S − 2)·x‖²/total + (Σx − 1)²` over `x ≥ 0`, with `π = x/Σx`.
fn best_for_quadratic_model(
    ratios: &[&[f64]],
    frequencies: &[f64],
    sums: &[f64],
    total: f64,
    weights: &[f64],
) -> Vec<f64> {
    let count = ratios.len();
    let mut matrix = gram(frequencies, ratios, None);
    for i in 0..count {
        for j in 0..count {
            // The first term's `(Sᵢ − 2)·(Sⱼ − 2)`, multiplied out, and then the second term's 1.
            let first_term = (matrix[i * count + j] - 2.0 * (sums[i] + sums[j])) / total + 4.0;
            matrix[i * count + j] = first_term + 1.0;
        }
    }
    // At the optimum `S·π` is 1, and so `x` is half of `π`.
    let start = weights.iter().map(|weight| 0.5 * weight).collect();
    let mut x = non_negative_least_squares(&matrix, start);
    let size: f64 = x.iter().sum();
    for entry in &mut x {
        *entry /= size;
    }
    x
}

/// Lawson and Hanson's method on the normal equations: the least `½xᵀQx − Σx` over `x ≥ 0`, from a start.
fn non_negative_least_squares(matrix: &[f64], mut x: Vec<f64>) -> Vec<f64> {
    let count = x.len();
    let mut free: Vec<usize> = (0..count).filter(|&i| x[i] > 0.0).collect();
    let mut entries = vec![0; count];
    for _ in 0..STEPS_PER_COLUMN * count {
        let step = step_on_free_columns(matrix, &x, &free);
        let blocking = first_to_reach_zero(&x, &free, &step);
        let share = blocking.map_or(1.0, |(_, share)| share);
        for (&i, step) in free.iter().zip(&step) {
            x[i] = (x[i] + share * step).max(0.0);
        }
        if let Some((place, _)) = blocking {
            let leaving = free.remove(place);
            x[leaving] = 0.0;
            continue;
        }
        let images = product(matrix, &x);
        let pull = |i: usize| (1.0 - images[i]) / matrix[i * count + i].sqrt();
        let may_enter = |&i: &usize| !free.contains(&i) && entries[i] < MOST_ENTRIES && pull(i) > LEAST_PULL;
        let Some(entering) = (0..count).filter(may_enter).max_by(|&i, &j| pull(i).total_cmp(&pull(j))) else {
            break;
        };
        entries[entering] += 1;
        free.push(entering);
    }
    x
}

/// The step to the least `½xᵀQx − Σx` that moves only the `free` entries. Solving for the change, not the value,
/// lets a column that nearly repeats others take over from one of them.
fn step_on_free_columns(matrix: &[f64], x: &[f64], free: &[usize]) -> Vec<f64> {
    let count = x.len();
    let mut block = Vec::with_capacity(free.len() * free.len());
    for &i in free {
        for &j in free {
            let ridge = if i == j { RIDGE * count as f64 } else { 0.0 };
            block.push(matrix[i * count + j] * (1.0 + ridge));
        }
    }
    let images = product(matrix, x);
    let mut step: Vec<f64> = free.iter().map(|&i| 1.0 - images[i]).collect();
    Cholesky::new(block, free.len()).solve(&mut step);
    step
}

/// The place among `free` of the entry that a step first takes under zero, and the share of the step that it allows.
fn first_to_reach_zero(x: &[f64], free: &[usize], step: &[f64]) -> Option<(usize, f64)> {
    let mut first = None;
    for (place, &i) in free.iter().enumerate() {
        if x[i] + step[place] < 0.0 {
            let share = -x[i] / step[place];
            if first.is_none_or(|(_, least)| share < least) {
                first = Some((place, share));
            }
        }
    }
    first
}
