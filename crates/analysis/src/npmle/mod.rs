//! The nonparametric maximum likelihood estimate (NPMLE) of a mixing law, for data other than returns.

mod kernel;
pub(crate) mod request;
pub(crate) mod result;
mod sample;
