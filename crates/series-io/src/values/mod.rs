//! What a cell holds, and what a column's name says.

pub(crate) mod decimal;
pub(crate) mod kind;
pub(crate) mod markers;
pub(crate) mod names;
pub(crate) mod number;
pub(crate) mod sample;
