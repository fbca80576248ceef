//! Forecasts of several days.

use garch_core::internal::check_finite;
use garch_core::{Level, Position, Predictive, Risk};
use rand::{Rng, RngExt};
use rayon::prelude::*;

use super::expected::expected_variances;
use super::sample::{mean, quantile, risk, variance};
use crate::error::within;
use crate::{Error, Filter, stream};

/// The longest forecast, in days.
pub const MAX_HORIZON: usize = 5000;
/// The most simulated paths.
pub const MAX_PATHS: usize = 2_000_000;
/// Paths share a random stream in groups of this many.
const GROUP: usize = 1024;

/// The settings of a forecast.
///
/// The first day's law is exact. Later variances have a closed form where the recursion gives one.
/// The rest comes from paths that all move a day at a time, so memory does not grow with the horizon.
///
/// ```
/// use models::{Forecast, Spec};
///
/// let values = [("mu", 0.0), ("omega", 0.1), ("alpha1", 0.1), ("beta1", 0.8)];
/// let filter = Spec::garch().build()?.model(&values, 1.0)?.filter();
/// let steps = Forecast::new(10).paths(10_000).run(&filter)?;
/// assert!((steps[9].cumulative.volatility - 10f64.sqrt()).abs() < 1e-9);
/// # Ok::<(), models::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Forecast {
    pub(crate) horizon: usize,
    pub(crate) levels: Vec<Level>,
    pub(crate) paths: usize,
    pub(crate) seed: u64,
    residuals: Option<Vec<f64>>,
}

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
}

/// Paths that share a stream. Each keeps the filter's memory, then the past of its ARMA response to
/// surprises, then past surprises.
struct Group<R> {
    filter: Filter,
    rng: R,
    states: Vec<f64>,
    /// For each path: the return, its response to surprises, the sums of both, and its variance.
    days: Vec<[f64; 5]>,
}

impl Forecast {
    /// To this many days, at levels 1% and 5%, from 100,000 paths with seed 0.
    pub fn new(horizon: usize) -> Forecast {
        Forecast {
            horizon,
            levels: [0.01, 0.05].into_iter().flat_map(Level::new).collect(),
            paths: 100_000,
            seed: 0,
            residuals: None,
        }
    }

    /// Sets the tail probabilities.
    pub fn levels(self, levels: &[Level]) -> Forecast {
        Forecast { levels: levels.to_vec(), ..self }
    }

    /// Sets the number of paths.
    pub fn paths(self, paths: usize) -> Forecast {
        Forecast { paths, ..self }
    }

    /// Sets the seed.
    pub fn seed(self, seed: u64) -> Forecast {
        Forecast { seed, ..self }
    }

    /// Uses filtered historical simulation: shocks are drawn from these standardised residuals, and
    /// not from the model's law.
    pub fn historical(self, residuals: &[f64]) -> Forecast {
        Forecast { residuals: Some(residuals.to_vec()), ..self }
    }

    pub(crate) fn check(&self, filter: &Filter) -> Result<(), Error> {
        within("the horizon", self.horizon, 1, MAX_HORIZON)?;
        within("the number of levels", self.levels.len(), 0, 100)?;
        let most = MAX_PATHS.min(50_000_000 / filter.memory().len()).min(1_000_000_000 / self.horizon);
        within("the number of paths, for this model and horizon,", self.paths, 100, most)?;
        if let Some(residuals) = &self.residuals {
            within("the number of residuals", residuals.len(), 1, usize::MAX)?;
            check_finite("the residual", residuals)?;
        }
        let simulated = self.horizon > 1 || self.residuals.is_some();
        match self.levels.iter().find(|level| simulated && level.probability() * (self.paths as f64) < 1.0) {
            Some(level) => Err(Error::range(
                "the number of paths",
                self.paths as f64,
                format!("at least {:.0} to reach the level {level}", 1.0 / level.probability()),
            )),
            None => Ok(()),
        }
    }

    pub(crate) fn tails(&self) -> impl Iterator<Item = (Level, Position)> {
        self.levels.iter().flat_map(|&level| Position::BOTH.map(|position| (level, position)))
    }

    /// Forecasts from the filter's present state. Its regressors stay as they are.
    ///
    /// Fails beyond [`MAX_HORIZON`], [`MAX_PATHS`] or a billion simulated days, and with too few
    /// paths for a level.
    pub fn run(&self, filter: &Filter) -> Result<Vec<ForecastStep>, Error> {
        self.check(filter)?;
        let exact = self.residuals.is_none().then(|| {
            let law = filter.predict();
            let risk: Vec<Risk> = self.tails().map(|(level, position)| law.risk(level, position)).collect();
            let risk_error = risk
                .iter()
                .map(|risk| Risk::new(risk.level, risk.position, 0.0, risk.es.map(|_| 0.0)))
                .collect();
            let day = Outlook { mean: filter.mean(), volatility: filter.volatility(), risk, risk_error };
            ForecastStep { horizon: 1, cumulative: day.clone(), day }
        });
        if let (1, Some(step)) = (self.horizon, &exact) {
            return Ok(vec![step.clone()]);
        }
        // Residuals belong to the fitted model alone, not to its pool with a guard.
        let mut steps = if exact.is_some() {
            self.simulate(filter)
        } else {
            self.simulate(&filter.to_model().plain().filter())
        };
        exact.into_iter().for_each(|step| steps[0] = step);
        Ok(steps)
    }

