//! From a column to returns.

use std::fmt;

use crate::checks::{self, Warning};
use crate::error::excerpt;
use crate::names::Role;
use crate::{Date, Error, Input, Table, content};

/// The numbers with which factor files mark a missing return.
const MISSING_NUMBERS: [f64; 4] = [-99.99, -999.0, -9999.0, -999.99];
/// A column with percent signs shows one within this many rows.
const PERCENT_SAMPLE: usize = 50;

/// A column's returns, oldest first. It displays as one line that says what was done.
///
/// ```
/// use series_io::{Options, Table};
///
/// let text = "Date,Close\n2021-01-04,100\n2021-01-05,NA\n2021-01-06,102\n2021-01-07,101\n";
/// let table = Table::from_bytes(text.as_bytes(), &Options::new())?;
/// let series = table.returns(1)?;
/// assert_eq!((series.values.len(), series.skipped), (2, 1));
/// assert!(series.to_string().starts_with("column Close: 3 prices, made into 2 percent log returns"));
/// # Ok::<(), series_io::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Series {
    /// The column's name.
    pub name: String,
    /// The returns.
    pub values: Vec<f64>,
    /// The date on which each ends, if the file has dates.
    pub dates: Option<Vec<Date>>,
    /// The table's row on which each ends, from 0, to line it up with other columns.
    pub rows: Vec<usize>,
    /// What the column held.
    pub input: Input,
    /// Whether the returns are known to be in percent.
    pub percent: bool,
    /// If the column held prices, the first of them and its row, on which no return ends.
    pub first_price: Option<(f64, usize)>,
    /// If the column held prices, the last of them.
    pub last_price: Option<f64>,
    /// How many rows were skipped, as missing, repeated or, if that was asked for, weekends.
    pub skipped: usize,
    /// What may ruin a fit.
    pub warnings: Vec<Warning>,
    /// How the file's rows were put in order, in words.
    order: &'static str,
}

impl fmt::Display for Series {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let len = self.values.len();
        write!(f, "column {}: ", excerpt(&self.name))?;
        match (self.input, self.percent) {
            (Input::Prices, _) => write!(f, "{} prices, made into {len} percent log returns", len + 1)?,
            (_, true) => write!(f, "{len} returns in percent")?,
            _ => write!(f, "{len} returns in the file's units")?,
        }
        let dates = self.dates.as_deref().unwrap_or_default();
        match (dates.first(), dates.last()) {
            (Some(first), Some(last)) => write!(f, ", {first} to {last}")?,
            _ => write!(f, ", no dates")?,
        }
        write!(f, ", {}, {} rows skipped", self.order, self.skipped)
    }
}

/// The numbers of a column that are used.
struct Observations {
    values: Vec<f64>,
    /// The table's row of each, from 0.
    rows: Vec<usize>,
}

/// 100 times the log of the ratio of two positive prices, even if that ratio overflows.
fn percent_log_return(before: f64, after: f64) -> f64 {
    let log_ratio = (after / before).ln();
    100.0 * if log_ratio.is_finite() { log_ratio } else { after.ln() - before.ln() }
}

impl Table {
    /// A column as returns. Prices become 100 times their log returns.
    ///
    /// # Errors
    ///
    /// - [`Error::BadRow`] on text that is not a number, a date with two different values, or a price that is
    ///   not positive.
    /// - [`Error::Ambiguous`] if the decimal mark is in doubt, or prices cannot be told from returns.
    /// - [`Error::Unreadable`] if the column has fewer than two numbers.
    ///
    /// # Examples
    ///
    /// ```
    /// use series_io::{Options, Table};
    ///
    /// let text = "Date,Close\n2021-01-04,100\n2021-01-05,102\n";
    /// let table = Table::from_bytes(text.as_bytes(), &Options::new())?;
    /// assert_eq!(table.returns(1)?.values, [100.0 * 1.02f64.ln()]);
    /// # Ok::<(), series_io::Error>(())
    /// ```
    pub fn returns(&self, column: usize) -> Result<Series, Error> {
        self.series(column, self.options.input)
    }

    /// [`Table::returns`] for a column that is known to hold `input`, whatever the options say.
    ///
    /// # Errors
    ///
    /// Those of [`Table::returns`], but for the doubt between prices and returns.
    ///
    /// # Examples
    ///
    /// ```
    /// use series_io::{Input, Options, Table};
    ///
    /// let text = "Date,VaR\n2021-01-04,2.5\n2021-01-05,2.25\n";
    /// let table = Table::from_bytes(text.as_bytes(), &Options::new())?;
    /// assert_eq!(table.returns_as(1, Input::Returns)?.values, [2.5, 2.25]);
    /// # Ok::<(), series_io::Error>(())
    /// ```
    pub fn returns_as(&self, column: usize, input: Input) -> Result<Series, Error> {
        self.series(column, Some(input))
    }

