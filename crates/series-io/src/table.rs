//! A table of named columns, in time order.

use std::io::Read;

use crate::column::{self, Column};
use crate::decimal::{self, Mark};
use crate::error::excerpt;
use crate::grid::{Grid, MAX_BYTES, limit};
use crate::names::Role;
use crate::number::{is_missing, parse};
use crate::timeline::{self, Timeline};
use crate::{Date, Error, Options, RowOrder, layout, text, workbook};

/// How a zip archive, such as an xlsx workbook, starts.
const ZIP_SIGNATURE: &[u8] = b"PK\x03\x04";
/// A stream is read at least this many bytes at a time, so that a small file takes one step.
const LEAST_READ: usize = 1 << 16;
/// A message lists at most this many columns, so that it still fits on a screen.
const MOST_LISTED: usize = 40;

/// A file's table. Columns are addressed by their place, from 0, and rows run oldest first.
///
/// ```
/// use series_io::{Options, Table};
///
/// let text = "Date,Open,Close,Volume\n2021-01-04,99,100,500\n2021-01-05,101,102,700\n";
/// let table = Table::from_bytes(text.as_bytes(), &Options::new())?;
/// let series = table.returns(table.main_column()?)?;
/// assert_eq!((series.name.as_str(), series.last_price), ("Close", Some(102.0)));
/// # Ok::<(), series_io::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Table {
    pub(crate) grid: Grid,
    /// The grid's row for each of the table's.
    pub(crate) rows: Vec<usize>,
    pub(crate) columns: Vec<Column>,
    pub(crate) dates: Option<Vec<Date>>,
    /// How the file's rows were put in order, in words.
    pub(crate) order: &'static str,
    /// How many rows with numbers come after the table.
    pub(crate) rows_after: usize,
    /// How many rows were left out as weekends.
    pub(crate) weekend_rows: usize,
    pub(crate) options: Options,
}

impl Table {
    /// Reads a file or a stream to its end.
    ///
    /// # Errors
    ///
    /// [`Error::Unreadable`] if the reader fails, and otherwise those of [`Table::from_bytes`].
    ///
    /// # Examples
    ///
    /// ```
    /// use series_io::{Options, Table};
    ///
    /// // A `File` or standard input does as well.
    /// let reader = std::io::Cursor::new("Close\n100\n102\n");
    /// assert_eq!(Table::from_reader(reader, &Options::new())?.cells(0), ["100", "102"]);
    /// # Ok::<(), series_io::Error>(())
    /// ```
    pub fn from_reader(reader: impl Read, options: &Options) -> Result<Table, Error> {
        let mut bytes = Vec::new();
        let mut reader = reader.take(MAX_BYTES as u64 + 1);
        // Growing by a quarter keeps the peak near the file's size, and a refusal is not an abort.
        loop {
            let step = (bytes.len() / 4).max(LEAST_READ);
            bytes
                .try_reserve_exact(step)
                .map_err(|_| Error::unreadable("it is too large for the memory there is: split the file"))?;
            let read = (&mut reader)
                .take(step as u64)
                .read_to_end(&mut bytes)
                .map_err(|error| Error::unreadable(format!("it cannot be read: {error}")))?;
            if read < step {
                return Table::from_bytes(&bytes, options);
            }
        }
    }

