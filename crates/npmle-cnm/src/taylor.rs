//! A function of one number, to second order.

use std::ops::AddAssign;

/// A function's value and its first two derivatives, at one point.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Taylor {
    pub(crate) value: f64,
    pub(crate) slope: f64,
    pub(crate) curvature: f64,
}

impl Taylor {
    /// The function outside its domain.
    pub(crate) const UNDEFINED: Taylor = Taylor { value: f64::NAN, slope: f64::NAN, curvature: f64::NAN };

    /// The logarithm, at `x`.
    pub(crate) fn ln(x: f64) -> Taylor {
        Taylor { value: x.ln(), slope: 1.0 / x, curvature: -1.0 / (x * x) }
    }

    /// Minus the function.
    pub(crate) fn negated(self) -> Taylor {
        Taylor { value: -self.value, slope: -self.slope, curvature: -self.curvature }
    }
}

impl AddAssign for Taylor {
    fn add_assign(&mut self, other: Taylor) {
        self.value += other.value;
        self.slope += other.slope;
        self.curvature += other.curvature;
    }
}
