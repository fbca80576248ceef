//! `exp` and `ln` without branches: a reduction of the argument, then a Taylor series.

use std::f64::consts::{LN_2, LOG2_E, SQRT_2};

use crate::lanes::Lanes;
use crate::pack::{Backend, Pack};

/// Adding and subtracting this rounds to the nearest whole number.
pub(crate) const ROUNDER: f64 = (3_u64 << 51) as f64;

/// ln 2 less its nearest `f64`.
const LN_2_REST: f64 = 2.319_046_813_846_299_6e-17;

/// 1/2!, 1/3!, …, 1/13!. On |r| ≤ ½ ln 2 the next term is below 5e-18.
const EXP_SERIES: [f64; 12] = {
    let mut series = [0.5; 12];
    let mut i = 1;
    while i < 12 {
        series[i] = series[i - 1] / (i + 2) as f64;
        i += 1;
    }
    series
};

/// 2/3, 2/5, …, 2/21, from 2 atanh s. On |s| ≤ 0.172 the next term is below 1e-18 of the sum.
const LN_SERIES: [f64; 10] = {
    let mut series = [0.0; 10];
    let mut i = 0;
    while i < 10 {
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

#[inline(always)]
pub(crate) fn exp<S: Backend>(x: Pack<S>) -> Pack<S> {
    let x = x.at_least(x.splat(-746.0)).at_most(x.splat(710.0));
    let k = x.fma(x.splat(LOG2_E), x.splat(ROUNDER)) - ROUNDER;
    let r = k.fma(x.splat(-LN_2_REST), k.fma(x.splat(-LN_2), x));
    S::scale(polynomial(r, EXP_SERIES).fma(r * r, r) + 1.0, k)
}

#[inline(always)]
pub(crate) fn ln<S: Backend>(x: Pack<S>) -> Pack<S> {
    let (mantissa, exponent) = S::split(x);
    let middle = x.splat(SQRT_2);
    let k = mantissa.if_below(middle, exponent, exponent + 1.0);
    let f = mantissa.if_below(middle, mantissa, mantissa * 0.5) - 1.0;
    // ln(1 + f) = 2 atanh s, and 2s = f − sf keeps the leading term exact.
    let s = f / (f + 2.0);
    let small = s.fma(polynomial(s * s, LN_SERIES).fma(s * s, -f), k * LN_2_REST);
    let finite = k.fma(x.splat(LN_2), f + small);
    let zero = x.splat(0.0);
    let not_positive = x.if_equal(zero, x.splat(f64::NEG_INFINITY), x.splat(f64::NAN));
    zero.if_below(x, x.if_below(x.splat(f64::INFINITY), finite, x), not_positive)
}

#[inline(always)]
pub(crate) fn ln_1p<S: Backend>(x: Pack<S>) -> Pack<S> {
    let u = x + 1.0;
    // What rounding 1 + x lost, to first order. It is NaN only where ln u is not finite.
    let lost = (x - (u - 1.0)) / u;
    let value = ln(u) + lost.if_equal(lost, lost, x.splat(0.0));
    x.if_equal(x.splat(0.0), x, value)
}
