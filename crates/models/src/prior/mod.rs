//! What is believed of a model's parameters before its sample is seen.

pub(crate) mod belief;
pub(crate) mod choice;
pub(crate) mod density;
mod drift;
pub(crate) mod matching;
pub(crate) mod period;
pub(crate) mod table;
