//! Dates as people write them.

use std::fmt;

use jiff::civil::{self, DateTime};

use crate::DateOrder;

/// A day, with a time of day if the series has more than one value in some day. It prints as
/// `2021-01-05` or `2021-01-05T09:30:00`, in the file's own time zone.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Date {
    /// Milliseconds since 1970 in UTC, by which dates sort.
    instant: i64,
    local: DateTime,
    timed: bool,
}

impl fmt::Display for Date {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.timed { self.local.fmt(f) } else { self.local.date().fmt(f) }
    }
}

/// Reads the forms that a date prints in.
impl std::str::FromStr for Date {
    type Err = crate::Error;

    fn from_str(text: &str) -> Result<Date, crate::Error> {
        let local: DateTime = text
            .parse()
            .map_err(|_| crate::Error::unreadable(format!("'{text}' is not a date in ISO form")))?;
        Ok(Date { timed: text.contains('T'), ..Date::new(local, 0) })
    }
}

const EPOCH: DateTime = civil::datetime(1970, 1, 1, 0, 0, 0, 0);
const DAY: f64 = 86_400_000.0;

impl Date {
    fn new(local: DateTime, offset_minutes: i64) -> Date {
        Date {
            instant: local.duration_since(EPOCH).as_millis() as i64 - 60_000 * offset_minutes,
            local,
            timed: true,
        }
    }

    /// From milliseconds since 1970.
    pub(crate) fn from_epoch(milliseconds: f64) -> Option<Date> {
        let shift = (milliseconds.abs() < 1e13)
            .then(|| jiff::SignedDuration::from_millis(milliseconds.round() as i64))?;
        Some(Date::new(EPOCH.checked_add(shift).ok()?, 0))
    }

    /// From a spreadsheet's count of days.
    pub(crate) fn from_serial(days: f64) -> Option<Date> {
        Date::from_epoch(((days - 25_569.0) * 86_400.0).round() * 1e3)
    }

    pub(crate) fn without_time(self) -> Date {
        Date { timed: false, ..Date::new(self.local.date().into(), 0) }
    }

    /// The days from an earlier date to this one.
    pub(crate) fn since(self, earlier: Date) -> f64 {
        (self.instant - earlier.instant) as f64 / DAY
    }

    /// The days from an earlier date to this one, by the local clock.
    pub fn days_since(&self, earlier: Date) -> f64 {
        self.local.duration_since(earlier.local).as_millis() as f64 / DAY
    }

    /// The day of the week, from 1 for Monday to 7 for Sunday.
    pub fn weekday(&self) -> i8 {
        self.local.weekday().to_monday_one_offset()
    }

    pub(crate) fn is_weekend(&self) -> bool {
        self.weekday() > 5
    }

    /// The year, the month and the day of the month, in the file's own time zone.
    pub fn year_month_day(&self) -> (i16, i8, i8) {
        (self.local.year(), self.local.month(), self.local.day())
    }

    /// The year and the share of it that has passed, as for the axis of a chart.
    pub fn fractional_year(&self) -> f64 {
        let day = f64::from(self.local.day_of_year() - 1)
            + self.local.duration_since(self.local.start_of_day()).as_millis() as f64 / DAY;
        f64::from(self.local.year()) + day / f64::from(self.local.days_in_year())
    }
}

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
const FILLERS: &[&str] = &["st", "nd", "rd", "th", "de", "of", "t", "m", "年", "月", "日", "at"];
const WEEKDAYS: &[&str] =
    &["mon", "tue", "wed", "thu", "fri", "sat", "sun", "die", "mit", "don", "fre", "sam", "son"];

/// The hour, minute, second and nanosecond, and the offset from UTC in minutes.
fn time(text: &str) -> Option<(civil::Time, i64)> {
    let (clock, rest) =
        text.split_at(text.find(|c: char| !c.is_ascii_digit() && c != ':' && c != '.').unwrap_or(text.len()));
    let mut parts = clock.split(':');
    let (mut hour, minute): (i8, i8) = (parts.next()?.parse().ok()?, parts.next()?.parse().ok()?);
    let second: f64 = parts.next().map_or(Some(0.0), |part| part.parse().ok())?;
    let rest = rest.trim().to_ascii_lowercase();
    if rest.starts_with("am") || rest.starts_with("pm") {
        hour = hour % 12 + if rest.starts_with('p') { 12 } else { 0 };
    }
    let zone = rest.trim_start_matches(|c: char| c.is_ascii_alphabetic() || c == ' ');
    if !zone.split(' ').skip(1).all(|word| !word.contains(|c: char| c.is_ascii_digit())) {
        return None;
    }
    let digits = zone
        .strip_prefix(['+', '-'])
        .map(|zone| zone.split([' ', '[']).next().unwrap_or("").replace(':', ""));
    let offset = match digits {
        Some(digits) if digits.len() <= 2 => 60 * digits.parse::<i64>().ok()?,
        Some(digits) => digits.parse::<u16>().ok().map(|x| i64::from(x / 100 * 60 + x % 100))?,
        None => (!zone.contains(|c: char| c.is_ascii_digit())).then_some(0)?,
    };
    let time = civil::Time::new(
        hour,
        minute,
        second as i8,
        ((second.fract() * 1e3).round() as i32).min(999) * 1_000_000,
    )
    .ok()?;
    Some((time, if zone.starts_with('-') { -offset } else { offset }))
}

