//! The date, the period and the units that every result carries.

use std::fmt;

use models::Period;
use serde::Serialize;
use series_io::{Date, Input, Series};

use crate::basis::cadence::Cadence;
use crate::basis::units::Units;
use crate::serialize;

/// Above this volatility, in percent a year, decimal returns may as well be the percent returns of a quiet asset.
const DOUBTFUL_VOLATILITY: f64 = 60.0;

/// What a result's figures mean. Its fields serialise as the result's own, and it displays as one line.
///
/// ```
/// # let bytes = std::fs::read("examples/prices.csv")?;
/// # let table = analysis::series_io::Table::from_bytes(&bytes, &Default::default())?;
/// # let data = analysis::Data::read(&table, table.main_column()?)?;
/// assert_eq!(data.basis().to_string(), "daily percent log returns, as of 2023-04-24");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Basis {
    /// The series' last date, if it has dates.
    #[serde(serialize_with = "serialize::optional_text")]
    pub as_of: Option<Date>,
    /// How long each return lasts. With no dates, it is a day unless the user says otherwise.
    #[serde(serialize_with = "serialize::text")]
    pub period: Cadence,
    /// What the returns measure.
    #[serde(serialize_with = "serialize::text")]
    pub units: Units,
    /// Whether the units are a guess, as they are for a column of returns unless the user gives them.
    pub units_assumed: bool,
    /// Whether the period is a guess.
    #[serde(skip)]
    pub(crate) period_assumed: bool,
}

/// What the user has said of a series.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Stated {
    /// It counts only if the series has no dates.
    pub(crate) period: Option<Period>,
    pub(crate) per_year: Option<f64>,
    pub(crate) units: Option<Units>,
}

impl Basis {
    pub(crate) fn of(series: &Series, Stated { period, per_year, units }: Stated) -> Basis {
        let cadence = match &series.dates {
            Some(dates) => Cadence::of(dates),
            None => Cadence::stated(period.unwrap_or_default()),
        }
        .with_year(per_year);
        Basis {
            as_of: series.dates.as_ref().and_then(|dates| dates.last().copied()),
            units: units.unwrap_or_else(|| Units::of(series, cadence.per_year().unwrap_or(1.0))),
            units_assumed: series.input == Input::Returns && units.is_none(),
            period_assumed: series.dates.is_none() && period.is_none() && per_year.is_none(),
            period: cadence,
        }
    }

    /// The period and the units in words, and which of them is a guess.
    pub fn description(&self) -> String {
        let assumed = match (self.period_assumed, self.units_assumed) {
            (true, true) => " (period and units assumed)",
            (true, false) => " (period assumed)",
            (false, true) => " (units assumed)",
            (false, false) => "",
        };
        format!("{} {}{assumed}", self.period.adjective(), self.units)
    }

    /// The factor that makes one period's volatility an annual one, in percent if the returns are relative.
    pub(crate) fn annualiser(&self) -> Option<f64> {
        Some(self.period.per_year()?.sqrt() * self.units.to_percent())
    }

    /// What was assumed, for a result whose figures depend on it. `deviation` is that of the returns.
    pub(crate) fn assumptions(&self, deviation: f64) -> Vec<String> {
        let mut assumptions = Vec::new();
        if self.units_assumed {
            let names = Units::names().join(", ");
            assumptions.push(format!(
                "the file does not give its units, so they are assumed to be {}: if not, pass --units ({names})",
                self.units
            ));
        }
        let volatility = deviation * self.annualiser().unwrap_or(0.0);
        if self.units_assumed
            && matches!(self.units, Units::Log | Units::Simple)
            && volatility > DOUBTFUL_VOLATILITY
        {
            assumptions.push(format!(
                "check the units before using these figures: as decimals the volatility is {volatility:.0}% a year, but as \
                 percent it is {:.2}%, and every loss is then about a hundredth of what is shown",
                volatility / 100.0
            ));
        }
        if self.period_assumed {
            assumptions
                .push("the file has no dates, so it is assumed to be daily: if not, pass --period".into());
        }
        assumptions
    }
}

impl fmt::Display for Basis {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.as_of {
            Some(date) => write!(f, "{}, as of {date}", self.description()),
            None => write!(f, "{}, with no dates", self.description()),
        }
    }
}
