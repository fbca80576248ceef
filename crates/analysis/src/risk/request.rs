//! Asking what a position can lose.

use models::{Fit, Forecast, Level, Losses, Position};

use crate::basis::units::standard_deviation;
use crate::data::Data;
use crate::error::Error;
use crate::forecast::step::step_warnings;
use crate::levels::check_levels;
use crate::observer::{Observer, Silent};
use crate::options::estimator::Estimator;
use crate::options::settings::ModelOptions;
use crate::portfolio::contributions::share_out;
use crate::risk::exposure::{Exposure, Size};
use crate::risk::result::{Contribution, PositionRisk, RiskResult};
use crate::risk::verdict::verdict;
use crate::rolling::result::BacktestResult;
use crate::rolling::schedule::{Schedule, USUAL_WINDOW};
use crate::summary::ModelSummary;

/// One day and two weeks, the Basel Committee's horizons.
const USUAL_HORIZONS: [usize; 2] = [1, 10];
/// Regulators set VaR at 1%, and expected shortfall at 2.5%.
const USUAL_LEVELS: [f64; 2] = [0.01, 0.025];
/// With a shorter window than this, a backtest says nothing.
const LEAST_WINDOW: usize = 100;
/// About a month of days, in which estimates change little.
const LEAST_REFIT_EVERY: usize = 20;
/// A backtest refits no more than this many times, so that the answer is quick. Over twenty years that is once a year.
const MOST_REFITS: usize = 16;
/// A warning says that the paths give a short position's ES only roughly, if it is over this many times the VaR.
const WILD_SHORTFALL: f64 = 2.0;

/// Says how much a position can lose, as true losses and in money, and backtests the model that says so.
///
/// | Setting | Default | Takes |
/// |---|---|---|
/// | [`value`](Self::value), or [`quantity`](Self::quantity) | no figures in money | a positive number |
/// | [`position`](Self::position) | long | long or short |
/// | [`horizons`](Self::horizons) | 1 and 10 | each from 1 to 5000 periods |
/// | [`levels`](Self::levels) | 0.01 and 0.025 | 1 to 100 |
/// | [`window`](Self::window) | 1000, or half of a shorter series; no backtest if that is under 100 | periods |
/// | [`refit_every`](Self::refit_every) | 20, or enough for 16 refits | at least 1 period |
/// | [`seed`](Self::seed) | 0 | any |
///
/// ```
/// # let bytes = std::fs::read("examples/prices.csv")?;
/// # let table = analysis::series_io::Table::from_bytes(&bytes, &Default::default())?;
/// # let data = analysis::Data::read(&table, table.main_column()?)?;
/// use analysis::{ModelOptions, RiskRequest};
///
/// let result = RiskRequest::new(ModelOptions::new().model("auto")).value(1e6).run(&data)?;
/// let tomorrow = &result.risk[0];
/// assert!(tomorrow.es_money > tomorrow.var_money && tomorrow.var_money > Some(1e4));
/// assert!(result.verdict.contains("backtest"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct RiskRequest {
    options: ModelOptions,
    size: Size,
    position: Position,
    pub(crate) horizons: Vec<usize>,
    pub(crate) levels: Vec<Level>,
    window: Option<usize>,
    refit_every: Option<usize>,
    pub(crate) seed: u64,
}

/// A result, with what a report also needs.
pub(crate) struct Assessment {
    pub(crate) result: RiskResult,
    pub(crate) fit: Fit,
    pub(crate) exposure: Exposure,
}

impl RiskRequest {
    /// The risk under this model. The command takes `auto`.
    pub fn new(options: ModelOptions) -> Self {
        Self {
            options,
            size: Size::default(),
            position: Position::Long,
            horizons: USUAL_HORIZONS.to_vec(),
            levels: USUAL_LEVELS.into_iter().flat_map(Level::new).collect(),
            window: None,
            refit_every: None,
            seed: 0,
        }
    }

    /// Sets the position's worth, in money. For changes, the last level is taken as its price.
    pub fn value(mut self, money: impl Into<Option<f64>>) -> Self {
        self.size.value = money.into();
        self
    }

    /// Sets how many units the position holds: the money that it makes when the price or the level rises by 1.
    pub fn quantity(mut self, units: impl Into<Option<f64>>) -> Self {
        self.size.quantity = units.into();
        self
    }

