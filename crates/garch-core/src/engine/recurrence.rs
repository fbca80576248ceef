//! First-order linear recurrences: the serial heart of a pass.

use simd_math::internal::{Lanes, vectorize};

/// `x[t + 1] += slopes[t] · x[t]` for each column, which has one more value than `slopes`.
pub(crate) fn forward(slopes: &[f64], columns: &mut [&mut [f64]]) {
    // Each step waits for the last, so several columns cost no more than one.
    for group in columns.chunks_mut(4) {
        match group {
            [a, b, c, d] => together(slopes, [a, b, c, d]),
            [a, b, c] => together(slopes, [a, b, c]),
            [a, b] => together(slopes, [a, b]),
            _ => together(slopes, [&mut *group[0]]),
        }
    }
}

fn together<const N: usize>(slopes: &[f64], columns: [&mut [f64]; N]) {
    let (pairs, rest) = slopes.as_chunks::<2>();
    let mut last = columns.each_ref().map(|column| column[0]);
    let mut columns = columns.map(|column| column[1..=slopes.len()].as_chunks_mut::<2>());
    vectorize!(|zero| for (t, &[first, second]) in pairs.iter().enumerate() {
        for i in 0..N {
            let pair = &mut columns[i].0[t];
            (pair[0], pair[1]) = two_steps(zero, last[i], (first, pair[0]), (second, pair[1]));
            last[i] = pair[1];
        }
    });
    for (column, last) in columns.iter_mut().zip(last) {
        column.1.iter_mut().zip(rest).for_each(|(x, slope)| *x += slope * last);
    }
}

/// `x[t] += slopes[t] · x[t + 1]`, from the end.
pub(crate) fn backward(slopes: &[f64], column: &mut [f64]) {
    let (rest, pairs) = slopes.as_rchunks::<2>();
    let mut last = column[slopes.len()];
    let (head, values) = column[..slopes.len()].as_rchunks_mut::<2>();
    vectorize!(|zero| for (pair, &[second, first]) in values.iter_mut().zip(pairs).rev() {
        (pair[1], pair[0]) = two_steps(zero, last, (first, pair[1]), (second, pair[0]));
        last = pair[0];
    });
    head.iter_mut().zip(rest).for_each(|(x, slope)| *x += slope * last);
}

/// Two steps of `x → slope · x + term`, arranged so that only one operation waits for `x`.
#[inline(always)]
fn two_steps<V: Lanes>(_: V, x: f64, first: (f64, f64), second: (f64, f64)) -> (f64, f64) {
    // Every vector instruction set has a fused multiply-add. Without one it is a slow library call.
    let fma = |a: f64, b: f64, c: f64| if V::WIDTH > 1 { a.mul_add(b, c) } else { a * b + c };
    (fma(first.0, x, first.1), fma(second.0 * first.0, x, fma(second.0, first.1, second.1)))
}
