//! A measure of each day's variance, from its open, high, low and close.

use std::f64::consts::LN_2;

use crate::error::excerpt;
use crate::names::{Quote, Role, Side, quote};
use crate::{Error, Input, Series, Table};

/// A close or an open may lie outside the day's range by this share of the price, as a settlement or a quote from
/// another venue does. Any further, and the prices are not of one day or not on one basis.
const OUTSIDE_RANGE: f64 = 0.02;

/// Prices that are quoted to few digits can put a close this far outside the range.
const ROUNDING: f64 = 1e-3;
/// With the close outside the range on more than this share of the rows, the two are not on one basis.
const MOST_OUTSIDE: f64 = 0.2;
/// If only the close is named as adjusted, this share is enough to show it.
const MOST_OUTSIDE_IF_ADJUSTED: f64 = 0.02;

/// One row's prices, on one basis.
struct Bar {
    open: f64,
    high: f64,
    low: f64,
    close: f64,
}

impl Bar {
    fn holds(&self, price: f64, margin: f64) -> bool {
        (self.low * (1.0 - margin)..=self.high * (1.0 + margin)).contains(&price)
    }

    /// Parkinson's (1980) estimate for the trading day, plus the squared overnight gap. The gap is what the day's
    /// return leaves after the move from open to close, so it is adjusted for splits and dividends as that return is.
    fn variance(&self, percent_return: f64) -> f64 {
        let range = 100.0 * (self.high / self.low).ln();
        let gap = percent_return - 100.0 * (self.close / self.open).ln();
        range * range / (4.0 * LN_2) + gap * gap
    }
}

impl Table {
    /// For each return of a series of closing prices, the variance that the day's range shows, in squared percent:
    /// `(100·ln(high/low))²/(4·ln 2)` plus the squared overnight gap. The gap is adjusted for splits and dividends as
    /// the series is.
    ///
    /// A day has none if a price is missing or not positive, the high is not above the low, or the open or the close
    /// lies well outside them.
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
        let places = self.bar_columns(series)?;
        let [open, high, low, close] = places.map(|column| self.numbers(column));
        let columns = [open?, high?, low?, close?];
        let bar = |row: usize| {
            let price = |side: usize| columns[side].get(row).copied().flatten().filter(|&price| price > 0.0);
            let bar = Bar { open: price(0)?, high: price(1)?, low: price(2)?, close: price(3)? };
            (bar.high > bar.low).then_some(bar)
        };
        let bars: Vec<Option<Bar>> = series.rows.iter().map(|&row| bar(row)).collect();

        let [open, .., close] = places.map(|place| quote(self.name(place)));
        let most =
            if open.is_adjusted == close.is_adjusted { MOST_OUTSIDE } else { MOST_OUTSIDE_IF_ADJUSTED };
        let outside = bars.iter().flatten().filter(|bar| !bar.holds(bar.close, ROUNDING)).count();
        if outside as f64 > most * bars.iter().flatten().count() as f64 {
            return Err(Error::unreadable(format!(
                "on {outside} rows the close lies outside the high and the low, so they are not adjusted alike: give the \
                 unadjusted close too, or adjust all four"
            )));
        }
        let variance = |(bar, &value): (&Option<Bar>, &f64)| {
            bar.as_ref()
                .filter(|bar| bar.holds(bar.open, OUTSIDE_RANGE) && bar.holds(bar.close, OUTSIDE_RANGE))
                .map(|bar| bar.variance(value))
        };
        Ok(bars.iter().zip(&series.values).map(variance).collect())
    }

    /// The open, high, low and close that belong to a series, all adjusted or all not.
    fn bar_columns(&self, series: &Series) -> Result<[usize; 4], Error> {
        let name = excerpt(&series.name);
        let own = self.column(&series.name)?;
        let Quote { side, is_adjusted, owner } = quote(&series.name);
        if series.input != Input::Prices || side != Side::Close {
            return Err(Error::unreadable(format!(
                "the range goes with closing prices, which column {name} does not hold: choose them with --column"
            )));
        }
        let find = |side: Side, adjusted: bool| {
            let is_price =
                |place: usize| !matches!(self.columns[place].role, Role::Return | Role::Change | Role::Count);
            let matches = |&place: &usize| {
                let other = quote(self.name(place));
                is_price(place) && other.side == side && other.is_adjusted == adjusted && other.owner == owner
            };
            self.series_columns().into_iter().find(matches)
        };
        for adjusted in [is_adjusted, !is_adjusted] {
            if let [Some(open), Some(high), Some(low)] =
                [Side::Open, Side::High, Side::Low].map(|side| find(side, adjusted))
            {
                let close =
                    if adjusted == is_adjusted { own } else { find(Side::Close, adjusted).unwrap_or(own) };
                return Ok([open, high, low, close]);
            }
        }
        Err(Error::unreadable(format!(
            "the range needs an open, a high and a low beside column {name}, under those names"
        )))
    }
}