    /// Sets the side that comes first, which the verdict and the contributions are about.
    pub fn position(self, position: Position) -> Self {
        Self { position, ..self }
    }

    /// Sets how many periods the position is held for.
    pub fn horizons(self, horizons: &[usize]) -> Self {
        Self { horizons: horizons.to_vec(), ..self }
    }

    /// Sets the tail probabilities.
    pub fn levels(self, levels: &[Level]) -> Self {
        Self { levels: levels.to_vec(), ..self }
    }

    /// Sets how many periods each of the backtest's fits sees.
    pub fn window(self, periods: impl Into<Option<usize>>) -> Self {
        Self { window: periods.into(), ..self }
    }

    /// Makes the backtest refit every so many periods.
    pub fn refit_every(self, periods: impl Into<Option<usize>>) -> Self {
        Self { refit_every: periods.into(), ..self }
    }

    /// Sets the seed. The same seed gives the same result on any number of threads.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Finds what is wrong with the settings, before any data are read.
    ///
    /// # Errors
    ///
    /// If there is no level or no horizon, or the position's size is not one positive number.
    pub fn check(&self) -> Result<(), Error> {
        if self.horizons.is_empty() {
            return Err(Error::invalid("give at least one --horizon"));
        }
        check_levels(&self.levels)?;
        self.size.check()
    }

    /// Fits the model, forecasts from it, and backtests it. The example on [`RiskRequest`] shows it.
    ///
    /// # Errors
    ///
    /// As [`check`](Self::check) fails; if a setting is out of range or does not suit the series; if its last returns have
    /// another period than most; and if the model cannot
    /// be specified or fitted, to the whole series or to any window.
    pub fn run(&self, data: &Data<'_>) -> Result<RiskResult, Error> {
        self.run_with(data, &Silent)
    }

    /// As [`run`](Self::run), and tells the observer of each period of the backtest that is done.
    ///
    /// # Errors
    ///
    /// As [`run`](Self::run) fails.
    pub fn run_with(&self, data: &Data<'_>, observer: &dyn Observer) -> Result<RiskResult, Error> {
        Ok(self.assess(data, observer)?.result)
    }

    pub(crate) fn assess(&self, data: &Data<'_>, observer: &dyn Observer) -> Result<Assessment, Error> {
        self.check()?;
        let basis = data.basis();
        if let Some(change) = data.period_change().filter(|change| change.misleads) {
            return Err(Error::invalid(change.text));
        }
        let deviation = standard_deviation(data.returns());
        let mut warnings = basis.assumptions(deviation);
        let exposure = self.size.exposure(data, &mut warnings)?;
        let estimator = Estimator::new(&self.options, data, self.seed)?;
        observer.expect_tasks(2);
        let (forecast, backtest) = rayon::join(
            || self.forecast(&estimator, data, observer),
            || self.backtest(&estimator, data, observer),
        );
        let ((fit, losses), backtest) = (forecast?, backtest?);

        warnings.extend(estimator.warnings);
        warnings.extend(self.model_warnings(&fit, data)?);
        warnings.extend(wild_shortfall(&losses, data));
        let of_backtest = backtest.iter().flat_map(|backtest| &backtest.warnings.result);
        warnings.extend(of_backtest.map(|warning| format!("in the backtest: {warning}")));

        let (passed, verdict) = verdict(backtest.as_ref(), self.position, self.levels[0]);
        let annual = |volatility: f64| basis.annualiser().map(|factor| factor * volatility);
        let result = RiskResult {
            series: data.name(),
            basis: basis.clone(),
            periods_per_year: basis.period.per_year(),
            annualised_volatility: annual(fit.model().filter().volatility()),
            long_run_volatility: annual(deviation),
            value: exposure.value,
            model: ModelSummary::of_model(fit.model()),
            risk: self.rows(&losses, exposure),
            portfolio: data.as_portfolio().map(|portfolio| portfolio.method.clone()),
            contributions: self.contributions(&losses[0], exposure, data),
            passed,
            verdict,
            backtest,
            warnings: data.warnings_with(warnings),
        };
        Ok(Assessment { result, fit, exposure })
    }

