//! One-day forecasts from a window that moves through a series.

use std::ops::Range;

use garch_core::{Forecaster, Level};
use rayon::prelude::*;

use crate::error::at_least;
use crate::{Backtest, Day, DayStatus, Error, Failure};

/// Warm starts chain through blocks of about this many days. The blocks depend on neither the threads
/// nor the series' length, so no result does.
const BLOCK_DAYS: usize = 32;
/// Blocks run in batches of this many for each thread: enough to keep the threads busy, while only a few
/// fitted states are alive at once.
const BLOCKS_PER_THREAD: usize = 64;
/// The customary tail probabilities of VaR.
const DEFAULT_LEVELS: [f64; 2] = [0.01, 0.05];

/// The settings of a rolling run.
///
/// | Setting | Meaning | Default | Range |
/// |---|---|---|---|
/// | [`new`](Rolling::new) | the days in the window | none | from 1 to the number of returns less 2 |
/// | [`refit_every`](Rolling::refit_every) | the days between refits | 1 | at least 1 |
/// | [`expanding`](Rolling::expanding) | whether the window keeps its first day | `false` | |
/// | [`levels`](Rolling::levels) | the tail probabilities of VaR and ES | 1% and 5% | any [`Level`]s, or none |
///
/// # Errors
///
/// The setters cannot fail. [`Rolling::run`] reports a setting that is out of range.
///
/// # Examples
///
/// ```
/// use backtest::{Forecaster, Level, Predictive, Rolling};
/// use dists::StudentT;
///
/// /// Student's t, with the degrees of freedom that fit the window best.
/// struct BestT;
///
/// impl Forecaster for BestT {
///     type State = StudentT;
///     type Error = dists::Error;
///
///     fn fit(&self, history: &[f64], from: usize, _: Option<&StudentT>) -> Result<StudentT, dists::Error> {
///         let score = |law: &StudentT| history[from..].iter().map(|&r| law.ln_pdf(r)).sum::<f64>();
///         let heavy = StudentT::new(4.0)?;
///         let light = StudentT::new(30.0)?;
///         Ok(if score(&heavy) > score(&light) { heavy } else { light })
///     }
///
///     fn advance(&self, _: &mut StudentT, _: &[f64]) {}
///
///     fn predict(&self, state: &StudentT) -> impl Predictive {
///         *state
///     }
/// }
///
/// let mut rng = dists::stream(1, 0);
/// let truth = StudentT::new(4.0)?;
/// let returns: Vec<f64> = (0..750).map(|_| truth.sample(&mut rng)).collect();
/// let run = Rolling::new(250).refit_every(20).levels(&[Level::new(0.05)?]).run(&BestT, &returns)?;
/// assert_eq!(run.days.len(), 500);
/// assert!(run.coverage()?[0].passed());
/// # Ok::<(), backtest::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Rolling {
    window: usize,
    refit_every: usize,
    expanding: bool,
    levels: Vec<Level>,
}

/// The forecasts for a block of days.
struct Block<State> {
    days: Range<usize>,
    /// It has no forecast for the days before the block's first good fit.
    results: Backtest,
    /// The model after the block's last day, if any of its windows could be fitted.
    last_state: Option<State>,
}

