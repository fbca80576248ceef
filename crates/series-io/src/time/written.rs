//! Dates as people write them.

use std::borrow::Cow;
use std::ops::RangeInclusive;

use jiff::civil::{self, ISOWeekDate, Weekday};

use super::clock::{Clock, HOUR_MARKS};
use super::vocabulary::{Word, era_letter, meaning};
use crate::{Date, DateOrder};

/// The orders to try, where the user names none.
pub(crate) const ORDERS: [DateOrder; 3] = [DateOrder::DayFirst, DateOrder::MonthFirst, DateOrder::YearFirst];
/// No market has records outside these years, so other numbers are not years.
pub(super) const YEARS: RangeInclusive<i32> = 1600..=2200;
/// Taiwan counts its years from the one after this.
pub(super) const BEFORE_MINGUO: i32 = 1911;
/// The years of three digits that are Taiwan's.
const MINGUO_YEARS: RangeInclusive<i32> = 100..=150;
/// The bytes in a date, from `1/2/03` or `1Q21` to one with a weekday, a time and the name of a zone.
const DATE_BYTES: RangeInclusive<usize> = 4..=100;
/// What may stand between the parts of a date.
const PUNCTUATION: [char; 15] =
    ['-', '/', '.', ' ', ',', '\'', '\u{a0}', '–', '(', ')', '（', '）', '／', '\u{202f}', '\u{3000}'];

/// How a year was written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum YearForm {
    Full,
    /// The date is in the 2000s until the whole column settles its century.
    TwoDigits,
    /// Three digits, by Taiwan's count.
    Minguo,
}

/// One cell's date.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Stamp {
    pub(crate) date: Date,
    pub(super) year_form: YearForm,
    /// Whether its form leaves open which number is the day, the month or the year.
    pub(super) is_open: bool,
    pub(super) names_month: bool,
}

impl Stamp {
    /// A date that leaves nothing open.
    pub(super) fn certain(date: Date) -> Stamp {
        Stamp { date, year_form: YearForm::Full, is_open: false, names_month: false }
    }

    /// The start of a day, if the calendar has it.
    pub(super) fn of((year, digits): Number, month: i32, day: i32) -> Option<Stamp> {
        let (year, year_form) = match digits {
            4 if YEARS.contains(&year) => (year, YearForm::Full),
            3 if MINGUO_YEARS.contains(&year) => (BEFORE_MINGUO + year, YearForm::Minguo),
            2 => (2000 + year, YearForm::TwoDigits),
            _ => return None,
        };
        let day = civil::Date::new(year as i16, i8::try_from(month).ok()?, i8::try_from(day).ok()?).ok()?;
        Some(Stamp { year_form, ..Stamp::certain(Date::of_day(day)) })
    }

    /// From a number of six or eight digits that runs the day, the month and the year together.
    pub(super) fn of_digits((value, digits): Number, order: DateOrder) -> Option<Stamp> {
        let year_digits = digits.checked_sub(4).filter(|&left| left == 2 || left == 4)?;
        let years = 10i32.pow(year_digits as u32);
        let (year, month, day) = match order {
            DateOrder::YearFirst => (value / 10_000, value / 100 % 100, value % 100),
            DateOrder::DayFirst => (value % years, value / years % 100, value / years / 100),
            DateOrder::MonthFirst => (value % years, value / years / 100, value / years % 100),
        };
        let stamp = Stamp::of((year, year_digits), month, day)?;
        Some(if digits == 8 && order == DateOrder::YearFirst { stamp } else { stamp.open() })
    }

    fn open(self) -> Stamp {
        Stamp { is_open: true, ..self }
    }
}

/// A number, and how many digits it was written with.
pub(super) type Number = (i32, usize);

/// The numbers and the words of a date.
#[derive(Default)]
struct Parts {
    /// The first `count` of these are the numbers, as they come.
    numbers: [Number; 3],
    count: usize,
    /// The month, from 1, if it is named.
    month: Option<i32>,
    /// The word that says what the numbers count: a quarter, a week, or a year that comes first.
    unit: Option<Word>,
    /// The year before the first of the era, if one is named.
    era: Option<i32>,
    /// The half of the day, if a word before the time names it.
    half: Option<Word>,
    /// Whether the numbers stand apart by nothing but a point or a space, as in one number or in two.
    is_loose: bool,
}

