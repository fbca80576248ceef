//! What a series' numbers measure.

use std::fmt;
use std::str::FromStr;

use models::Compounding;
use series_io::{Input, Series};

use crate::error::Error;

/// Read as decimals, returns with a volatility above 250% a year are more likely in percent.
const MOST_DECIMAL_VOLATILITY: f64 = 2.5;
/// Read as decimals, returns that add up to this would have multiplied a price by ten million.
const MOST_LOG_GROWTH: f64 = 16.0;
/// Read as percent, returns with a volatility above 1,000% a year are more likely profits in money.
const MOST_PERCENT_VOLATILITY: f64 = 1000.0;

/// What a series' numbers measure. It displays in words, and is parsed from one of its [`names`](Self::names).
///
/// ```
/// use analysis::Units;
///
/// assert_eq!("percent-simple".parse::<Units>()?.to_string(), "percent simple returns");
/// # Ok::<(), analysis::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Units {
    /// 100 times the log of the ratio of two prices: log points. Prices are made into these.
    PercentLog,
    /// The log of that ratio.
    Log,
    /// The change in price, in percent.
    PercentSimple,
    /// The change in price, as a decimal.
    Simple,
    /// The change in price, in hundredths of a percent.
    BasisPoints,
    /// Profits and losses.
    Money,
    /// Differences of a level, in its own units.
    Changes,
}

/// The units that a column of returns can have, by name.
const NAMED: [(&str, Units); 6] = [
    ("percent-log", Units::PercentLog),
    ("log", Units::Log),
    ("percent-simple", Units::PercentSimple),
    ("simple", Units::Simple),
    ("basis-points", Units::BasisPoints),
    ("money", Units::Money),
];

impl Units {
    /// The names that it is parsed from.
    pub fn names() -> Vec<&'static str> {
        NAMED.map(|(name, _)| name).to_vec()
    }

    /// How such returns change the worth of a position.
    pub fn compounding(self) -> Compounding {
        match self {
            Units::PercentLog => Compounding::Log { unit: 0.01 },
            Units::Log => Compounding::Log { unit: 1.0 },
            Units::PercentSimple => Compounding::Simple { unit: 0.01 },
            Units::Simple => Compounding::Simple { unit: 1.0 },
            Units::BasisPoints => Compounding::Simple { unit: 1e-4 },
            Units::Money | Units::Changes => Compounding::Sum,
        }
    }

    /// Whether a return is a share of a price, so that volatilities are in percent.
    pub fn is_relative(self) -> bool {
        self.compounding() != Compounding::Sum
    }

    /// A return as a true change in percent. Changes and money stay as they are.
    pub fn true_move(self, value: f64) -> f64 {
        self.compounding().gain_after(0.0, value) * if self.is_relative() { 100.0 } else { 1.0 }
    }

    /// The factor that puts a volatility in percent. It leaves changes and money as they are.
    pub(crate) fn to_percent(self) -> f64 {
        match self.compounding() {
            Compounding::Log { unit } | Compounding::Simple { unit } => 100.0 * unit,
            _ => 1.0,
        }
    }

    /// Those of a series that has this many periods in a year. Unless it was made from prices or levels, they are a
    /// guess from its name and its size.
    pub(crate) fn of(series: &Series, per_year: f64) -> Units {
        match series.input {
            Input::Prices => return Units::PercentLog,
            Input::Changes => return Units::Changes,
            _ => {}
        }
        let name = series.name.to_lowercase();
        let volatility = standard_deviation(&series.values) * per_year.sqrt();
        let has_percent_sign = series.percent || name.contains('%');
        let has_word = |words: &[&str]| {
            name.split(|c: char| !c.is_alphabetic() && c != '&').any(|word| words.contains(&word))
        };
        if has_word(&["bp", "bps"]) {
            return Units::BasisPoints;
        }
        if !has_percent_sign && (volatility > MOST_PERCENT_VOLATILITY || has_word(&["pnl", "p&l", "profit"]))
        {
            return Units::Money;
        }
        let loses_all = series.values.iter().any(|&value| value <= -1.0);
        let grows_too_far = series.values.iter().sum::<f64>().abs() > MOST_LOG_GROWTH;
        let is_percent =
            has_percent_sign || loses_all || grows_too_far || volatility > MOST_DECIMAL_VOLATILITY;
        // Vendors write their changes in price with a percent sign.
        let is_simple = !name.contains("log") && (has_percent_sign || name.contains("simple"));
        match (is_percent, is_simple) {
            (true, true) => Units::PercentSimple,
            (true, false) => Units::PercentLog,
            (false, true) => Units::Simple,
            (false, false) => Units::Log,
        }
    }
}

pub(crate) fn standard_deviation(values: &[f64]) -> f64 {
    let count = values.len() as f64;
    let mean = values.iter().sum::<f64>() / count;
    (values.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / count).sqrt()
}

impl fmt::Display for Units {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Units::PercentLog => "percent log returns",
            Units::Log => "decimal log returns",
            Units::PercentSimple => "percent simple returns",
            Units::Simple => "decimal simple returns",
            Units::BasisPoints => "simple returns in basis points",
            Units::Money => "profits in money",
            Units::Changes => "changes",
        })
    }
}

impl FromStr for Units {
    type Err = Error;

    fn from_str(text: &str) -> Result<Units, Error> {
        match NAMED.iter().find(|(name, _)| *name == text) {
            Some(&(_, units)) => Ok(units),
            None => Err(Error::unknown("a kind of return", text, &Units::names())),
        }
    }
}
