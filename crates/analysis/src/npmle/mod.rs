//! The nonparametric maximum likelihood estimate (NPMLE) of a mixing law, for data other than returns.

mod doubts;
mod estimate;
mod kernel;
pub(crate) mod law;
pub(crate) mod picture;
pub(crate) mod request;
pub(crate) mod result;
mod sample;
pub(crate) mod settings;
