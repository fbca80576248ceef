//! What a kernel may do with a vector, and the scalar twin of it all.

use std::ops::{Add, Div, Mul, Neg, Sub};

/// A vector of `f64`. New vectors are made from an existing one, which proves that the processor
/// has the instructions.
///
/// This crate implements it for each instruction set, and for `f64` as a vector of one lane. So a function that
/// is generic over it is both a fast kernel and that kernel's scalar twin:
///
/// ```
/// use simd_math::{Lanes, vectorize};
///
/// /// Replaces each value by `ln(1 + exp(value))`.
/// #[inline(always)]
/// fn softplus<V: Lanes>(zero: V, values: &mut [f64]) {
///     for at in zero.offsets(values.len()) {
///         zero.load(values, at).exp().ln_1p().store(values, at);
///     }
/// }
///
/// let mut fast = [-1.0, 0.0, 3.0];
/// let mut scalar = fast;
/// vectorize!(|zero| softplus(zero, &mut fast));
/// softplus(0.0, &mut scalar);
/// assert!((fast[1] - 2f64.ln()).abs() < 1e-15);
/// assert!((fast[2] - scalar[2]).abs() < 1e-14);
/// ```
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
    ///
    /// ```
    /// use simd_math::{Lanes, vectorize};
    ///
    /// assert_eq!(vectorize!(|zero| zero.load(&[1.0, 2.0, 4.0], 2).total()), 4.0);
    /// ```
    fn load(self, from: &[f64], at: usize) -> Self;
    /// Writes as many lanes as fit.
    fn store(self, to: &mut [f64], at: usize);
    /// `self * factor + term`.
    fn fma(self, factor: Self, term: Self) -> Self;
    /// `then` where `self < limit`, and `otherwise` elsewhere, NaN included.
    ///
    /// ```
    /// use simd_math::{Lanes, vectorize};
    ///
    /// let mut values = [-2.0, 3.0, f64::NAN];
    /// vectorize!(|zero| for at in zero.offsets(values.len()) {
    ///     let x = zero.load(&values, at);
    ///     x.if_below(zero, x * x, zero).store(&mut values, at);
    /// });
    /// assert_eq!(values, [4.0, 0.0, 0.0]);
    /// ```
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

impl Lanes for f64 {
    const WIDTH: usize = 1;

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
    fn abs(self) -> f64 {
        f64::abs(self)
    }

    #[inline(always)]
    fn sqrt(self) -> f64 {
        f64::sqrt(self)
    }

    #[inline(always)]
    fn exp(self) -> f64 {
        f64::exp(self)
    }

    #[inline(always)]
    fn ln(self) -> f64 {
        f64::ln(self)
    }

    #[inline(always)]
    fn ln_1p(self) -> f64 {
        f64::ln_1p(self)
    }

    #[inline(always)]
    fn total(self) -> f64 {
        self
    }
}