    fn forecast(
        &self,
        estimator: &Estimator,
        data: &Data<'_>,
        observer: &dyn Observer,
    ) -> Result<(Fit, Vec<Losses>), Error> {
        let done = observer.start_task(1);
        let fit = estimator.fit(data.returns())?.accepted()?;
        let forecast = Forecast::new(1).levels(&self.levels).seed(self.seed);
        let losses =
            forecast.losses(&fit.model().filter(), &self.horizons, data.basis().units.compounding())?;
        done();
        Ok((fit, losses))
    }

    fn backtest(
        &self,
        estimator: &Estimator,
        data: &Data<'_>,
        observer: &dyn Observer,
    ) -> Result<Option<BacktestResult>, Error> {
        let returns = data.returns();
        let window = match self.window {
            Some(window) => window,
            None if returns.len() / 2 < LEAST_WINDOW => return Ok(None),
            None => USUAL_WINDOW.min(returns.len() / 2),
        };
        let usual_refit = LEAST_REFIT_EVERY.max(returns.len().saturating_sub(window).div_ceil(MOST_REFITS));
        let refit_every = self.refit_every.unwrap_or(usual_refit);
        let schedule = Schedule { refit_every, expanding: false, levels: self.levels.clone() };
        schedule.check(estimator, returns, window)?;
        let mut run = schedule.run(estimator, returns, window, None, observer)?;
        // Which members a past window chose casts no doubt on today's figures.
        run.warnings.clear();
        Ok(Some(BacktestResult::new(run, None, data, window, refit_every)?))
    }

    /// What is implausible in the model and in its next period, and which regressors were assumed after that.
    fn model_warnings(&self, fit: &Fit, data: &Data<'_>) -> Result<Vec<String>, Error> {
        let filter = fit.model().filter();
        let mut steps = Forecast::new(1).levels(&self.levels).run(&filter)?;
        let first = &mut steps[0].warnings;
        first.retain(|warning| !filter.assumed_regressors(1).contains(warning));
        first.extend(filter.assumed_regressors(self.horizons.iter().copied().max().unwrap_or(1)));
        Ok([data.explain(&fit.model().warnings()), step_warnings(&steps, data)].concat())
    }

    fn rows(&self, all: &[Losses], exposure: Exposure) -> Vec<PositionRisk> {
        let mut rows = Vec::new();
        for losses in all {
            for (of_sum, of_position) in losses.of_sum.iter().zip(&losses.of_position) {
                rows.push(PositionRisk {
                    horizon: losses.horizon,
                    level: of_sum.level,
                    position: of_sum.position,
                    var: of_sum.var,
                    es: of_sum.es,
                    var_fraction: exposure.fraction(of_position.var),
                    es_fraction: exposure.fraction(of_position.es),
                    var_money: exposure.money(of_position.var),
                    es_money: exposure.money(of_position.es),
                });
            }
        }
        rows.sort_by_key(|row| row.position != self.position);
        rows
    }

    fn contributions(&self, first: &Losses, exposure: Exposure, data: &Data<'_>) -> Vec<Contribution> {
        let es =
            first.of_position.iter().find(|risk| risk.position == self.position).and_then(|risk| risk.es);
        let (Some(portfolio), Some(es)) = (data.as_portfolio(), es) else { return Vec::new() };
        let parts = share_out(&portfolio.holdings, self.position, first.horizon, es);
        let contributions = portfolio.holdings.iter().zip(parts).map(|(holding, part)| Contribution {
            series: holding.name.clone(),
            weight: holding.weight,
            share: part / es,
            es_fraction: exposure.fraction(part),
            es_money: exposure.money(part),
        });
        contributions.collect()
    }
}

fn wild_shortfall(all: &[Losses], data: &Data<'_>) -> Option<String> {
    let is_wild = |losses: &&Losses| {
        let mut short =
            losses.of_position.iter().filter(|risk| risk.position == Position::Short && risk.var > 0.0);
        losses.of_position != losses.of_sum && short.any(|risk| risk.es > Some(WILD_SHORTFALL * risk.var))
    };
    let horizon = all.iter().find(is_wild)?.horizon;
    Some(format!(
        "a short position's loss has no limit, and its ES over {} rests on a few vast rises, so it is rough",
        data.basis().period.count(horizon)
    ))
}
