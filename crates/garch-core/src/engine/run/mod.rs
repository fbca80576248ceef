//! Running a program: sweeps over blocks of days, recurrences through time, and tapes for one day.

pub(crate) mod convolution;
mod coupled;
pub(crate) mod filter;
pub(crate) mod kernels;
pub(crate) mod lanes;
pub(crate) mod program;
pub(crate) mod recurrence;
pub(crate) mod store;
pub(crate) mod sweep;
pub(crate) mod tape;
