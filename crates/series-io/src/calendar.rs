//! Dates as people write them.

use std::ops::RangeInclusive;

use jiff::civil;

use crate::clock::Clock;
use crate::{Date, DateOrder};

/// The orders to try, where the user names none.
pub(crate) const ORDERS: [DateOrder; 3] = [DateOrder::DayFirst, DateOrder::MonthFirst, DateOrder::YearFirst];
/// No market has records outside these years, so other numbers are not years.
pub(crate) const YEARS: RangeInclusive<i32> = 1600..=2200;
/// A year of two digits is in the 2000s below this, and otherwise in the 1900s.
const CENTURY_PIVOT: i32 = 50;
/// The bytes in a date, from `1/2/03` to one with a weekday, a time and a zone.
const DATE_BYTES: RangeInclusive<usize> = 6..=60;
/// A longer word than "septiembre" is no month, however it starts.
const LONGEST_MONTH: usize = 10;
/// What may stand between the parts of a date.
const PUNCTUATION: [char; 8] = ['-', '/', '.', ' ', ',', '\'', '\u{a0}', '–'];

/// The first letters of each month in English, German, French, Spanish, Italian, Portuguese and Dutch.
const MONTHS: [&[&str]; 12] = [
    &["jan", "jän", "ene", "gen"],
    &["feb", "fév", "fev"],
    &["mar", "mär", "mrz", "maa", "mrt"],
    &["apr", "avr", "abr"],
    &["may", "mai", "mag", "mei"],
    &["jun", "juin", "giu"],
    &["jul", "juil", "lug"],
    &["aug", "aoû", "aou", "ago"],
    &["sep", "set"],
    &["oct", "okt", "ott", "out"],
    &["nov"],
    &["dec", "dez", "déc", "dic"],
];
/// Words that a date may hold, and that say nothing.
const FILLERS: &[&str] = &["st", "nd", "rd", "th", "de", "of", "t", "m", "年", "月", "日", "at"];
/// The first letters of the days of the week, in English and German.
const WEEKDAYS: &[&str] =
    &["mon", "tue", "wed", "thu", "fri", "sat", "sun", "die", "mit", "don", "fre", "sam", "son"];

/// A number, and how many digits it was written with.
type Number = (i32, usize);

/// The numbers and the words of a date.
#[derive(Default)]
struct Parts {
    /// The first `count` of these are the numbers, as they come.
    numbers: [Number; 3],
    count: usize,
    /// The month, from 1, if it is named.
    month: Option<i32>,
    /// Whether there is a "Q", for a quarter.
    is_quarter: bool,
}

impl Parts {
    /// `None` if the text holds anything that no date does.
    fn read(text: &str) -> Option<Parts> {
        let mut parts = Parts::default();
        let mut rest = text;
        while let Some(first) = rest.chars().next() {
            // A token is a run of digits, of letters, or of neither.
            let same_kind = |c: char| {
                c.is_ascii_digit() == first.is_ascii_digit() && c.is_alphabetic() == first.is_alphabetic()
            };
            let (token, after) = rest.split_at(rest.find(|c| !same_kind(c)).unwrap_or(rest.len()));
            rest = after;
            if first.is_ascii_digit() {
                let slot = parts.numbers.get_mut(parts.count)?;
                *slot = (token.parse().ok()?, token.len());
                parts.count += 1;
            } else if first.is_alphabetic() {
                let word = token.to_lowercase();
                if let Some(month) = month_named(&word) {
                    parts.month = Some(month);
                } else if word == "q" {
                    parts.is_quarter = true;
                } else if !is_filler(&word) {
                    return None;
                }
            } else if !token.chars().all(|c| PUNCTUATION.contains(&c)) {
                return None;
            }
        }
        Some(parts)
    }

