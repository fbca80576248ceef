//! The report: one HTML page that needs no network.

mod checks;
mod figure;
mod outlook;
pub(crate) mod page;
mod sheets;
mod summary;
