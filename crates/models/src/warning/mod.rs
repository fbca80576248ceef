//! What a user should know about a fit or a forecast.

pub(crate) mod kinds;
mod text;
