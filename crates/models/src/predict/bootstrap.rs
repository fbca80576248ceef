//! Intervals that allow for the error in the estimates, after Pascual, Romo and Ruiz (2006).

use garch_core::{Level, Position, Risk, stream};
use rand::Rng;
use rayon::prelude::*;

use super::filter::Filter;
use super::forecast::{Forecast, LEAST_PATHS};
use super::historical::PastShocks;
use super::outlook::ForecastStep;
use super::paths::Paths;
use super::run::run_members;
use crate::error::{Error, within};
use crate::inference::interval::Interval;
use crate::inference::outcome::Status;
use crate::model::fit::Fit;

/// The intervals of the return and the volatility rest on about this many futures in all.
const FUTURES: usize = 4000;
/// Where the forecast has the paths, a replicate takes enough for this many in its farthest tail.
const PATHS_IN_TAIL: f64 = 100.0;

/// A model whose persistence is above 1 can draw a series that explodes, and tells nothing of the real
/// one. The sign is a return this many times the largest real one. Such a series is drawn again.
const EXPLODED: f64 = 10.0;
/// A replicate whose series explodes this often is given up.
const MOST_DRAWS: usize = 200;
/// Fewer replicates than this give no interval worth the name.
const LEAST_REPLICATES: usize = 10;
/// Each replicate is a fit, so more than this is a slip.
const MOST_REPLICATES: usize = 100_000;
/// Every replicate keeps its figures for every day and level. This many figures of a kind fit in memory.
const MOST_FIGURES: usize = 2_000_000;
/// A replicate takes one in this many of the forecast's paths: their error averages out over the replicates.
const PATH_DIVISOR: usize = 10;

/// The settings of a bootstrap.
///
/// Each replicate draws a new series from the fitted model, which for a pool is the whole pool, and
/// refits every member to it, law and all. It runs those estimates over the real series, and forecasts
/// as the point forecast does. If that is [historical](Forecast::historical), the new series is drawn
/// from the fit's residuals, and the replicate forecasts from its own.
///
/// An interval always holds the point forecast: where the replicates all lie to one side, it reaches out
/// to it.
///
/// | Setting | Default | Range |
/// |---|---|---|
/// | the forecast, given to [`new`](Self::new) | | see [`Forecast`] |
/// | the replicates, given to [`new`](Self::new) | | 10 to 100,000, and 2 million over the horizon times the levels |
/// | [`coverage`](Self::coverage) | 0.9 | between 0 and 1 |
///
/// # Errors
///
/// [`run`](Self::run) refuses a setting out of range.
///
/// # Examples
///
/// ```
/// use models::{Bootstrap, Forecast};
///
/// # let values = [("mu", 0.0), ("omega", 0.1), ("alpha1", 0.1), ("beta1", 0.8)];
/// # let model = models::Spec::garch().build()?.model(&values, 1.0)?;
/// # let returns = model.filter().simulate(2000, &mut models::stream(1, 0))?;
/// # let fit = models::Spec::garch().build()?.fit(&returns)?;
/// // `fit` is the GARCH(1,1) fit of 2,000 draws with omega 0.1, alpha1 0.1, beta1 0.8 and normal shocks.
/// let point = Forecast::new(1).run(&fit.model().filter())?[0].day.risk[0].var;
/// let interval = Bootstrap::new(Forecast::new(1), 50).coverage(0.8).run(&fit)?.steps[0].risk[0].var;
/// assert!(interval.lower <= point && point <= interval.upper && interval.upper - interval.lower < 0.5);
/// # Ok::<(), models::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Bootstrap {
    forecast: Forecast,
    replicates: usize,
    coverage: f64,
}

