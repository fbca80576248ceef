//! Times of day as people write them.

use super::vocabulary::{Word, meaning};
use super::zone::Zone;
use crate::Date;
use crate::date::{DAY, HOUR, MINUTE, SECOND};

/// What may follow the hour.
pub(super) const HOUR_MARKS: [char; 7] = [':', '：', '时', '時', '点', '시', 'h'];
/// What may follow the minutes.
const MINUTE_MARKS: [char; 4] = [':', '：', '分', '분'];
/// What may follow the seconds.
const SECOND_MARKS: [char; 2] = ['秒', '초'];
/// The digits of a second's fraction that are kept.
const FRACTION_DIGITS: usize = 6;
/// No zone is further from UTC than this many minutes.
const FARTHEST_ZONE: i16 = 18 * 60;
/// A word after a time that is no longer than this, such as "ET" or "Uhr", says nothing that is needed.
const LONGEST_SUFFIX: usize = 5;

/// A time of day, and its zone.
#[derive(Clone, Debug, Default)]
pub(super) struct Clock {
    /// Microseconds since midnight.
    time: i64,
    zone: Option<Zone>,
}

/// The number that a text opens with, if it has at most this many digits, and what follows it.
fn leading_number(text: &str, most_digits: usize) -> Option<(i64, &str)> {
    let (digits, rest) = text.split_at(text.bytes().take_while(u8::is_ascii_digit).count());
    if digits.len() > most_digits {
        return None;
    }
    Some((digits.parse().ok()?, rest))
}

/// The microseconds in the fraction of a second that a text opens with, if it has one, and what follows it.
fn fraction(text: &str) -> (i64, &str) {
    let Some(digits) = text.strip_prefix(['.', ',', ':']) else { return (0, text) };
    let len = digits.bytes().take_while(u8::is_ascii_digit).count();
    if len == 0 {
        return (0, text);
    }
    let padded = digits.bytes().take(len).chain(std::iter::repeat(b'0')).take(FRACTION_DIGITS);
    (padded.fold(0, |sum, digit| 10 * sum + i64::from(digit - b'0')), &digits[len..])
}

impl Clock {
    /// The end of the day may be written as 24:00, and a leap second as the 60th.
    pub(super) fn of(hour: i64, minute: i64, second: i64) -> Option<Clock> {
        let is_valid = (0..=24).contains(&hour) && (0..60).contains(&minute) && (0..=60).contains(&second);
        let time = is_valid.then(|| hour * HOUR + minute * MINUTE + second * SECOND)?;
        (time <= DAY).then_some(Clock { time, zone: None })
    }

    pub(super) fn of_microseconds(time: i64) -> Option<Clock> {
        (0..=DAY).contains(&time).then_some(Clock { time, zone: None })
    }

    /// From the digits of hhmm, hhmmss or hhmmssfff, as a number that is written with this many.
    pub(super) fn of_digits(value: i64, digits: usize) -> Option<Clock> {
        match digits {
            ..=2 => Clock::of(value, 0, 0),
            3 | 4 => Clock::of(value / 100, value % 100, 0),
            5 | 6 => Clock::of(value / 10_000, value / 100 % 100, value % 100),
            8 | 9 => Clock::of_microseconds(Clock::of_digits(value / 1000, 6)?.time + value % 1000 * 1000),
            _ => None,
        }
    }

    /// Reads such forms as `9:30`, `09:30:00.250`, `4:00 PM`, `9時30分` and `16:00:00-05:00` from the start of a text,
    /// and gives what is left of it.
    pub(super) fn read(text: &str) -> Option<(Clock, &str)> {
        let (hour, rest) = leading_number(text, 2)?;
        let (minute, mut rest) = leading_number(rest.strip_prefix(HOUR_MARKS)?.trim_start(), 2)?;
        let mut second = 0;
        let mut microseconds = 0;
        if let Some(after_mark) = rest.strip_prefix(MINUTE_MARKS) {
            (second, rest) = leading_number(after_mark.trim_start(), 2).unwrap_or((0, after_mark));
            (microseconds, rest) = fraction(rest);
        }
        let mut clock = Clock::of(hour, minute, second)?;
        clock.time += microseconds;
        let rest = clock.read_suffixes(rest.trim_start_matches(SECOND_MARKS))?;
        Some((clock, rest))
    }