    fn simulate(&self, filter: &Filter) -> Vec<ForecastStep> {
        let model = &filter.model;
        let [ar, ma] =
            [&model.layout.parts.ar, &model.layout.parts.ma].map(|part| &model.values[part.clone()]);
        let state = [filter.memory(), vec![0.0; ar.len() + ma.len()]].concat();
        let group = |first: usize| {
            let (count, rng) = (GROUP.min(self.paths - first), stream(self.seed, first as u64));
            Group { filter: filter.clone(), rng, states: state.repeat(count), days: vec![[0.0; 5]; count] }
        };
        let mut groups: Vec<_> = (0..self.paths).step_by(GROUP).map(group).collect();
        // Centred and scaled, so that the model's mean and variance hold for these shocks too.
        let shocks = self.residuals.as_ref().map(|residuals| {
            let (centre, spread) = (mean(residuals), variance(residuals).sqrt().max(1e-300));
            let (centre, spread) =
                if model.laws[0].variance().is_some() { (centre, spread) } else { (0.0, 1.0) };
            residuals.iter().map(|z| (z - centre) / spread).collect::<Vec<f64>>()
        });
        let closed = if shocks.is_none() { expected_variances(filter, self.horizon) } else { None };
        let (mut responses, mut totals, mut variances) = (Vec::<f64>::new(), Vec::<f64>::new(), Vec::new());
        let step = |j: usize| {
            groups.par_iter_mut().for_each(|group| group.advance(state.len(), ar, ma, shocks.as_deref()));
            let column = |i: usize| {
                groups.iter().flat_map(|group| &group.days).map(|day| day[i]).collect::<Vec<f64>>()
            };
            let own = if j == 0 { 1.0 } else { ma.get(j - 1).copied().unwrap_or(0.0) };
            responses
                .push(own + ar.iter().zip(responses.iter().rev()).map(|(a, past)| a * past).sum::<f64>());
            totals.push(totals.last().unwrap_or(&0.0) + responses[j]);
            variances.push(closed.as_ref().map_or_else(|| mean(&column(4)), |closed| closed[j]));
            let spread = |weights: &[f64]| {
                weights.iter().zip(variances.iter().rev()).map(|(weight, h)| weight * weight * h).sum()
            };
            let has_moments = model.laws[0].variance().is_some();
            let (day, cumulative) = rayon::join(
                || self.outlook(column(0), &column(1), has_moments.then(|| spread(&responses))),
                || self.outlook(column(2), &column(3), has_moments.then(|| spread(&totals))),
            );
            ForecastStep { horizon: j + 1, day, cumulative }
        };
        (0..self.horizon).map(step).collect()
    }

    /// The response to surprises has mean zero and a `known` variance. As a control variate it leaves
    /// no simulation error in the moments of a return that is that response plus a constant.
    fn outlook(&self, mut returns: Vec<f64>, responses: &[f64], known: Option<f64>) -> Outlook {
        let (mut risk, mut risk_error): (Vec<Risk>, Vec<Risk>) =
            self.tails().map(|(level, position)| risk(&returns, level, position)).unzip();
        let (mean, volatility) = match known {
            Some(known) => {
                let (plain, controlled) =
                    (variance(&returns), known + variance(&returns) - variance(responses));
                (mean(&returns) - mean(responses), if controlled > 0.0 { controlled } else { plain }.sqrt())
            }
            None => {
                risk.iter_mut().chain(&mut risk_error).for_each(|risk| risk.es = None);
                let [lower, median, upper] = [0.25, 0.5, 0.75].map(|p| quantile(&mut returns, p));
                (median, 0.5 * (upper - lower))
            }
        };
        Outlook { mean, volatility, risk, risk_error }
    }
}

impl<R: Rng> Group<R> {
    fn advance(&mut self, width: usize, ar: &[f64], ma: &[f64], shocks: Option<&[f64]>) {
        let Group { filter, rng, .. } = self;
        for (state, day) in self.states.chunks_mut(width).zip(&mut self.days) {
            let (memory, past) = state.split_at_mut(width - ar.len() - ma.len());
            let (mut mean, mut volatility) = (0.0, 0.0);
            let value = filter.step_from(memory, |filter| {
                (mean, volatility) = filter.moments();
                match shocks {
                    Some(shocks) => mean + volatility * shocks[rng.random_range(0..shocks.len())],
                    None => filter.draw(rng),
                }
            });
            let response =
                value - mean + ar.iter().chain(ma).zip(&*past).map(|(weight, x)| weight * x).sum::<f64>();
            let (responses, surprises) = past.split_at_mut(ar.len());
            for (lags, latest) in [(responses, response), (surprises, value - mean)] {
                lags.iter_mut().fold(latest, |newer, slot| std::mem::replace(slot, newer));
            }
            *day = [value, response, day[2] + value, day[3] + response, volatility * volatility];
        }
    }
}
