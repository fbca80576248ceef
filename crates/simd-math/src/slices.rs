//! Operations on whole slices.

use crate::lanes::Lanes;
use crate::vectorize;

macro_rules! in_place {
    ($($(#[$doc:meta])* $name:ident),*) => {$(
        $(#[$doc])*
        pub fn $name(values: &mut [f64]) {
            vectorize!(|zero| for at in zero.offsets(values.len()) {
                Lanes::$name(zero.load(values, at)).store(values, at);
            })
        }
    )*};
}

in_place!(
    /// Replaces each value by its exponential.
    exp,
    /// Replaces each value by its natural logarithm.
    ln,
    /// Replaces each value `x` by `ln(1 + x)`, accurate for small `x`.
    ln_1p
);

/// The sum of the values. Its rounding depends on the instruction set, and on nothing else.
pub fn sum(values: &[f64]) -> f64 {
    vectorize!(|zero| {
        let mut totals = [zero; 4];
        let (whole, rest) = values.as_chunks::<32>();
        for chunk in whole {
            for (i, at) in zero.offsets(32).enumerate() {
                totals[i % 4] = totals[i % 4] + zero.load(chunk, at);
            }
        }
        for at in zero.offsets(rest.len()) {
            totals[0] = totals[0] + zero.load(rest, at);
        }
        ((totals[0] + totals[1]) + (totals[2] + totals[3])).total()
    })
}

/// The sum of products, over the length of the shorter slice.
pub fn dot(left: &[f64], right: &[f64]) -> f64 {
    let len = left.len().min(right.len());
    let (left, left_rest) = left[..len].as_chunks::<32>();
    let (right, right_rest) = right[..len].as_chunks::<32>();
    vectorize!(|zero| {
        let mut totals = [zero; 4];
        for (a, b) in left.iter().zip(right) {
            for (i, at) in zero.offsets(32).enumerate() {
                totals[i % 4] = zero.load(a, at).fma(zero.load(b, at), totals[i % 4]);
            }
        }
        for at in zero.offsets(left_rest.len()) {
            totals[0] = zero.load(left_rest, at).fma(zero.load(right_rest, at), totals[0]);
        }
        ((totals[0] + totals[1]) + (totals[2] + totals[3])).total()
    })
}

/// A plain loop that the compiler vectorises for each instruction set.
macro_rules! elementwise {
    ($($(#[$doc:meta])* $name:ident($($x:ident),*) $op:tt;)*) => {$(
        $(#[$doc])*
        pub fn $name(target: &mut [f64], factor: f64, $($x: &[f64]),*) {
            #[inline(always)]
            fn plain(target: &mut [f64], factor: f64, $($x: &[f64]),*) {
                for i in 0..target.len()$(.min($x.len()))* {
                    target[i] $op factor $(* $x[i])*;
                }
            }
            vectorize!(|_zero| plain(target, factor, $($x),*));
        }
    )*};
}

elementwise! {
    /// `target += factor * values`.
    add_scaled(values) +=;
    /// `target += factor * left * right`.
    add_product(left, right) +=;
}