    /// Reads `100000` or `093000.25Z`, as follows a date that is all digits.
    pub(super) fn read_compact(text: &str) -> Option<Clock> {
        let (value, rest) = leading_number(text, 9)?;
        let digits = Some(text.len() - rest.len()).filter(|&digits| digits >= "hhmm".len())?;
        let mut clock = Clock::of_digits(value, digits)?;
        let (microseconds, rest) = fraction(rest);
        clock.time += microseconds;
        clock.read_suffixes(rest)?.is_empty().then_some(clock)
    }

    /// Reads a cell that holds only a time.
    pub(super) fn parse(text: &str) -> Option<Clock> {
        let (before, from_hour) = text.split_at(text.find(|c: char| c.is_ascii_digit())?);
        let (mut clock, "") = Clock::read(from_hour)? else { return None };
        if !before.is_empty() {
            clock.set_half(meaning(before.trim())?)?;
        }
        Some(clock)
    }

    /// Moves a time by a clock of twelve hours into the half of the day that the word names.
    pub(super) fn set_half(&mut self, half: Word) -> Option<()> {
        self.time = match half {
            Word::Morning => self.time % (12 * HOUR),
            Word::Afternoon => self.time % (12 * HOUR) + 12 * HOUR,
            _ => return None,
        };
        Some(())
    }

    /// Reads the half of the day and the zone, and gives what follows them.
    fn read_suffixes<'a>(&mut self, text: &'a str) -> Option<&'a str> {
        let mut rest = text.trim_start();
        while let Some(first) = rest.chars().next() {
            if first == '(' || first == '[' {
                // The zone's name, after its offset.
                let (name, after) = rest[1..].split_once([')', ']'])?;
                self.zone = self.zone.take().or_else(|| Zone::named(name));
                rest = after;
            } else if first == '+' || first == '-' {
                let (minutes, after) = offset(&rest[1..])?;
                self.zone = Some(Zone::Fixed(if first == '-' { -minutes } else { minutes }));
                rest = after;
            } else if first.is_ascii_alphabetic() {
                let is_in_word = |c: char| c.is_ascii_alphabetic() || "./_".contains(c);
                let (word, after) = rest.split_at(rest.find(|c| !is_in_word(c)).unwrap_or(rest.len()));
                if !self.read_word(word) {
                    break;
                }
                rest = after;
            } else {
                break;
            }
            rest = rest.trim_start();
        }
        Some(rest)
    }

    /// Says whether the word can follow a time.
    fn read_word(&mut self, word: &str) -> bool {
        let is_one_of = |forms: &[&str]| forms.iter().any(|form| form.eq_ignore_ascii_case(word));
        if is_one_of(&["am", "a.m.", "a."]) {
            self.set_half(Word::Morning);
        } else if is_one_of(&["pm", "p.m.", "p."]) {
            self.set_half(Word::Afternoon);
        } else if let Some(zone) = Zone::named(word) {
            self.zone.get_or_insert(zone);
        } else {
            let is_month = matches!(meaning(word.trim_end_matches('.')), Some(Word::Month { .. }));
            return word.len() <= LONGEST_SUFFIX && !is_month;
        }
        true
    }

    /// Microseconds since midnight.
    pub(super) fn time(&self) -> i64 {
        self.time
    }

    /// This time on a date's day. The date's own zone holds if the time has none.
    pub(super) fn on(&self, day: Date) -> Date {
        let local = day.start_of_day().plus(self.time);
        match &self.zone {
            Some(zone) => zone.apply(local),
            None => local.in_zone(day.offset_minutes()),
        }
    }
}

/// The minutes in `1`, `0100` or `05:00`, and what follows them.
fn offset(text: &str) -> Option<(i16, &str)> {
    let (number, rest) = leading_number(text, 4)?;
    let (minutes, rest) = if text.len() - rest.len() > 2 {
        (number / 100 * 60 + number % 100, rest)
    } else if let Some(after_colon) = rest.strip_prefix(':') {
        let (minutes, rest) = leading_number(after_colon, 2)?;
        (60 * number + minutes, rest)
    } else {
        (60 * number, rest)
    };
    (minutes as i16 <= FARTHEST_ZONE).then_some((minutes as i16, rest))
}

/// Whether the cell holds a time of day, with no date.
pub(crate) fn is_time(cell: &str) -> bool {
    cell.contains(HOUR_MARKS) && Clock::parse(cell).is_some()
}

/// Whether the word names a time zone.
pub(crate) fn is_zone(word: &str) -> bool {
    Zone::named(word).is_some()
}
