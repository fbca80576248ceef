//! Integrals and quantiles under a law, for writing a law's methods or an estimator.
//!
//! ```
//! let half = garch_core::numeric::integrate(&|x| (-2.0 * x).exp(), 0.0, f64::INFINITY, &[]);
//! assert!((half - 0.5).abs() < 1e-12);
//! ```

pub(crate) mod quadrature;
pub(crate) mod rules;

pub use quadrature::integrate;
pub use rules::{midpoint_rule, remainder_rule, three_point_rule};

pub use crate::predictive::{expectation, invert};