    /// Finds the table in a file's contents.
    ///
    /// # Errors
    ///
    /// - [`Error::Unreadable`] if there is no table, or the options ask for a sheet or dates that are not
    ///   there.
    /// - [`Error::TooLarge`] if the file passes a limit.
    /// - [`Error::BadRow`] on a faulty date, a quote that is never closed, or a row with too many cells.
    /// - [`Error::Ambiguous`] if the sheet, the separator or the order of day and month is in doubt.
    ///
    /// # Examples
    ///
    /// ```
    /// use series_io::{Options, Table};
    ///
    /// let text = "Prices of ACME\n\nDate\tClose\n2021-01-04\t100\n2021-01-05\t102\nSource: invented\n";
    /// let table = Table::from_bytes(text.as_bytes(), &Options::new())?;
    /// assert_eq!(table.cells(1), ["100", "102"]);
    /// assert!(Table::from_bytes(b"<html>Not found</html>", &Options::new()).is_err());
    /// # Ok::<(), series_io::Error>(())
    /// ```
    pub fn from_bytes(bytes: &[u8], options: &Options) -> Result<Table, Error> {
        limit("bytes", bytes.len(), MAX_BYTES)?;
        let grid = if bytes.starts_with(ZIP_SIGNATURE) {
            workbook::read(bytes, options)?
        } else {
            text::read(bytes, options)?
        };
        let body = layout::body(&grid)?;
        let timeline =
            if options.keep_rows { Timeline::default() } else { timeline::find(&grid, &body, options)? };
        let columns = column::describe(&grid, &body, &timeline.columns, options);
        let mut table = Table {
            grid,
            rows: body.rows,
            columns,
            dates: timeline.dates,
            order: "in file order",
            rows_after: body.rows_after,
            weekend_rows: 0,
            options: options.clone(),
        };
        table.sort();
        if options.drop_weekends {
            table.drop_weekends()?;
        }
        Ok(table)
    }

    fn drop_weekends(&mut self) -> Result<(), Error> {
        let Some(dates) = &mut self.dates else {
            return Err(Error::unreadable(
                "it has no dates, so --drop-weekends cannot tell which rows to drop",
            ));
        };
        let before = self.rows.len();
        (*dates, self.rows) = dates.iter().zip(&self.rows).filter(|(date, _)| !date.is_weekend()).unzip();
        self.weekend_rows = before - self.rows.len();
        Ok(())
    }

    /// Puts the rows oldest first. Where no day has two times, the times of day are dropped.
    fn sort(&mut self) {
        match self.options.row_order {
            Some(RowOrder::OldestFirst) => self.order = "oldest first",
            Some(RowOrder::NewestFirst) => {
                self.order = "newest first, reversed";
                self.rows.reverse();
            }
            None => {}
        }
        let Some(dates) = &mut self.dates else { return };
        self.order = if dates.is_sorted() {
            "oldest first"
        } else if dates.iter().rev().is_sorted() {
            "newest first, reversed"
        } else {
            "out of order, sorted by date"
        };
        let mut pairs: Vec<(Date, usize)> = dates.iter().copied().zip(self.rows.iter().copied()).collect();
        pairs.sort();
        (*dates, self.rows) = pairs.into_iter().unzip();

        let is_intraday = dates
            .windows(2)
            .any(|pair| pair[0] != pair[1] && pair[0].without_time() == pair[1].without_time());
        if !is_intraday {
            for date in dates {
                *date = date.without_time();
            }
        }
    }

    /// Every column's name, in order.
    ///
    /// ```
    /// use series_io::{Options, Table};
    ///
    /// let text = "Date,Close\n2021-01-04,100\n2021-01-05,102\n";
    /// let table = Table::from_bytes(text.as_bytes(), &Options::new())?;
    /// assert_eq!(table.names().collect::<Vec<_>>(), ["Date", "Close"]);
    /// # Ok::<(), series_io::Error>(())
    /// ```
    pub fn names(&self) -> impl ExactSizeIterator<Item = &str> {
        self.columns.iter().map(|column| column.name.as_str())
    }

    /// A column's name. One that has none is `column1`, `column2` and so on.
    ///
    /// ```
    /// use series_io::{Options, Table};
    ///
    /// let text = "2021-01-04,100\n2021-01-05,102\n";
    /// let table = Table::from_bytes(text.as_bytes(), &Options::new())?;
    /// assert_eq!(table.name(1), "column2");
    /// # Ok::<(), series_io::Error>(())
    /// ```
    pub fn name(&self, column: usize) -> &str {
        self.columns.get(column).map_or("", |column| &column.name)
    }

    /// Each row's date, if the file has dates.
    ///
    /// ```
    /// use series_io::{Options, Table};
    ///
    /// let text = "Date;Close\n4 Jan 2021;100\n5 Jan 2021;102\n";
    /// let table = Table::from_bytes(text.as_bytes(), &Options::new())?;
    /// assert_eq!(table.dates().unwrap()[1].to_string(), "2021-01-05");
    /// # Ok::<(), series_io::Error>(())
    /// ```
    pub fn dates(&self) -> Option<&[Date]> {
        self.dates.as_deref()
    }

