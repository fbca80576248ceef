//! How long one return lasts.

use std::fmt;
use std::str::FromStr;

use crate::error::Error;

/// The time that each return covers, which decides the [built-in prior](crate::Prior::built_in) that suits it. It
/// displays, and is parsed, in lower case.
///
/// ```
/// use models::Period;
///
/// assert_eq!(Period::nearest(7.0), Period::Week);
/// assert_eq!("month".parse::<Period>()?, Period::Month);
/// # Ok::<(), models::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Period {
    /// Less than a day.
    Intraday,
    /// A trading day, or a day of the calendar.
    #[default]
    Day,
    /// A week.
    Week,
    /// A month.
    Month,
    /// A quarter, or more.
    Longer,
}

/// Each period, its name, and the most calendar days that count as it: about half way, in ratio, to the next.
const PERIODS: [(Period, &str, f64); 5] = [
    (Period::Intraday, "intraday", 0.7),
    (Period::Day, "day", 3.5),
    (Period::Week, "week", 15.0),
    (Period::Month, "month", 52.0),
    (Period::Longer, "longer", f64::INFINITY),
];

impl Period {
    /// The names that it is parsed from.
    pub fn names() -> Vec<&'static str> {
        PERIODS.iter().map(|(_, name, _)| *name).collect()
    }

    /// The period of returns whose dates are usually this many days of the calendar apart.
    pub fn nearest(days: f64) -> Period {
        PERIODS.iter().find(|(_, _, most)| days <= *most).map_or(Period::Day, |(period, ..)| *period)
    }
}

impl fmt::Display for Period {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(PERIODS.iter().find(|(period, ..)| period == self).map_or("", |(_, name, _)| name))
    }
}

impl FromStr for Period {
    type Err = Error;

    fn from_str(text: &str) -> Result<Period, Error> {
        match PERIODS.iter().find(|(_, name, _)| *name == text) {
            Some((period, ..)) => Ok(*period),
            None => Err(Error::invalid(format!(
                "'{text}' is not a period: use one of {}",
                Period::names().join(", ")
            ))),
        }
    }
}
