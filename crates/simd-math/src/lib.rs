//! Vector `exp`, `ln` and sums for `f64`, on the widest instruction set that the processor has.
//!
//! ```
//! let mut values = [0.0, 1.0, -745.2, f64::INFINITY];
//! simd_math::exp(&mut values);
//! assert!((values[1] - std::f64::consts::E).abs() < 1e-15);
//! assert_eq!([values[0], values[2], values[3]], [1.0, 0.0, f64::INFINITY]);
//! ```
//!
//! The functions stay within 2 units in the last place of the standard library's over the whole range, and
//! agree with it on zeros, subnormals, infinities and NaN. [`Isa`] tells, and can override, what they run on.
//! [`vectorize!`] and [`Lanes`] let you write a loop of your own once, for every instruction set.
//!
//! # Rounding
//!
//! On one machine, the same input always gives the same bits. Between machines, two things change the last
//! digits:
//!
//! - **The instruction set.** It sets the order in which a sum is added up, and whether a multiplication and an
//!   addition are rounded once or twice.
//! - **The platform's maths library.** [`Isa::Scalar`] takes `exp`, `ln` and `ln_1p` from the standard library,
//!   as does any plain `f64` code around these loops, and those differ between operating systems and their
//!   versions. So holding two machines to one instruction set does not make their results equal.

mod elementary;
mod gram;
mod isa;
mod lanes;
mod pack;
mod slices;
mod vectorize;

pub use gram::gram;
pub use isa::Isa;
pub use lanes::Lanes;
pub use slices::{add_product, add_scaled, dot, exp, ln, ln_1p, sum};

/// What [`vectorize!`] expands to. Nothing else may name it.
#[doc(hidden)]
pub mod macro_support {
    pub use crate::isa::Unit;
    pub use crate::pack::Pack;
}
