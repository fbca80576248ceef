//! All the tests of one VaR series at once.

use std::f64::consts::SQRT_2;

use garch_core::{Level, Position};
use statrs::function::erf::erfc_inv;

use crate::coverage::{
    Christoffersen, TrafficLight, christoffersen, christoffersen_exact, count, count_repeats, traffic_light,
    violations,
};
use crate::error::check;
use crate::loss::quantile_losses;
use crate::numeric::mean;
use crate::timing::{duration_test, dynamic_quantile_test};
use crate::{Error, Test};

/// The customary size of a test.
pub(crate) const SIGNIFICANCE: f64 = 0.05;
/// Engle and Manganelli's own choice of lags for the dynamic quantile test.
const DYNAMIC_QUANTILE_LAGS: usize = 4;
/// Where a standard normal law's VaR is under this, the level is so near the median that a right VaR can be
/// tiny or negative. It is the VaR at about 21%.
const LEAST_NORMAL_VAR: f64 = 0.8;
/// The median size of a standard normal variable.
const NORMAL_MEDIAN_SIZE: f64 = 0.6745;
/// No model's VaR is off by this factor, while percent against decimals is off by 100.
const UNITS_FACTOR: f64 = 20.0;

/// The verdicts on one VaR series. A test that the data are too few for is `None`.
///
/// ```
/// use backtest::{Level, Position, summarize_var};
///
/// let returns = [0.5, -3.0, -2.5, 1.0, -0.5];
/// let summary = summarize_var(&returns, &[2.0; 5], Level::new(0.05)?, Position::Long)?;
/// assert_eq!((summary.days, summary.violations, summary.repeats), (5, 2, 1));
/// assert_eq!(summary.duration, None);
/// # Ok::<(), backtest::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct VarSummary {
    /// The tail probability.
    pub level: Level,
    /// The side held.
    pub position: Position,
    /// How many days were forecast.
    pub days: usize,
    /// On how many days the loss passed the VaR.
    pub violations: usize,
    /// How many violations came the day after another.
    pub repeats: usize,
    /// The mean of [`quantile_losses`].
    pub quantile_loss: f64,
    /// [`christoffersen`]'s tests.
    pub asymptotic: Christoffersen,
    /// The tests with exact p-values, from [`christoffersen_exact`].
    pub exact: Option<Christoffersen>,
    /// The [`dynamic_quantile_test`], with four lags.
    pub dynamic_quantile: Option<Test>,
    /// The [`duration_test`].
    pub duration: Option<Test>,
    /// The [`traffic_light`], over all the days.
    pub traffic_light: TrafficLight,
    /// The [`shortfall_test`](crate::shortfall_test), where whole forecast laws are known.
    pub shortfall: Option<Test>,
    /// The mean of [`joint_losses`](crate::joint_losses), where ES is known.
    pub joint_loss: Option<f64>,
}

impl VarSummary {
    /// Whether neither the rate of violations nor that and their independence together is rejected at
    /// 5%, by exact p-values where there are any.
    ///
    /// ```
    /// use backtest::{Level, Position, summarize_var};
    ///
    /// // A loss passes the VaR on one day in 20.
    /// let returns: Vec<f64> = (0..500).map(|day| if day % 20 == 7 { -3.0 } else { 0.5 }).collect();
    /// assert!(summarize_var(&returns, &[2.0; 500], Level::new(0.05)?, Position::Long)?.passed());
    /// assert!(!summarize_var(&returns, &[2.0; 500], Level::new(0.01)?, Position::Long)?.passed());
    /// # Ok::<(), backtest::Error>(())
    /// ```
    pub fn passed(&self) -> bool {
        let tests = self.exact.unwrap_or(self.asymptotic);
        tests.unconditional.p_value >= SIGNIFICANCE && tests.conditional.p_value >= SIGNIFICANCE
    }

    pub(crate) fn new(
        returns: &[f64],
        var: &[f64],
        level: Level,
        position: Position,
    ) -> Result<VarSummary, Error> {
        let hits = violations(returns, var, position)?;
        Ok(VarSummary {
            level,
            position,
            days: hits.len(),
            violations: count(&hits),
            repeats: count_repeats(&hits),
            quantile_loss: mean(&quantile_losses(returns, var, level, position)?),
            asymptotic: christoffersen(&hits, level)?,
            exact: christoffersen_exact(&hits, level).ok(),
            dynamic_quantile: dynamic_quantile_test(&hits, var, level, DYNAMIC_QUANTILE_LAGS).ok(),
            duration: duration_test(&hits).ok(),
            traffic_light: traffic_light(&hits, level)?,
            shortfall: None,
            joint_loss: None,
        })
    }
}

/// Tests VaR figures that were made elsewhere.
///
/// # Errors
///
/// - [`Error::Value`] if the lists differ in length, or a value is not finite.
/// - [`Error::TooFew`] on fewer than two days.
/// - [`Error::WrongSign`] if most of the figures are negative.
/// - [`Error::WrongUnits`] if they are off by a factor of 20, as percent against decimals would be.
///
/// The sign and the units are checked only at levels up to about 21%.
///
/// # Examples
///
/// ```
/// use backtest::{Error, Level, Position, summarize_var};
///
/// let returns: Vec<f64> = (0..250).map(|day| if day % 100 == 50 { -3.0 } else { 0.5 }).collect();
/// let level = Level::new(0.01)?;
/// assert_eq!(summarize_var(&returns, &[2.0; 250], level, Position::Long)?.violations, 2);
///
/// let in_decimals = summarize_var(&returns, &[0.02; 250], level, Position::Long);
/// assert!(matches!(in_decimals, Err(Error::WrongUnits { .. })));
/// # Ok::<(), backtest::Error>(())
/// ```
pub fn summarize_var(
    returns: &[f64],
    var: &[f64],
    level: Level,
    position: Position,
) -> Result<VarSummary, Error> {
    check(&[("the return", returns), ("the VaR", var)], 1)?;
    check_sign_and_units(returns, var, level)?;
    VarSummary::new(returns, var, level, position)
}

/// Refuses VaR figures that are plainly of the wrong sign, or not in the units of the returns.
pub(crate) fn check_sign_and_units(returns: &[f64], var: &[f64], level: Level) -> Result<(), Error> {
    let normal_var = SQRT_2 * erfc_inv(2.0 * level.probability());
    if normal_var <= LEAST_NORMAL_VAR {
        return Ok(());
    }
    let negative = var.iter().filter(|&&var| var < 0.0).count();
    if 2 * negative > var.len() {
        return Err(Error::WrongSign { negative, days: var.len() });
    }
    if let Some(size) = median_size(returns) {
        let implied_var = normal_var * size / NORMAL_MEDIAN_SIZE;
        let ratio = median_size(var).unwrap_or(0.0) / implied_var;
        if !(1.0 / UNITS_FACTOR..=UNITS_FACTOR).contains(&ratio) {
            return Err(Error::WrongUnits { ratio });
        }
    }
    Ok(())
}

/// The median size of the values that are not zero, if there are any.
fn median_size(values: &[f64]) -> Option<f64> {
    let mut sizes: Vec<f64> = values.iter().map(|x| x.abs()).filter(|&x| x > 0.0).collect();
    sizes.sort_by(f64::total_cmp);
    sizes.get(sizes.len() / 2).copied()
}
