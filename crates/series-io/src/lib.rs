//! People's files in, clean returns out.
//!
//! It reads CSV, TSV, whitespace tables and xlsx as vendors, spreadsheets, R and pandas write them.
//! Where a file can be read in two ways it refuses, and names the option that settles it. Errors
//! name options as the `mixgarch` command spells them; [`Options`] has a method for each.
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

mod bars;
mod calendar;
mod cell;
mod checks;
mod clock;
mod column;
mod content;
mod date;
mod decimal;
mod encoding;
mod error;
mod grid;
mod header;
mod layout;
mod names;
mod number;
mod options;
mod range;
mod separator;
mod series;
mod split;
mod table;
mod text;
mod timeline;
mod timestamp;
mod workbook;

pub use checks::Warning;
pub use date::Date;
pub use error::Error;
pub use grid::{MAX_BYTES, MAX_COLUMNS, MAX_LINE, MAX_ROWS};
pub use options::{DateOrder, Input, Options, RowOrder};
pub use series::Series;
pub use table::Table;
