//! The bootstrap of Pascual, Romo and Ruiz (2006), which allows for the error in the parameters.

use garch_core::{Level, Position};
use rand::{Rng, RngExt};
use rayon::prelude::*;

use super::sample::{mean, quantile, variance};
use crate::error::within;
use crate::{Error, Filter, Fit, Forecast, Status, estimate, stream};

/// The settings of a bootstrap.
///
/// Each replicate builds a new series from resampled residuals, refits the model to it, and runs
/// those parameters over the real series. It then draws one future, for the intervals of the return
/// and the volatility, and takes VaR and ES from filtered historical simulation.
#[derive(Clone, Debug)]
#[must_use]
pub struct Bootstrap {
    forecast: Forecast,
    replicates: usize,
    coverage: f64,
}

/// The median of a figure over the replicates, and an equal-tailed interval.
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
        let [lower, median, upper] =
            [-0.5, 0.0, 0.5].map(|side| quantile(&mut values, 0.5 + side * coverage));
        Interval { lower, median, upper }
    }
}

/// Bootstrapped risk figures.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct BootstrapRisk {
    /// The tail probability.
    pub level: Level,
    /// The side held.
    pub position: Position,
    /// Value at risk.
    pub var: Interval,
    /// Expected shortfall, if the law has a mean.
    pub es: Option<Interval>,
}

/// One day of a bootstrap.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct BootstrapStep {
    /// How many days ahead, from 1.
    pub horizon: usize,
    /// That day's return.
    pub value: Interval,
    /// That day's volatility.
    pub volatility: Interval,
    /// The risk of that day's return.
    pub risk: Vec<BootstrapRisk>,
    /// The risk of the sum of the returns up to that day.
    pub cumulative_risk: Vec<BootstrapRisk>,
}

/// The result of a bootstrap.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Bootstrapped {
    /// Each day ahead.
    pub steps: Vec<BootstrapStep>,
    /// How many replicates could not be fitted. They are left out, and not redrawn.
    pub failed: usize,
}

impl Bootstrap {
    /// This many replicates, with 90% intervals. The horizon, levels and seed are the forecast's, and
    /// each replicate takes a tenth of its paths.
    pub fn new(forecast: Forecast, replicates: usize) -> Bootstrap {
        Bootstrap { forecast, replicates, coverage: 0.9 }
    }

    /// Sets the intervals' coverage.
    pub fn coverage(self, coverage: f64) -> Bootstrap {
        Bootstrap { coverage, ..self }
    }

    /// Runs the replicates. Fails on settings out of range, and if over half of the replicates fail.
    pub fn run(&self, fit: &Fit) -> Result<Bootstrapped, Error> {
        self.run_with_progress(fit, || ())
    }

    /// The same, calling `progress` after each replicate.
    pub fn run_with_progress(&self, fit: &Fit, progress: impl Fn() + Sync) -> Result<Bootstrapped, Error> {
        let residuals = fit.series().standardized_residuals();
        let forecast = self.forecast.clone().paths((self.forecast.paths / 10).max(100)).historical(residuals);
        forecast.check(&fit.model().filter())?;
        within(
            "the number of replicates",
            self.replicates,
            10,
            (2_000_000 / (forecast.horizon * forecast.levels.len().max(1))).min(100_000),
        )?;
        if !(0.0 < self.coverage && self.coverage < 1.0) {
            return Err(Error::range("the coverage", self.coverage, "between 0 and 1"));
        }
        let (centre, spread) = fit.model().laws[0]
            .variance()
            .map_or((0.0, 1.0), |_| (mean(residuals), variance(residuals).sqrt()));
        let next = |filter: &mut Filter, rng: &mut dyn Rng| {
            let ((mean, volatility), t) = (filter.moments(), rng.random_range(0..residuals.len()));
            let atom = fit.model().zero_mass.is_some() && fit.returns[t] == 0.0;
            let value = if atom { 0.0 } else { mean + volatility * (residuals[t] - centre) / spread };
            filter.step(value);
            (value, volatility)
        };
        let (regressors, len) = (fit.regressors(), fit.returns.len());
        let replicate = |index: usize| {
            let (mut rng, mut filter) = (stream(forecast.seed, index as u64), fit.opening.plain().filter());
            let (mut history, from) = fit.lead_in();
            for t in 0..len {
                filter.load_regressors(&regressors, t);
                history.push(next(&mut filter, &mut rng).0);
            }
            let refit = estimate::fit(&fit.spec, &history, from, Some(fit))
                .ok()
                .filter(|refit| refit.status() != Status::Failed);
            progress();
            let mut filter = refit?.opening.plain().retrace(&fit.returns, &regressors).1.filter();
            let steps = forecast.clone().seed(rng.next_u64()).run(&filter).ok()?;
            Some(
                steps
                    .into_iter()
                    .map(|step| (next(&mut filter, &mut rng), [step.day.risk, step.cumulative.risk]))
                    .collect::<Vec<_>>(),
            )
        };
        let futures: Vec<_> = (0..self.replicates).into_par_iter().filter_map(replicate).collect();
        if 2 * futures.len() < self.replicates {
            return Err(Error::failed("over half of the bootstrap's replicates could not be fitted"));
        }
        let step = |j: usize| {
            let days = || futures.iter().map(|future| &future[j]);
            let [risk, cumulative_risk] = [0, 1].map(|kind| {
                let tail = |(i, (level, position)): (usize, (Level, Position))| {
                    let var = Interval::of(days().map(|day| day.1[kind][i].var).collect(), self.coverage);
                    let es: Option<Vec<f64>> = days().map(|day| day.1[kind][i].es).collect();
                    BootstrapRisk { level, position, var, es: es.map(|es| Interval::of(es, self.coverage)) }
                };
                forecast.tails().enumerate().map(tail).collect()
            });
            let (values, volatilities) = days().map(|day| day.0).unzip();
            let [value, volatility] =
                [values, volatilities].map(|figures| Interval::of(figures, self.coverage));
            BootstrapStep { horizon: j + 1, value, volatility, risk, cumulative_risk }
        };
        Ok(Bootstrapped {
            steps: (0..forecast.horizon).map(step).collect(),
            failed: self.replicates - futures.len(),
        })
    }
}
