//! From formulas to a program. The builder takes definitions, and for each the draft works out derivatives
//! through a chain, writes them down as plans, and schedules each plan as a sweep.

pub(crate) mod builder;
mod chain;
mod convolutions;
mod draft;
pub(crate) mod formula;
mod plan;
mod recursions;
mod schedule;
mod straight_line;
