//! What a series' figures mean: their date, their period and their units.

pub(crate) mod cadence;
pub(crate) mod stamp;
pub(crate) mod units;
