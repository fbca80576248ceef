//! The report: one HTML page that needs no network.

mod figures;
pub(crate) mod page;
mod summary;