    /// Each row's number in the file.
    ///
    /// ```
    /// use series_io::{Options, Table};
    ///
    /// let text = "Date,Close\n2021-01-05,102\n2021-01-04,100\n";
    /// let table = Table::from_bytes(text.as_bytes(), &Options::new())?;
    /// assert_eq!(table.row_numbers(), [3, 2]);
    /// # Ok::<(), series_io::Error>(())
    /// ```
    pub fn row_numbers(&self) -> Vec<usize> {
        self.rows.iter().map(|&row| self.grid.number(row)).collect()
    }

    /// The number in the file of the table's row at this place.
    pub(crate) fn row_number(&self, row: usize) -> usize {
        self.grid.number(self.rows[row])
    }

    /// The names of some columns, for a message.
    fn list(&self, columns: impl IntoIterator<Item = usize>) -> Vec<String> {
        columns.into_iter().take(MOST_LISTED).map(|column| excerpt(self.name(column))).collect()
    }

    /// The column with this name, in any case, or with this number from 1.
    ///
    /// # Errors
    ///
    /// [`Error::NoSuchColumn`] if there is none.
    ///
    /// # Examples
    ///
    /// ```
    /// use series_io::{Options, Table};
    ///
    /// let text = "Date,Close\n2021-01-04,100\n2021-01-05,102\n";
    /// let table = Table::from_bytes(text.as_bytes(), &Options::new())?;
    /// assert_eq!(table.column("close")?, 1);
    /// assert_eq!(table.column("2")?, 1);
    /// assert!(table.column("Open").is_err());
    /// # Ok::<(), series_io::Error>(())
    /// ```
    pub fn column(&self, name: &str) -> Result<usize, Error> {
        let wanted = name.trim().to_lowercase();
        let is_wanted = |other: &String| other.to_lowercase() == wanted;
        // A name that is over several columns, as a ticker is, stands for the close among them.
        let by_name = self
            .only_column(|column| column.name == name)
            .or_else(|| self.only_column(|column| is_wanted(&column.name)))
            .or_else(|| self.only_column(|column| column.parts.iter().any(is_wanted)))
            .or_else(|| {
                self.only_column(|column| column.role <= Role::Close && column.parts.iter().any(is_wanted))
            });
        if let Some(place) = by_name {
            return Ok(place);
        }
        if let Ok(number) = name.parse::<usize>()
            && (1..=self.columns.len()).contains(&number)
        {
            return Ok(number - 1);
        }
        let known = self.list(self.columns_where(|column| column.numeric));
        Err(Error::NoSuchColumn { name: excerpt(name), known })
    }

    /// The places of the columns that pass a test.
    fn columns_where(&self, test: impl Fn(&Column) -> bool) -> Vec<usize> {
        (0..self.columns.len()).filter(|&place| test(&self.columns[place])).collect()
    }

    /// The place of the column that passes a test, if just one does.
    fn only_column(&self, test: impl Fn(&Column) -> bool) -> Option<usize> {
        match self.columns_where(test)[..] {
            [only] => Some(only),
            _ => None,
        }
    }

    /// The columns that are series: those of numbers, but for dates, row numbers and volumes.
    ///
    /// ```
    /// use series_io::{Options, Table};
    ///
    /// let text = "Date,Open,Close,Volume\n2021-01-04,99,100,500\n2021-01-05,101,102,700\n";
    /// let table = Table::from_bytes(text.as_bytes(), &Options::new())?;
    /// assert_eq!(table.series_columns(), [1, 2]);
    /// # Ok::<(), series_io::Error>(())
    /// ```
    pub fn series_columns(&self) -> Vec<usize> {
        self.columns_where(|column| column.numeric && column.role != Role::Count)
    }

