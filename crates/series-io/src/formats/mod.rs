//! From a file in any format to cells.

mod archive;
mod foreign;
pub(crate) mod open;
#[cfg(feature = "parquet")]
mod parquet;
#[cfg(feature = "parquet")]
mod parquet_zone;
mod sheet;
mod workbook;
