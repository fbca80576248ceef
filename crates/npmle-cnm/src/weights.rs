//! The constrained Newton step on the weights.

use newton::linear::{Cholesky, product};
use simd_math::{Lanes, add_scaled, dot, gram, vectorize};

/// An observation whose frequency times its ratio passes this many sample sizes is so badly fitted
/// that Newton steps, which can only double a weight, would crawl. At the optimum none passes 1.
pub(crate) const UNCOVERED: f64 = 10.0;

/// Keeps the factor sound when many columns repeat others. It is just above rounding error.
const RIDGE: f64 = 2e-15;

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

/// One step. `ratios` holds each component's density over the mixture's. Returns the gain, and
/// each density's relative change.
pub(crate) fn newton_step(ratios: &[&[f64]], frequencies: &[f64], weights: &mut [f64]) -> (f64, Vec<f64>) {
    let m = ratios.len();
    let total = simd_math::sum(frequencies);
    let sums: Vec<f64> = ratios.iter().map(|column| dot(frequencies, column)).collect();
    // The quadratic model is ‖S·π − 2‖² on the simplex. Dax's transformation turns it into
    // ‖(S − 2)·x‖² + (Σx − 1)² over x ≥ 0, with π = x/Σx.
    let mut matrix = gram(frequencies, ratios, None);
    for at in 0..m * m {
        matrix[at] = (matrix[at] - 2.0 * (sums[at / m] + sums[at % m])) / total + 5.0;
    }
    let target = non_negative_least_squares(&matrix, weights.iter().map(|weight| 0.5 * weight).collect());
    let size: f64 = target.iter().sum();
    let mut step: Vec<f64> = target.iter().zip(&*weights).map(|(x, weight)| x / size - weight).collect();
    let slope_of = |step: &[f64]| step.iter().zip(&sums).map(|(step, sum)| step * (sum - total)).sum::<f64>();
    if !(slope_of(&step) > 0.0) {
        // Rounding has spoilt the model. The way to the best single component is always uphill.
        let best = (0..m).fold(0, |best, j| if sums[j] > sums[best] { j } else { best });
        step = (0..m).map(|j| f64::from(j == best) - weights[j]).collect();
    }

    let mut change = vec![0.0; frequencies.len()];
    for (column, &step) in ratios.iter().zip(&step) {
        add_scaled(&mut change, step, column);
    }
    let slope = slope_of(&step);
    // A step must earn a third of what it promises, or it could wipe out the small component that
    // covers one far observation. Rounding leaves the step's sum a little off zero.
    let drift = total * step.iter().sum::<f64>();
    for share in (0..40).map(|k| 0.5f64.powi(k)) {
        let earned = gain(frequencies, &change, share) - share * drift;
        if earned >= share * slope / 3.0 - 1e-24 * total {
            for (weight, step) in weights.iter_mut().zip(&step) {
                *weight += share * step;
            }
            for x in change.iter_mut() {
                *x *= share;
            }
            return (earned, change);
        }
    }
    (0.0, vec![0.0; frequencies.len()])
}

/// Lawson and Hanson's method on the normal equations: the least `½xᵀQx − Σx` over `x ≥ 0`.
fn non_negative_least_squares(matrix: &[f64], mut x: Vec<f64>) -> Vec<f64> {
    let m = x.len();
    let mut free: Vec<usize> = (0..m).filter(|&i| x[i] > 0.0).collect();
    let mut entries = vec![0; m];
    for _ in 0..10 * m {
        // Solving for the change, not the value, lets a column that nearly repeats others take over
        // from one of them.
        let images = product(matrix, &x);
        let entry =
            |i: usize, j: usize| matrix[i * m + j] * if i == j { 1.0 + RIDGE * m as f64 } else { 1.0 };
        let block = free.iter().flat_map(|&i| free.iter().map(move |&j| entry(i, j))).collect();
        let mut step: Vec<f64> = free.iter().map(|&i| 1.0 - images[i]).collect();
        Cholesky::new(block, free.len()).solve(&mut step);
        let blocked =
            (0..free.len()).filter(|&k| x[free[k]] + step[k] < 0.0).map(|k| (-x[free[k]] / step[k], k));
        let first = blocked.min_by(|a, b| a.0.total_cmp(&b.0));
        let share = first.map_or(1.0, |(share, _)| share);
        for (&i, step) in free.iter().zip(&step) {
            x[i] = (x[i] + share * step).max(0.0);
        }
        if let Some((_, k)) = first {
            x[free.remove(k)] = 0.0;
            continue;
        }
        let images = product(matrix, &x);
        let pull = |i: usize| (1.0 - images[i]) / matrix[i * m + i].sqrt();
        let waiting = (0..m).filter(|i| !free.contains(i) && entries[*i] < 3 && pull(*i) > 1e-15);
        let Some(best) = waiting.max_by(|&i, &j| pull(i).total_cmp(&pull(j))) else { break };
        entries[best] += 1;
        free.push(best);
    }
    x
}
