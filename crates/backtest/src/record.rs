//! What a rolling run leaves: each day's forecast, and the tests of them all.

use std::fmt;

use garch_core::{Level, Position, Predictive, Risk};
use rayon::prelude::*;

use crate::error::at_least;
use crate::numeric::mean;
use crate::{Error, VarSummary, joint_losses, shortfall_test};

/// Where a day's parameters came from.
///
/// ```
/// # use backtest::{Forecaster, Predictive, Rolling};
/// # struct Fussy;
/// # impl Forecaster for Fussy {
/// #     type State = ();
/// #     type Error = std::fmt::Error;
/// #     fn fit(&self, past: &[f64], _: usize, _: Option<&()>) -> Result<(), Self::Error> {
/// #         if past.last() == Some(&0.0) { Err(std::fmt::Error) } else { Ok(()) }
/// #     }
/// #     fn advance(&self, _: &mut (), _: &[f64]) {}
/// #     fn predict(&self, _: &()) -> impl Predictive { dists::Normal }
/// # }
/// // `Fussy` is a `Forecaster` that cannot fit a window that ends on a zero.
/// let run = Rolling::new(2).run(&Fussy, &[0.5, -1.0, 0.0, 2.0])?;
/// assert_eq!(run.days[0].status, backtest::DayStatus::Fitted);
/// assert_eq!(run.days[1].status, backtest::DayStatus::Carried);
/// # Ok::<(), backtest::Error>(())
/// ```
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
        f.pad(match self {
            DayStatus::Fitted => "ok",
            DayStatus::Carried => "carried",
        })
    }
}

/// One day's forecast, and what then happened.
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
/// let run = Rolling::new(2).run(&Standard, &[0.5, -1.0, 0.0, 2.0])?;
/// let day = &run.days[0];
/// assert_eq!((day.index, day.value, day.transform), (2, 0.0, 0.5));
/// assert!((day.risk[0].var - 2.326).abs() < 1e-3); // long, at 1%
/// # Ok::<(), backtest::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Day {
    /// The day's place in the series, from 0.
    pub index: usize,
    /// The day's return.
    pub value: f64,
    /// The forecast's mean. For a law that has none, its median.
    pub mean: f64,
    /// The forecast's standard deviation. For a law that has none, half its interquartile range.
    pub volatility: f64,
    /// The forecast's log density at the return: `−∞` outside its support.
    pub log_score: f64,
    /// The forecast's cdf at the return. On an atom, the middle of the jump.
    pub transform: f64,
    /// For each level, the long position and then the short one.
    pub risk: Vec<Risk>,
    /// Where the parameters came from.
    pub status: DayStatus,
}

/// The result of a rolling run.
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
/// let run = Rolling::new(2).run(&Standard, &[0.5, -1.0, 0.0, 2.0])?;
/// assert_eq!(run.days.len(), 2);
/// assert!(run.failures.is_empty());
/// # Ok::<(), backtest::Error>(())
/// ```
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
///
/// ```
/// # use backtest::{Forecaster, Predictive, Rolling};
/// # struct Fussy;
/// # impl Forecaster for Fussy {
/// #     type State = ();
/// #     type Error = std::fmt::Error;
/// #     fn fit(&self, past: &[f64], _: usize, _: Option<&()>) -> Result<(), Self::Error> {
/// #         if past.last() == Some(&0.0) { Err(std::fmt::Error) } else { Ok(()) }
/// #     }
/// #     fn advance(&self, _: &mut (), _: &[f64]) {}
/// #     fn predict(&self, _: &()) -> impl Predictive { dists::Normal }
/// # }
/// // `Fussy` is a `Forecaster` that cannot fit a window that ends on a zero.
/// let run = Rolling::new(2).run(&Fussy, &[0.5, -1.0, 0.0, 2.0])?;
/// assert_eq!((run.failures.len(), run.failures[0].index), (1, 3));
/// # Ok::<(), backtest::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Failure {
    /// The first day that it was to forecast, from 0.
    pub index: usize,
    /// The model's error.
    pub cause: String,
}

