//! What a forecast gives.

use garch_core::Risk;

use crate::warning::kinds::Warning;

/// What is expected of a return.
///
/// ```
/// # let values = [("mu", 0.0), ("omega", 0.1), ("alpha1", 0.1), ("beta1", 0.8)];
/// # let model = models::Spec::garch().build()?.model(&values, 1.0)?;
/// // `model` is GARCH(1,1) with omega 0.1, alpha1 0.1 and beta1 0.8, at its long-run variance of 1.
/// let steps = models::Forecast::new(1).run(&model.filter())?;
/// let long = steps[0].day.risk[0];
/// assert_eq!((long.level.probability(), long.position), (0.01, models::Position::Long));
/// assert!((long.var - 2.3263).abs() < 1e-4 && steps[0].day.risk_error[0].var == 0.0);
/// # Ok::<(), models::Error>(())
/// ```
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
///
/// ```
/// # let values = [("mu", 0.0), ("omega", 0.1), ("alpha1", 0.1), ("beta1", 0.8)];
/// # let model = models::Spec::garch().build()?.model(&values, 1.0)?;
/// // `model` is GARCH(1,1) with omega 0.1, alpha1 0.1 and beta1 0.8, at its long-run variance of 1.
/// let steps = models::Forecast::new(4).paths(1000).run(&model.filter())?;
/// assert_eq!(steps[3].horizon, 4);
/// assert!((steps[3].day.volatility - 1.0).abs() < 1e-9 && (steps[3].cumulative.volatility - 2.0).abs() < 1e-9);
/// # Ok::<(), models::Error>(())
/// ```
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
