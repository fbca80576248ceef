//! The vector loops of a sweep.

use simd_math::Lanes;

use super::store::STRIP;
use super::tape::Code;
use crate::engine::graph::nodes::Unary;

/// A running sum, with a place for each lane.
pub(crate) type Total = [f64; 8];

#[derive(Clone, Copy)]
pub(crate) enum Operand<'a> {
    Steady(f64),
    /// The values from the block's first day on.
    Daily(&'a [f64]),
}

impl Operand<'_> {
    #[inline(always)]
    pub(crate) fn at(self, day: usize) -> f64 {
        match self {
            Operand::Steady(value) => value,
            Operand::Daily(values) => values[day],
        }
    }
}

/// Fills each strip of `$target` with a formula of some operands. It has one loop for each way in which they can be
/// steady or daily.
macro_rules! each {
    ($zero:ident, $target:ident; $($x:ident),* => $value:expr) => { each!(@ $zero $target [] $($x)* => $value) };
    (@ $zero:ident $target:ident [$($daily:ident)*] $x:ident $($rest:ident)* => $value:expr) => {
        match $x {
            Operand::Steady(value) => {
                let $x = $zero.splat(value);
                each!(@ $zero $target [$($daily)*] $($rest)* => $value)
            }
            Operand::Daily(values) => {
                let $x = &values.as_chunks::<STRIP>().0[..$target.len()];
                each!(@ $zero $target [$($daily)* $x] $($rest)* => $value)
            }
        }
    };
    (@ $zero:ident $target:ident [$($daily:ident)*] => $value:expr) => {
        for i in 0..$target.len() {
            for at in $zero.offsets(STRIP) {
                $(let $daily = $zero.load(&$daily[i], at);)*
                $value.store(&mut $target[i], at);
            }
        }
    };
}

