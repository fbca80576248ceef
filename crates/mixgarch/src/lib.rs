//! The `mixgarch` command. For a library, use `mixgarch-models`.

// The tables and charts are shared with the project's own tools. They are not a stable interface.
#[doc(hidden)]
#[allow(missing_docs)]
pub mod chart;
#[doc(hidden)]
#[allow(missing_docs)]
pub mod sheet;
