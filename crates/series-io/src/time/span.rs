//! The stretch of time that a user asks for.

use std::ops::Range;

use jiff::ToSpan;
use jiff::civil::{self, DateTime};

use crate::error::excerpt;
use crate::{Date, Error, Options};

/// The times that are kept, by the file's own clock.
pub(crate) struct Span(Range<DateTime>);

impl Span {
    /// `None` if the options keep every date.
    pub(crate) fn of(options: &Options) -> Result<Option<Span>, Error> {
        let since = options.since.as_deref().map(|text| named_times("--since", text)).transpose()?;
        let until = options.until.as_deref().map(|text| named_times("--until", text)).transpose()?;
        if since.is_none() && until.is_none() {
            return Ok(None);
        }
        let times = since.map_or(DateTime::MIN, |own| own.start)..until.map_or(DateTime::MAX, |own| own.end);
        if times.is_empty() {
            return Err(Error::unreadable("--since is after --until"));
        }
        Ok(Some(Span(times)))
    }

    pub(crate) fn contains(&self, date: &Date) -> bool {
        self.0.contains(&date.civil())
    }
}

/// All the times of a year, a month or a day, or else one moment.
fn named_times(option: &str, text: &str) -> Result<Range<DateTime>, Error> {
    let text = text.trim();
    let first_day = |rest: &str| format!("{text}{rest}").parse::<civil::Date>().map(DateTime::from);
    let (start, length) = if text.contains([':', 'T']) {
        (text.parse(), 1.microsecond())
    } else if text.len() == "2020".len() {
        (first_day("-01-01"), 1.year())
    } else if text.len() == "2020-03".len() {
        (first_day("-01"), 1.month())
    } else {
        (first_day(""), 1.day())
    };
    match start {
        Ok(start) => Ok(start..start.saturating_add(length)),
        Err(_) => Err(Error::unreadable(format!(
            "'{}' is not a date for {option}: write it as 2020-03-16, 2020-03, 2020 or 2020-03-16T09:30",
            excerpt(text)
        ))),
    }
}