    fn series(&self, column: usize, input: Option<Input>) -> Result<Series, Error> {
        let Observations { mut values, mut rows } = self.observations(column)?;
        let skipped = self.weekend_rows + self.rows.len() - values.len();
        let has_percent_signs =
            self.rows.iter().take(PERCENT_SAMPLE).any(|&row| self.grid.cell(row, column).contains('%'));
        let input = match input {
            Some(input) => input,
            None => self.detect_input(column, &values, has_percent_signs)?,
        };

        let mut first_price = None;
        let mut last_price = None;
        let mut warnings = Vec::new();
        if input == Input::Prices {
            self.check_prices(column, &values, &rows)?;
            first_price = Some((values[0], rows[0]));
            last_price = values.last().copied();
            values = values.windows(2).map(|pair| percent_log_return(pair[0], pair[1])).collect();
            rows.remove(0);
            warnings = checks::of_prices(&values, &|t| self.place(rows[t]));
        }
        let dates: Option<Vec<Date>> = self.dates().map(|dates| rows.iter().map(|&row| dates[row]).collect());
        warnings.extend(checks::of_returns(&values, dates.as_deref().unwrap_or_default(), &|t| {
            self.place(rows[t])
        }));
        if self.rows_after > 0 {
            warnings.push(Warning::RowsAfterTable { rows: self.rows_after });
        }
        Ok(Series {
            name: self.name(column).into(),
            values,
            dates,
            rows,
            input,
            percent: has_percent_signs || input == Input::Prices,
            first_price,
            last_price,
            skipped,
            warnings,
            order: self.order,
        })
    }

    /// A column's numbers, without the missing ones and the repeats of a date. There are at least two.
    fn observations(&self, column: usize) -> Result<Observations, Error> {
        let numbers = self.numbers(column)?;
        let mut values: Vec<f64> = Vec::with_capacity(numbers.len());
        let mut rows: Vec<usize> = Vec::with_capacity(numbers.len());
        for (row, number) in numbers.into_iter().enumerate() {
            let Some(value) = number else { continue };
            if MISSING_NUMBERS.contains(&value) {
                continue;
            }
            if let Some(dates) = &self.dates
                && let Some(&row_before) = rows.last()
                && dates[row_before] == dates[row]
            {
                let value_before = values[values.len() - 1];
                if value == value_before {
                    continue;
                }
                let reason = format!(
                    "the date {} is repeated, with {value} here and {value_before} in row {}: remove one of the two rows",
                    dates[row],
                    self.row_number(row_before)
                );
                return Err(Error::BadRow { row: self.row_number(row), reason });
            }
            values.push(value);
            rows.push(row);
        }
        if values.len() < 2 {
            let name = excerpt(self.name(column));
            return Err(Error::unreadable(format!(
                "column {name} has fewer than two numbers: choose another with --column"
            )));
        }
        Ok(Observations { values, rows })
    }

    fn detect_input(&self, column: usize, values: &[f64], percent: bool) -> Result<Input, Error> {
        let role = self.columns.get(column).map_or(Role::Unknown, |column| column.role);
        content::detect(role, values, percent).map_err(|doubt| Error::Ambiguous {
            question: format!("column {} {doubt}", excerpt(self.name(column))),
            option: "--input prices or --input returns",
        })
    }

    /// Refuses a price that has no logarithm.
    fn check_prices(&self, column: usize, prices: &[f64], rows: &[usize]) -> Result<(), Error> {
        for (&price, &row) in prices.iter().zip(rows) {
            if price <= 0.0 {
                let name = excerpt(self.name(column));
                let kind = if price < 0.0 { "negative" } else { "zero" };
                let reason = format!(
                    "the price {price} in column {name} is {kind}, so it has no log return: correct or remove the row, or if these are returns, pass --input returns"
                );
                return Err(Error::BadRow { row: self.row_number(row), reason });
            }
        }
        Ok(())
    }

    /// How a warning names a row of the table: by its date, or else by its number in the file.
    fn place(&self, row: usize) -> String {
        match &self.dates {
            Some(dates) => dates[row].to_string(),
            None => format!("row {}", self.row_number(row)),
        }
    }
}
