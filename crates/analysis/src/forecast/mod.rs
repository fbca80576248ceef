//! Forecasting the mean, the volatility and the risk.

pub(crate) mod intervals;
pub(crate) mod request;
pub(crate) mod step;
