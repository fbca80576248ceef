//! Operations on whole slices.

use crate::lanes::Lanes;
use crate::vectorize;

/// A sum is kept in this many parts, so that no addition waits for the one before it.
const PARTS: usize = 4;
/// The values in one round of a sum: a vector of the widest kind, eight lanes, for each part.
const ROUND: usize = 8 * PARTS;

/// Replaces each value by its exponential.
///
/// ```
/// let mut values = [0.0, 2f64.ln(), f64::NEG_INFINITY];
/// simd_math::exp(&mut values);
/// assert!((values[1] - 2.0).abs() < 1e-15);
/// assert_eq!([values[0], values[2]], [1.0, 0.0]);
/// ```
pub fn exp(values: &mut [f64]) {
    vectorize!(|zero| for at in zero.offsets(values.len()) {
        Lanes::exp(zero.load(values, at)).store(values, at);
    })
}

/// Replaces each value by its natural logarithm.
///
/// ```
/// let mut values = [1.0, 0.0, -1.0];
/// simd_math::ln(&mut values);
/// assert_eq!(values[..2], [0.0, f64::NEG_INFINITY]);
/// assert!(values[2].is_nan());
/// ```
pub fn ln(values: &mut [f64]) {
    vectorize!(|zero| for at in zero.offsets(values.len()) {
        Lanes::ln(zero.load(values, at)).store(values, at);
    })
}

/// Replaces each value `x` by `ln(1 + x)`, accurate for small `x`.
///
/// ```
/// let mut values = [1e-20]; // 1 + 1e-20 rounds to 1
/// simd_math::ln_1p(&mut values);
/// assert_eq!(values, [1e-20]);
/// ```
pub fn ln_1p(values: &mut [f64]) {
    vectorize!(|zero| for at in zero.offsets(values.len()) {
        Lanes::ln_1p(zero.load(values, at)).store(values, at);
    })
}

/// The sum of the values. Its rounding depends on the instruction set, and on nothing else.
///
/// ```
/// assert_eq!(simd_math::sum(&[1.0, 2.0, 3.5]), 6.5);
/// ```
pub fn sum(values: &[f64]) -> f64 {
    vectorize!(|zero| {
        let mut parts = [zero; PARTS];
        let (rounds, rest) = values.as_chunks::<ROUND>();
        for round in rounds {
            for (i, at) in zero.offsets(ROUND).enumerate() {
                parts[i % PARTS] = parts[i % PARTS] + zero.load(round, at);
            }
        }
        for at in zero.offsets(rest.len()) {
            parts[0] = parts[0] + zero.load(rest, at);
        }
        total_of(parts)
    })
}

/// The sum of products, over the length of the shorter slice.
///
/// ```
/// assert_eq!(simd_math::dot(&[1.0, 2.0, 3.0], &[10.0, 100.0]), 210.0);
/// ```
pub fn dot(left: &[f64], right: &[f64]) -> f64 {
    let len = left.len().min(right.len());
    let (left_rounds, left_rest) = left[..len].as_chunks::<ROUND>();
    let (right_rounds, right_rest) = right[..len].as_chunks::<ROUND>();
    vectorize!(|zero| {
        let mut parts = [zero; PARTS];
        for (a, b) in left_rounds.iter().zip(right_rounds) {
            for (i, at) in zero.offsets(ROUND).enumerate() {
                parts[i % PARTS] = zero.load(a, at).fma(zero.load(b, at), parts[i % PARTS]);
            }
        }
        for at in zero.offsets(left_rest.len()) {
            parts[0] = zero.load(left_rest, at).fma(zero.load(right_rest, at), parts[0]);
        }
        total_of(parts)
    })
}

#[inline(always)]
fn total_of<V: Lanes>(parts: [V; PARTS]) -> f64 {
    ((parts[0] + parts[1]) + (parts[2] + parts[3])).total()
}

/// `target += factor * values`, over the length of the shorter slice.
///
/// ```
/// let mut target = [1.0, 1.0];
/// simd_math::add_scaled(&mut target, 10.0, &[2.0, 3.0]);
/// assert_eq!(target, [21.0, 31.0]);
/// ```
pub fn add_scaled(target: &mut [f64], factor: f64, values: &[f64]) {
    // The compiler vectorises a plain loop. As arguments of a function, the slices are known not to overlap.
    #[inline(always)]
    fn plain_loop(target: &mut [f64], factor: f64, values: &[f64]) {
        for i in 0..target.len().min(values.len()) {
            target[i] += factor * values[i];
        }
    }
    vectorize!(|_zero| plain_loop(target, factor, values));
}

/// `target += factor * left * right`, over the length of the shortest slice.
///
/// ```
/// let mut target = [1.0, 1.0];
/// simd_math::add_product(&mut target, 10.0, &[2.0, 3.0], &[1.0, -1.0]);
/// assert_eq!(target, [21.0, -29.0]);
/// ```
pub fn add_product(target: &mut [f64], factor: f64, left: &[f64], right: &[f64]) {
    // The compiler vectorises a plain loop. As arguments of a function, the slices are known not to overlap.
    #[inline(always)]
    fn plain_loop(target: &mut [f64], factor: f64, left: &[f64], right: &[f64]) {
        for i in 0..target.len().min(left.len()).min(right.len()) {
            target[i] += factor * left[i] * right[i];
        }
    }
    vectorize!(|_zero| plain_loop(target, factor, left, right));
}
