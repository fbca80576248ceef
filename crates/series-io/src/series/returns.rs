//! From a column to returns.

use std::fmt;

use super::observations::Observations;
use super::{checks, content};
use crate::account::Counts;
use crate::error::excerpt;
use crate::limits::with_room;
use crate::table::strand::Order;
use crate::{Date, Error, Input, Table, Warning};

/// A column's returns, oldest first. It displays as one line that says what was done, and sums up its
/// [`Account`](crate::Account).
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
    /// If the column held prices or levels, the first of them and its row, on which no return ends.
    pub first_price: Option<(f64, usize)>,
    /// If the column held prices or levels, the last of them.
    pub last_price: Option<f64>,
    /// How many rows were skipped, as missing, repeated or, if that was asked for, weekends.
    pub skipped: usize,
    /// What may ruin a fit.
    pub warnings: Vec<Warning>,
    order: Order,
    /// Why the rows were skipped.
    reasons: Counts,
    /// What became of the rest of the file.
    summary: String,
}

impl fmt::Display for Series {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let len = self.values.len();
        write!(f, "column {}: ", excerpt(&self.name))?;
        match (self.input, self.percent) {
            (Input::Prices, _) => write!(f, "{} prices, made into {len} percent log returns", len + 1)?,
            (Input::Changes, _) => write!(f, "{} levels, made into {len} changes", len + 1)?,
            (_, true) => write!(f, "{len} returns in percent")?,
            _ => write!(f, "{len} returns in the file's units")?,
        }
        let dates = self.dates.as_deref().unwrap_or_default();
        match (dates.first(), dates.last()) {
            (Some(first), Some(last)) => write!(f, ", {first} to {last}")?,
            _ => write!(f, ", no dates")?,
        }
        write!(f, ", {}, {} rows skipped", self.order.words(), self.skipped)?;
        if self.reasons.total() > 0 {
            write!(f, " ({})", self.reasons)?;
        }
        f.write_str(&self.summary)
    }
}

/// 100 times the log of the ratio of two positive prices, even if that ratio overflows.
fn percent_log_return(before: f64, after: f64) -> f64 {
    let log_ratio = (after / before).ln();
    100.0 * if log_ratio.is_finite() { log_ratio } else { after.ln() - before.ln() }
}

impl Table {
    /// A column as returns. Prices become 100 times their log returns, and levels their differences.
    ///
    /// # Errors
    ///
    /// - [`Error::BadRow`] on text that is not a number, a date with two different values, or a price that is
    ///   not positive.
    /// - [`Error::Ambiguous`] if the decimal mark is in doubt, or prices cannot be told from returns.
    /// - [`Error::Unreadable`] if the column has too few numbers for one return.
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
        self.series(column, self.input)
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
        let (field, strand) = self.parts_of(column)?;
        let Observations { mut values, mut rows, skipped, have_percent_signs } = self.observations(column)?;
        let input = match input {
            Some(input) => input,
            None if values.is_empty() => Input::Prices,
            None => self.detect_input(column, &values, have_percent_signs)?,
        };
        if values.len() <= usize::from(input != Input::Returns) {
            let name = excerpt(self.name(column));
            return Err(Error::unreadable(format!(
                "column {name} has fewer than two numbers: choose another with --column"
            )));
        }

        let mut first_price = None;
        let mut last_price = None;
        let mut warnings = Vec::new();
        if input == Input::Prices {
            self.check_prices(column, &values, &rows)?;
        }
        if input != Input::Returns {
            first_price = Some((values[0], rows.remove(0)));
            last_price = values.last().copied();
            for t in 0..rows.len() {
                let (before, after) = (values[t], values[t + 1]);
                values[t] =
                    if input == Input::Prices { percent_log_return(before, after) } else { after - before };
            }
            values.pop();
        }
        let dates = self.dates_on(&rows)?;
        let place = |t: usize| self.place(column, rows[t]);
        match input {
            Input::Prices => warnings.extend(checks::of_prices(&values, &place)),
            Input::Returns => warnings.extend(checks::suspect_marker(&values, &place)),
            Input::Changes => {}
        }
        warnings.extend(checks::of_returns(&values, dates.as_deref().unwrap_or_default(), &place));
        warnings.extend(checks::of_layout(&self.frame, &strand.labelled));
        warnings.extend((strand.order == Order::Sorted).then_some(Warning::Shuffled {}));
        warnings.extend_from_slice(&self.warnings);
        Ok(Series {
            name: self.name(column).into(),
            values,
            dates,
            rows,
            input,
            percent: input == Input::Prices || (input == Input::Returns && have_percent_signs),
            first_price,
            last_price,
            skipped: skipped.len(),
            warnings,
            order: strand.order,
            reasons: Counts::of(skipped.iter().map(|&(_, fate)| fate)),
            summary: self.summary(field, strand),
        })
    }

    fn dates_on(&self, rows: &[usize]) -> Result<Option<Vec<Date>>, Error> {
        let Some(all) = self.dates() else { return Ok(None) };
        let mut dates = with_room(rows.len())?;
        dates.extend(rows.iter().map(|&row| all[row]));
        Ok(Some(dates))
    }

    fn detect_input(&self, column: usize, values: &[f64], percent: bool) -> Result<Input, Error> {
        content::detect(self.usage(column).role, values, percent).map_err(|doubt| Error::Ambiguous {
            question: format!("column {} {}", excerpt(self.name(column)), doubt.words),
            option: doubt.option,
        })
    }

    /// Refuses a price that has no logarithm.
    fn check_prices(&self, column: usize, prices: &[f64], rows: &[usize]) -> Result<(), Error> {
        for (&price, &row) in prices.iter().zip(rows) {
            if price <= 0.0 {
                let name = excerpt(self.name(column));
                let kind = if price < 0.0 { "negative" } else { "zero" };
                let or_returns =
                    if content::are_levels(prices) { "" } else { "; for returns, pass --input returns" };
                let reason = format!(
                    "the price {price} in column {name} is {kind}, so it has no log return: correct or remove the row; \
                     for levels that can be {kind}, such as yields or power prices, pass --input changes{or_returns}"
                );
                return Err(Error::BadRow { row: self.row_number(column, row), reason });
            }
        }
        Ok(())
    }

    /// How a warning names a row of the table: by its date, or else by its number in the file.
    fn place(&self, column: usize, row: usize) -> String {
        match &self.dates {
            Some(dates) => dates[row].to_string(),
            None => format!("row {}", self.row_number(column, row)),
        }
    }
}
