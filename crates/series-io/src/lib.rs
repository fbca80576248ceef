//! People's files in, clean returns out.
//!
//! It reads text tables and xlsx as vendors, spreadsheets, R and pandas write them. The features `xls`, `ods`,
//! `gzip`, `zip` and `parquet` add those formats. [`Table`] reads dated series, and [`PlainTable`] any other table.
//!
//! Every row and column is used, or is set aside for a reason that the [`Account`] records. Where a file can be read
//! in two ways it is refused, with the option that settles it. Errors name options as the `mixgarch` command spells
//! them; [`Options`] has a method for each.
//!
//! ```
//! use series_io::{Options, Table};
//!
//! let text = "Datum;Schlusskurs\n15.01.2021;1.100,00\n14.01.2021;1.000,00\n";
//! let table = Table::from_bytes(text.as_bytes(), &Options::new())?;
//! let series = table.returns(table.main_column()?)?;
//! assert!((series.values[0] - 100.0 * 1.1f64.ln()).abs() < 1e-12);
//! assert_eq!(series.dates.unwrap()[0].year_month_day(), (2021, 1, 15));
//! # Ok::<(), series_io::Error>(())
//! ```

mod account;
mod cell;
mod date;
mod error;
mod formats;
mod grid;
mod layout;
mod limits;
mod options;
mod series;
mod table;
mod text;
mod time;
mod values;

pub use account::{Account, ColumnFate, Fate, RowRun};
pub use date::Date;
pub use error::Error;
pub use limits::{MAX_BYTES, MAX_COLUMNS, MAX_LINE, MAX_ROWS};
pub use options::{DateOrder, Input, Options, RowOrder};
pub use series::returns::Series;
pub use series::warning::Warning;
pub use table::dated::Table;
pub use table::plain::PlainTable;
