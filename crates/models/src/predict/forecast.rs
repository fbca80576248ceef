//! Forecasts of several days.

use garch_core::{Level, Position, Predictive, Risk};

use super::expected::{expected_variances, impulse_response, is_response_alone};
use super::filter::Filter;
use super::historical::PastShocks;
use super::implausible::add_warnings;
use super::outlook::{ForecastStep, Outlook};
use super::paths::Paths;
use crate::error::{Error, within};
use crate::sample::{mean, quantile, sample_risk, variance};

/// The longest forecast, in days.
pub const MAX_HORIZON: usize = 5000;
/// The most simulated paths.
pub const MAX_PATHS: usize = 2_000_000;
/// The fewest simulated paths.
pub(super) const LEAST_PATHS: usize = 100;
/// A closed form leaves out a drift that moves with the volatility. This many paths, always from the
/// same stream, give that small part.
const DRIFT_PATHS: usize = 20_000;
/// This many paths give a 1% VaR to about half a percent of itself.
const DEFAULT_PATHS: usize = 100_000;
/// The tail probabilities that regulators and papers most often ask for.
const DEFAULT_LEVELS: [f64; 2] = [0.01, 0.05];
/// Each level costs a pass over all the paths on every day.
const MOST_LEVELS: usize = 100;
/// The paths' memories together may hold this many numbers, which fill 400 MB.
const MOST_MEMORY: usize = 50_000_000;
/// This many simulated days take about a minute.
const MOST_DAYS: usize = 1_000_000_000;

/// VaR and ES in a sample of returns, with their Monte Carlo errors.
pub(super) struct SampleRisk {
    pub(super) figures: Vec<Risk>,
    errors: Vec<Risk>,
}

/// The settings of a forecast.
///
/// The first day's law is exact. Later means and variances have a closed form where the recursion gives
/// one, and then depend on no seed. The rest comes from simulated paths.
///
/// | Setting | Default | Range |
/// |---|---|---|
/// | the horizon, given to [`new`](Self::new) | | 1 to [`MAX_HORIZON`] days |
/// | [`levels`](Self::levels) | 1% and 5% | up to 100 of them |
/// | [`paths`](Self::paths) | 100,000 | 100 to [`MAX_PATHS`], and at least 1 over the lowest level |
/// | [`seed`](Self::seed) | 0 | any |
/// | [`historical`](Self::historical) | off | at least one residual |
///
/// # Errors
///
/// [`run`](Self::run) refuses a setting out of range.
///
/// # Examples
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
    pub(crate) residuals: Option<Vec<f64>>,
}

