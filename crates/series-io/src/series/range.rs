//! A measure of each day's variance, from its open, high, low and close.

use std::f64::consts::LN_2;

use super::bars::{Bar, sound};
use crate::error::excerpt;
use crate::values::names::{Quote, Role, Side, quote};
use crate::{Error, Input, Series, Table};

/// Prices that are quoted to few digits can put a close this far outside the range.
const ROUNDING: f64 = 1e-3;
/// With the close outside the range on more than this share of the rows, the two are not on one basis.
const MOST_OUTSIDE: f64 = 0.2;
/// If only the close is named as adjusted, this share is enough to show it.
const MOST_OUTSIDE_IF_ADJUSTED: f64 = 0.02;

/// The places of the prices that go with a series, all adjusted or all not, but perhaps for the close.
struct Columns {
    open: Option<usize>,
    high: usize,
    low: usize,
    close: usize,
}

/// Parkinson's (1980) estimate of a trading day's variance, in squared percent.
fn parkinson(bar: &Bar) -> f64 {
    (100.0 * (bar.high / bar.low).ln()).powi(2) / (4.0 * LN_2)
}

impl Table {
    /// For each return of a series of closing prices, the variance that the day's range shows, in squared percent:
    /// `(100·ln(high/low))²/(4·ln 2)` plus the squared overnight gap. The gap is adjusted for splits and dividends as
    /// the series is.
    ///
    /// A day has none if a price is missing or not positive, the high is not above the low, or the open or the close
    /// lies well outside them. Nor has it from the fourth day on which the high or the low is the same, or from the third
    /// in a row that trades no further than from its open to its close.
    ///
    /// # Errors
    ///
    /// [`Error::Unreadable`] unless the series was made from closing prices, and the table has an open, a high and a
    /// low that go with them. Otherwise those of [`Table::numbers`].
    ///
    /// # Examples
    ///
    /// ```
    /// use series_io::{Options, Table};
    ///
    /// // The shares split in two overnight, which is no gap.
    /// let text = "Date,Open,High,Low,Close,Adj Close\n2021-01-14,99,101,98,100,50\n2021-01-15,50,51,50,51,51\n";
    /// let table = Table::from_bytes(text.as_bytes(), &Options::new())?;
    /// let variances = table.range_variances(&table.returns(table.main_column()?)?)?;
    /// let range = 100.0 * 1.02f64.ln();
    /// assert!((variances[0].unwrap() - range * range / (4.0 * 2f64.ln())).abs() < 1e-9);
    /// # Ok::<(), series_io::Error>(())
    /// ```
    pub fn range_variances(&self, series: &Series) -> Result<Vec<Option<f64>>, Error> {
        let columns = self.bar_columns_of(series)?;
        if columns.open.is_none() {
            return Err(Error::unreadable(format!(
                "the range needs an open beside column {}, under that name",
                excerpt(&series.name)
            )));
        }
        let bars = self.bars(&columns, series)?;
        if let Some(outside) = self.closes_on_another_basis(&columns, &bars) {
            return Err(Error::unreadable(format!(
                "on {outside} rows the close lies outside the high and the low, so they are not adjusted alike: give the \
                 unadjusted close too, or adjust all four"
            )));
        }
        let variance = |(bar, value): (Option<Bar>, &f64)| {
            let bar = bar?;
            // What the return leaves after the move from open to close is adjusted as that return is.
            let gap = value - 100.0 * (bar.close? / bar.open?).ln();
            Some(parkinson(&bar) + gap * gap)
        };
        Ok(sound(&bars).into_iter().zip(&series.values).map(variance).collect())
    }

    /// As [`Table::range_variances`], but without the overnight gap. No adjustment for splits or dividends changes it.
    ///
    /// # Errors
    ///
    /// As [`Table::range_variances`], but there need be no open, and the close may be on any basis.
    pub fn trading_day_variances(&self, series: &Series) -> Result<Vec<Option<f64>>, Error> {
        let columns = self.bar_columns_of(series)?;
        let mut bars = self.bars(&columns, series)?;
        if self.closes_on_another_basis(&columns, &bars).is_some() {
            for bar in bars.iter_mut().flatten() {
                bar.close = None;
            }
        }
        Ok(sound(&bars).iter().map(|bar| bar.as_ref().map(parkinson)).collect())
    }

    /// Whether a series was made from closing prices that have a high and a low beside them. See
    /// [`Table::range_variances`], which has an example.
    pub fn has_range(&self, series: &Series) -> bool {
        self.bar_columns_of(series).is_ok()
    }

