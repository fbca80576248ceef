//! Backtests: rolling forecasts, and their tests.

pub(crate) mod ahead;
pub(crate) mod implausible;
pub(crate) mod request;
pub(crate) mod result;
pub(crate) mod schedule;