/// Bootstrapped risk figures.
///
/// ```
/// # let values = [("mu", 0.0), ("omega", 0.1), ("alpha1", 0.1), ("beta1", 0.8)];
/// # let model = models::Spec::garch().build()?.model(&values, 1.0)?;
/// # let returns = model.filter().simulate(2000, &mut models::stream(1, 0))?;
/// # let fit = models::Spec::garch().build()?.fit(&returns)?;
/// // `fit` is the GARCH(1,1) fit of 2,000 draws with omega 0.1, alpha1 0.1, beta1 0.8 and normal shocks.
/// let result = models::Bootstrap::new(models::Forecast::new(1), 50).run(&fit)?;
/// let risk = result.steps[0].risk[0];
/// assert!(risk.es.unwrap().median > risk.var.median);
/// # Ok::<(), models::Error>(())
/// ```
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
///
/// ```
/// # let values = [("mu", 0.0), ("omega", 0.1), ("alpha1", 0.1), ("beta1", 0.8)];
/// # let model = models::Spec::garch().build()?.model(&values, 1.0)?;
/// # let returns = model.filter().simulate(2000, &mut models::stream(1, 0))?;
/// # let fit = models::Spec::garch().build()?.fit(&returns)?;
/// // `fit` is the GARCH(1,1) fit of 2,000 draws with omega 0.1, alpha1 0.1, beta1 0.8 and normal shocks.
/// let result = models::Bootstrap::new(models::Forecast::new(2), 50).run(&fit)?;
/// let second = &result.steps[1];
/// assert!(second.cumulative_risk[0].var.median > second.risk[0].var.median);
/// # Ok::<(), models::Error>(())
/// ```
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
///
/// ```
/// # let values = [("mu", 0.0), ("omega", 0.1), ("alpha1", 0.1), ("beta1", 0.8)];
/// # let model = models::Spec::garch().build()?.model(&values, 1.0)?;
/// # let returns = model.filter().simulate(2000, &mut models::stream(1, 0))?;
/// # let fit = models::Spec::garch().build()?.fit(&returns)?;
/// // `fit` is the GARCH(1,1) fit of 2,000 draws with omega 0.1, alpha1 0.1, beta1 0.8 and normal shocks.
/// let result = models::Bootstrap::new(models::Forecast::new(1), 50).run(&fit)?;
/// assert_eq!((result.steps.len(), result.failed, result.exploded), (1, 0, 0));
/// # Ok::<(), models::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Bootstrapped {
    /// Each day ahead.
    pub steps: Vec<BootstrapStep>,
    /// How many replicates could not be fitted. They are left out, and not redrawn.
    pub failed: usize,
    /// How many of the others first drew a series that exploded. If they are many, the intervals are rough.
    pub exploded: usize,
}

struct Replicate {
    days: Vec<ReplicateDay>,
    exploded: bool,
}

/// What one replicate makes of a day.
struct ReplicateDay {
    /// The return and the volatility in each of a few futures.
    values: Vec<f64>,
    volatilities: Vec<f64>,
    risk: Vec<Risk>,
    cumulative_risk: Vec<Risk>,
}

impl Bootstrap {
    /// This many replicates, with 90% intervals. The horizon, levels and seed are the forecast's, and
    /// each replicate takes a tenth of its paths, or more for a far tail.
    pub fn new(forecast: Forecast, replicates: usize) -> Bootstrap {
        Bootstrap { forecast, replicates, coverage: 0.9 }
    }

    /// Sets the intervals' coverage.
    pub fn coverage(self, coverage: f64) -> Bootstrap {
        Bootstrap { coverage, ..self }
    }

    /// Runs the replicates.
    ///
    /// # Errors
    ///
    /// On settings out of range, and if over half of the replicates fail.
    pub fn run(&self, fit: &Fit) -> Result<Bootstrapped, Error> {
        self.run_with_progress(fit, || ())
    }

    /// Runs the replicates, and calls `progress` after each.
    ///
    /// # Errors
    ///
    /// As [`Bootstrap::run`].
    pub fn run_with_progress(&self, fit: &Fit, progress: impl Fn() + Sync) -> Result<Bootstrapped, Error> {
        let Forecast { horizon, ref levels, .. } = self.forecast;
        let point = self.forecast.run(&fit.filter())?;
        let most = (MOST_FIGURES / (horizon * levels.len().max(1))).min(MOST_REPLICATES);
        within("the number of replicates", self.replicates, LEAST_REPLICATES, most)?;
        if !(0.0 < self.coverage && self.coverage < 1.0) {
            return Err(Error::range("the coverage", self.coverage, "between 0 and 1"));
        }
        let is_historical = self.forecast.residuals.is_some();
        let shocks = is_historical.then(|| past_shocks(fit));
        let replicate = |index: usize| {
            let days = self.replicate(fit, shocks.as_ref(), &mut stream(self.forecast.seed, index as u64));
            progress();
            days
        };
        let replicates: Vec<_> = (0..self.replicates).into_par_iter().filter_map(replicate).collect();
        if 2 * replicates.len() < self.replicates {
            return Err(Error::failed(
                "over half of the bootstrap's replicates exploded or could not be fitted; if the persistence is above 1, cap it",
            ));
        }
        let mut steps = Vec::new();
        for (day, point) in point.iter().enumerate() {
            let days: Vec<&ReplicateDay> = replicates.iter().map(|replicate| &replicate.days[day]).collect();
            steps.push(self.intervals(point, &days));
        }
        Ok(Bootstrapped {
            steps,
            failed: self.replicates - replicates.len(),
            exploded: replicates.iter().filter(|replicate| replicate.exploded).count(),
        })
    }

