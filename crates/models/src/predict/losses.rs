//! What a position can lose by some horizons, as a share of its worth.

use garch_core::numeric::expectation;
use garch_core::{Position, Predictive, Risk};

use super::compounding::Compounding;
use super::filter::Filter;
use super::forecast::{Forecast, MAX_HORIZON};
use super::historical::PastShocks;
use super::paths::Paths;
use crate::error::{Error, within};
use crate::sample::{mean, variance};

/// If log returns have tails like a t's, a short position's mean loss is infinite: prices rise by vast factors, though
/// next to never. So its ES counts no loss above this many times its worth, or its VaR if that is more.
const MOST_SHORT_LOSS: f64 = 10.0;

/// The risk of a position that is held for some days, and not traded. [`Forecast::losses`] has an example.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Losses {
    /// How many days.
    pub horizon: usize,
    /// The mean of the sum of the returns. Beyond the first day it is that of the paths.
    pub mean: f64,
    /// Its standard deviation, in the same way.
    pub volatility: f64,
    /// The risk in that sum, as [`Forecast::run`] gives it: for each level, the long position and then the short one.
    pub of_sum: Vec<Risk>,
    /// The true losses, as shares of the position, in the same order. ES is the mean of those beyond the VaR.
    pub of_position: Vec<Risk>,
}

impl Forecast {
    /// The risk over each of these horizons, in their order. The forecast's own horizon plays no part.
    ///
    /// Under log returns, a short position's ES counts no loss above ten times its worth, or ten times its VaR if that
    /// is more. With tails like a t's it would otherwise be infinite.
    ///
    /// # Errors
    ///
    /// As [`Forecast::run`] at each horizon.
    ///
    /// # Examples
    ///
    /// ```
    /// use models::{Compounding, Forecast, Spec};
    ///
    /// let values = [("mu", 0.0), ("omega", 10.0), ("alpha1", 0.1), ("beta1", 0.8)];
    /// let filter = Spec::garch().build()?.model(&values, 100.0)?.filter();
    /// let losses = Forecast::new(1).losses(&filter, &[1, 30], Compounding::Log { unit: 0.01 })?;
    /// // A long position cannot lose more than it is worth, however many log points the price falls.
    /// assert!(losses[1].of_sum[0].var > 100.0 && losses[1].of_position[0].var < 1.0);
    /// # Ok::<(), models::Error>(())
    /// ```
    pub fn losses(
        &self,
        filter: &Filter,
        horizons: &[usize],
        compounding: Compounding,
    ) -> Result<Vec<Losses>, Error> {
        for &horizon in horizons {
            within("the horizon", horizon, 1, MAX_HORIZON)?;
        }
        let longest = horizons.iter().copied().max().unwrap_or(1);
        let filter = &filter.for_days(longest);
        Forecast { horizon: longest, ..self.clone() }.check(filter)?;
        let shocks = self.residuals.as_ref().map(|residuals| PastShocks::new(residuals, filter));

        let mut found = Vec::new();
        if horizons.contains(&1) {
            found.push(self.first_losses(filter, shocks.as_ref(), compounding));
        }
        if longest > 1 {
            let mut paths = Paths::new(filter, self.paths, self.seed, shocks.as_ref()).returns_only();
            let mut gains = vec![0.0; self.paths];
            for day in 1..=longest {
                paths.advance();
                let is_wanted = day > 1 && horizons.contains(&day);
                if matches!(compounding, Compounding::Simple { .. }) {
                    for (gain, value) in gains.iter_mut().zip(paths.column(|day| day.value)) {
                        *gain = compounding.gain_after(*gain, value);
                    }
                } else if is_wanted {
                    gains = paths.column(|day| compounding.gain_after(0.0, day.total));
                }
                if is_wanted {
                    found.push(self.losses_in(
                        filter,
                        day,
                        &paths.column(|day| day.total),
                        &gains,
                        compounding,
                    ));
                }
            }
        }
        let at = |&horizon: &usize| found.iter().find(|losses| losses.horizon == horizon).cloned();
        Ok(horizons.iter().filter_map(at).collect())
    }

    fn first_losses(&self, filter: &Filter, shocks: Option<&PastShocks>, compounding: Compounding) -> Losses {
        let day = self.first_day(filter, shocks).day;
        let of_position = match shocks {
            Some(shocks) => {
                let returns = shocks.next_returns(filter);
                let gains: Vec<f64> =
                    returns.iter().map(|&value| compounding.gain_after(0.0, value)).collect();
                self.losses_in(filter, 1, &returns, &gains, compounding).of_position
            }
            None => day.risk.iter().map(|risk| exact_risk(&filter.predict(), risk, compounding)).collect(),
        };
        Losses { horizon: 1, mean: day.mean, volatility: day.volatility, of_sum: day.risk, of_position }
    }

    /// From each path's sum of returns, and its long position's gain.
    fn losses_in(
        &self,
        filter: &Filter,
        horizon: usize,
        sums: &[f64],
        gains: &[f64],
        compounding: Compounding,
    ) -> Losses {
        let of_sum = self.risk_in(filter, sums).figures;
        let of_position = match compounding {
            Compounding::Sum => of_sum.clone(),
            Compounding::Simple { .. } => self.risk_in(filter, gains).figures,
            Compounding::Log { .. } => {
                let true_risk = |risk: &Risk| {
                    let var = true_var(risk, compounding);
                    let excess = |&gain: &f64| excess_loss(risk.position.loss(gain), var);
                    let mean_excess = gains.iter().map(excess).sum::<f64>() / gains.len() as f64;
                    Risk::new(
                        risk.level,
                        risk.position,
                        var,
                        risk.es.map(|_| var + mean_excess / risk.level.probability()),
                    )
                };
                of_sum.iter().map(true_risk).collect()
            }
        };
        Losses { horizon, mean: mean(sums), volatility: variance(sums).sqrt(), of_sum, of_position }
    }
}

/// A loss grows with the return that makes it, so the VaR of one gives that of the other.
fn true_var(risk: &Risk, compounding: Compounding) -> f64 {
    compounding.loss(risk.position.loss(risk.var), risk.position)
}

/// How far a true loss passes the VaR, up to [`MOST_SHORT_LOSS`].
fn excess_loss(loss: f64, var: f64) -> f64 {
    (loss.min(MOST_SHORT_LOSS * var.max(1.0)) - var).max(0.0)
}

/// The true risk under one return's law, given the risk in that return.
fn exact_risk(law: &impl Predictive, risk: &Risk, compounding: Compounding) -> Risk {
    let Risk { level, position, .. } = *risk;
    let var = true_var(risk, compounding);
    let es = risk.es.map(|es| match compounding {
        Compounding::Log { .. } => {
            let quantile = position.loss(risk.var);
            let (from, to) = match position {
                Position::Long => (f64::NEG_INFINITY, quantile),
                Position::Short => (quantile, f64::INFINITY),
            };
            let excess = |value: f64| excess_loss(compounding.loss(value, position), var);
            var + expectation(law, &excess, from, to) / level.probability()
        }
        _ => compounding.loss(position.loss(es), position),
    });
    Risk::new(level, position, var, es)
}
