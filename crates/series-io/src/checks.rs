//! Signs that a series will ruin a fit.

use std::fmt;

use crate::Date;

/// Something to look at before trusting a fit. A place is a date, or a row if there are none.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Warning {
    /// A price jumps, and then goes back.
    #[non_exhaustive]
    Spike {
        /// Where.
        place: String,
        /// The price over the one before.
        ratio: f64,
    },
    /// A price jumps, as by a split or a change of units.
    #[non_exhaustive]
    Split {
        /// Where.
        place: String,
        /// The price over the one before.
        ratio: f64,
    },
    /// Many returns are exactly zero.
    #[non_exhaustive]
    ManyZeros {
        /// Their share of all.
        share: f64,
        /// Where the first is.
        place: String,
    },
    /// Nearly every return on a Saturday or a Sunday is zero, as when Friday's price is copied.
    #[non_exhaustive]
    FilledWeekends {
        /// How many such returns there are.
        returns: usize,
    },
    /// There are few returns.
    #[non_exhaustive]
    Short {
        /// How many.
        len: usize,
    },
    /// A return spans far more days than the others.
    #[non_exhaustive]
    Gap {
        /// Where.
        place: String,
        /// How many days.
        days: f64,
    },
    /// Rows of numbers follow the table, and were not read.
    #[non_exhaustive]
    RowsAfterTable {
        /// How many.
        rows: usize,
    },
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let round = |x: &f64| format!("{x:.2e}").parse().unwrap_or(*x);
        match self {
            Warning::Spike { place, ratio } => write!(
                f,
                "{place}: the price is {} times its neighbours; check for a slipped decimal mark or other units",
                round(ratio)
            ),
            Warning::Split { place, ratio } => write!(
                f,
                "{place}: the price jumps to {} times the one before, like an unadjusted split or a change of units; use adjusted prices",
                round(ratio)
            ),
            Warning::ManyZeros { share, place } => write!(
                f,
                "{:.1}% of the returns are exactly zero (the first: {place}), which distorts a continuous law; consider --zero-mass",
                100.0 * share
            ),
            Warning::FilledWeekends { returns } => write!(
                f,
                "the weekends look filled: {returns} returns on Saturdays and Sundays are exactly zero, which distorts any model; pass --drop-weekends"
            ),
            Warning::Short { len } => {
                write!(f, "{len} returns are a short sample: estimates from under 250 are unreliable")
            }
            Warning::Gap { place, days } => write!(f, "{place}: this return spans a gap of {days:.0} days"),
            Warning::RowsAfterTable { rows } => write!(
                f,
                "{rows} rows of numbers after the table were not read; a second table needs a file of its own"
            ),
        }
    }
}

pub(crate) fn median(values: impl Iterator<Item = f64>) -> f64 {
    let mut values: Vec<f64> = values.collect();
    let middle = values.len() / 2;
    if values.is_empty() { 0.0 } else { *values.select_nth_unstable_by(middle, f64::total_cmp).1 }
}

/// `returns` are percent log returns. At most ten places are named.
pub(crate) fn of_prices(returns: &[f64], place: &dyn Fn(usize) -> String) -> Vec<Warning> {
    let usual = median(returns.iter().map(|r| r.abs()).filter(|&r| r > 0.0));
    let mut found = Vec::new();
    let mut t = 0;
    while t < returns.len() && found.len() < 10 {
        let size = returns[t].abs();
        let ratio = (returns[t] / 100.0).exp();
        let splits = [1.5f64, 2.0, 3.0, 4.0]
            .iter()
            .any(|split| (size - 100.0 * split.ln()).abs() < (4.0 * usual).clamp(2.0, 6.0));
        if size > 100.0 && returns.get(t + 1).is_some_and(|next| (next + returns[t]).abs() < 0.2 * size) {
            found.push(Warning::Spike { place: place(t), ratio });
            t += 1;
        } else if size > 12.0 * usual && splits || size > 150.0 {
            found.push(Warning::Split { place: place(t), ratio });
        }
        t += 1;
    }
    found
}

fn filled_weekends(returns: &[f64], dates: &[Date]) -> Option<Warning> {
    /// Four weekends, so that chance cannot do it.
    const ENOUGH: usize = 8;
    let zeros_among = |weekend: bool| {
        let days = || returns.iter().zip(dates).filter(move |(_, date)| date.is_weekend() == weekend);
        let zeros = days().filter(|(value, _)| **value == 0.0).count();
        (zeros, zeros as f64 / days().count() as f64)
    };
    let (zeros, on_weekends) = zeros_among(true);
    let (_, on_weekdays) = zeros_among(false);
    (zeros >= ENOUGH && on_weekends > 0.9 && on_weekdays < 0.5)
        .then_some(Warning::FilledWeekends { returns: zeros })
}

pub(crate) fn of_returns(
    returns: &[f64],
    dates: Option<&[Date]>,
    place: &dyn Fn(usize) -> String,
) -> Vec<Warning> {
    let share = returns.iter().filter(|&&r| r == 0.0).count() as f64 / returns.len() as f64;
    let zeros = returns
        .iter()
        .position(|&r| r == 0.0)
        .filter(|_| share >= 0.05)
        .map(|t| Warning::ManyZeros { share, place: place(t) });
    let gaps = || dates.unwrap_or_default().windows(2).map(|pair| pair[1].since(pair[0]));
    let usual = median(gaps());
    let long = gaps()
        .enumerate()
        .filter(|(_, gap)| *gap > (20.0 * usual).max(20.0))
        .take(3)
        .map(|(t, gap)| Warning::Gap { place: place(t + 1), days: gap });
    // Filled weekends explain the zeros, and have a better cure than an atom.
    filled_weekends(returns, dates.unwrap_or_default())
        .or(zeros)
        .into_iter()
        .chain((returns.len() < 250).then_some(Warning::Short { len: returns.len() }))
        .chain(long)
        .collect()
}
