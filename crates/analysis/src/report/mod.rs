//! All that a risk report shows.

pub(crate) mod charts;
pub(crate) mod request;
pub(crate) mod volatility;
pub(crate) mod worst;
