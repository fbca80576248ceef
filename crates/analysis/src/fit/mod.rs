//! Estimating a model.

pub(crate) mod diagnostics;
pub(crate) mod request;
pub(crate) mod result;
