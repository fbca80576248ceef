//! One-day forecasts from a window that moves through a series.

use std::fmt;

use garch_core::{Forecaster, Level, Position, Predictive, Risk};
use rayon::prelude::*;

use crate::error::at_least;
use crate::numeric::mean;
use crate::{Error, VarSummary, joint_losses, shortfall_test};

/// Warm starts chain through runs of about this many days. The runs depend on neither the threads
/// nor the series' length, so no result does.
const RUN: usize = 32;

/// The settings of a rolling run.
#[derive(Clone, Debug)]
#[must_use]
pub struct Rolling {
    window: usize,
    refit_every: usize,
    expanding: bool,
    levels: Vec<Level>,
}

/// Where a day's parameters came from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum DayStatus {
    /// The latest refit.
    Fitted,
    /// An earlier window, since the latest refit failed.
    Carried,
}

impl fmt::Display for DayStatus {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(if *self == DayStatus::Fitted { "ok" } else { "carried" })
    }
}

/// One day's forecast, and what then happened.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Day {
    /// The day's place in the series, from 0.
    pub index: usize,
    /// Its return.
    pub value: f64,
    /// The forecast's mean. For a law that has none, its median.
    pub mean: f64,
    /// Its standard deviation. For a law that has none, half its interquartile range.
    pub volatility: f64,
    /// Its log density at the return: `−∞` outside its support.
    pub log_score: f64,
    /// Its cdf at the return. On an atom, the middle of the jump.
    pub transform: f64,
    /// For each level, the long position and then the short one.
    pub risk: Vec<Risk>,
    /// Where the parameters came from.
    pub status: DayStatus,
}

/// The result of a rolling run.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Backtest {
    /// The forecasts, in order. Days before the first window that could be fitted have none.
    pub days: Vec<Day>,
    /// The log-likelihood of each window that was fitted.
    pub log_likelihoods: Vec<f64>,
    /// Each window that could not be fitted.
    pub failures: Vec<Failure>,
    /// The model's warnings, each with the first day that its window was to forecast.
    pub warnings: Vec<(usize, String)>,
}

/// A window that could not be fitted.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Failure {
    /// The first day that it was to forecast, from 0.
    pub index: usize,
    /// The model's error.
    pub cause: String,
}

impl Rolling {
    /// A moving window of this many days, refitted daily, at levels 1% and 5%.
    pub fn new(window: usize) -> Rolling {
        Rolling {
            window,
            refit_every: 1,
            expanding: false,
            levels: [0.01, 0.05].into_iter().flat_map(Level::new).collect(),
        }
    }

    /// Refits every so many days, and in between moves the filter on.
    pub fn refit_every(self, refit_every: usize) -> Rolling {
        Rolling { refit_every, ..self }
    }

    /// Keeps the window's start at the first day.
    pub fn expanding(self, expanding: bool) -> Rolling {
        Rolling { expanding, ..self }
    }

    /// Sets the tail probabilities.
    pub fn levels(self, levels: &[Level]) -> Rolling {
        Rolling { levels: levels.to_vec(), ..self }
    }

    /// Forecasts each day after the first window, on rayon's threads.
    ///
    /// A window that fails leaves the last good parameters in use. The run fails only on a return that
    /// is not finite, on fewer than two days to forecast, and if no window can be fitted.
    pub fn run(&self, model: &impl Forecaster, returns: &[f64]) -> Result<Backtest, Error> {
        self.run_with_progress(model, returns, || ())
    }

    /// The same, calling `progress` once a day.
    pub fn run_with_progress<F: Forecaster>(
        &self,
        model: &F,
        returns: &[f64],
        progress: impl Fn() + Sync,
    ) -> Result<Backtest, Error> {
        garch_core::Error::check_finite("the return", returns)?;
        at_least("days between refits", self.refit_every, 1)?;
        at_least("days in the window", self.window, 1)?;
        at_least("returns for this window", returns.len(), self.window.saturating_add(2))?;
        let span = RUN.div_ceil(self.refit_every) * self.refit_every.min(returns.len());
        let starts: Vec<usize> = (self.window..returns.len()).step_by(span).collect();
        let mut all = Backtest::default();
        let mut carried = None::<F::State>;
        // In batches, so that only a few fitted states are alive at once.
        for batch in starts.chunks(64 * rayon::current_num_threads()) {
            let runs: Vec<_> = batch
                .par_iter()
                .with_max_len(1)
                .map(|&first| self.chain(model, returns, first..returns.len().min(first + span), &progress))
                .collect();
            for (&first, (run, last)) in batch.iter().zip(runs) {
                // A run that opened with failures takes the parameters that the run before ended with.
                let gap = first..run.days.first().map_or(returns.len().min(first + span), |day| day.index);
                if let Some(state) = &mut carried {
                    all.days.extend(gap.map(|t| self.day(model, state, returns, t, DayStatus::Carried)));
                }
                carried = last.or(carried);
                all.days.extend(run.days);
                all.log_likelihoods.extend(run.log_likelihoods);
                all.failures.extend(run.failures);
                all.warnings.extend(run.warnings);
            }
        }
        match all.failures.first() {
            Some(Failure { cause, .. }) if all.days.is_empty() => Err(Error::NoFit { cause: cause.clone() }),
            _ => Ok(all),
        }
    }