impl Rolling {
    /// A moving window of this many days, refitted daily, at levels 1% and 5%.
    pub fn new(window: usize) -> Rolling {
        Rolling {
            window,
            refit_every: 1,
            expanding: false,
            levels: DEFAULT_LEVELS.into_iter().flat_map(Level::new).collect(),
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
    /// A window that fails leaves the last good parameters in use.
    ///
    /// # Errors
    ///
    /// - [`Error::Value`] if a return is not finite.
    /// - [`Error::TooFew`] if the window or the days between refits are zero, or there are fewer than two
    ///   days to forecast.
    /// - [`Error::NoFit`] if no window can be fitted.
    ///
    /// # Examples
    ///
    /// ```
    /// # use backtest::{Forecaster, Predictive, Rolling};
    /// # struct Standard;
    /// # impl Forecaster for Standard {
    /// #     type State = ();
    /// #     type Error = std::fmt::Error;
    /// #     fn fit(&self, _: &[f64], _: usize, _: Option<&()>) -> Result<(), Self::Error> { Ok(()) }
    /// #     fn advance(&self, _: &mut (), _: &[f64]) {}
    /// #     fn predict(&self, _: &()) -> impl Predictive { dists::Normal }
    /// # }
    /// // `Standard` is a `Forecaster` that always forecasts the standard normal law.
    /// let run = Rolling::new(3).run(&Standard, &[0.5, -1.0, 0.2, 2.0, -0.3])?;
    /// assert_eq!(run.days.iter().map(|day| day.index).collect::<Vec<_>>(), [3, 4]);
    /// assert!(Rolling::new(4).run(&Standard, &[0.5, -1.0, 0.2, 2.0, -0.3]).is_err());
    /// # Ok::<(), backtest::Error>(())
    /// ```
    pub fn run(&self, model: &impl Forecaster, returns: &[f64]) -> Result<Backtest, Error> {
        self.run_with_progress(model, returns, || ())
    }

    /// [`Rolling::run`], calling `progress` once for each day, from any thread.
    ///
    /// # Errors
    ///
    /// - [`Error::Value`] if a return is not finite.
    /// - [`Error::TooFew`] if the window or the days between refits are zero, or there are fewer than two
    ///   days to forecast.
    /// - [`Error::NoFit`] if no window can be fitted.
    ///
    /// # Examples
    ///
    /// ```
    /// # use backtest::{Forecaster, Predictive, Rolling};
    /// # struct Standard;
    /// # impl Forecaster for Standard {
    /// #     type State = ();
    /// #     type Error = std::fmt::Error;
    /// #     fn fit(&self, _: &[f64], _: usize, _: Option<&()>) -> Result<(), Self::Error> { Ok(()) }
    /// #     fn advance(&self, _: &mut (), _: &[f64]) {}
    /// #     fn predict(&self, _: &()) -> impl Predictive { dists::Normal }
    /// # }
    /// // `Standard` is a `Forecaster` that always forecasts the standard normal law.
    /// use std::sync::atomic::{AtomicUsize, Ordering};
    ///
    /// let done = AtomicUsize::new(0);
    /// Rolling::new(10).run_with_progress(&Standard, &[0.5; 100], || {
    ///     done.fetch_add(1, Ordering::Relaxed);
    /// })?;
    /// assert_eq!(done.into_inner(), 90);
    /// # Ok::<(), backtest::Error>(())
    /// ```
    pub fn run_with_progress<F: Forecaster>(
        &self,
        model: &F,
        returns: &[f64],
        progress: impl Fn() + Sync,
    ) -> Result<Backtest, Error> {
        self.run_observed(model, returns, progress, |_, _| ())
    }

    /// As [`run_with_progress`](Self::run_with_progress), and shows `observe` the model's state on the eve of each day
    /// that is forecast, with that day's index. Forecasts of several days can be made from it. The days come in no order.
    ///
    /// # Errors
    ///
    /// As [`run`](Self::run) fails.
    pub fn run_observed<F: Forecaster>(
        &self,
        model: &F,
        returns: &[f64],
        progress: impl Fn() + Sync,
        observe: impl Fn(&F::State, usize) + Sync,
    ) -> Result<Backtest, Error> {
        garch_core::Error::check_finite("the return", returns)?;
        at_least("days between refits", self.refit_every, 1)?;
        at_least("days in the window", self.window, 1)?;
        at_least("returns for this window", returns.len(), self.window.saturating_add(2))?;

        // A block holds a whole number of refits, so each opens with one.
        let block_days = BLOCK_DAYS.div_ceil(self.refit_every) * self.refit_every.min(returns.len());
        let starts: Vec<usize> = (self.window..returns.len()).step_by(block_days).collect();
        let forecast = |&first: &usize| {
            let days = first..returns.len().min(first + block_days);
            self.block(model, returns, days, &progress, &observe)
        };

        let mut all = Backtest::default();
        let mut carried: Option<F::State> = None;
        for batch in starts.chunks(BLOCKS_PER_THREAD * rayon::current_num_threads()) {
            let blocks: Vec<Block<F::State>> = batch.par_iter().with_max_len(1).map(forecast).collect();
            for block in blocks {
                // A block that opened with failures takes the parameters that the block before ended with.
                if let Some(state) = &mut carried {
                    let first_fitted = block.results.days.first().map_or(block.days.end, |day| day.index);
                    for t in block.days.start..first_fitted {
                        observe(state, t);
                        all.days.push(self.day(model, state, returns, t, DayStatus::Carried));
                    }
                }
                if block.last_state.is_some() {
                    carried = block.last_state;
                }
                all.append(block.results);
            }
        }
        if all.days.is_empty()
            && let Some(failure) = all.failures.first()
        {
            return Err(Error::NoFit { cause: failure.cause.clone() });
        }
        Ok(all)
    }

    /// Forecasts a block of days in order. Each fit starts from the one before.
    fn block<F: Forecaster>(
        &self,
        model: &F,
        returns: &[f64],
        days: Range<usize>,
        progress: &(dyn Fn() + Sync),
        observe: &(dyn Fn(&F::State, usize) + Sync),
    ) -> Block<F::State> {
        let mut results = Backtest::default();
        let mut state = None;
        let mut status = DayStatus::Fitted;
        for t in days.clone() {
            if (t - self.window).is_multiple_of(self.refit_every) {
                let from = if self.expanding { 0 } else { t - self.window };
                match model.fit(&returns[..t], from, state.as_ref()) {
                    Ok(fitted) => {
                        if let Some(log_likelihood) = model.log_likelihood(&fitted) {
                            results.log_likelihoods.push(log_likelihood);
                        }
                        for warning in model.warnings(&fitted) {
                            results.warnings.push((t, warning));
                        }
                        state = Some(fitted);
                        status = DayStatus::Fitted;
                    }
                    Err(error) => {
                        results.failures.push(Failure { index: t, cause: error.to_string() });
                        status = DayStatus::Carried;
                    }
                }
            }
            if let Some(state) = &mut state {
                observe(state, t);
                results.days.push(self.day(model, state, returns, t, status));
            }
            progress();
        }
        Block { days, results, last_state: state }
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
        let day = Day::new(t, returns[t], &model.predict(state), &self.levels, status);
        model.advance(state, &returns[..=t]);
        day
    }
}
