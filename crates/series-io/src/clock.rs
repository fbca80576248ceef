//! Times of day as people write them.

use jiff::civil::Time;

/// A time of day, and its zone.
#[derive(Clone, Copy)]
pub(crate) struct Clock {
    pub(crate) time: Time,
    /// How far the zone is ahead of UTC.
    pub(crate) offset_minutes: i64,
}

impl Clock {
    pub(crate) const MIDNIGHT: Clock = Clock { time: Time::midnight(), offset_minutes: 0 };

    /// Reads such forms as `9:30`, `09:30:00.250`, `4:00 PM` and `16:00:00-05:00`, to the millisecond.
    pub(crate) fn parse(text: &str) -> Option<Clock> {
        let end = text.find(|c: char| !c.is_ascii_digit() && c != ':' && c != '.').unwrap_or(text.len());
        let mut parts = text[..end].split(':');
        let mut hour: i8 = parts.next()?.parse().ok()?;
        let minute: i8 = parts.next()?.parse().ok()?;
        let second: f64 = match parts.next() {
            Some(part) => part.parse().ok()?,
            None => 0.0,
        };

        let suffix = text[end..].trim().to_ascii_lowercase();
        if suffix.starts_with("am") {
            hour %= 12;
        } else if suffix.starts_with("pm") {
            hour = hour % 12 + 12;
        }
        let zone = suffix.trim_start_matches(|c: char| c.is_ascii_alphabetic() || c == ' ');
        let offset_minutes = offset_minutes(zone)?;

        let millisecond = ((second.fract() * 1e3).round() as i32).min(999);
        let time = Time::new(hour, minute, second as i8, millisecond * 1_000_000).ok()?;
        Some(Clock { time, offset_minutes })
    }
}

/// Reads `+1`, `+0100` or `-05:00`. Text with no digits is no offset, and any other digits are refused.
fn offset_minutes(zone: &str) -> Option<i64> {
    let has_digit = |text: &str| text.contains(|c: char| c.is_ascii_digit());
    if zone.split(' ').skip(1).any(has_digit) {
        return None;
    }
    let Some(unsigned) = zone.strip_prefix(['+', '-']) else {
        return if has_digit(zone) { None } else { Some(0) };
    };
    let digits = unsigned.split([' ', '[']).next().unwrap_or("").replace(':', "");
    let minutes = if digits.len() <= 2 {
        60 * digits.parse::<i64>().ok()?
    } else {
        let hhmm: u16 = digits.parse().ok()?;
        i64::from(hhmm / 100 * 60 + hhmm % 100)
    };
    Some(if zone.starts_with('-') { -minutes } else { minutes })
}

/// Whether the cell holds a time of day, with no date.
pub(crate) fn is_time(cell: &str) -> bool {
    cell.contains(':') && Clock::parse(cell).is_some()
}
