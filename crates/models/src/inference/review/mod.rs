//! A second look at a fit: which of its usual standard errors hold, and what to warn of.

mod asymmetry;
mod checks;
mod few_days;
pub(crate) mod identification;
mod mixing;
pub(crate) mod report;
mod simpler;