impl Forecast {
    /// To this many days, at levels 1% and 5%, from 100,000 paths with seed 0.
    pub fn new(horizon: usize) -> Forecast {
        Forecast {
            horizon,
            levels: DEFAULT_LEVELS.into_iter().flat_map(Level::new).collect(),
            paths: DEFAULT_PATHS,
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
    /// not from the model's law. That changes VaR and ES; the means and volatilities stay the model's.
    /// Take the residuals from [`Series::pooled`](crate::Series::pooled).
    ///
    /// ```
    /// use models::Forecast;
    ///
    /// # let values = [("mu", 0.0), ("omega", 0.1), ("alpha1", 0.1), ("beta1", 0.8)];
    /// # let model = models::Spec::garch().build()?.model(&values, 1.0)?;
    /// # let returns = model.filter().simulate(2000, &mut models::stream(1, 0))?;
    /// # let fit = models::Spec::garch().build()?.fit(&returns)?;
    /// // `fit` is the GARCH(1,1) fit of 2,000 draws with omega 0.1, alpha1 0.1, beta1 0.8 and normal shocks.
    /// let residuals = fit.series().pooled().standardized_residuals();
    /// let historical = Forecast::new(1).historical(residuals).run(&fit.model().filter())?;
    /// let by_law = Forecast::new(1).run(&fit.model().filter())?;
    /// // These shocks are normal, so the two agree.
    /// assert!((historical[0].day.risk[0].var / by_law[0].day.risk[0].var - 1.0).abs() < 0.1);
    /// # Ok::<(), models::Error>(())
    /// ```
    pub fn historical(self, residuals: &[f64]) -> Forecast {
        Forecast { residuals: Some(residuals.to_vec()), ..self }
    }

    pub(super) fn check(&self, filter: &Filter) -> Result<(), Error> {
        within("the number of levels", self.levels.len(), 0, MOST_LEVELS)?;
        let most = MAX_PATHS.min(MOST_MEMORY / filter.memory().len()).min(MOST_DAYS / self.horizon);
        within("the number of paths, for this model and horizon,", self.paths, LEAST_PATHS, most)?;
        if let Some(residuals) = &self.residuals {
            within("the number of residuals", residuals.len(), 1, usize::MAX)?;
            garch_core::Error::check_finite("the residual", residuals)?;
        }
        let is_simulated = self.horizon > 1;
        for level in &self.levels {
            if is_simulated && level.probability() * (self.paths as f64) < 1.0 {
                let expected =
                    format!("at least {:.0} to reach the level {level}", 1.0 / level.probability());
                return Err(Error::range("the number of paths", self.paths as f64, expected));
            }
        }
        Ok(())
    }

    pub(crate) fn tails(&self) -> impl Iterator<Item = (Level, Position)> {
        self.levels.iter().flat_map(|&level| Position::BOTH.map(|position| (level, position)))
    }

    /// Forecasts from the filter's present state. Read each step's warnings.
    ///
    /// # Errors
    ///
    /// Beyond [`MAX_HORIZON`], [`MAX_PATHS`] or a billion simulated days, and with too few
    /// paths for a level.
    pub fn run(&self, filter: &Filter) -> Result<Vec<ForecastStep>, Error> {
        within("the horizon", self.horizon, 1, MAX_HORIZON)?;
        let filter = &filter.for_days(self.horizon);
        self.check(filter)?;
        let shocks = self.residuals.as_ref().map(|residuals| PastShocks::new(residuals, filter));
        let mut steps = vec![self.first_day(filter, shocks.as_ref())];
        if self.horizon > 1 {
            let closed = expected_variances(filter, self.horizon);
            let mut later = self.simulate(filter, shocks.as_ref(), closed.as_deref());
            if closed.is_some() || shocks.is_some() {
                // The means and volatilities are the model's, whatever was drawn for the risk.
                let moments =
                    self.for_moments(filter, closed.is_some()).simulate(filter, None, closed.as_deref());
                for (step, model) in later.iter_mut().zip(moments) {
                    step.day.take_moments(&model.day);
                    step.cumulative.take_moments(&model.cumulative);
                }
            }
            steps.extend(later.into_iter().skip(1));
        }
        add_warnings(&mut steps, filter, self.residuals.as_ref().map(Vec::len));
        Ok(steps)
    }

    /// The first day needs no simulation: its law is the model's, or that of the past shocks.
    pub(super) fn first_day(&self, filter: &Filter, shocks: Option<&PastShocks>) -> ForecastStep {
        let risk: Vec<Risk> = match shocks {
            Some(shocks) => self.risk_in(filter, &shocks.next_returns(filter)).figures,
            None => {
                let law = filter.predict();
                self.tails().map(|(level, position)| law.risk(level, position)).collect()
            }
        };
        let exact = |risk: &Risk| Risk::new(risk.level, risk.position, 0.0, risk.es.map(|_| 0.0));
        let risk_error = risk.iter().map(exact).collect();
        let day = Outlook { mean: filter.mean(), volatility: filter.volatility(), risk, risk_error };
        ForecastStep { horizon: 1, cumulative: day.clone(), day, warnings: Vec::new() }
    }

    /// The risk at each level and side in a sample of returns.
    pub(super) fn risk_in(&self, filter: &Filter, returns: &[f64]) -> SampleRisk {
        let mut figures = Vec::new();
        let mut errors = Vec::new();
        for (level, position) in self.tails() {
            let (mut figure, mut error) = sample_risk(returns, level, position);
            if !filter.has_moments() {
                figure.es = None;
                error.es = None;
            }
            figures.push(figure);
            errors.push(error);
        }
        SampleRisk { figures, errors }
    }

    /// The settings of a simulation that gives only means and volatilities.
    fn for_moments(&self, filter: &Filter, has_closed_form: bool) -> Forecast {
        let plain = Forecast::new(self.horizon).levels(&[]);
        if !has_closed_form {
            plain.paths(self.paths).seed(self.seed)
        } else if is_response_alone(filter) {
            plain.paths(LEAST_PATHS)
        } else {
            plain.paths(DRIFT_PATHS)
        }
    }

    /// Every day from paths. `closed` holds each day's expected variance, if that has a closed form.
    fn simulate(
        &self,
        filter: &Filter,
        shocks: Option<&PastShocks>,
        closed: Option<&[f64]>,
    ) -> Vec<ForecastStep> {
        let mut paths = Paths::new(filter, self.paths, self.seed, shocks);
        let responses = impulse_response(&filter.members.lead().member, self.horizon);
        let mut total_responses = Vec::new();
        let mut variances = Vec::new();
        let mut steps = Vec::new();
        for (j, response) in responses.iter().enumerate() {
            paths.advance();
            total_responses.push(total_responses.last().unwrap_or(&0.0) + response);
            variances.push(match closed {
                Some(closed) => closed[j],
                None => mean(&paths.column(|day| day.volatility * day.volatility)),
            });
            let variance_of = |responses: &[f64]| -> f64 {
                responses.iter().zip(variances.iter().rev()).map(|(weight, h)| weight * weight * h).sum()
            };
            let (day, cumulative) = rayon::join(
                || {
                    let control = paths.column(|day| day.response);
                    self.outlook(filter, paths.column(|day| day.value), &control, variance_of(&responses))
                },
                || {
                    let control = paths.column(|day| day.total_response);
                    self.outlook(
                        filter,
                        paths.column(|day| day.total),
                        &control,
                        variance_of(&total_responses),
                    )
                },
            );
            steps.push(ForecastStep { horizon: j + 1, day, cumulative, warnings: Vec::new() });
        }
        steps
    }

    /// The response to surprises has mean zero and a `known` variance. As a control variate it leaves no
    /// simulation error in the moments of a return that is that response plus a constant.
    fn outlook(&self, filter: &Filter, mut returns: Vec<f64>, responses: &[f64], known: f64) -> Outlook {
        let SampleRisk { figures: risk, errors: risk_error } = self.risk_in(filter, &returns);
        if !filter.has_moments() {
            let [lower, median, upper] = [0.25, 0.5, 0.75].map(|p| quantile(&mut returns, p));
            return Outlook { mean: median, volatility: 0.5 * (upper - lower), risk, risk_error };
        }
        let plain = variance(&returns);
        let controlled = known + plain - variance(responses);
        let volatility = if controlled > 0.0 { controlled.sqrt() } else { plain.sqrt() };
        Outlook { mean: mean(&returns) - mean(responses), volatility, risk, risk_error }
    }
}
