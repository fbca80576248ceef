//! Naming a model, and what the names come to.

mod building;
pub(crate) mod estimator;
pub(crate) mod presets;
pub(crate) mod settings;