    /// The column that a person would pick: an adjusted close, a close, a return, a price, or the only
    /// series.
    ///
    /// # Errors
    ///
    /// [`Error::Unreadable`] if there is no series, and [`Error::Ambiguous`] if several have an equal claim.
    ///
    /// # Examples
    ///
    /// ```
    /// use series_io::{Options, Table};
    ///
    /// let text = "Date,Open,Close,Volume\n2021-01-04,99,100,500\n2021-01-05,101,102,700\n";
    /// let table = Table::from_bytes(text.as_bytes(), &Options::new())?;
    /// assert_eq!(table.name(table.main_column()?), "Close");
    /// # Ok::<(), series_io::Error>(())
    /// ```
    pub fn main_column(&self) -> Result<usize, Error> {
        let mut columns = self.series_columns();
        let best = columns.iter().map(|&i| self.columns[i].role).min();
        columns.retain(|&i| Some(self.columns[i].role) == best);
        match columns[..] {
            [] => Err(Error::unreadable(
                "it has no column of prices or returns; to use another column, name it with --column",
            )),
            [only] => Ok(only),
            _ => {
                let question = format!(
                    "it holds {} series ({})",
                    columns.len(),
                    self.list(columns.iter().copied()).join(", ")
                );
                Err(Error::Ambiguous {
                    question,
                    option: "--column NAME, or take them all with --all-columns",
                })
            }
        }
    }

    /// A column's cells, as text.
    ///
    /// ```
    /// use series_io::{Options, Table};
    ///
    /// let text = "Date,Close\n2021-01-05,102\n2021-01-04,100\n";
    /// let table = Table::from_bytes(text.as_bytes(), &Options::new())?;
    /// assert_eq!(table.cells(0), ["2021-01-04", "2021-01-05"]);
    /// # Ok::<(), series_io::Error>(())
    /// ```
    pub fn cells(&self, column: usize) -> Vec<&str> {
        self.rows.iter().map(|&row| self.grid.cell(row, column)).collect()
    }

    /// A column's numbers, with `None` where one is missing.
    ///
    /// # Errors
    ///
    /// [`Error::BadRow`] on text that is neither, and [`Error::Ambiguous`] if the decimal mark is in doubt.
    ///
    /// # Examples
    ///
    /// ```
    /// use series_io::{Options, Table};
    ///
    /// let text = "Date;Close\n2021-01-04;1.000,50 €\n2021-01-05;n/a\n2021-01-06;998,25 €\n";
    /// let table = Table::from_bytes(text.as_bytes(), &Options::new())?;
    /// assert_eq!(table.numbers(1)?, [Some(1000.5), None, Some(998.25)]);
    /// # Ok::<(), series_io::Error>(())
    /// ```
    pub fn numbers(&self, column: usize) -> Result<Vec<Option<f64>>, Error> {
        let cells = self.cells(column);
        let comma = self.has_decimal_comma(column, &cells)?;
        let mut numbers = Vec::with_capacity(cells.len());
        for (row, &cell) in cells.iter().enumerate() {
            if is_missing(cell) || self.options.missing.iter().any(|marker| marker == cell) {
                numbers.push(None);
            } else if let Some(value) = parse(cell, comma) {
                numbers.push(Some(value));
            } else {
                let cell = excerpt(cell);
                let name = excerpt(self.name(column));
                let reason = format!(
                    "'{cell}' in column {name} is not a number: correct it, or if it marks a missing value, pass it to --missing"
                );
                return Err(Error::BadRow { row: self.row_number(row), reason });
            }
        }
        Ok(numbers)
    }

    /// Whether the decimal mark of a column's cells is a comma, by the options or else by the cells.
    fn has_decimal_comma(&self, column: usize, cells: &[&str]) -> Result<bool, Error> {
        if let Some(comma) = self.options.decimal_comma {
            return Ok(comma);
        }
        match decimal::detect(cells, &self.grid, &self.rows) {
            Mark::Comma => Ok(true),
            Mark::Point => Ok(false),
            Mark::InDoubt(row) => {
                let question = format!(
                    "the mark in '{}' (row {}, column {}) may be a decimal or a thousands mark",
                    excerpt(cells[row]),
                    self.row_number(row),
                    excerpt(self.name(column))
                );
                Err(Error::Ambiguous { question, option: "--decimal comma or --decimal point" })
            }
        }
    }
}
