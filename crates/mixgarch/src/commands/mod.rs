//! Each command: its own arguments, the request that they make, and the files that it writes.

pub(crate) mod backtest;
pub(crate) mod compare;
pub(crate) mod coverage;
pub(crate) mod fit;
pub(crate) mod forecast;
pub(crate) mod npmle;
pub(crate) mod report;
pub(crate) mod returns;
pub(crate) mod risk;
pub(crate) mod simulate;
