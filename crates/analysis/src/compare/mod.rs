//! Ranking several models on one sample.

mod candidates;
mod ranking;
pub(crate) mod request;
pub(crate) mod result;