impl Parts {
    /// `None` if the text holds anything that no date does.
    fn read(text: &str) -> Option<Parts> {
        let mut parts = Parts::default();
        let mut month_may_be_weekday = false;
        let mut rest = text;
        if let Some((year_before, after_letter)) = era_letter(text) {
            parts.era = Some(year_before);
            rest = after_letter;
        }
        while let Some(first) = rest.chars().next() {
            let mut len = first.len_utf8();
            if first.is_ascii_digit() {
                len = rest.bytes().take_while(u8::is_ascii_digit).count();
                *parts.numbers.get_mut(parts.count)? = (rest[..len].parse().ok()?, len);
                parts.count += 1;
            } else if first.is_alphabetic() {
                len = rest.find(|c: char| !c.is_alphabetic()).unwrap_or(rest.len());
                match meaning(&rest[..len])? {
                    Word::Month { .. } if parts.month.is_some() && !month_may_be_weekday => return None,
                    Word::Month { month, may_be_weekday } => {
                        parts.month = Some(month);
                        month_may_be_weekday = may_be_weekday;
                    }
                    Word::Era(year_before) => parts.era = Some(year_before),
                    half @ (Word::Morning | Word::Afternoon) => parts.half = Some(half),
                    Word::Filler => {}
                    unit => parts.unit = Some(unit),
                }
            } else if !PUNCTUATION.contains(&first) {
                return None;
            }
            rest = &rest[len..];
        }
        if parts.count == 3 && month_may_be_weekday {
            parts.month = None;
        }
        parts.is_loose = parts.unit.is_none() && text.contains(['.', ' ']);
        parts.are_joined_in(text).then_some(parts)
    }

    /// Whether the text joins these parts as a date does. A comma or a space between bare numbers separates values,
    /// not the parts of a date.
    fn are_joined_in(&self, text: &str) -> bool {
        if !text.starts_with(char::is_alphanumeric) {
            return false;
        }
        if self.month.is_some() || self.unit.is_some() {
            return true;
        }
        let joints = text.trim_end_matches([' ', 'T', ',']);
        let marks = |mark: char| joints.matches(mark).count();
        let gaps = self.count.saturating_sub(1);
        let is_joined = ['-', '/', '.', '／', 'm', 'M'].into_iter().any(|mark| marks(mark) >= gaps);
        let is_list = text.starts_with(|c: char| c.is_ascii_digit()) && marks(',') > 0;
        is_joined && !is_list
    }

    /// The day that the parts name. A month, a quarter or a week stands for its first day.
    fn day(&self, order: DateOrder) -> Option<Stamp> {
        // Each pattern pairs a number with its count of digits.
        let numbers = &self.numbers[..self.count];
        let full = |year: Number| self.era.map_or(year, |before| (before.saturating_add(year.0), 4));
        match (self.unit, self.month, numbers) {
            (None, None, _) => self.day_from_numbers(order),
            (None | Some(Word::Year), Some(month), _) => {
                Some(Stamp { names_month: true, ..day_in_month(numbers, month, order)? })
            }
            (Some(Word::Year), None, &[year, (month, ..=2)]) => Stamp::of(full(year), month, 1),
            (Some(Word::Year), None, &[year, (month, ..=2), (day, ..=2)]) => {
                Stamp::of(full(year), month, day)
            }
            (Some(Word::Quarter), None, &[(quarter, 1), year] | &[year, (quarter, 1)]) => {
                Stamp::of(year, 3 * quarter - 2, 1)
            }
            (Some(Word::Week), None, &[(year, 4), (week, ..=2)]) => day_in_week(year, week, 1),
            (Some(Word::Week), None, &[(year, 4), (week, ..=2), (day, 1)]) => day_in_week(year, week, day),
            _ => None,
        }
    }

    fn day_from_numbers(&self, order: DateOrder) -> Option<Stamp> {
        match (&self.numbers[..self.count], order) {
            (&[year, (month, ..=2), (day, ..=2)], _) if self.era.is_some() => {
                Stamp::of((self.era?.saturating_add(year.0), 4), month, day)
            }
            (&[digits @ (_, 8)], _) => {
                Stamp::of_digits(digits, DateOrder::YearFirst).or_else(|| Stamp::of_digits(digits, order))
            }
            (&[year @ (_, 4), (month, ..=2)] | &[(month, ..=2), year @ (_, 4)], _) if !self.is_loose => {
                Stamp::of(year, month, 1)
            }
            (&[year @ (_, 3 | 4), (month, ..=2), (day, ..=2)], _) => Stamp::of(year, month, day),
            (&[year @ (_, 2), (month, ..=2), (day, ..=2)], DateOrder::YearFirst)
            | (&[(day, ..=2), (month, ..=2), year @ (_, 2 | 4)], DateOrder::DayFirst)
            | (&[(month, ..=2), (day, ..=2), year @ (_, 2 | 4)], DateOrder::MonthFirst) => {
                Some(Stamp::of(year, month, day)?.open())
            }
            _ => None,
        }
    }
}

