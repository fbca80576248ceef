//! How much a position can lose, as of its last date.

pub(crate) mod exposure;
pub(crate) mod request;
pub(crate) mod result;
pub(crate) mod verdict;
