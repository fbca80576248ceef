//! Newton's method with a trust region, bounds and smooth constraints, for problems with exact second
//! derivatives and up to a few hundred coordinates. Every iterate is feasible.
//!
//! ```
//! use newton::{Newton, Objective, Stop};
//!
//! /// The log-likelihood of a Poisson rate, after 12 events in 4 years.
//! struct Poisson;
//!
//! impl Objective for Poisson {
//!     fn value(&mut self, x: &[f64]) -> f64 {
//!         12.0 * x[0].ln() - 4.0 * x[0]
//!     }
//!     fn derivatives(&mut self, x: &[f64], gradient: &mut [f64], hessian: &mut [f64]) -> f64 {
//!         gradient[0] = 12.0 / x[0] - 4.0;
//!         hessian[0] = -12.0 / (x[0] * x[0]);
//!         self.value(x)
//!     }
//! }
//!
//! let optimum = Newton::new(&[(0.0, f64::INFINITY)]).maximize(&mut Poisson, &[1.0]);
//! assert_eq!(optimum.stop, Stop::Converged);
//! assert!((optimum.x[0] - 3.0).abs() < 1e-6);
//! ```
//!
//! # The method
//!
//! Each step does four things.
//!
//! 1. It takes the *quadratic model* of the objective at the present point, with each constraint made linear.
//! 2. It maximises that model within a *trust region*, by an active-set method. The [`ActiveSet`] is the
//!    bounds and constraints that hold with equality. Lengths are in units of 1/√|Hessian's diagonal|, which
//!    for a log-likelihood is a standard error.
//! 3. It projects the new point back onto the true constraints.
//! 4. It keeps the point if the objective rose by a fair share of the *gain* that the model promised, and
//!    widens or narrows the trust region by how well the model did.
//!
//! The method runs as an `argmin` solver. [`linear`] has the factorisations and least squares that
//! estimators need beside it, and [`root`] solves an equation in one unknown.

mod active_set;
mod brent;
pub mod linear;
mod method;
mod objective;
mod optimum;
mod projection;
mod solver;
mod subproblem;
mod tuning;

pub use active_set::{ActiveSet, Inverse};
pub use brent::root;
pub use method::Newton;
pub use objective::{ConstraintValue, Objective};
pub use optimum::{Optimum, Stop};
