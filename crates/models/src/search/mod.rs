//! The search for a likelihood's highest peak.
//!
//! A *climb* is one run of Newton's method, from one start. It ends at a *peak*, a local maximum, unless it is
//! given up. `multistart` climbs from the likeliest start, and from others where that leaves a doubt.
//!
//! Parameters come in three forms. *Values* are in the data's units. *Standard* values are those for the same
//! returns scaled to variance 1. *Coordinates*, named `x`, are standard values on the scale that Newton's method
//! moves them on, such as a logarithm.

pub(crate) mod back_filter;
pub(crate) mod bowl;
pub(crate) mod climb;
pub(crate) mod climbs;
mod mode;
pub(crate) mod multistart;
mod profile;
pub(crate) mod starts;
pub(crate) mod tuning;
