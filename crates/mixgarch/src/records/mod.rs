//! Each result as one CSV table, with every digit of its numbers.

pub(crate) mod results;
pub(crate) mod table;
