//! The date of a row.

use std::fmt;

use jiff::civil::{self, DateTime, Weekday};

use crate::Error;

const EPOCH: DateTime = civil::datetime(1970, 1, 1, 0, 0, 0, 0);
const MILLISECONDS_PER_MINUTE: i64 = 60_000;
const SECONDS_PER_DAY: f64 = 86_400.0;
const MILLISECONDS_PER_DAY: f64 = 1e3 * SECONDS_PER_DAY;
/// A spreadsheet's count of days on 1 January 1970.
const SERIAL_OF_EPOCH: f64 = 25_569.0;
/// A time further from 1970 than this many milliseconds, or three centuries, is no market's.
const FARTHEST_MILLISECONDS: f64 = 1e13;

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
pub struct Date {
    /// Milliseconds since 1970 in UTC, by which dates sort.
    instant: i64,
    local: DateTime,
    /// Whether it prints its time of day.
    timed: bool,
}

impl fmt::Display for Date {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.timed { self.local.fmt(f) } else { self.local.date().fmt(f) }
    }
}

/// Reads the forms that a date prints in.
impl std::str::FromStr for Date {
    type Err = Error;

    fn from_str(text: &str) -> Result<Date, Error> {
        let Ok(local) = text.parse() else {
            return Err(Error::unreadable(format!("'{text}' is not a date in ISO form")));
        };
        Ok(Date { timed: text.contains('T'), ..Date::new(local, 0) })
    }
}

impl Date {
    /// A time by a local clock that is this many minutes ahead of UTC.
    pub(crate) fn new(local: DateTime, offset_minutes: i64) -> Date {
        let instant =
            local.duration_since(EPOCH).as_millis() as i64 - MILLISECONDS_PER_MINUTE * offset_minutes;
        Date { instant, local, timed: true }
    }

    /// From milliseconds since 1970.
    pub(crate) fn from_epoch(milliseconds: f64) -> Option<Date> {
        if !(milliseconds.abs() < FARTHEST_MILLISECONDS) {
            return None;
        }
        let shift = jiff::SignedDuration::from_millis(milliseconds.round() as i64);
        Some(Date::new(EPOCH.checked_add(shift).ok()?, 0))
    }

    /// From a spreadsheet's count of days, to the second.
    pub(crate) fn from_serial(days: f64) -> Option<Date> {
        let seconds = ((days - SERIAL_OF_EPOCH) * SECONDS_PER_DAY).round();
        Date::from_epoch(seconds * 1e3)
    }

    pub(crate) fn without_time(self) -> Date {
        Date { timed: false, ..Date::new(self.local.date().into(), 0) }
    }

    /// The days from an earlier date to this one, in UTC.
    pub(crate) fn since(self, earlier: Date) -> f64 {
        (self.instant - earlier.instant) as f64 / MILLISECONDS_PER_DAY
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
        self.local.duration_since(earlier.local).as_millis() as f64 / MILLISECONDS_PER_DAY
    }

    /// The day of the week, from 1 for Monday to 7 for Sunday.
    ///
    /// ```
    /// assert_eq!("2021-01-08".parse::<series_io::Date>()?.weekday(), 5);
    /// # Ok::<(), series_io::Error>(())
    /// ```
    pub fn weekday(&self) -> i8 {
        self.local.weekday().to_monday_one_offset()
    }

    pub(crate) fn is_weekend(&self) -> bool {
        matches!(self.local.weekday(), Weekday::Saturday | Weekday::Sunday)
    }

    /// The year, the month and the day of the month, in the file's own time zone.
    ///
    /// ```
    /// assert_eq!("2021-01-08".parse::<series_io::Date>()?.year_month_day(), (2021, 1, 8));
    /// # Ok::<(), series_io::Error>(())
    /// ```
    pub fn year_month_day(&self) -> (i16, i8, i8) {
        (self.local.year(), self.local.month(), self.local.day())
    }

    /// The year and the share of it that has passed, as for the axis of a chart.
    ///
    /// ```
    /// assert_eq!("2020-07-02".parse::<series_io::Date>()?.fractional_year(), 2020.5);
    /// # Ok::<(), series_io::Error>(())
    /// ```
    pub fn fractional_year(&self) -> f64 {
        let milliseconds = self.local.duration_since(self.local.start_of_day()).as_millis() as f64;
        let day = f64::from(self.local.day_of_year() - 1) + milliseconds / MILLISECONDS_PER_DAY;
        f64::from(self.local.year()) + day / f64::from(self.local.days_in_year())
    }
}
