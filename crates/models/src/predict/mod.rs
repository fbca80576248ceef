//! Everything that looks ahead from a model.

pub(crate) mod bootstrap;
mod expected;
pub(crate) mod filter;
pub(crate) mod forecast;
pub(crate) mod next_return;
pub(crate) mod rolling;
pub(crate) mod sample;
