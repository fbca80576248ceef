//! Dates written as plain numbers: years, yyyymm, spreadsheet serials, or epoch times.

use std::ops::{Range, RangeInclusive};

use crate::calendar::{self, YEARS};
use crate::{Date, DateOrder};

/// Months as yyyymm, from 1600 to 2200.
const YEAR_MONTHS: RangeInclusive<f64> = 160_001.0..=220_012.0;
/// Spreadsheet serials, from 1908 to 2105. Smaller numbers are years or row numbers.
const SERIALS: RangeInclusive<f64> = 3000.0..=75_000.0;
/// Serials in a column that is not named as a date start from 1954, since smaller numbers may well be prices.
const UNNAMED_SERIALS: RangeInclusive<f64> = 20_000.0..=75_000.0;
/// Times as yyyymmddhhmmss, from 1600 to 2200.
const COMPACT_TIMES: RangeInclusive<f64> = 1.6e13..=2.2e13;
/// The milliseconds in a second, a millisecond, a microsecond and a nanosecond.
const EPOCH_UNITS: [f64; 4] = [1e3, 1.0, 1e-3, 1e-6];
/// Milliseconds since 1970, from that August to 2128. The ends differ by under 1,000 times, so one unit fits.
const EPOCH_MILLISECONDS: Range<f64> = 2e10..5e12;

/// The dates that a column's numbers stand for, if they do. `named` says whether its name is that of a date.
pub(crate) fn dates(values: &[f64], named: bool) -> Option<Vec<Date>> {
    let least = values.iter().copied().fold(f64::INFINITY, f64::min);
    let most = values.iter().copied().fold(f64::NEG_INFINITY, f64::max);
    let within = |range: RangeInclusive<f64>| *range.start() <= least && most <= *range.end();
    let whole = values.iter().all(|x| x.fract() == 0.0);
    let are_years = named && whole && within(f64::from(*YEARS.start())..=f64::from(*YEARS.end()));
    let are_serials = if named { within(SERIALS) } else { whole && within(UNNAMED_SERIALS) };

    if are_years {
        values.iter().map(|&year| first_of_month(year, 1.0)).collect()
    } else if whole && within(YEAR_MONTHS) {
        values.iter().map(|x| first_of_month((x / 100.0).floor(), x % 100.0)).collect()
    } else if are_serials {
        values.iter().map(|&days| Date::from_serial(days)).collect()
    } else if whole && within(COMPACT_TIMES) {
        values.iter().map(|&x| compact_time(x)).collect()
    } else {
        let unit = EPOCH_UNITS.into_iter().find(|unit| EPOCH_MILLISECONDS.contains(&(most * unit)))?;
        values.iter().map(|x| Date::from_epoch(x * unit)).collect()
    }
}

fn first_of_month(year: f64, month: f64) -> Option<Date> {
    calendar::parse(&format!("{year}-{month}-1"), DateOrder::YearFirst)
}

/// Reads the fourteen digits of yyyymmddhhmmss.
fn compact_time(value: f64) -> Option<Date> {
    let digits = value.to_string();
    let text = format!("{} {}:{}:{}", &digits[..8], &digits[8..10], &digits[10..12], &digits[12..]);
    calendar::parse(&text, DateOrder::YearFirst)
}
