//! The settings of a run.

use argmin::core::Executor;

use crate::objective::Objective;
use crate::optimum::Optimum;
use crate::projection::project;
use crate::solver::{Limits, TrustRegion};
use crate::tuning::{DEFAULT_STEPS, DEFAULT_TOLERANCE};

/// The settings of Newton's method.
///
/// | Setting | Default | Range | Meaning |
/// |---|---|---|---|
/// | [`new`](Newton::new) | | lower ≤ upper | each coordinate's bounds; equal ones freeze it |
/// | [`tolerance`](Newton::tolerance) | 1e-12 | 0 or more | the promised gain at which to stop |
/// | [`max_steps`](Newton::max_steps) | 200 | 0 or more | how many steps may be kept |
/// | [`shortest_step`](Newton::shortest_step) | 0 | 0 or more | a rejected step this short ends the run |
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
/// let y_frozen = [(-5.0, 5.0), (2.0, 2.0)];
/// let optimum = newton::Newton::new(&y_frozen).tolerance(1e-9).maximize(&mut Bowl, &[0.0, 0.0]);
/// assert_eq!(optimum.x, [1.0, 2.0]);
/// ```
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct Newton<'a> {
    bounds: &'a [(f64, f64)],
    limits: Limits,
}

impl<'a> Newton<'a> {
    /// The method within these bounds, one pair for each coordinate. They may be infinite.
    pub fn new(bounds: &'a [(f64, f64)]) -> Newton<'a> {
        Newton {
            bounds,
            limits: Limits { tolerance: DEFAULT_TOLERANCE, max_steps: DEFAULT_STEPS, shortest_step: 0.0 },
        }
    }

    /// Stops when a further step promises no more than this, or no more than the value's rounding.
    pub fn tolerance(mut self, tolerance: f64) -> Self {
        self.limits.tolerance = tolerance;
        self
    }

    /// Stops after this many steps. With 0, a run only describes its start.
    pub fn max_steps(mut self, max_steps: usize) -> Self {
        self.limits.max_steps = max_steps;
        self
    }

    /// Stops, as stalled, when a step of under this many standard errors lowers the value. That finds a
    /// kink without shrinking the trust region to nothing first.
    pub fn shortest_step(mut self, length: f64) -> Self {
        self.limits.shortest_step = length;
        self
    }

    /// Climbs from `start`, which is first made feasible. It never fails: read the result's [`stop`](Optimum::stop).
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
    /// let optimum = newton::Newton::new(&[(-5.0, 5.0); 2]).maximize(&mut Bowl, &[3.0, 3.0]);
    /// assert!((optimum.x[0] - 1.0).abs() < 1e-12 && (optimum.x[1] + 1.0).abs() < 1e-12);
    /// assert_eq!(optimum.steps, 1); // a quadratic model of a quadratic is exact
    /// ```
    ///
    /// # Panics
    ///
    /// If `start` and the bounds differ in length.
    pub fn maximize(&self, objective: &mut dyn Objective, start: &[f64]) -> Optimum {
        assert_eq!(start.len(), self.bounds.len(), "each coordinate needs one pair of bounds");
        let solver = TrustRegion::new(self.bounds, self.limits);
        let executor = Executor::new(objective, solver).configure(|state| state.param(start.to_vec()));
        let result = executor.ctrlc(false).run().expect("the solver fails only without an objective");
        result.solver.into_optimum(result.state)
    }

    /// Moves `x` the least distance into the bounds and onto the constraints. Returns whether it got there.
    ///
    /// The search is local. A coordinate that crosses a bound stays on it, and a constraint that was violated ends
    /// at zero. So from a corner of the bounds it can fail although feasible points exist: start well inside.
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
    /// let mut x = [7.0, 0.5];
    /// assert!(newton::Newton::new(&[(0.0, 5.0); 2]).make_feasible(&mut Bowl, &mut x));
    /// assert_eq!(x, [5.0, 0.5]);
    /// ```
    ///
    /// # Panics
    ///
    /// If `x` and the bounds differ in length.
    pub fn make_feasible(&self, objective: &mut dyn Objective, x: &mut [f64]) -> bool {
        assert_eq!(x.len(), self.bounds.len(), "each coordinate needs one pair of bounds");
        project(objective, x, self.bounds, None).is_some()
    }
}