    /// Whether the text joins these parts as a date does. A comma or a space between bare numbers separates
    /// values, not the parts of a date.
    fn are_joined_in(&self, text: &str) -> bool {
        if !text.starts_with(char::is_alphanumeric) {
            return false;
        }
        if self.month.is_some() {
            return true;
        }
        let marks = |mark: char| text.trim_end_matches([' ', 'T', ',']).matches(mark).count();
        let has_word = text.contains(|c: char| c.is_alphabetic() && c != 'T');
        let gaps = self.count.saturating_sub(1);
        let is_joined = has_word || ['-', '/', '.'].into_iter().any(|mark| marks(mark) >= gaps);
        let is_list = || text.starts_with(|c: char| c.is_ascii_digit()) && marks(',') > 0;
        is_joined && !is_list()
    }

    /// The day that the parts name. A month or a quarter stands for its first day.
    fn day(&self, text: &str, order: DateOrder) -> Option<civil::Date> {
        // Each pattern pairs a number with its count of digits.
        let numbers = &self.numbers[..self.count];
        if self.is_quarter {
            return match (numbers, self.month) {
                (&[year @ (_, 4), (quarter, 1)] | &[(quarter, 1), year @ (_, 4)], None) => {
                    calendar_day(year, 3 * quarter - 2, 1)
                }
                _ => None,
            };
        }
        if let Some(month) = self.month {
            return match *numbers {
                [year] => calendar_day(year, month, 1),
                [year @ (_, 4), (day, _)] | [(day, ..=2), year] => calendar_day(year, month, day),
                _ => None,
            };
        }
        match (numbers, order) {
            (&[(ymd, 8)], _) => calendar_day((ymd / 10_000, 4), ymd / 100 % 100, ymd % 100),
            (&[year @ (_, 4), (month, ..=2)] | &[(month, ..=2), year @ (_, 4)], _) => {
                // "2021.05" is a number, and "2021 05" is two.
                if text.contains(['.', ' ']) { None } else { calendar_day(year, month, 1) }
            }
            (&[year @ (_, 4), (month, ..=2), (day, ..=2)], _)
            | (&[year @ (_, 2), (month, ..=2), (day, ..=2)], DateOrder::YearFirst)
            | (&[(day, ..=2), (month, ..=2), year], DateOrder::DayFirst)
            | (&[(month, ..=2), (day, ..=2), year], DateOrder::MonthFirst) => calendar_day(year, month, day),
            _ => None,
        }
    }
}

/// The month, from 1, that a lower-case word names.
fn month_named(word: &str) -> Option<i32> {
    if word.len() > LONGEST_MONTH {
        return None;
    }
    let index = MONTHS.iter().position(|starts| starts.iter().any(|start| word.starts_with(start)))?;
    Some(index as i32 + 1)
}

fn is_filler(word: &str) -> bool {
    FILLERS.contains(&word) || WEEKDAYS.iter().any(|day| word.starts_with(day))
}

/// The day, if the calendar has it.
fn calendar_day((year, digits): Number, month: i32, day: i32) -> Option<civil::Date> {
    let year = match digits {
        4 if YEARS.contains(&year) => year,
        2 if year < CENTURY_PIVOT => 2000 + year,
        2 => 1900 + year,
        _ => return None,
    };
    civil::Date::new(year as i16, i8::try_from(month).ok()?, i8::try_from(day).ok()?).ok()
}

/// A date, a month or a quarter, perhaps with a time. `order` counts only where the cell leaves it open.
pub(crate) fn parse(cell: &str, order: DateOrder) -> Option<Date> {
    if !DATE_BYTES.contains(&cell.len()) {
        return None;
    }
    let (text, clock) = match cell.find(':') {
        Some(colon) => {
            let before_hour = cell[..colon].trim_end_matches(|c: char| c.is_ascii_digit());
            (before_hour, Clock::parse(&cell[before_hour.len()..])?)
        }
        None => (cell.trim_end_matches('Z'), Clock::MIDNIGHT),
    };
    let parts = Parts::read(text)?;
    if !parts.are_joined_in(text) {
        return None;
    }
    let day = parts.day(text, order)?;
    Some(Date::new(day.to_datetime(clock.time), clock.offset_minutes))
}

/// Whether the cell reads as a date in some order.
pub(crate) fn is_date(cell: &str) -> bool {
    ORDERS.iter().any(|&order| parse(cell, order).is_some())
}
