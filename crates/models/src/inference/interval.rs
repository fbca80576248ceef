//! An interval from many draws of a figure.

use garch_core::Real;

use crate::sample::quantile;

/// The median of a figure over replicates or draws, and an equal-tailed interval.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Interval {
    /// The lower end.
    pub lower: f64,
    /// The median.
    pub median: f64,
    /// The upper end.
    pub upper: f64,
}

impl Interval {
    pub(crate) fn of(mut values: Vec<f64>, coverage: f64) -> Interval {
        Interval {
            lower: quantile(&mut values, 0.5 - 0.5 * coverage),
            median: quantile(&mut values, 0.5),
            upper: quantile(&mut values, 0.5 + 0.5 * coverage),
        }
    }

    /// The interval, widened if need be to hold `point`.
    pub(crate) fn reaching(self, point: f64) -> Interval {
        Interval { lower: self.lower.min(point), upper: self.upper.max(point), ..self }
    }
}
