//! What a model is, before it has values: its parts, their checks, and its list of parameters.

pub(crate) mod builder;
pub(crate) mod checked;
pub(crate) mod conflicts;
pub(crate) mod constant;
pub(crate) mod kinship;
pub(crate) mod laws;
pub(crate) mod layout;
pub(crate) mod sides;
pub(crate) mod units;
