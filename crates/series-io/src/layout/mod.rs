//! Finding the table among a file's rows, by their shape and place and never by their words.

mod body;
pub(crate) mod field;
pub(crate) mod frame;
mod header;
pub(crate) mod numbers;
mod shape;

/// What a table is read for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Purpose {
    /// Its rows are points in time, among which there may be totals and notes.
    Series,
    /// Each row is an observation.
    Plain,
}