/// Fills `target`, whose length is a whole number of strips, with `a · (b · c) + d`.
#[inline(always)]
pub(crate) fn product_add<V: Lanes>(
    zero: V,
    target: &mut [f64],
    [a, b, c]: [Operand<'_>; 3],
    d: Operand<'_>,
) {
    let target = target.as_chunks_mut::<STRIP>().0;
    each!(zero, target; a, b, c, d => a.fma(b * c, d));
}

/// Fills `target`, whose length is a whole number of strips.
#[inline(always)]
pub(crate) fn operate<V: Lanes>(zero: V, code: Code, target: &mut [f64], [a, b, c]: [Operand<'_>; 3]) {
    let target = target.as_chunks_mut::<STRIP>().0;
    match code {
        Code::Add => each!(zero, target; a, b => a + b),
        Code::Mul => each!(zero, target; a, b => a * b),
        Code::MulMul => each!(zero, target; a, b, c => a * (b * c)),
        Code::MulAdd => each!(zero, target; a, b, c => a.fma(b, c)),
        Code::Select => each!(zero, target; a, b, c => a.if_below(zero, b, c)),
        Code::Unary(Unary::Recip) => each!(zero, target; a => zero.splat(1.0) / a),
        Code::Unary(Unary::Exp) => each!(zero, target; a => a.exp()),
        Code::Unary(Unary::Ln) => each!(zero, target; a => a.ln()),
        Code::Unary(Unary::Ln1p) => each!(zero, target; a => a.ln_1p()),
        Code::Unary(Unary::Sqrt) => each!(zero, target; a => a.sqrt()),
        Code::Unary(Unary::Abs) => each!(zero, target; a => a.abs()),
        Code::Unary(op) => {
            for (t, y) in target.as_flattened_mut().iter_mut().enumerate() {
                *y = op.apply(a.at(t));
            }
        }
        Code::Call { .. } => unreachable!("the sweep calls primitives itself"),
    }
}

/// `target` becomes, or with `add` gains, `factor · source`.
#[inline(always)]
pub(crate) fn write(target: &mut [f64], add: bool, factor: f64, source: Operand<'_>) {
    match source {
        Operand::Steady(x) if add => {
            for y in target {
                *y += factor * x;
            }
        }
        Operand::Steady(x) => target.fill(factor * x),
        Operand::Daily(source) if add => {
            for (y, x) in target.iter_mut().zip(source) {
                *y += factor * x;
            }
        }
        Operand::Daily(source) => {
            for (y, x) in target.iter_mut().zip(source) {
                *y = factor * x;
            }
        }
    }
}

#[inline(always)]
fn add_to<V: Lanes>(total: &mut Total, value: V) {
    (value.load(total, 0) + value).store(total, 0);
}

#[inline(always)]
pub(crate) fn sum<V: Lanes>(zero: V, values: &[f64], total: &mut Total) {
    let (strips, rest) = values.as_chunks::<STRIP>();
    let mut sums = [zero; 4];
    for strip in strips {
        for (i, at) in zero.offsets(STRIP).enumerate() {
            sums[i % 4] = sums[i % 4] + zero.load(strip, at);
        }
    }
    for at in zero.offsets(rest.len()) {
        sums[0] = sums[0] + zero.load(rest, at);
    }
    add_to(total, (sums[0] + sums[1]) + (sums[2] + sums[3]));
}

/// Adds the product of `shared` with each of `others`, which are at least as long, to its total.
#[inline(always)]
pub(crate) fn dots<V: Lanes, const N: usize>(
    zero: V,
    shared: &[f64],
    others: [&[f64]; N],
    totals: &mut [Total],
) {
    let (strips, rest) = shared.as_chunks::<STRIP>();
    let mut whole = [strips; N];
    for j in 0..N {
        whole[j] = &others[j].as_chunks::<STRIP>().0[..strips.len()];
    }
    // Enough sums at once that none waits for the one before.
    let mut sums = [[zero; 4]; N];
    let ways = if N <= 2 { 4 } else { 2 };
    for s in 0..strips.len() {
        for (i, at) in zero.offsets(STRIP).enumerate() {
            let x = zero.load(&strips[s], at);
            for j in 0..N {
                sums[j][i % ways] = x.fma(zero.load(&whole[j][s], at), sums[j][i % ways]);
            }
        }
    }
    for j in 0..N {
        let mut sum = (sums[j][0] + sums[j][1]) + (sums[j][2] + sums[j][3]);
        for at in zero.offsets(rest.len()) {
            sum = zero
                .load(rest, at)
                .fma(zero.load(&others[j][shared.len() - rest.len()..shared.len()], at), sum);
        }
        add_to(&mut totals[j], sum);
    }
}

/// Adds `Σ ln x`, or with `ONE_PLUS` `Σ ln(1 + x)`, to the total.
#[inline(always)]
pub(crate) fn logs<V: Lanes, const ONE_PLUS: bool>(zero: V, values: &[f64], total: &mut Total) {
    /// Eight factors of this size, or of its reciprocal, have a product in range.
    const SAFE: f64 = 1e36;
    let (chunks, rest) = values.as_chunks::<64>();
    let mut last = [if ONE_PLUS { 0.0 } else { 1.0 }; 64];
    last[..rest.len()].copy_from_slice(rest);
    let chunks = chunks.iter().chain((!rest.is_empty()).then_some(&last));
    let least = zero.splat(if ONE_PLUS { -0.5 } else { 1.0 / SAFE });
    let out_of_range = zero.splat(2.0 * SAFE);
    // One logarithm serves eight values. `(1 + a)(1 + b) − 1` is found without rounding at 1.
    let mut sum = zero;
    let mut size = zero;
    for chunk in chunks.clone() {
        for first in (0..64).step_by(8 * V::WIDTH) {
            let mut factors = [zero; 8];
            let mut own = zero;
            for i in 0..8 {
                factors[i] = zero.load(chunk, first + i * V::WIDTH);
                own = own + factors[i].if_below(least, out_of_range, factors[i]);
            }
            for (i, j) in [(0, 1), (2, 3), (4, 5), (6, 7), (0, 2), (4, 6), (0, 4)] {
                let a = factors[i];
                let b = factors[j];
                factors[i] = if ONE_PLUS { a.fma(b, a + b) } else { a * b };
            }
            sum = sum + if ONE_PLUS { factors[0].ln_1p() } else { factors[0].ln() };
            size = size + own;
        }
    }
    if !(size.total() < SAFE) {
        sum = zero;
        for chunk in chunks {
            for at in zero.offsets(64) {
                sum = sum + if ONE_PLUS { zero.load(chunk, at).ln_1p() } else { zero.load(chunk, at).ln() };
            }
        }
    }
    add_to(total, sum);
}
