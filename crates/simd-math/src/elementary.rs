//! `exp` and `ln` without branches: a reduction of the argument, then a Taylor series.

use std::f64::consts::{LN_2, LOG2_E, SQRT_2};

use crate::lanes::Lanes;

/// What these functions need of a vector, besides its arithmetic.
pub(crate) trait FloatParts: Lanes {
    /// `self * 2^exponent`, rounded once, for a whole exponent under 2044 in size.
    fn scale(self, exponent: Self) -> Self;
    /// The mantissa in [1, 2) and the exponent of a positive finite number.
    fn split(self) -> (Self, Self);
    /// `then` where `self == other`, and `otherwise` elsewhere, NaN included.
    fn if_equal(self, other: Self, then: Self, otherwise: Self) -> Self;
}

/// Adding and subtracting this rounds to the nearest whole number.
pub(crate) const ROUNDER: f64 = (3_u64 << 51) as f64;

/// ln 2 less its nearest `f64`.
const LN_2_REST: f64 = 2.319_046_813_846_299_6e-17;

/// The exponential of this, or of anything less, rounds to zero.
const EXP_UNDERFLOWS: f64 = -746.0;
/// The exponential of this, or of anything more, is infinite.
const EXP_OVERFLOWS: f64 = 710.0;

/// 1/2!, 1/3!, …, 1/13!. On |r| ≤ ½ ln 2 the next term is below 5e-18.
const EXP_SERIES: [f64; 12] = {
    let mut series = [0.5; 12];
    let mut i = 1;
    while i < series.len() {
        series[i] = series[i - 1] / (i + 2) as f64;
        i += 1;
    }
    series
};

/// 2/3, 2/5, …, 2/21, from 2 atanh s. On |s| ≤ 0.172 the next term is below 1e-18 of the sum.
const LN_SERIES: [f64; 10] = {
    let mut series = [0.0; 10];
    let mut i = 0;
    while i < series.len() {
        series[i] = 2.0 / (2 * i + 3) as f64;
        i += 1;
    }
    series
};

/// Horner's rule on the even and the odd terms at once, which halves the chain of dependent steps.
#[inline(always)]
fn polynomial<V: Lanes, const N: usize>(x: V, coefficients: [f64; N]) -> V {
    let square = x * x;
    let mut even = x.splat(coefficients[N - 2]);
    let mut odd = x.splat(coefficients[N - 1]);
    for i in (0..N / 2 - 1).rev() {
        even = even.fma(square, x.splat(coefficients[2 * i]));
        odd = odd.fma(square, x.splat(coefficients[2 * i + 1]));
    }
    odd.fma(x, even)
}

/// `exp x = 2ᵏ · exp r`, where `x = k · ln 2 + r` for a whole `k` and `|r| ≤ ½ ln 2`.
#[inline(always)]
pub(crate) fn exp<V: FloatParts>(x: V) -> V {
    let x = x.at_least(x.splat(EXP_UNDERFLOWS)).at_most(x.splat(EXP_OVERFLOWS));
    let k = x.fma(x.splat(LOG2_E), x.splat(ROUNDER)) - ROUNDER;
    let rough_r = k.fma(x.splat(-LN_2), x);
    let r = k.fma(x.splat(-LN_2_REST), rough_r);
    let exp_r = polynomial(r, EXP_SERIES).fma(r * r, r) + 1.0;
    exp_r.scale(k)
}

/// `ln x = k · ln 2 + ln(1 + f)`, where `x = 2ᵏ · (1 + f)` for a whole `k` and `1/√2 ≤ 1 + f < √2`.
#[inline(always)]
pub(crate) fn ln<V: FloatParts>(x: V) -> V {
    let (mantissa, exponent) = x.split();
    let middle = x.splat(SQRT_2);
    let k = mantissa.if_below(middle, exponent, exponent + 1.0);
    let f = mantissa.if_below(middle, mantissa, mantissa * 0.5) - 1.0;
    // ln(1 + f) = 2 atanh s, and 2s = f − sf keeps the leading term exact.
    let s = f / (f + 2.0);
    let correction = s.fma(polynomial(s * s, LN_SERIES).fma(s * s, -f), k * LN_2_REST);
    let if_finite = k.fma(x.splat(LN_2), f + correction);

    let zero = x.splat(0.0);
    let if_positive = x.if_below(x.splat(f64::INFINITY), if_finite, x);
    let if_not_positive = x.if_equal(zero, x.splat(f64::NEG_INFINITY), x.splat(f64::NAN));
    zero.if_below(x, if_positive, if_not_positive)
}

/// `ln(1 + x)`: the logarithm of the rounded sum, plus what its rounding lost, to first order.
#[inline(always)]
pub(crate) fn ln_1p<V: FloatParts>(x: V) -> V {
    let zero = x.splat(0.0);
    let sum = x + 1.0;
    let lost = (x - (sum - 1.0)) / sum;
    // Only NaN differs from itself, and the loss is NaN only where the logarithm is not finite.
    let lost_or_zero = lost.if_equal(lost, lost, zero);
    let value = ln(sum) + lost_or_zero;
    // A zero keeps its sign.
    x.if_equal(zero, x, value)
}