/// The day that some numbers give beside the name of a month.
fn day_in_month(numbers: &[Number], month: i32, order: DateOrder) -> Option<Stamp> {
    match (numbers, order) {
        (&[year @ (_, 4)], _) => Stamp::of(year, month, 1),
        (&[year @ (_, 4), (day, ..=2)] | &[(day, ..=2), year @ (_, 4)], _) => Stamp::of(year, month, day),
        // This may be a day with no year, which the order of the rows will show.
        (&[year @ (_, 2)], _) => Some(Stamp::of(year, month, 1)?.open()),
        (&[year @ (_, 2), (day, ..=2)], DateOrder::YearFirst)
        | (&[(day, ..=2), year @ (_, 2)], DateOrder::DayFirst | DateOrder::MonthFirst) => {
            Some(Stamp::of(year, month, day)?.open())
        }
        _ => None,
    }
}

fn day_in_week(year: i32, week: i32, weekday: i32) -> Option<Stamp> {
    let weekday = Weekday::from_monday_one_offset(weekday as i8).ok()?;
    let day = ISOWeekDate::new(year as i16, week as i8, weekday).ok()?.date();
    YEARS.contains(&year).then(|| Stamp::certain(Date::of_day(day)))
}

/// Reads `2021-01-04`, perhaps with a time after it. Most files have this form, so it has a short way.
fn parse_iso(cell: &str) -> Option<Stamp> {
    let &[y1, y2, y3, y4, b'-', m1, m2, b'-', d1, d2, ref rest @ ..] = cell.as_bytes() else { return None };
    let number = |digits: &[u8]| {
        digits
            .iter()
            .try_fold(0, |sum, digit| digit.is_ascii_digit().then(|| 10 * sum + i32::from(digit - b'0')))
    };
    let day = Stamp::of((number(&[y1, y2, y3, y4])?, 4), number(&[m1, m2])?, number(&[d1, d2])?)?;
    if rest.is_empty() {
        return Some(day);
    }
    let time = cell[cell.len() - rest.len()..].strip_prefix([' ', 'T'])?;
    let (clock, "") = Clock::read(time)? else { return None };
    Some(Stamp::certain(clock.on(day.date)))
}

/// A cell's date and its time of day, apart.
fn split(cell: &str) -> Option<(Cow<'_, str>, Option<Clock>)> {
    let digits = cell.bytes().take_while(u8::is_ascii_digit).count();
    if digits == 8
        && let Some(clock) = cell[digits..].strip_prefix([' ', 'T', '-', '_']).and_then(Clock::read_compact)
    {
        return Some((cell[..digits].into(), Some(clock)));
    }
    let is_digit = |c: char| c.is_ascii_digit();
    let mut marks = cell.match_indices(HOUR_MARKS).map(|(at, _)| at);
    let Some(mark) = marks.find(|&at| cell[..at].ends_with(is_digit)) else {
        return Some((cell.into(), None));
    };
    let hour = cell[..mark].trim_end_matches(is_digit).len();
    // SAS puts a colon between the year and the hour.
    let (before, from_hour) = if mark - hour > 2 { cell.split_once(':')? } else { cell.split_at(hour) };
    let (clock, after) = Clock::read(from_hour)?;
    let date =
        if after.is_empty() { before.into() } else { format!("{before} {after}").trim().to_owned().into() };
    Some((date, Some(clock)))
}

/// A cell's date under the first of these orders that gives one.
fn first_reading(cell: &str, orders: &[DateOrder]) -> Option<Stamp> {
    if !DATE_BYTES.contains(&cell.len()) || !cell.bytes().any(|byte| byte.is_ascii_digit()) {
        return None;
    }
    if let Some(stamp) = parse_iso(cell) {
        return Some(stamp);
    }
    // An era's first year has a word of its own.
    let cell: Cow<'_, str> =
        if cell.contains('元') { cell.replace("元年", "1年").into() } else { cell.into() };
    // A span of time stands for its start.
    if let Some((start, end)) = cell.split_once(" - ")
        && is_date(end)
        && let Some(stamp) = first_reading(start, orders)
    {
        return Some(stamp);
    }
    let (text, clock) = split(&cell)?;
    let parts = Parts::read(&text)?;
    let mut stamp = orders.iter().find_map(|&order| parts.day(order))?;
    if let Some(mut clock) = clock {
        if let Some(half) = parts.half {
            clock.set_half(half);
        }
        stamp.date = clock.on(stamp.date);
    }
    Some(stamp)
}

/// A date, a week, a month or a quarter, perhaps with a time. `order` counts only where the cell leaves it open.
pub(crate) fn parse(cell: &str, order: DateOrder) -> Option<Stamp> {
    first_reading(cell, &[order])
}

/// The cell's date in the first order that gives one.
pub(crate) fn parse_any(cell: &str) -> Option<Stamp> {
    first_reading(cell, &ORDERS)
}

/// Whether the cell reads as a date in some order.
pub(crate) fn is_date(cell: &str) -> bool {
    parse_any(cell).is_some()
}
