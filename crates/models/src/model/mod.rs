//! A model with its parameters set, and the fit that it came from.
//!
//! A public `Model` or `Fit` is a pool of one or more *members*, each of which is one mean, recursion and law.

mod expected_states;
pub(crate) mod fit;
mod given;
pub(crate) mod jump;
pub(crate) mod measure;
mod measure_faults;
pub(crate) mod member;
pub(crate) mod member_fit;
mod persistence;
pub(crate) mod pooled;
mod regimes;
pub(crate) mod regressor;
pub(crate) mod saved;
pub(crate) mod series;
pub(crate) mod shrunk_law;
pub(crate) mod source;
