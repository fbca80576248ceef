//! Mixing laws that have a density.
//!
//! Such a law is a histogram on fine [`cells`]. It is a mixture of fixed components, each of which has the shape that
//! is wanted, so that only their weights have to be found.

mod cells;
mod histogram;
pub(crate) mod reshape;
mod smooth;
mod unimodal;
