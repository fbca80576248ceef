//! From a text file to cells.

mod alignment;
pub(crate) mod encoding;
pub(crate) mod read;
mod separator;
mod split;
mod words;
