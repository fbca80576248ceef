//! What a user can say about a file.

/// What a column holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Input {
    /// Prices, which become 100 times their log returns.
    Prices,
    /// Returns, which keep their units.
    Returns,
}

/// How a date such as 01/02/03 is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum DateOrder {
    /// Day, month, year.
    DayFirst,
    /// Month, day, year.
    MonthFirst,
    /// Year, month, day.
    YearFirst,
}

/// Which way time runs down a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RowOrder {
    /// The oldest row is first.
    OldestFirst,
    /// The newest row is first.
    NewestFirst,
}

/// Settles what a file leaves open. By default, everything is detected.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Options {
    pub(crate) input: Option<Input>,
    pub(crate) date_order: Option<DateOrder>,
    pub(crate) row_order: Option<RowOrder>,
    pub(crate) decimal_comma: Option<bool>,
    pub(crate) sheet: Option<String>,
    pub(crate) missing: Vec<String>,
    pub(crate) keep_rows: bool,
    pub(crate) drop_weekends: bool,
}

impl Options {
    /// Detects everything.
    pub fn new() -> Options {
        Options::default()
    }

    /// Says whether the columns are prices or returns: `--input`.
    pub fn input(self, input: impl Into<Option<Input>>) -> Options {
        Options { input: input.into(), ..self }
    }

    /// Says how dates are written: `--date-order`.
    pub fn date_order(self, date_order: impl Into<Option<DateOrder>>) -> Options {
        Options { date_order: date_order.into(), ..self }
    }

    /// Takes the rows in this order, whatever their dates, which are then dropped: `--row-order`.
    pub fn row_order(self, row_order: impl Into<Option<RowOrder>>) -> Options {
        Options { row_order: row_order.into(), ..self }
    }

    /// Says whether the decimal mark is a comma: `--decimal`.
    pub fn decimal_comma(self, decimal_comma: impl Into<Option<bool>>) -> Options {
        Options { decimal_comma: decimal_comma.into(), ..self }
    }

    /// Names the sheet of a workbook: `--sheet`.
    pub fn sheet<'a>(self, sheet: impl Into<Option<&'a str>>) -> Options {
        Options { sheet: sheet.into().map(String::from), ..self }
    }

    /// Adds markers of a missing value: `--missing`.
    pub fn missing(mut self, markers: impl IntoIterator<Item = impl Into<String>>) -> Options {
        self.missing.extend(markers.into_iter().map(Into::into));
        self
    }

    /// Leaves out the rows of Saturdays and Sundays: `--drop-weekends`.
    pub fn drop_weekends(self, drop_weekends: bool) -> Options {
        Options { drop_weekends, ..self }
    }

    /// Reads a table that is not a time series: rows stay as they are, and no column is a date.
    pub fn keep_rows(self, keep_rows: bool) -> Options {
        Options { keep_rows, ..self }
    }
}
