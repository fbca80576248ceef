//! The date of a row.

use std::fmt;

use jiff::SignedDuration;
use jiff::civil::{self, DateTime};

use crate::Error;

const EPOCH: DateTime = civil::datetime(1970, 1, 1, 0, 0, 0, 0);
/// The microseconds in a second.
pub(crate) const SECOND: i64 = 1_000_000;
/// The microseconds in a minute.
pub(crate) const MINUTE: i64 = 60 * SECOND;
/// The microseconds in an hour.
pub(crate) const HOUR: i64 = 60 * MINUTE;
/// The microseconds in a day.
pub(crate) const DAY: i64 = 24 * HOUR;
/// A time further from 1970 than this many microseconds, or four centuries, is no market's.
const FARTHEST: u64 = 400 * 366 * DAY as u64;
/// 1 January 1970 was a Thursday, this many days after a Monday.
const EPOCH_AFTER_MONDAY: i64 = 3;
const FRIDAY: i8 = 5;

/// A day, with a time of day if the series has more than one value in some day. It prints as
/// `2021-01-05` or `2021-01-05T09:30:00`, in the file's own time zone.
///
/// ```
/// use series_io::Date;
///
/// let open: Date = "2021-01-05T09:30:00".parse()?;
/// assert!(open > "2021-01-04".parse()?);
/// assert_eq!(open.to_string(), "2021-01-05T09:30:00");
/// # Ok::<(), series_io::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
// A table may hold millions, so this takes 12 bytes and not 16.
#[repr(Rust, packed(4))]
pub struct Date {
    /// Microseconds since 1970 in UTC, by which dates sort.
    instant: i64,
    /// How far the file's clock is ahead of UTC.
    offset_minutes: i16,
    /// Whether it prints its time of day.
    timed: bool,
}

impl fmt::Display for Date {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.timed { self.civil().fmt(f) } else { self.civil().date().fmt(f) }
    }
}

/// Reads the forms that a date prints in.
impl std::str::FromStr for Date {
    type Err = Error;

    fn from_str(text: &str) -> Result<Date, Error> {
        let Ok(local) = text.parse::<DateTime>() else {
            return Err(Error::unreadable(format!("'{text}' is not a date in ISO form")));
        };
        let instant = local.duration_since(EPOCH).as_micros() as i64;
        Ok(Date { instant, offset_minutes: 0, timed: text.contains('T') })
    }
}

impl Date {
    /// The start of a day.
    pub(crate) fn of_day(day: civil::Date) -> Date {
        Date { instant: day.duration_since(EPOCH.date()).as_secs() * SECOND, offset_minutes: 0, timed: true }
    }

    /// From microseconds since 1970, by a clock of no known zone.
    pub(crate) fn from_microseconds(instant: i64) -> Option<Date> {
        (instant.unsigned_abs() < FARTHEST).then_some(Date { instant, offset_minutes: 0, timed: true })
    }

    /// This many microseconds later.
    pub(crate) fn plus(self, microseconds: i64) -> Date {
        Date { instant: self.instant + microseconds, ..self }
    }

    /// The same reading of the clock, in a zone that is this many minutes ahead of UTC.
    pub(crate) fn in_zone(self, offset_minutes: i16) -> Date {
        Date { instant: self.local() - MINUTE * i64::from(offset_minutes), offset_minutes, ..self }
    }

    /// The same time of day and zone, on another day.
    pub(crate) fn on_day(self, day: civil::Date) -> Date {
        Date::of_day(day).plus(self.local().rem_euclid(DAY)).in_zone(self.offset_minutes)
    }

    pub(crate) fn without_time(self) -> Date {
        Date { instant: self.day_number() * DAY, offset_minutes: 0, timed: false }
    }

    /// The start of its day, to which another column adds the time.
    pub(crate) fn start_of_day(self) -> Date {
        Date { timed: true, ..self.without_time() }
    }

    /// Microseconds since 1970 in UTC.
    pub(crate) fn instant(self) -> i64 {
        self.instant
    }

    pub(crate) fn offset_minutes(self) -> i16 {
        self.offset_minutes
    }

    /// Microseconds since 1970 by the file's clock.
    pub(crate) fn local(self) -> i64 {
        self.instant + MINUTE * i64::from(self.offset_minutes)
    }

    /// Days since 1970 by the file's clock.
    pub(crate) fn day_number(self) -> i64 {
        self.local().div_euclid(DAY)
    }

    /// The day and the time by the file's clock.
    pub(crate) fn civil(self) -> DateTime {
        EPOCH.saturating_add(SignedDuration::from_micros(self.local()))
    }

    /// The days from an earlier date to this one, in UTC.
    pub(crate) fn since(self, earlier: Date) -> f64 {
        (self.instant - earlier.instant) as f64 / DAY as f64
    }

    /// The days from an earlier date to this one, by the local clock.
    ///
    /// ```
    /// use series_io::Date;
    ///
    /// let monday: Date = "2021-01-11".parse()?;
    /// assert_eq!(monday.days_since("2021-01-08".parse()?), 3.0);
    /// # Ok::<(), series_io::Error>(())
    /// ```
    pub fn days_since(&self, earlier: Date) -> f64 {
        (self.local() - earlier.local()) as f64 / DAY as f64
    }

    /// The day of the week, from 1 for Monday to 7 for Sunday.
    ///
    /// ```
    /// assert_eq!("2021-01-08".parse::<series_io::Date>()?.weekday(), 5);
    /// # Ok::<(), series_io::Error>(())
    /// ```
    pub fn weekday(&self) -> i8 {
        (self.day_number() + EPOCH_AFTER_MONDAY).rem_euclid(7) as i8 + 1
    }

    pub(crate) fn is_midnight(self) -> bool {
        self.local().rem_euclid(DAY) == 0
    }

    pub(crate) fn is_weekend(&self) -> bool {
        self.weekday() > FRIDAY
    }

    /// The year, the month and the day of the month, in the file's own time zone.
    ///
    /// ```
    /// assert_eq!("2021-01-08".parse::<series_io::Date>()?.year_month_day(), (2021, 1, 8));
    /// # Ok::<(), series_io::Error>(())
    /// ```
    pub fn year_month_day(&self) -> (i16, i8, i8) {
        let local = self.civil();
        (local.year(), local.month(), local.day())
    }

    /// The year and the share of it that has passed, as for the axis of a chart.
    ///
    /// ```
    /// assert_eq!("2020-07-02".parse::<series_io::Date>()?.fractional_year(), 2020.5);
    /// # Ok::<(), series_io::Error>(())
    /// ```
    pub fn fractional_year(&self) -> f64 {
        let local = self.civil();
        let day = f64::from(local.day_of_year() - 1) + self.local().rem_euclid(DAY) as f64 / DAY as f64;
        f64::from(local.year()) + day / f64::from(local.days_in_year())
    }
}
