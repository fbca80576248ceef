//! Each result as tables, which the terminal and the report share.
//!
//! `sheets` shows a result in full. `brief` gives the headings and cells of its row in a table of several series.

pub(crate) mod account;
pub(crate) mod backtest;
pub(crate) mod cells;
pub(crate) mod compare;
pub(crate) mod coverage;
pub(crate) mod fit;
pub(crate) mod forecast;
pub(crate) mod model;
pub(crate) mod npmle;
pub(crate) mod risk;
