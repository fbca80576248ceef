//! Dates written as plain numbers.

use std::ops::{Range, RangeInclusive};

use super::clock::Clock;
use super::written::{ORDERS, Stamp, YEARS};
use crate::date::{DAY, SECOND};
use crate::{Date, DateOrder};

/// The counts of days that a spreadsheet's dates have, from 1908 to 2105. Smaller numbers are years or row numbers.
const SERIALS: RangeInclusive<f64> = 3000.0..=75_000.0;
/// The counts of days that are taken for another program's: Stata's and R's reach 2040 before these end.
const STATA_DAYS: RangeInclusive<f64> = 3000.0..=29_220.0;
const R_DAYS: RangeInclusive<f64> = 3000.0..=25_567.0;
/// MATLAB's counts of days, from 1900 to 2040.
const MATLAB_DAYS: RangeInclusive<f64> = 693_962.0..=745_096.0;
/// The count of each program on 1 January 1970.
pub(super) const SERIAL_OF_1970: f64 = 25_569.0;
const STATA_OF_1970: f64 = 3653.0;
const MATLAB_OF_1970: f64 = 719_529.0;
/// The years that are taken to follow a month with nothing between. Others are more likely a day and a year.
const RECENT_YEARS: RangeInclusive<i32> = 1900..=2040;
/// The microseconds in a second, a millisecond, a microsecond and a nanosecond.
const EPOCH_UNITS: [f64; 4] = [1e6, 1e3, 1.0, 1e-3];
/// Microseconds since 1970, from that October to 2128. The ends differ by under 1,000 times, so one unit fits.
const EPOCH_MICROSECONDS: Range<f64> = 2.5e13..5e15;
/// A count of days has a precision of about a microsecond. A time within this many of a whole millisecond is one.
const DAY_COUNT_ERROR: i64 = 10;

/// A way in which a number stands for a date.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Form {
    Year,
    /// yyyymm.
    YearMonth,
    /// mmyyyy.
    MonthYear,
    /// The day, the month and the year run together, in this many digits.
    Digits(usize, DateOrder),
    /// yyyymmdd, and then this many digits of hhmmss.
    Compact(usize),
    /// A count of days, which had this value on 1 January 1970.
    Days(f64),
    /// The time since 1970, in units of this many microseconds.
    Epoch(f64),
}

impl Form {
    /// The forms whose numbers are of this size, the likeliest first. `padded` is their count of digits, if zeros
    /// make that up.
    pub(super) fn for_size(size: f64, padded: Option<usize>) -> Vec<Form> {
        let digits =
            padded.unwrap_or(if size >= 1.0 { size.log10().min(f64::from(u8::MAX)) as usize + 1 } else { 0 });
        let mut forms = Vec::new();
        // A number loses its leading zeros.
        match digits {
            4 => forms.push(Form::Year),
            5 => {
                forms.extend(ORDERS.map(|order| Form::Digits(6, order)).into_iter().chain([Form::MonthYear]))
            }
            6 => forms.extend(
                ORDERS
                    .map(|order| Form::Digits(6, order))
                    .into_iter()
                    .chain([Form::YearMonth, Form::MonthYear]),
            ),
            7 | 8 => forms.extend(ORDERS.map(|order| Form::Digits(8, order))),
            10 | 12 | 14 => forms.push(Form::Compact(digits - 8)),
            _ => {}
        }
        let counts = [
            (SERIALS, SERIAL_OF_1970),
            (STATA_DAYS, STATA_OF_1970),
            (R_DAYS, 0.0),
            (MATLAB_DAYS, MATLAB_OF_1970),
        ];
        for (range, of_1970) in counts {
            if range.contains(&size) && padded.is_none() {
                forms.push(Form::Days(of_1970));
            }
        }
        let unit = EPOCH_UNITS.into_iter().find(|unit| EPOCH_MICROSECONDS.contains(&(size * unit)));
        forms.extend(unit.map(Form::Epoch));
        forms
    }

    /// Whether only few numbers of its size are dates, so that a column of them is seldom anything else.
    pub(super) fn is_selective(self) -> bool {
        matches!(self, Form::YearMonth | Form::MonthYear | Form::Digits(..) | Form::Compact(_))
    }

    /// Whether it agrees with the order that the user gave.
    pub(super) fn allows(self, stated: Option<DateOrder>) -> bool {
        match (self, stated) {
            // A year of four digits that comes first is plain to see, whatever was said.
            (Form::Digits(8, DateOrder::YearFirst), _) => true,
            (Form::Digits(_, order), Some(stated)) => order == stated,
            _ => true,
        }
    }

    pub(super) fn read(self, value: f64) -> Option<Stamp> {
        let whole = (value.fract() == 0.0 && value > 0.0).then_some(value as i64);
        let small = || i32::try_from(whole?).ok();
        match self {
            Form::Year => Stamp::of((small().filter(|year| YEARS.contains(year))?, 4), 1, 1),
            Form::YearMonth => Stamp::of((small()? / 100, 4), small()? % 100, 1),
            Form::MonthYear => {
                let year = Some(small()? % 10_000).filter(|year| RECENT_YEARS.contains(year))?;
                Stamp::of((year, 4), small()? / 10_000, 1)
            }
            Form::Digits(digits, order) => {
                Stamp::of_digits((small().filter(|&value| value < 10i32.pow(digits as u32))?, digits), order)
            }
            Form::Compact(digits) => {
                let times = 10i64.pow(digits as u32);
                let day = Stamp::of_digits((i32::try_from(whole? / times).ok()?, 8), DateOrder::YearFirst)?;
                Some(Stamp::certain(Clock::of_digits(whole? % times, digits)?.on(day.date)))
            }
            Form::Days(of_1970) => days_since_1970(value - of_1970).map(Stamp::certain),
            Form::Epoch(unit) => Date::from_microseconds((value * unit).round() as i64).map(Stamp::certain),
        }
    }
}

/// The microseconds in a fraction of a day.
pub(crate) fn microseconds_in(days: f64) -> i64 {
    let millisecond = SECOND / 1000;
    let exact = (days * DAY as f64).round() as i64;
    let rounded = (exact + millisecond / 2) / millisecond * millisecond;
    if (exact - rounded).abs() <= DAY_COUNT_ERROR { rounded } else { exact }
}

fn days_since_1970(days: f64) -> Option<Date> {
    let day = Date::from_microseconds((days.floor() as i64).checked_mul(DAY)?)?;
    days.is_finite().then(|| day.plus(microseconds_in(days - days.floor())))
}

/// The date that a spreadsheet means by a count of days.
pub(crate) fn serial_date(days: f64) -> Option<Date> {
    days_since_1970(days - SERIAL_OF_1970)
}

/// Whether a column of numbers of this size must be named as dates to be taken for them: it may well be prices.
pub(super) fn is_small_count(size: f64) -> bool {
    /// The count of 1954.
    const LEAST_UNNAMED_SERIAL: f64 = 20_000.0;
    size < LEAST_UNNAMED_SERIAL
}

/// Whether a count of days that starts here is too small for one, and is a count of rows.
pub(super) fn counts_rows(least: f64) -> bool {
    least < *SERIALS.start()
}

/// As [`serial_date`], for a number that has no format to say that it is a date.
pub(super) fn plausible_serial(days: f64) -> Option<Date> {
    if SERIALS.contains(&days) { serial_date(days) } else { None }
}