    /// The prices on each return's row.
    fn bars(&self, columns: &Columns, series: &Series) -> Result<Vec<Option<Bar>>, Error> {
        let opens = columns.open.map(|place| self.numbers(place)).transpose()?.unwrap_or_default();
        let [highs, lows, closes] =
            [self.numbers(columns.high)?, self.numbers(columns.low)?, self.numbers(columns.close)?];
        let bar = |&row: &usize| {
            let price =
                |column: &[Option<f64>]| column.get(row).copied().flatten().filter(|&price| price > 0.0);
            let bar =
                Bar { open: price(&opens), high: price(&highs)?, low: price(&lows)?, close: price(&closes) };
            (bar.high > bar.low).then_some(bar)
        };
        Ok(series.rows.iter().map(bar).collect())
    }

    /// How many closes lie outside their day's range, if they are too many to be on its basis.
    fn closes_on_another_basis(&self, columns: &Columns, bars: &[Option<Bar>]) -> Option<usize> {
        let [high, close] = [columns.high, columns.close].map(|place| self.quote(place));
        let most =
            if high.is_adjusted == close.is_adjusted { MOST_OUTSIDE } else { MOST_OUTSIDE_IF_ADJUSTED };
        let outside = bars.iter().flatten().filter(|bar| bar.excludes(bar.close, ROUNDING)).count();
        (outside as f64 > most * bars.iter().flatten().count() as f64).then_some(outside)
    }

    fn quote(&self, column: usize) -> Quote {
        quote(self.frame.header_name(self.columns[column].field))
    }

    /// The columns that the range of a column of closes is made from, if it has one: those to give to
    /// [`Table::keep_only`].
    ///
    /// ```
    /// use series_io::{Options, Table};
    ///
    /// let text = "Date,High,Low,Close,Volume\n2021-01-14,101,98,100,500\n2021-01-15,103,99,102,700\n";
    /// let table = Table::from_bytes(text.as_bytes(), &Options::new())?;
    /// assert_eq!(table.range_columns(3), [1, 2, 3]);
    /// # Ok::<(), series_io::Error>(())
    /// ```
    pub fn range_columns(&self, column: usize) -> Vec<usize> {
        let found = self.columns.get(column).and_then(|_| self.bar_columns(column));
        found
            .map_or_else(Vec::new, |own| own.open.into_iter().chain([own.high, own.low, own.close]).collect())
    }

    fn bar_columns_of(&self, series: &Series) -> Result<Columns, Error> {
        let name = excerpt(&series.name);
        let own = self.column(&series.name)?;
        if series.input != Input::Prices || self.quote(own).side != Side::Close {
            return Err(Error::unreadable(format!(
                "the range goes with closing prices, which column {name} does not hold: choose them with --column"
            )));
        }
        self.bar_columns(own).ok_or_else(|| {
            Error::unreadable(format!(
                "the range needs a high and a low beside column {name}, under those names"
            ))
        })
    }

    fn bar_columns(&self, own: usize) -> Option<Columns> {
        let Quote { is_adjusted, owner, .. } = self.quote(own);
        let is_price = |place: usize| {
            let usage = self.usage(place);
            usage.is_series() && !matches!(usage.role, Role::Return | Role::Change | Role::Tally)
        };
        let beside = self
            .columns_where(|place| self.columns[place].strand == self.columns[own].strand && is_price(place));
        let find = |side: Side, adjusted: bool| {
            let matches = |&place: &usize| {
                let other = self.quote(place);
                other.side == side && other.is_adjusted == adjusted && other.owner == owner
            };
            // Of two tables side by side under the same names, the nearer columns are the series' own.
            beside.iter().copied().filter(matches).min_by_key(|&place| self.distance(own, place))
        };
        for adjusted in [is_adjusted, !is_adjusted] {
            if let Some(high) = find(Side::High, adjusted)
                && let Some(low) = find(Side::Low, adjusted)
            {
                let close =
                    if adjusted == is_adjusted { own } else { find(Side::Close, adjusted).unwrap_or(own) };
                return Some(Columns { open: find(Side::Open, adjusted), high, low, close });
            }
        }
        None
    }

    /// How many columns that hold no numbers stand between two, and then how many columns do.
    fn distance(&self, own: usize, other: usize) -> (usize, usize) {
        let between = own.min(other)..own.max(other);
        (between.clone().filter(|&place| !self.usage(place).is_numeric()).count(), between.len())
    }
}
