//! The `mixgarch` command. For a library, use `mixgarch-analysis` or `mixgarch-models`.

// The tables and charts are shared with the project's own tools. They are not a stable interface.
#[doc(hidden)]
pub mod chart;
#[doc(hidden)]
pub mod sheet;
