//! SNM-GARCH: shocks from a scale normal mixture (SNM) whose mixing law is estimated with no assumption on its shape.
//!
//! Kao (2012), "SNM-GARCH: A non-parametric mixture extension to GARCH modelling", MSc thesis, University of Auckland.
//!
//! The estimator goes in *rounds*. Each takes a step of the constrained Newton method (CNM) on the mixing law with
//! the shocks held (`cnm`), and then a *joint step* of Newton's method in everything at once (`joint`). It ends by
//! rescaling the law to variance 1, while the recursion takes up the change. `estimator` runs the rounds from one
//! start, and `search` chooses the starts.

mod cnm;
mod estimator;
mod joint;
mod presets;
mod rescaling;
mod score;
pub(super) mod search;
pub(crate) mod settings;
pub(crate) mod shrink;
mod state;
