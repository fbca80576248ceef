//! Hardware vectors, on top of `pulp`.

use std::ops::{Add, Div, Mul, Neg, Sub};

use pulp::{Simd, bytemuck};

use crate::elementary::{self, FloatParts, ROUNDER};
use crate::lanes::Lanes;

const TWO_32: f64 = (1_u64 << 32) as f64;
/// From this number to twice it, the mantissa's bits of an `f64` are a whole number: its excess over this.
const TWO_52: f64 = (1_u64 << 52) as f64;

// The layout of an `f64`.
const MANTISSA_BITS: f64 = 52.0;
const MANTISSA_MASK: u64 = 0x000f_ffff_ffff_ffff;
const EXPONENT_MASK: u64 = 0x7ff0_0000_0000_0000;
const EXPONENT_BIAS: f64 = 1023.0;
/// The exponent's lowest bit, counted within the high 32-bit word.
const EXPONENT_SHIFT: u32 = 20;

/// An instruction set that can take a float apart and put it together. The provided methods do so
/// with 32-bit shifts of the high word, which every set has.
pub trait Backend: Simd {
    /// `x * 2^k` for whole `k` with `|k| < 2044`, rounded once.
    #[inline(always)]
    fn scale(x: Pack<Self>, k: Pack<Self>) -> Pack<Self> {
        // 2^k itself may be out of range, but each of two halves is not.
        let half = (k * 0.5 + ROUNDER) - ROUNDER;
        x * half.power_of_two() * (k - half).power_of_two()
    }

    /// The mantissa in [1, 2) and the exponent of a positive finite number.
    #[inline(always)]
    fn split(x: Pack<Self>) -> (Pack<Self>, Pack<Self>) {
        // A subnormal number is first scaled up into the normal range.
        let least_normal = x.splat(f64::MIN_POSITIVE);
        let bias = x.if_below(least_normal, x.splat(EXPONENT_BIAS + MANTISSA_BITS), x.splat(EXPONENT_BIAS));
        let x = x.if_below(least_normal, x * TWO_52, x);
        let mantissa = x.with_bits(MANTISSA_MASK, 1.0);
        (mantissa, x.biased_exponent() - bias)
    }
}

#[cfg(target_arch = "aarch64")]
impl Backend for pulp::aarch64::Neon {}

#[cfg(target_arch = "x86_64")]
impl Backend for pulp::x86::V3 {}

#[cfg(target_arch = "x86_64")]
impl Backend for pulp::x86::V4 {
    #[inline(always)]
    fn scale(x: Pack<Self>, k: Pack<Self>) -> Pack<Self> {
        x.with(pulp::cast(x.simd.avx512f._mm512_scalef_pd(pulp::cast(x.values), pulp::cast(k.values))))
    }

    #[inline(always)]
    fn split(x: Pack<Self>) -> (Pack<Self>, Pack<Self>) {
        let exponent = x.with(pulp::cast(x.simd.avx512f._mm512_getexp_pd(pulp::cast(x.values))));
        (Self::scale(x, -exponent), exponent)
    }
}

/// One hardware vector.
#[derive(Clone, Copy, Debug)]
pub struct Pack<S: Simd> {
    simd: S,
    values: S::f64s,
}

impl<S: Backend> Pack<S> {
    /// A vector of zeros.
    #[inline(always)]
    pub fn zero(simd: S) -> Self {
        Pack { simd, values: simd.splat_f64s(0.0) }
    }

    /// Other values, on the same instruction set.
    #[inline(always)]
    fn with(self, values: S::f64s) -> Self {
        Pack { simd: self.simd, values }
    }

    /// Keeps the bits in `keep` and sets those of `set`.
    #[inline(always)]
    fn with_bits(self, keep: u64, set: f64) -> Self {
        let simd = self.simd;
        let kept = simd.and_u64s(bytemuck::cast(self.values), simd.splat_u64s(keep));
        self.with(bytemuck::cast(simd.or_u64s(kept, simd.splat_u64s(set.to_bits()))))
    }

