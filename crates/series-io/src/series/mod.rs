//! From a table's column to returns, and what is known of them.

mod accounting;
mod bars;
pub(crate) mod checks;
pub(crate) mod content;
mod observations;
mod range;
pub(crate) mod returns;
pub(crate) mod warning;
