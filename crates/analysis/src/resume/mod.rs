//! Running a saved model over a file: on from its last date if the file allows, and otherwise from the start.

mod calendar;
mod gap;
mod overlap;
pub(crate) mod run;
mod scale;
pub(crate) mod source;
