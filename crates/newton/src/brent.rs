//! Equations in one unknown.

use std::cell::Cell;

use argmin::core::{CostFunction, Error, Executor, State};
use argmin::solver::brent::BrentRoot;

/// Brent's method falls back on bisection, which pins down any `f64` in far fewer steps than this.
const MOST_STEPS: u64 = 5000;

/// A function, and the extremes of the values that it has given.
struct Equation<'a> {
    f: &'a dyn Fn(f64) -> f64,
    least: Cell<f64>,
    greatest: Cell<f64>,
}

impl CostFunction for Equation<'_> {
    type Param = f64;
    type Output = f64;

    fn cost(&self, x: &f64) -> Result<f64, Error> {
        let value = (self.f)(*x);
        if value.is_nan() {
            return Err(Error::msg("the function is NaN"));
        }
        self.least.set(self.least.get().min(value));
        self.greatest.set(self.greatest.get().max(value));
        Ok(value)
    }
}

/// A zero of `f` between `lower` and `upper`, to within `tolerance` or rounding, by Brent's method. `None`
/// if `f` has the same sign at both ends, or is NaN on the way.
///
/// ```
/// let root = newton::root(&|x| x * x - 2.0, 0.0, 2.0, 0.0).unwrap();
/// assert!((root - 2f64.sqrt()).abs() < 1e-15);
/// assert_eq!(newton::root(&|x| x * x + 1.0, 0.0, 2.0, 0.0), None);
/// ```
pub fn root(f: &dyn Fn(f64) -> f64, lower: f64, upper: f64, tolerance: f64) -> Option<f64> {
    let equation = Equation { f, least: Cell::new(f64::INFINITY), greatest: Cell::new(f64::NEG_INFINITY) };
    let executor = Executor::new(equation, BrentRoot::new(lower, upper, tolerance));
    let result = executor.configure(|state| state.max_iters(MOST_STEPS)).ctrlc(false).run().ok()?;
    // argmin compares the signs at the ends by a product, which is zero for two tiny values of one sign.
    let equation = result.problem.problem?;
    if equation.least.get() > 0.0 || equation.greatest.get() < 0.0 {
        return None;
    }
    result.state.get_param().copied()
}
