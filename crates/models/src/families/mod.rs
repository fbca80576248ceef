//! The families of models. Each has its preset, its estimator and its source in a place of its own, and
//! `dispatch` chooses among them.

pub(crate) mod auto;
mod classic;
pub(crate) mod dispatch;
mod fitting;
mod mixture;
mod nested;
pub mod nln;
pub mod sg;
pub(crate) mod snm;