    fn chain<F: Forecaster>(
        &self,
        model: &F,
        returns: &[f64],
        days: std::ops::Range<usize>,
        progress: &(dyn Fn() + Sync),
    ) -> (Backtest, Option<F::State>) {
        let mut run = Backtest::default();
        let mut state = None;
        let mut status = DayStatus::Fitted;
        for t in days {
            if (t - self.window).is_multiple_of(self.refit_every) {
                match model.fit(
                    &returns[..t],
                    if self.expanding { 0 } else { t - self.window },
                    state.as_ref(),
                ) {
                    Ok(fitted) => {
                        run.log_likelihoods.extend(model.log_likelihood(&fitted));
                        run.warnings.extend(model.warnings(&fitted).into_iter().map(|text| (t, text)));
                        state = Some(fitted);
                        status = DayStatus::Fitted;
                    }
                    Err(error) => {
                        run.failures.push(Failure { index: t, cause: error.to_string() });
                        status = DayStatus::Carried;
                    }
                }
            }
            run.days.extend(state.as_mut().map(|state| self.day(model, state, returns, t, status)));
            progress();
        }
        (run, state)
    }

    /// Forecasts day `t`, and then shows it to the model.
    fn day<F: Forecaster>(
        &self,
        model: &F,
        state: &mut F::State,
        returns: &[f64],
        t: usize,
        status: DayStatus,
    ) -> Day {
        let law = model.predict(state);
        let value = returns[t];
        let day = Day {
            index: t,
            value,
            mean: law.mean().unwrap_or_else(|| law.quantile(0.5)),
            volatility: law
                .variance()
                .map_or_else(|| 0.5 * (law.quantile(0.75) - law.quantile(0.25)), f64::sqrt),
            log_score: law.ln_pdf(value),
            transform: if value == 0.0 {
                0.5 * (law.cdf(0.0) + law.cdf(-f64::MIN_POSITIVE))
            } else {
                law.cdf(value)
            }
            .clamp(0.0, 1.0),
            risk: self
                .levels
                .iter()
                .flat_map(|&level| Position::BOTH.map(|position| law.risk(level, position)))
                .collect(),
            status,
        };
        drop(law);
        model.advance(state, &returns[..=t]);
        day
    }
}

impl Backtest {
    /// One figure of each day.
    pub fn column(&self, figure: impl Fn(&Day) -> f64) -> Vec<f64> {
        self.days.iter().map(figure).collect()
    }

    /// The sum of the log predictive densities. Higher is better.
    pub fn log_score(&self) -> f64 {
        self.days.iter().map(|day| day.log_score).sum()
    }

    /// The mean log-likelihood of the fitted windows.
    pub fn mean_log_likelihood(&self) -> Option<f64> {
        (!self.log_likelihoods.is_empty()).then(|| mean(&self.log_likelihoods))
    }

    /// The tests for each level and position, in the order of [`Day::risk`]. Fails on fewer than two days.
    pub fn coverage(&self) -> Result<Vec<VarSummary>, Error> {
        at_least("forecasts", self.days.len(), 2)?;
        let returns = self.column(|day| day.value);
        let transforms = self.column(|day| day.transform);
        let summary = |(i, &Risk { level, position, .. }): (usize, &Risk)| {
            let var = self.column(|day| day.risk.get(i).map_or(f64::NAN, |risk| risk.var));
            let es: Option<Vec<f64>> = self.days.iter().map(|day| day.risk.get(i)?.es).collect();
            let joint_loss = es
                .as_ref()
                .and_then(|es| joint_losses(&returns, &var, es, level, position).ok())
                .map(|losses| mean(&losses));
            let shortfall = es.and_then(|_| shortfall_test(&transforms, level, position).ok());
            Ok(VarSummary { shortfall, joint_loss, ..VarSummary::new(&returns, &var, level, position)? })
        };
        self.days[0].risk.par_iter().enumerate().map(summary).collect()
    }
}