pub(crate) fn is_time(cell: &str) -> bool {
    cell.contains(':') && time(cell).is_some()
}

/// A date, a month or a quarter, perhaps with a time. `order` counts only where the cell leaves it open.
pub(crate) fn parse(cell: &str, order: DateOrder) -> Option<Date> {
    if !(6..=60).contains(&cell.len()) {
        return None;
    }
    let clock =
        cell.find(':').map(|colon| cell[..colon].trim_end_matches(|c: char| c.is_ascii_digit()).len());
    let (text, (time, offset)) = match clock {
        Some(at) => (&cell[..at], time(&cell[at..])?),
        None => (cell.trim_end_matches('Z'), (civil::Time::midnight(), 0)),
    };
    // Each number, with how many digits it was written with.
    let mut numbers = [(0, 0); 3];
    let mut count = 0;
    let mut named = None;
    let mut quarter = false;
    let mut rest = text;
    while let Some(first) = rest.chars().next() {
        let same = |c: char| {
            c.is_ascii_digit() == first.is_ascii_digit() && c.is_alphabetic() == first.is_alphabetic()
        };
        let token;
        (token, rest) = rest.split_at(rest.find(|c| !same(c)).unwrap_or(rest.len()));
        if first.is_ascii_digit() {
            *numbers.get_mut(count)? = (token.parse::<i32>().ok()?, token.len());
            count += 1;
        } else if first.is_alphabetic() {
            let word = token.to_lowercase();
            match MONTHS
                .iter()
                .position(|starts| word.len() <= 10 && starts.iter().any(|start| word.starts_with(start)))
            {
                Some(month) => named = Some(month as i32 + 1),
                None if word == "q" => quarter = true,
                None => (FILLERS.contains(&word.as_str())
                    || WEEKDAYS.iter().any(|day| word.starts_with(day)))
                .then_some(())?,
            }
        } else if !token.chars().all(|c| matches!(c, '-' | '/' | '.' | ' ' | ',' | '\'' | '\u{a0}' | '–')) {
            return None;
        }
    }
    // A comma or a space between bare numbers separates values, not the parts of a date.
    let marks = |mark: char| text.trim_end_matches([' ', 'T', ',']).matches(mark).count();
    let joined = named.is_some()
        || text.contains(|c: char| c.is_alphabetic() && c != 'T')
        || ['-', '/', '.'].iter().any(|&mark| marks(mark) >= count.max(1) - 1);
    if !(joined
        && text.starts_with(char::is_alphanumeric)
        && (named.is_some() || !text.starts_with(|c: char| c.is_ascii_digit()) || marks(',') == 0))
    {
        return None;
    }
    let (year, month, day) = match (&numbers[..count], named, order) {
        (&[(year, 4), (part, 1)] | &[(part, 1), (year, 4)], None, _) if quarter => {
            ((year, 4), 3 * part - 2, 1)
        }
        _ if quarter => return None,
        (&[(x, 8)], None, _) => ((x / 10_000, 4), x / 100 % 100, x % 100),
        (&[(year, 4), (month, ..=2)] | &[(month, ..=2), (year, 4)], None, _)
            if !text.contains(['.', ' ']) =>
        {
            ((year, 4), month, 1)
        }
        (&[year], Some(month), _) => (year, month, 1),
        (&[year @ (_, 4), (day, _)] | &[(day, ..=2), year], Some(month), _) => (year, month, day),
        (&[year @ (_, 4), (month, ..=2), (day, ..=2)], None, _) => (year, month, day),
        (&[year @ (_, 2), (month, ..=2), (day, ..=2)], None, DateOrder::YearFirst) => (year, month, day),
        (&[(day, ..=2), (month, ..=2), year], None, DateOrder::DayFirst) => (year, month, day),
        (&[(month, ..=2), (day, ..=2), year], None, DateOrder::MonthFirst) => (year, month, day),
        _ => return None,
    };
    let year = match year {
        (year @ 1600..=2200, 4) => year,
        (year, 2) => year + if year < 50 { 2000 } else { 1900 },
        _ => return None,
    };
    let date = civil::Date::new(year as i16, i8::try_from(month).ok()?, i8::try_from(day).ok()?).ok()?;
    Some(Date::new(date.to_datetime(time), offset))
}

pub(crate) const ORDERS: [DateOrder; 3] = [DateOrder::DayFirst, DateOrder::MonthFirst, DateOrder::YearFirst];

pub(crate) fn is_date(cell: &str) -> bool {
    ORDERS.iter().any(|&order| parse(cell, order).is_some())
}
