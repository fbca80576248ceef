//! Several columns, held as one position.

pub(crate) mod contributions;
pub(crate) mod joining;
pub(crate) mod weights;
