//! What a kernel may do with a vector, and the scalar twin of it all.

use std::ops::{Add, Div, Mul, Neg, Sub};

/// A vector of `f64`. New vectors are made from an existing one, which proves that the processor
/// has the instructions.
pub trait Lanes:
    Copy
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Neg<Output = Self>
    + Add<f64, Output = Self>
    + Sub<f64, Output = Self>
    + Mul<f64, Output = Self>
{
    /// How many values it holds.
    const WIDTH: usize;

    /// A vector with `value` in every lane.
    fn splat(self, value: f64) -> Self;
    /// The values from `at` on, with zeros past the end of the slice.
    fn load(self, from: &[f64], at: usize) -> Self;
    /// Writes as many lanes as fit.
    fn store(self, to: &mut [f64], at: usize);
    /// `self * factor + term`.
    fn fma(self, factor: Self, term: Self) -> Self;
    /// `then` where `self < limit`, and `otherwise` elsewhere, NaN included.
    fn if_below(self, limit: Self, then: Self, otherwise: Self) -> Self;
    /// The absolute value of each lane.
    fn abs(self) -> Self;
    /// The square root of each lane.
    fn sqrt(self) -> Self;
    /// The exponential of each lane.
    fn exp(self) -> Self;
    /// The natural logarithm of each lane.
    fn ln(self) -> Self;
    /// `ln(1 + x)` for each lane `x`.
    fn ln_1p(self) -> Self;
    /// The sum of the lanes.
    fn total(self) -> f64;

    /// The offsets of the vectors that cover `len` values.
    #[inline(always)]
    fn offsets(self, len: usize) -> impl Iterator<Item = usize> {
        (0..len.div_ceil(Self::WIDTH)).map(|i| i * Self::WIDTH)
    }

    /// `self`, raised to `floor`. NaN stays NaN.
    #[inline(always)]
    fn at_least(self, floor: Self) -> Self {
        self.if_below(floor, floor, self)
    }

    /// `self`, lowered to `ceiling`. NaN stays NaN.
    #[inline(always)]
    fn at_most(self, ceiling: Self) -> Self {
        ceiling.if_below(self, ceiling, self)
    }
}

macro_rules! from_std {
    ($($name:ident),*) => {$(
        #[inline(always)]
        fn $name(self) -> f64 {
            f64::$name(self)
        }
    )*};
}

impl Lanes for f64 {
    const WIDTH: usize = 1;

    from_std!(abs, sqrt, exp, ln, ln_1p);

    #[inline(always)]
    fn splat(self, value: f64) -> f64 {
        value
    }

    #[inline(always)]
    fn load(self, from: &[f64], at: usize) -> f64 {
        from.get(at).copied().unwrap_or(0.0)
    }

    #[inline(always)]
    fn store(self, to: &mut [f64], at: usize) {
        if let Some(slot) = to.get_mut(at) {
            *slot = self;
        }
    }

    #[inline(always)]
    fn fma(self, factor: f64, term: f64) -> f64 {
        self * factor + term
    }

    #[inline(always)]
    fn if_below(self, limit: f64, then: f64, otherwise: f64) -> f64 {
        if self < limit { then } else { otherwise }
    }

    #[inline(always)]
    fn total(self) -> f64 {
        self
    }
}
