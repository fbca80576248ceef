//! How a variance recursion starts.

use std::fmt;
use std::str::FromStr;

use crate::Error;

/// What stands in for the days before the sample. Below, s² is the mean squared residual.
///
/// ```
/// use garch_core::StartRule;
///
/// assert_eq!("local:5".parse(), Ok(StartRule::Local(5)));
/// assert_eq!(StartRule::BackFilter.to_string(), "back-filter");
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum StartRule {
    /// Earlier variances are s², and earlier shocks have their sample mean effect.
    #[default]
    Presample,
    /// The first variance is s².
    Sample,
    /// The recursion starts at its long-run level, which needs a persistence below 1.
    Unconditional,
    /// Earlier variances are the mean of the first 75 squared residuals, weighted by 0.94ᵏ. A recursion
    /// may ask for [another power](crate::Variance::backcast_power).
    Backcast,
    /// This many first variances equal one parameter, `initial_variance`.
    Local(usize),
    /// The first variance is `initial_variance`, which an estimator sets by inverting the
    /// recursion at its last iterate.
    BackFilter,
}

const NAMES: [(&str, StartRule); 6] = [
    ("presample", StartRule::Presample),
    ("sample", StartRule::Sample),
    ("unconditional", StartRule::Unconditional),
    ("backcast", StartRule::Backcast),
    ("back-filter", StartRule::BackFilter),
    ("local", StartRule::Local(5)),
];

impl StartRule {
    /// How many first variances are set outright.
    pub(crate) fn held_days(self) -> usize {
        match self {
            StartRule::Local(days) => days,
            StartRule::Sample | StartRule::BackFilter => 1,
            _ => 0,
        }
    }

    pub(crate) fn has_parameter(self) -> bool {
        matches!(self, StartRule::Local(_) | StartRule::BackFilter)
    }

    pub(crate) fn checked(self) -> Result<StartRule, Error> {
        match self {
            StartRule::Local(0) => Err(Error::out_of_range("K in local:K", 0.0, "at least 1")),
            _ => Ok(self),
        }
    }
}

impl fmt::Display for StartRule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let StartRule::Local(days) = self {
            return write!(f, "local:{days}");
        }
        let entry = NAMES.iter().find(|(_, rule)| rule == self);
        f.write_str(entry.map_or("", |(name, _)| name))
    }
}

impl FromStr for StartRule {
    type Err = Error;

    fn from_str(text: &str) -> Result<StartRule, Error> {
        let local = text.strip_prefix("local:").and_then(|days| days.parse().ok()).map(StartRule::Local);
        let rule = local.or_else(|| NAMES.iter().find(|(name, _)| *name == text).map(|entry| entry.1));
        let forms = ["presample", "sample", "unconditional", "backcast", "local:K", "back-filter"];
        rule.ok_or_else(|| Error::unknown("a start rule", text, &forms))?.checked()
    }
}
