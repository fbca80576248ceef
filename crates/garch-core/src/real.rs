//! Arithmetic that is written once, for plain numbers and for formulas.

use std::ops::{Add, Div, Mul, Neg, Sub};

use crate::Expr;
use crate::engine::graph::nodes::{Node, Primitive, Unary};

/// A base under this counts as zero, where the derivatives of a power would overflow.
const NEXT_TO_ZERO: f64 = 1e-100;

mod sealed {
    #[allow(unreachable_pub)]
    pub trait Sealed {}
    impl Sealed for f64 {}
    impl Sealed for super::Expr<'_> {}
}

/// An `f64` or an [`Expr`]. Plain numbers go on the right of an operator.
///
/// ```
/// use garch_core::Real;
///
/// fn laplace<R: Real>(z: R) -> R {
///     -z.abs() * 2f64.sqrt() - 0.5 * 2f64.ln()
/// }
/// assert!((laplace(0.0).exp() - 0.5f64.sqrt()).abs() < 1e-15);
/// ```
pub trait Real:
    sealed::Sealed
    + Copy
    + Neg<Output = Self>
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Add<f64, Output = Self>
    + Sub<f64, Output = Self>
    + Mul<f64, Output = Self>
    + Div<f64, Output = Self>
{
    /// `value`, as the same kind of number as `self`.
    fn constant(self, value: f64) -> Self;
    /// `then` where `self < 0`, and `otherwise` elsewhere. What is not chosen may be NaN.
    ///
    /// ```
    /// use garch_core::Real;
    ///
    /// fn root_or_zero<R: Real>(x: R) -> R {
    ///     x.if_negative(x.constant(0.0), x.sqrt())
    /// }
    /// assert_eq!([root_or_zero(-4.0), root_or_zero(4.0)], [0.0, 2.0]);
    /// ```
    fn if_negative(self, then: Self, otherwise: Self) -> Self;
    /// `1 / self`.
    fn recip(self) -> Self;
    /// The exponential.
    fn exp(self) -> Self;
    /// The natural logarithm.
    fn ln(self) -> Self;
    /// `ln(1 + self)`.
    fn ln_1p(self) -> Self;
    /// The square root.
    fn sqrt(self) -> Self;
    /// The absolute value.
    fn abs(self) -> Self;
    /// The logarithm of the gamma function, for a positive argument.
    fn ln_gamma(self) -> Self;

    /// A function of `self` that has no formula, such as a density found by quadrature. `shape` must be the same
    /// on every day.
    fn call(self, function: Primitive, shape: [Self; 2]) -> Self;

    /// The same value. In a formula, what follows is differentiated by it once, and not by each thing that went into
    /// it. That changes no result, and is faster where several parameters meet in one value.
    fn junction(self) -> Self;

    /// `self * self`.
    fn square(self) -> Self {
        self * self
    }

    /// The larger of the two.
    fn max(self, other: Self) -> Self {
        (self - other).if_negative(other, self)
    }

    /// `self` to a positive power, for `self ≥ 0`. At zero, all its derivatives count as zero.
    fn powf(self, power: Self) -> Self {
        (self - NEXT_TO_ZERO).if_negative(self.constant(0.0), (self.ln() * power).exp())
    }

    /// The hyperbolic tangent.
    fn tanh(self) -> Self {
        let small = (self.abs() * -2.0).exp();
        let size = (-small + 1.0) / (small + 1.0);
        self.if_negative(-size, size)
    }
}

macro_rules! unary {
    (|$x:ident, $op:ident| $body:expr) => {
        unary!(|$x, $op| $body, recip Recip, exp Exp, ln Ln, ln_1p Ln1p, sqrt Sqrt, abs Abs, ln_gamma LnGamma, junction Junction);
    };
    (|$x:ident, $op:ident| $body:expr, $($name:ident $variant:ident),*) => {$(
        #[inline]
        fn $name(self) -> Self {
            let $x = self;
            let $op = Unary::$variant;
            $body
        }
    )*};
}

impl Real for f64 {
    unary!(|x, op| op.apply(x));

    #[inline]
    fn constant(self, value: f64) -> f64 {
        value
    }

    #[inline]
    fn if_negative(self, then: f64, otherwise: f64) -> f64 {
        if self < 0.0 { then } else { otherwise }
    }

    fn call(self, function: Primitive, shape: [f64; 2]) -> f64 {
        let mut value = [0.0];
        function(&[self], shape, &mut [&mut value], &mut Vec::new());
        value[0]
    }
}

impl Real for Expr<'_> {
    unary!(|x, op| x.unary(op));

    fn constant(self, value: f64) -> Self {
        self.graph.constant(value)
    }

    fn if_negative(self, then: Self, otherwise: Self) -> Self {
        self.graph.make(|nodes| nodes.select(self.id, then.id, otherwise.id))
    }

    fn call(self, function: Primitive, shape: [Self; 2]) -> Self {
        self.graph.make(|nodes| {
            let known = nodes.functions.iter().position(|&other| std::ptr::fn_addr_eq(other, function));
            let index = known.unwrap_or_else(|| {
                nodes.functions.push(function);
                nodes.functions.len() - 1
            });
            nodes.insert(Node::Call {
                function: index as u8,
                output: 0,
                arguments: [self.id, shape[0].id, shape[1].id],
            })
        })
    }

    fn powf(self, power: Self) -> Self {
        match power.known() {
            Some(1.0) => self,
            Some(2.0) => self * self,
            _ => (self - NEXT_TO_ZERO).if_negative(self.constant(0.0), (self.ln() * power).exp()),
        }
    }
}
