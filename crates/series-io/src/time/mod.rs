//! Finding a table's dates, and reading them.
//!
//! `written`, `clock` and `numeric` read one cell. `source` finds the columns that hold the time, `readings` reads
//! them in each way that works, and `choice` takes the one that leaves the rows in order.

mod century;
pub(crate) mod choice;
pub(crate) mod clock;
pub(crate) mod numeric;
pub(crate) mod order;
pub(crate) mod readings;
pub(crate) mod source;
pub(crate) mod span;
mod vocabulary;
pub(crate) mod written;
mod zone;