    /// `2^self` for whole `self` in the normal range.
    #[inline(always)]
    fn power_of_two(self) -> Self {
        let simd = self.simd;
        // The sum has the biased exponent in the lowest bits of its high word.
        let in_high_word = self.fma(self.splat(TWO_32), self.splat(TWO_52 + EXPONENT_BIAS * TWO_32));
        let words = bytemuck::cast(in_high_word.values);
        self.with(bytemuck::cast(simd.wrapping_dyn_shl_u32s(words, simd.splat_u32s(EXPONENT_SHIFT))))
    }

    /// The exponent's bits, as a number.
    #[inline(always)]
    fn biased_exponent(self) -> Self {
        let simd = self.simd;
        let words = bytemuck::cast(self.with_bits(EXPONENT_MASK, 0.0).values);
        let shifted = simd.wrapping_dyn_shr_u32s(words, simd.splat_u32s(EXPONENT_SHIFT));
        let in_high_word = self.with(bytemuck::cast(shifted));
        (in_high_word.with_bits(u64::MAX, TWO_52) - TWO_52) * (1.0 / TWO_32)
    }
}

impl<S: Backend> FloatParts for Pack<S> {
    #[inline(always)]
    fn scale(self, exponent: Self) -> Self {
        S::scale(self, exponent)
    }

    #[inline(always)]
    fn split(self) -> (Self, Self) {
        S::split(self)
    }

    #[inline(always)]
    fn if_equal(self, other: Self, then: Self, otherwise: Self) -> Self {
        let mask = self.simd.equal_f64s(self.values, other.values);
        self.with(self.simd.select_f64s(mask, then.values, otherwise.values))
    }
}

/// Implements each operator lane by lane, with a vector or a plain number on its right.
macro_rules! operator {
    ($($op:ident $method:ident $lanewise:ident),*) => {$(
        impl<S: Backend> $op for Pack<S> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                self.with(self.simd.$lanewise(self.values, other.values))
            }
        }

        impl<S: Backend> $op<f64> for Pack<S> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: f64) -> Self {
                self.$method(self.splat(other))
            }
        }
    )*};
}

operator!(Add add add_f64s, Sub sub sub_f64s, Mul mul mul_f64s, Div div div_f64s);

impl<S: Backend> Neg for Pack<S> {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        self.with(self.simd.neg_f64s(self.values))
    }
}

impl<S: Backend> Lanes for Pack<S> {
    const WIDTH: usize = S::F64_LANES;

    #[inline(always)]
    fn splat(self, value: f64) -> Self {
        self.with(self.simd.splat_f64s(value))
    }

    #[inline(always)]
    fn load(self, from: &[f64], at: usize) -> Self {
        self.with(match from.get(at..at + Self::WIDTH) {
            Some(whole) => bytemuck::pod_read_unaligned(bytemuck::cast_slice(whole)),
            None => self.simd.partial_load_f64s(from.get(at..).unwrap_or(&[])),
        })
    }

    #[inline(always)]
    fn store(self, to: &mut [f64], at: usize) {
        if let Some(whole) = to.get_mut(at..at + Self::WIDTH) {
            whole.copy_from_slice(bytemuck::cast_slice(std::slice::from_ref(&self.values)));
        } else if let Some(rest) = to.get_mut(at..) {
            self.simd.partial_store_f64s(rest, self.values);
        }
    }

    #[inline(always)]
    fn fma(self, factor: Self, term: Self) -> Self {
        self.with(self.simd.mul_add_f64s(self.values, factor.values, term.values))
    }

    #[inline(always)]
    fn if_below(self, limit: Self, then: Self, otherwise: Self) -> Self {
        let mask = self.simd.less_than_f64s(self.values, limit.values);
        self.with(self.simd.select_f64s(mask, then.values, otherwise.values))
    }

    #[inline(always)]
    fn abs(self) -> Self {
        self.with(self.simd.abs_f64s(self.values))
    }

    #[inline(always)]
    fn sqrt(self) -> Self {
        self.with(self.simd.sqrt_f64s(self.values))
    }

    #[inline(always)]
    fn exp(self) -> Self {
        elementary::exp(self)
    }

    #[inline(always)]
    fn ln(self) -> Self {
        elementary::ln(self)
    }

    #[inline(always)]
    fn ln_1p(self) -> Self {
        elementary::ln_1p(self)
    }

    #[inline(always)]
    fn total(self) -> f64 {
        self.simd.reduce_sum_f64s(self.values)
    }
}
