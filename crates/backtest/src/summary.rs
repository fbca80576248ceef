//! All the tests of one VaR series at once.

use std::f64::consts::SQRT_2;

use garch_core::{Level, Position};
use statrs::function::erf::erfc_inv;

use crate::coverage::{count, count_repeats};
use crate::numeric::mean;
use crate::*;

/// The verdicts on one VaR series. A test that the data are too few for is `None`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct VarSummary {
    /// The tail probability.
    pub level: Level,
    /// The side held.
    pub position: Position,
    /// How many days were forecast.
    pub days: usize,
    /// On how many the loss passed the VaR.
    pub violations: usize,
    /// How many of those came the day after another.
    pub repeats: usize,
    /// The mean of [`quantile_losses`].
    pub quantile_loss: f64,
    /// [`christoffersen`]'s tests.
    pub asymptotic: Christoffersen,
    /// Their [`christoffersen_exact`].
    pub exact: Option<Christoffersen>,
    /// The [`dynamic_quantile_test`] test, with four lags.
    pub dynamic_quantile: Option<Test>,
    /// The [`duration_test`].
    pub duration: Option<Test>,
    /// The [`traffic_light`], over all the days.
    pub traffic_light: TrafficLight,
    /// The [`shortfall_test`], where whole forecast laws are known.
    pub shortfall: Option<Test>,
    /// The mean of [`joint_losses`], where ES is known.
    pub joint_loss: Option<f64>,
}

impl VarSummary {
    /// Whether neither the rate of violations nor that and their independence together is rejected at
    /// 5%, by exact p-values where there are any.
    pub fn passed(&self) -> bool {
        let tests = self.exact.unwrap_or(self.asymptotic);
        tests.unconditional.p_value >= 0.05 && tests.conditional.p_value >= 0.05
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
            dynamic_quantile: dynamic_quantile_test(&hits, var, level, 4).ok(),
            duration: duration_test(&hits).ok(),
            traffic_light: traffic_light(&hits, level)?,
            shortfall: None,
            joint_loss: None,
        })
    }
}

/// Tests VaR figures that were made elsewhere.
///
/// Fails on lists that are unequal or not finite, and on figures that are plainly of the wrong sign,
/// or off by a factor of 20 as percent against decimals would be.
pub fn summarize_var(
    returns: &[f64],
    var: &[f64],
    level: Level,
    position: Position,
) -> Result<VarSummary, Error> {
    violations(returns, var, position)?;
    let negative = var.iter().filter(|&&var| var < 0.0).count();
    let normal = SQRT_2 * erfc_inv(2.0 * level.probability());
    let median = |values: &[f64]| {
        let mut sizes: Vec<f64> = values.iter().map(|x| x.abs()).filter(|&x| x > 0.0).collect();
        sizes.sort_by(f64::total_cmp);
        sizes.get(sizes.len() / 2).copied()
    };
    // Near the median, VaR can rightly be tiny or negative.
    if normal > 0.8 && 2 * negative > var.len() {
        return Err(Error::WrongSign { negative, days: var.len() });
    }
    match median(returns).map(|size| median(var).unwrap_or(0.0) / (normal * size / 0.6745)) {
        Some(ratio) if normal > 0.8 && !(0.05..=20.0).contains(&ratio) => Err(Error::WrongUnits { ratio }),
        _ => VarSummary::new(returns, var, level, position),
    }
}
