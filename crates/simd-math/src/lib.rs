//! Vector `exp`, `ln` and sums for `f64`, on the widest instruction set that the processor has.
//!
//! ```
//! let mut values = [0.0, 1.0, -745.2, f64::INFINITY];
//! simd_math::exp(&mut values);
//! assert!((values[1] - std::f64::consts::E).abs() < 1e-15);
//! assert_eq!([values[0], values[2], values[3]], [1.0, 0.0, f64::INFINITY]);
//! ```
//!
//! The functions stay within 2 ulp of the standard library's over the whole range, and agree with
//! it on zeros, subnormals, infinities and NaN. [`Isa`] tells, and can override, what they run on.

mod elementary;
mod gram;
mod isa;
#[allow(missing_docs)]
mod lanes;
#[allow(missing_docs)]
mod pack;
mod slices;

pub use isa::Isa;
pub use slices::{dot, exp, ln, ln_1p, sum};

/// Lane types for the other mixgarch crates. Not a stable interface.
#[doc(hidden)]
pub mod internal {
    pub use crate::gram::gram;
    pub use crate::isa::Unit;
    pub use crate::lanes::Lanes;
    pub use crate::pack::{Backend, Pack};
    pub use crate::slices::{add_product, add_scaled};
    pub use crate::vectorize;
}