    /// `None` if the new series cannot be fitted.
    fn replicate(&self, fit: &Fit, shocks: Option<&PastShocks>, rng: &mut dyn Rng) -> Option<Replicate> {
        let mut draws = 0;
        let (returns, measures) = loop {
            draws += 1;
            match draw_series(fit, shocks, rng) {
                Some(series) => break series,
                None if draws == MOST_DRAWS => return None,
                None => {}
            }
        };
        let refit = fit.refit_to(&returns, &measures).ok()?;
        if refit.status() == Status::Failed {
            return None;
        }
        let (_, on_real_series) = run_members(&refit.opening().members, fit.returns(), fit.measures());
        let filter = on_real_series.filter().for_days(self.forecast.horizon);
        let shocks = shocks.map(|_| past_shocks(&refit));
        Some(Replicate {
            days: self.look_ahead(&filter, shocks.as_ref(), rng.next_u64()),
            exploded: draws > 1,
        })
    }

    fn look_ahead(&self, filter: &Filter, shocks: Option<&PastShocks>, seed: u64) -> Vec<ReplicateDay> {
        let forecast = &self.forecast;
        // Each future is kept for every day, so a long horizon gets fewer.
        let futures = FUTURES.min(MOST_FIGURES / forecast.horizon).div_ceil(self.replicates);
        let farthest = forecast.levels.iter().map(|level| level.probability()).fold(1.0, f64::min);
        let for_tail = ((PATHS_IN_TAIL / farthest) as usize).min(forecast.paths);
        let for_risk = if forecast.horizon > 1 {
            (forecast.paths / PATH_DIVISOR).max(for_tail).max(LEAST_PATHS)
        } else {
            0
        };
        let mut paths = Paths::new(filter, for_risk.max(futures), seed, shocks);
        let mut days = Vec::with_capacity(forecast.horizon);
        for day in 0..forecast.horizon {
            paths.advance();
            let values = paths.column(|day| day.value);
            let (risk, cumulative_risk) = if day == 0 {
                let first = forecast.first_day(filter, shocks);
                (first.day.risk, first.cumulative.risk)
            } else {
                let totals = paths.column(|day| day.total);
                (forecast.risk_in(filter, &values).figures, forecast.risk_in(filter, &totals).figures)
            };
            let volatilities = paths.column(|day| day.volatility)[..futures].to_vec();
            days.push(ReplicateDay {
                values: values[..futures].to_vec(),
                volatilities,
                risk,
                cumulative_risk,
            });
        }
        days
    }

    fn intervals(&self, point: &ForecastStep, days: &[&ReplicateDay]) -> BootstrapStep {
        let interval = |figures: Vec<f64>, point: f64| Interval::of(figures, self.coverage).reaching(point);
        let risks = |points: &[Risk], of: fn(&ReplicateDay) -> &[Risk]| {
            let tail = |(i, point): (usize, &Risk)| {
                let var = interval(days.iter().map(|day| of(day)[i].var).collect(), point.var);
                let es: Option<Vec<f64>> = days.iter().map(|day| of(day)[i].es).collect();
                let es = es.zip(point.es).map(|(figures, point)| interval(figures, point));
                BootstrapRisk { level: point.level, position: point.position, var, es }
            };
            points.iter().enumerate().map(tail).collect()
        };
        let values = days.iter().flat_map(|day| &day.values).copied().collect();
        let volatilities = days.iter().flat_map(|day| &day.volatilities).copied().collect();
        BootstrapStep {
            horizon: point.horizon,
            value: interval(values, point.day.mean),
            volatility: interval(volatilities, point.day.volatility),
            risk: risks(&point.day.risk, |day| &day.risk),
            cumulative_risk: risks(&point.cumulative.risk, |day| &day.cumulative_risk),
        }
    }
}

fn past_shocks(fit: &Fit) -> PastShocks {
    PastShocks::new(fit.series().pooled().standardized_residuals(), &fit.filter())
}

/// Returns and measures like the fit's, from its law or from these shocks of its own days. `None` if it explodes.
fn draw_series(fit: &Fit, shocks: Option<&PastShocks>, rng: &mut dyn Rng) -> Option<(Vec<f64>, Vec<f64>)> {
    let mut filter = fit.opening().filter();
    let returns = fit.returns();
    let limit = EXPLODED * returns.iter().map(|value| value.abs()).fold(0.0, f64::max);
    // With no variance, such a return is an ordinary one.
    let limit = if filter.has_moments() { limit } else { f64::INFINITY };
    let has_atom = fit.lead().opening.zero_mass.is_some();
    let mut series = Vec::with_capacity(returns.len());
    let mut measures = Vec::with_capacity(returns.len());
    for _ in returns {
        let value = match shocks {
            Some(shocks) => {
                let day = shocks.draw_day(rng);
                if has_atom && returns[day] == 0.0 { 0.0 } else { shocks.next_return(&filter, day) }
            }
            None => filter.draw(rng),
        };
        if !(value.abs() <= limit) {
            return None;
        }
        let measure = filter.draw_measure(value, rng);
        filter.step(value, measure);
        measures.push(measure);
        series.push(value);
    }
    Some((series, measures))
}
