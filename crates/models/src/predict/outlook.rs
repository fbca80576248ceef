//! What a forecast gives.

use garch_core::Risk;

use crate::warning::kinds::Warning;

/// What is expected of a return.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Outlook {
    /// The mean. Under a law that has none, the median.
    pub mean: f64,
    /// The standard deviation. Under a law that has none, half the interquartile range.
    pub volatility: f64,
    /// For each level, the long position and then the short one.
    pub risk: Vec<Risk>,
    /// The Monte Carlo standard error of each figure in `risk`. It is zero for an exact one.
    pub risk_error: Vec<Risk>,
}

/// One day of a forecast.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ForecastStep {
    /// How many days ahead, from 1.
    pub horizon: usize,
    /// That day's return.
    pub day: Outlook,
    /// The sum of the returns up to that day.
    pub cumulative: Outlook,
    /// What is implausible or assumed, from this day on. No warning is repeated on a later day.
    pub warnings: Vec<Warning>,
}

impl Outlook {
    /// Takes the mean and the volatility of `other`, and keeps its own risk.
    pub(super) fn take_moments(&mut self, other: &Outlook) {
        self.mean = other.mean;
        self.volatility = other.volatility;
    }
}