impl Day {
    /// Judges a forecast law by the return that came.
    pub(crate) fn new(
        index: usize,
        value: f64,
        law: &impl Predictive,
        levels: &[Level],
        status: DayStatus,
    ) -> Day {
        let mean = law.mean().unwrap_or_else(|| law.quantile(0.5));
        let volatility = match law.variance() {
            Some(variance) => variance.sqrt(),
            None => 0.5 * (law.quantile(0.75) - law.quantile(0.25)),
        };
        let log_score = law.ln_pdf(value);
        // Zero is the only return at which a law may have an atom.
        let cdf =
            if value == 0.0 { 0.5 * (law.cdf(0.0) + law.cdf(-f64::MIN_POSITIVE)) } else { law.cdf(value) };
        let mut risk = Vec::with_capacity(Position::BOTH.len() * levels.len());
        for &level in levels {
            for position in Position::BOTH {
                risk.push(law.risk(level, position));
            }
        }
        Day { index, value, mean, volatility, log_score, transform: cdf.clamp(0.0, 1.0), risk, status }
    }
}

impl Backtest {
    /// Adds the results of the days that come next.
    pub(crate) fn append(&mut self, later: Backtest) {
        self.days.extend(later.days);
        self.log_likelihoods.extend(later.log_likelihoods);
        self.failures.extend(later.failures);
        self.warnings.extend(later.warnings);
    }

    /// One figure of each day.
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
    /// let run = Rolling::new(2).run(&Standard, &[0.5, -1.0, 0.0, 2.0])?;
    /// assert_eq!(run.column(|day| day.value), [0.0, 2.0]);
    /// # Ok::<(), backtest::Error>(())
    /// ```
    pub fn column(&self, figure: impl Fn(&Day) -> f64) -> Vec<f64> {
        self.days.iter().map(figure).collect()
    }

    /// The sum of the log predictive densities. Higher is better.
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
    /// let run = Rolling::new(2).run(&Standard, &[0.5, -1.0, 0.0, 2.0])?;
    /// let expected = dists::Normal.ln_pdf(0.0) + dists::Normal.ln_pdf(2.0);
    /// assert_eq!(run.log_score(), expected);
    /// # Ok::<(), backtest::Error>(())
    /// ```
    pub fn log_score(&self) -> f64 {
        self.days.iter().map(|day| day.log_score).sum()
    }

    /// The mean log-likelihood of the fitted windows, if the model reports any.
    ///
    /// ```
    /// let mut run = backtest::Backtest::default();
    /// assert_eq!(run.mean_log_likelihood(), None);
    /// run.log_likelihoods = vec![-100.0, -102.0];
    /// assert_eq!(run.mean_log_likelihood(), Some(-101.0));
    /// ```
    pub fn mean_log_likelihood(&self) -> Option<f64> {
        if self.log_likelihoods.is_empty() { None } else { Some(mean(&self.log_likelihoods)) }
    }

    /// The tests for each level and position, in the order of [`Day::risk`].
    ///
    /// # Errors
    ///
    /// [`Error::TooFew`] on fewer than two days, and [`Error::Value`] if a day's VaR is missing or not
    /// finite.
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
    /// let returns: Vec<f64> = (0..600).map(|day| if day % 100 == 50 { -3.0 } else { 0.1 }).collect();
    /// let summaries = Rolling::new(100).run(&Standard, &returns)?.coverage()?;
    /// let long_at_one_percent = &summaries[0];
    /// assert_eq!((long_at_one_percent.days, long_at_one_percent.violations), (500, 5));
    /// assert!(long_at_one_percent.passed());
    /// # Ok::<(), backtest::Error>(())
    /// ```
    pub fn coverage(&self) -> Result<Vec<VarSummary>, Error> {
        at_least("forecasts", self.days.len(), 2)?;
        let returns = self.column(|day| day.value);
        let transforms = self.column(|day| day.transform);
        let risks = self.days[0].risk.par_iter().enumerate();
        risks.map(|(place, risk)| self.summary(place, risk, &returns, &transforms)).collect()
    }

    /// The tests for one place in [`Day::risk`], whose level and position are those of `first`.
    fn summary(
        &self,
        place: usize,
        first: &Risk,
        returns: &[f64],
        transforms: &[f64],
    ) -> Result<VarSummary, Error> {
        let Risk { level, position, .. } = *first;
        let var = self.column(|day| day.risk.get(place).map_or(f64::NAN, |risk| risk.var));
        let mut summary = VarSummary::new(returns, &var, level, position)?;
        let es: Option<Vec<f64>> = self.days.iter().map(|day| day.risk.get(place)?.es).collect();
        if let Some(es) = es {
            summary.shortfall = shortfall_test(transforms, level, position).ok();
            if let Ok(losses) = joint_losses(returns, &var, &es, level, position) {
                summary.joint_loss = Some(mean(&losses));
            }
        }
        Ok(summary)
    }
}
