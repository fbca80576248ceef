//! From a column to returns.

use std::fmt;

use crate::checks::{self, Warning, median};
use crate::error::excerpt;
use crate::names::Role;
use crate::{Date, Error, Input, Table};

/// A column's returns, oldest first. It displays as one line that says what was done.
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
        match self.dates.as_deref() {
            Some([first, .., last] | [first @ last]) => write!(f, ", {first} to {last}")?,
            _ => write!(f, ", no dates")?,
        }
        write!(f, ", {}, {} rows skipped", self.order, self.skipped)
    }
}

/// Whether the values wander as a level does: each is much nearer to the last than to the rest.
fn wanders(values: &[f64]) -> bool {
    let centre = median(values.iter().copied());
    let spread = median(values.iter().map(|x| (x - centre).abs()));
    median(values.windows(2).map(|pair| (pair[1] - pair[0]).abs())) < 0.6 * spread
}

impl Table {
    /// A column as returns.
    ///
    /// Fails as [`Table::numbers`] does, on a date with two different values, on a price that is not
    /// positive, and if prices cannot be told from returns.
    pub fn returns(&self, column: usize) -> Result<Series, Error> {
        self.series(column, self.options.input)
    }

    /// [`Table::returns`] for a column that is known to hold `input`, whatever the options say.
    pub fn returns_as(&self, column: usize, input: Input) -> Result<Series, Error> {
        self.series(column, Some(input))
    }

    fn series(&self, column: usize, input: Option<Input>) -> Result<Series, Error> {
        let numbers = self.numbers(column)?;
        let name = excerpt(self.name(column));
        // Factor files mark a missing return so.
        let is_marker = |value: f64| [-99.99, -999.0, -9999.0, -999.99].contains(&value);
        let mut kept: Vec<(usize, f64)> = Vec::with_capacity(numbers.len());
        for (i, value) in numbers
            .iter()
            .enumerate()
            .filter_map(|(i, value)| Some((i, value.filter(|&value| !is_marker(value))?)))
        {
            match (kept.last(), &self.dates) {
                (Some(&(before, other)), Some(dates)) if dates[before] == dates[i] && other != value => {
                    let first = self.grid.number(self.rows[before]);
                    let reason = format!(
                        "the date {} is repeated, with {value} here and {other} in row {first}: remove one of the two rows",
                        dates[i]
                    );
                    return Err(Error::BadRow { row: self.grid.number(self.rows[i]), reason });
                }
                (Some(&(before, _)), Some(dates)) if dates[before] == dates[i] => {}
                _ => kept.push((i, value)),
            }
        }
        let (mut rows, mut values): (Vec<usize>, Vec<f64>) = kept.into_iter().unzip();
        if values.len() < 2 {
            return Err(Error::unreadable(format!(
                "column {name} has fewer than two numbers: choose another with --column"
            )));
        }
        let percent = self.rows.iter().take(50).any(|&row| self.grid.cell(row, column).contains('%'));
        let input = input.map_or_else(|| self.detect(column, &values, percent), Ok)?;
        let skipped = self.weekend_rows + numbers.len() - values.len();
        let mut warnings = Vec::new();
        let first_price = (input == Input::Prices).then(|| (values[0], rows[0]));
        let last_price = first_price.and(values.last().copied());
        let label = |i: usize| {
            self.dates.as_ref().map_or_else(
                || format!("row {}", self.grid.number(self.rows[i])),
                |dates| dates[i].to_string(),
            )
        };
        if input == Input::Prices {
            if let Some(at) = values.iter().position(|&price| price <= 0.0) {
                let kind = if values[at] < 0.0 { "negative" } else { "zero" };
                let reason = format!(
                    "the price {} in column {name} is {kind}, so it has no log return: correct or remove the row, or if these are returns, pass --input returns",
                    values[at]
                );
                return Err(Error::BadRow { row: self.grid.number(self.rows[rows[at]]), reason });
            }
            values = values
                .windows(2)
                .map(|pair| {
                    100.0
                        * Some((pair[1] / pair[0]).ln())
                            .filter(|x| x.is_finite())
                            .unwrap_or(pair[1].ln() - pair[0].ln())
                })
                .collect();
            rows.remove(0);
            warnings = checks::of_prices(&values, &|t| label(rows[t]));
        }
        let dates: Option<Vec<Date>> =
            self.dates.as_ref().map(|dates| rows.iter().map(|&i| dates[i]).collect());
        warnings.extend(checks::of_returns(&values, dates.as_deref(), &|t| label(rows[t])));
        if self.outside > 0 {
            warnings.push(Warning::RowsAfterTable { rows: self.outside });
        }
        let percent = percent || input == Input::Prices;
        Ok(Series {
            name: self.name(column).into(),
            values,
            dates,
            rows,
            input,
            percent,
            first_price,
            last_price,
            skipped,
            warnings,
            order: self.order,
        })
    }

    fn detect(&self, column: usize, values: &[f64], percent: bool) -> Result<Input, Error> {
        let share =
            |test: fn(&f64) -> bool| values.iter().filter(|x| test(x)).count() as f64 / values.len() as f64;
        let positive = share(|x| *x > 0.0);
        let negative = share(|x| *x < 0.0);
        let level = values.len() >= 20 && wanders(values);
        let near_one = values.len() >= 20
            && share(|x| (x - 1.0).abs() < 0.1) > 0.9
            && (0.3..0.7).contains(&share(|x| *x > 1.0));
        let doubt = match self.columns.get(column).map_or(Role::Unknown, |column| column.role) {
            Role::Return | Role::Change if positive == 1.0 && level => {
                "is named as returns but moves like a price"
            }
            Role::Return | Role::Change if near_one && !level => {
                "looks like gross returns, which need 1 taken off"
            }
            Role::Return | Role::Change => return Ok(Input::Returns),
            _ if percent && !level => return Ok(Input::Returns),
            Role::Unknown | Role::Count if near_one && !level && share(|x| *x == 1.0) < 0.5 => {
                "may be prices, or gross returns, which need 1 taken off"
            }
            Role::Unknown | Role::Count if positive < 0.9 && negative > 0.0 && level => {
                "moves like a price but is often negative"
            }
            Role::Unknown | Role::Count if positive < 0.9 || negative > 0.0 && !level => {
                return Ok(Input::Returns);
            }
            _ if negative > 0.2 && !level => return Ok(Input::Returns),
            _ => return Ok(Input::Prices),
        };
        Err(Error::Ambiguous {
            question: format!("column {} {doubt}", excerpt(self.name(column))),
            option: "--input prices or --input returns",
        })
    }
}
