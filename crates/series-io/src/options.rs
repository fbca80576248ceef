//! What a user can say about a file.

/// What a column holds.
///
/// ```
/// use series_io::{Input, Options, Table};
///
/// let text = "x\n100\n102\n101\n";
/// let table = Table::from_bytes(text.as_bytes(), &Options::new().input(Input::Returns))?;
/// assert_eq!(table.returns(0)?.values, [100.0, 102.0, 101.0]);
/// # Ok::<(), series_io::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Input {
    /// Prices, which become 100 times their log returns.
    Prices,
    /// Returns, which keep their units.
    Returns,
    /// Levels that may be negative, such as yields or power prices, which become their differences.
    Changes,
}

/// How a date such as 01/02/03 is written.
///
/// ```
/// use series_io::{DateOrder, Options, Table};
///
/// let text = "Date,Close\n01/02/2021,100\n02/02/2021,102\n";
/// let table = Table::from_bytes(text.as_bytes(), &Options::new().date_order(DateOrder::DayFirst))?;
/// assert_eq!(table.dates().unwrap()[0].to_string(), "2021-02-01");
/// # Ok::<(), series_io::Error>(())
/// ```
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
///
/// ```
/// use series_io::{Options, RowOrder, Table};
///
/// let text = "Close\n101\n102\n100\n";
/// let table = Table::from_bytes(text.as_bytes(), &Options::new().row_order(RowOrder::NewestFirst))?;
/// assert_eq!(table.cells(0), ["100", "102", "101"]);
/// # Ok::<(), series_io::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RowOrder {
    /// The oldest row is first.
    OldestFirst,
    /// The newest row is first.
    NewestFirst,
}

/// Settles what a file leaves open. By default, everything is detected.
///
/// | Setting | The command's option | Default | Values |
/// |---|---|---|---|
/// | [`input`](Options::input) | `--input` | detected | an [`Input`] |
/// | [`date_order`](Options::date_order) | `--date-order` | detected | a [`DateOrder`] |
/// | [`row_order`](Options::row_order) | `--row-order` | by the dates, or else the file's | a [`RowOrder`] |
/// | [`decimal_comma`](Options::decimal_comma) | `--decimal` | detected for each column | `true` for a comma, `false` for a point |
/// | [`sheet`](Options::sheet) | `--sheet` | the one that holds data | the name of a sheet, or of a file in a zip archive, in any case |
/// | [`encoding`](Options::encoding) | `--encoding` | detected | a name such as `gbk`, `shift-jis` or `windows-1251` |
/// | [`by`](Options::by) | `--by` | detected where it is plain | the column that names each row's series |
/// | [`missing`](Options::missing) | `--missing` | the usual markers, such as `NA` | more markers; numbers are compared as numbers |
/// | [`drop_weekends`](Options::drop_weekends) | `--drop-weekends` | `false` | `true` needs dates |
/// | [`since`](Options::since), [`until`](Options::until) | `--since`, `--until` | every date | a year, a month, a day or a time, in ISO form |
/// | [`keep_rows`](Options::keep_rows) | none | `false` | `true` to find the table as [`PlainTable`](crate::PlainTable) does |
///
/// The first seven also take `None`, for their default.
///
/// # Errors
///
/// The setters cannot fail. [`Table::from_bytes`](crate::Table::from_bytes) reports a setting that does not
/// suit the file.
///
/// # Examples
///
/// ```
/// use series_io::{Options, Table};
///
/// let options = Options::new().decimal_comma(true).missing(["suspended"]);
/// let text = "Date;Close\n2021-01-04;1,250\n2021-01-05;suspended\n2021-01-06;1,275\n";
/// let table = Table::from_bytes(text.as_bytes(), &options)?;
/// assert_eq!(table.numbers(1)?, [Some(1.25), None, Some(1.275)]);
/// # Ok::<(), series_io::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Options {
    pub(crate) input: Option<Input>,
    pub(crate) date_order: Option<DateOrder>,
    pub(crate) row_order: Option<RowOrder>,
    pub(crate) decimal_comma: Option<bool>,
    pub(crate) sheet: Option<String>,
    pub(crate) encoding: Option<String>,
    pub(crate) by: Option<String>,
    pub(crate) missing: Vec<String>,
    pub(crate) keep_rows: bool,
    pub(crate) drop_weekends: bool,
    pub(crate) since: Option<String>,
    pub(crate) until: Option<String>,
}

