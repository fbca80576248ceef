//! Models as JSON.

mod exact;
mod format;
mod read;
pub(crate) mod version;
mod write;
