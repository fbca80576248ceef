//! Where a run ends.

use crate::active_set::ActiveSet;
use crate::objective::ConstraintValue;

/// Why a run ended.
///
/// ```
/// # struct Bowl;
/// # impl newton::Objective for Bowl {
/// #     fn value(&mut self, x: &[f64]) -> f64 { -2.0 * (x[0] - 1.0).powi(2) - (x[1] + 1.0).powi(2) }
/// #     fn derivatives(&mut self, x: &[f64], gradient: &mut [f64], hessian: &mut [f64]) -> f64 {
/// #         gradient.copy_from_slice(&[-4.0 * (x[0] - 1.0), -2.0 * (x[1] + 1.0)]);
/// #         hessian.copy_from_slice(&[-4.0, 0.0, 0.0, -2.0]);
/// #         self.value(x)
/// #     }
/// # }
/// // `Bowl` is −2(x − 1)² − (y + 1)².
/// let optimum = newton::Newton::new(&[(0.0, 5.0); 2]).max_steps(0).maximize(&mut Bowl, &[3.0, 3.0]);
/// assert_eq!(optimum.stop, newton::Stop::OutOfSteps);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stop {
    /// No feasible step promises more than the tolerance.
    Converged,
    /// Steps promise a gain, but even tiny ones do not deliver it, as at a kink.
    Stalled,
    /// The steps ran out.
    OutOfSteps,
    /// The objective asked to give up.
    Abandoned,
    /// The start cannot be brought onto the constraints, or has no finite value and Hessian.
    Infeasible,
}

/// The last point of a run, and what is known there. It is a local maximum if `stop` says so.
///
/// ```
/// # struct Bowl;
/// # impl newton::Objective for Bowl {
/// #     fn value(&mut self, x: &[f64]) -> f64 { -2.0 * (x[0] - 1.0).powi(2) - (x[1] + 1.0).powi(2) }
/// #     fn derivatives(&mut self, x: &[f64], gradient: &mut [f64], hessian: &mut [f64]) -> f64 {
/// #         gradient.copy_from_slice(&[-4.0 * (x[0] - 1.0), -2.0 * (x[1] + 1.0)]);
/// #         hessian.copy_from_slice(&[-4.0, 0.0, 0.0, -2.0]);
/// #         self.value(x)
/// #     }
/// # }
/// // `Bowl` is −2(x − 1)² − (y + 1)².
/// let optimum = newton::Newton::new(&[(0.0, 5.0); 2]).maximize(&mut Bowl, &[3.0, 3.0]);
/// assert!((optimum.x[0] - 1.0).abs() < 1e-9 && optimum.x[1] == 0.0);
/// assert!((optimum.value + 1.0).abs() < 1e-12);
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Optimum {
    /// The point.
    pub x: Vec<f64>,
    /// The objective there, or `−∞` if the start was infeasible.
    pub value: f64,
    /// The objective's gradient.
    pub gradient: Vec<f64>,
    /// The Hessian of the Lagrangian, by rows. With linear constraints it is the objective's.
    pub hessian: Vec<f64>,
    /// The bounds and constraints that would be active after one more step.
    pub active_set: ActiveSet,
    /// One for each constraint: `gradient + Σ multiplier · its gradient` is zero on the free coordinates.
    pub multipliers: Vec<f64>,
    /// What one more step promises. It is infinite just after a rejected step.
    pub gain: f64,
    /// What the last step that the trust region did not shorten promised.
    pub whole_step_gain: f64,
    /// Why the run ended.
    pub stop: Stop,
    /// How many steps were kept.
    pub steps: usize,
}

impl Optimum {
    /// Takes the active set to be all that `x` touches of these bounds and constraints, whatever one more
    /// step would leave or meet.
    pub fn activate_touching(&mut self, bounds: &[(f64, f64)], constraints: &[ConstraintValue]) {
        let scales = std::mem::take(&mut self.active_set.scales);
        self.active_set = ActiveSet::touching(&self.x, bounds, constraints, scales);
    }
}
