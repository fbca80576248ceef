//! A model's log-likelihood on one sample, and the constraints on its parameters.

pub(crate) mod compiled;
mod constraints;
pub(crate) mod density;
pub(crate) mod linear_form;
pub(crate) mod measured_days;
pub(crate) mod task;
pub(crate) mod window;
