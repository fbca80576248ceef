//! Equations in one unknown.

use argmin::core::{CostFunction, Error, Executor, State};
use argmin::solver::brent::BrentRoot;

/// Brent's method falls back on bisection, which pins down any `f64` in far fewer steps than this.
const MOST_STEPS: u64 = 5000;

struct Equation<'a>(&'a dyn Fn(f64) -> f64);

impl CostFunction for Equation<'_> {
    type Param = f64;
    type Output = f64;

    fn cost(&self, x: &f64) -> Result<f64, Error> {
        let value = self.0(*x);
        if value.is_nan() { Err(Error::msg("the function is NaN")) } else { Ok(value) }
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
    let executor = Executor::new(Equation(f), BrentRoot::new(lower, upper, tolerance));
    let result = executor.configure(|state| state.max_iters(MOST_STEPS)).ctrlc(false).run().ok()?;
    result.state.get_param().copied()
}