impl Options {
    /// Detects everything.
    pub fn new() -> Options {
        Options::default()
    }

    /// Says what the columns hold: `--input`.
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

    /// Names the sheet of a workbook, or the file in a zip archive: `--sheet`.
    pub fn sheet<'a>(self, sheet: impl Into<Option<&'a str>>) -> Options {
        Options { sheet: sheet.into().map(String::from), ..self }
    }

    /// Names the encoding of a text file: `--encoding`.
    ///
    /// ```
    /// use series_io::{Options, Table};
    ///
    /// let table = Table::from_bytes(b"\xd6\xe5\xed\xe0\n100\n102\n", &Options::new().encoding("windows-1251"))?;
    /// assert_eq!(table.name(0), "Цена");
    /// # Ok::<(), series_io::Error>(())
    /// ```
    pub fn encoding<'a>(self, encoding: impl Into<Option<&'a str>>) -> Options {
        Options { encoding: encoding.into().map(String::from), ..self }
    }

    /// Names the column that says which series each row of a long table belongs to: `--by`.
    ///
    /// ```
    /// use series_io::{Options, Table};
    ///
    /// let text = "day,fund,nav\n2021-01-04,A,10\n2021-01-04,B,50\n2021-01-05,A,11\n2021-01-05,B,49\n";
    /// let table = Table::from_bytes(text.as_bytes(), &Options::new().by("fund"))?;
    /// assert_eq!(table.numbers(table.column("B")?)?, [Some(50.0), Some(49.0)]);
    /// # Ok::<(), series_io::Error>(())
    /// ```
    pub fn by<'a>(self, column: impl Into<Option<&'a str>>) -> Options {
        Options { by: column.into().map(String::from), ..self }
    }

    /// Adds markers of a missing value: `--missing`.
    pub fn missing(mut self, markers: impl IntoIterator<Item = impl Into<String>>) -> Options {
        self.missing.extend(markers.into_iter().map(Into::into));
        self
    }

    /// Leaves out the rows of Saturdays and Sundays: `--drop-weekends`.
    ///
    /// ```
    /// use series_io::{Options, Table};
    ///
    /// let text = "Date,Close\n2021-01-08,100\n2021-01-09,100\n2021-01-11,102\n";
    /// let table = Table::from_bytes(text.as_bytes(), &Options::new().drop_weekends(true))?;
    /// assert_eq!(table.row_numbers(), [2, 4]);
    /// # Ok::<(), series_io::Error>(())
    /// ```
    pub fn drop_weekends(self, drop_weekends: bool) -> Options {
        Options { drop_weekends, ..self }
    }

    /// Leaves out the rows before a date, as if the file began there: `--since`. See [`Options::until`].
    pub fn since<'a>(self, date: impl Into<Option<&'a str>>) -> Options {
        Options { since: date.into().map(String::from), ..self }
    }

    /// Leaves out the rows after a date, as if the file ended there: `--until`. All of the year, the month or the day
    /// that is named is kept, by the file's own clock.
    ///
    /// ```
    /// use series_io::{Options, Table};
    ///
    /// let text = "Date,Close\n2020-12-31,99\n2021-01-28,100\n2021-01-29,101\n2021-02-01,102\n";
    /// let table = Table::from_bytes(text.as_bytes(), &Options::new().since("2021").until("2021-01"))?;
    /// assert_eq!(table.cells(1), ["100", "101"]);
    /// # Ok::<(), series_io::Error>(())
    /// ```
    pub fn until<'a>(self, date: impl Into<Option<&'a str>>) -> Options {
        Options { until: date.into().map(String::from), ..self }
    }

    /// Reads a table that is not a time series: rows stay as they are, and no column is a date.
    ///
    /// ```
    /// use series_io::{Options, Table};
    ///
    /// let text = "Date,Close\n2021-01-05,102\n2021-01-04,100\n";
    /// let table = Table::from_bytes(text.as_bytes(), &Options::new().keep_rows(true))?;
    /// assert_eq!(table.dates(), None);
    /// assert_eq!(table.cells(1), ["102", "100"]);
    /// # Ok::<(), series_io::Error>(())
    /// ```
    pub fn keep_rows(self, keep_rows: bool) -> Options {
        Options { keep_rows, ..self }
    }
}
