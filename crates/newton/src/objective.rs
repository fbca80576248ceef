//! What the method knows of a problem.

use crate::linear::dot;

/// A function to maximise. A value that is not finite marks a point as infeasible, and is no error.
///
/// Matrices are stored by rows. This finds the point of the unit disc that is farthest along (3, 4):
///
/// ```
/// use newton::{ConstraintValue, Newton, Objective};
///
/// struct Farthest;
///
/// impl Objective for Farthest {
///     fn value(&mut self, x: &[f64]) -> f64 {
///         3.0 * x[0] + 4.0 * x[1]
///     }
///     fn derivatives(&mut self, x: &[f64], gradient: &mut [f64], hessian: &mut [f64]) -> f64 {
///         gradient.copy_from_slice(&[3.0, 4.0]);
///         hessian.fill(0.0);
///         self.value(x)
///     }
///     fn constraints(&mut self, x: &[f64]) -> Vec<ConstraintValue> {
///         let room = 1.0 - x[0] * x[0] - x[1] * x[1];
///         vec![ConstraintValue::non_negative(room, vec![-2.0 * x[0], -2.0 * x[1]])]
///     }
///     fn add_constraint_hessians(&mut self, _: &[f64], multipliers: &[f64], hessian: &mut [f64]) {
///         hessian[0] -= 2.0 * multipliers[0];
///         hessian[3] -= 2.0 * multipliers[0];
///     }
/// }
///
/// let optimum = Newton::new(&[(-2.0, 2.0); 2]).maximize(&mut Farthest, &[0.5, 0.0]);
/// assert!((optimum.x[0] - 0.6).abs() < 1e-6 && (optimum.x[1] - 0.8).abs() < 1e-6);
/// ```
pub trait Objective {
    /// The value at `x`.
    fn value(&mut self, x: &[f64]) -> f64;

    /// Writes the gradient and the Hessian at `x`, and returns the value.
    fn derivatives(&mut self, x: &[f64], gradient: &mut [f64], hessian: &mut [f64]) -> f64;

    /// The constraints at `x`: the same ones, in the same order, at every point. By default there are none.
    fn constraints(&mut self, _x: &[f64]) -> Vec<ConstraintValue> {
        Vec::new()
    }

    /// Adds each constraint's Hessian, times its multiplier, to `hessian`. Linear constraints need nothing.
    fn add_constraint_hessians(&mut self, _x: &[f64], _multipliers: &[f64], _hessian: &mut [f64]) {}

    /// Whether to give up at `x`, where a whole Newton step promises `gain`. That is infinite if the trust
    /// region is too small to tell. A search from many starts can drop a hopeless one this way.
    fn should_abandon(&mut self, _x: &[f64], _value: f64, _gain: f64) -> bool {
        false
    }
}

/// A constraint's value and gradient at one point.
///
/// ```
/// let sums_to_one = newton::ConstraintValue::linear(vec![1.0, 1.0], &[0.25, 0.5], 1.0);
/// assert_eq!(sums_to_one.value, -0.25);
/// assert!(sums_to_one.is_equality);
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ConstraintValue {
    /// The value.
    pub value: f64,
    /// Its derivative by each coordinate.
    pub gradient: Vec<f64>,
    /// Whether the value must be zero. Otherwise it must not be negative.
    pub is_equality: bool,
}

impl ConstraintValue {
    /// The constraint `value ≥ 0`.
    pub fn non_negative(value: f64, gradient: Vec<f64>) -> ConstraintValue {
        ConstraintValue { value, gradient, is_equality: false }
    }

    /// The constraint `value = 0`.
    pub fn zero(value: f64, gradient: Vec<f64>) -> ConstraintValue {
        ConstraintValue { value, gradient, is_equality: true }
    }

    /// The constraint `coefficients · x = total`.
    pub fn linear(coefficients: Vec<f64>, x: &[f64], total: f64) -> ConstraintValue {
        ConstraintValue::zero(dot(&coefficients, x) - total, coefficients)
    }
}
