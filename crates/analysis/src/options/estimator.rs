//! What the options come to: one model, or the automatic pool.

use backtest::{Backtest, Forecaster, Rolling};
use models::{Auto, Filter, Fit, RollingState, Spec};

use crate::data::Data;
use crate::error::Error;
use crate::measure::{RANGE, TRADING_DAY_RANGE, measure_on_days};
use crate::options::settings::ModelOptions;

/// The most parameters that a member of the automatic pool has.
const AUTO_PARAMETERS: usize = 15;
/// The simplest fit, with its standard errors and diagnostics, takes about this many bytes for each return.
const LEAST_BYTES_PER_RETURN: usize = 300;

#[derive(Debug)]
enum Kind {
    One(Box<Spec>),
    Auto(Auto),
}

#[derive(Debug)]
pub(crate) struct Estimator {
    kind: Kind,
    /// What the user should know of the choices that were made for them.
    pub(crate) warnings: Vec<String>,
}

impl Estimator {
    /// The model, with its regressors and its measure taken from the columns beside the returns.
    pub(crate) fn new(options: &ModelOptions, data: &Data<'_>, seed: u64) -> Result<Estimator, Error> {
        if !options.is_auto() {
            return Ok(Estimator {
                kind: Kind::One(Box::new(options.build(seed, Some(data))?)),
                warnings: Vec::new(),
            });
        }
        options.check()?;
        let mut warnings = Vec::new();
        let mut auto = Auto::new().period(options.period_of(Some(data)));
        if let Some(zero_mass) = options.zero_mass {
            auto = auto.zero_mass(zero_mass);
        }
        let values = |name: &str| measure_on_days(data.table(), data.series(), name);
        if let Some(name) = options.measure_name() {
            let name = if name == RANGE { TRADING_DAY_RANGE } else { name };
            auto = auto.measure(name, &values(name)?);
        } else if options.measure.is_none()
            && data.as_portfolio().is_none()
            && data.table().has_range(data.series())
        {
            match values(TRADING_DAY_RANGE) {
                Ok(values) => auto = auto.measure(TRADING_DAY_RANGE, &values),
                Err(error) => warnings.push(format!("auto does without the {error}")),
            }
        }
        Ok(Estimator { kind: Kind::Auto(auto), warnings })
    }

    pub(crate) fn parameters(&self) -> usize {
        match &self.kind {
            Kind::One(spec) => spec.parameter_names().len(),
            Kind::Auto(_) => AUTO_PARAMETERS,
        }
    }

    pub(crate) fn fit(&self, returns: &[f64]) -> Result<Fit, Error> {
        check_memory(returns.len())?;
        Ok(match &self.kind {
            Kind::One(spec) => spec.fit(returns),
            Kind::Auto(auto) => auto.fit(returns),
        }?)
    }

    /// The fit of the days `from..` of `history`, as a backtest makes it. `None` if it fails.
    pub(crate) fn fit_window(&self, history: &[f64], from: usize) -> Option<Fit> {
        let state = match &self.kind {
            Kind::One(spec) => Forecaster::fit(&**spec, history, from, None),
            Kind::Auto(auto) => Forecaster::fit(auto, history, from, None),
        };
        Some(state.ok()?.fit().clone())
    }

    pub(crate) fn roll(
        &self,
        rolling: &Rolling,
        returns: &[f64],
        day_done: impl Fn() + Sync,
        on_eve: impl Fn(&Filter, usize) + Sync,
    ) -> Result<Backtest, Error> {
        let observe = |state: &RollingState, day: usize| on_eve(state.filter(), day);
        Ok(match &self.kind {
            Kind::One(spec) => rolling.run_observed(&**spec, returns, day_done, observe),
            Kind::Auto(auto) => rolling.run_observed(auto, returns, day_done, observe),
        }?)
    }
}

/// Refuses a series that no model could be fitted to in the memory there is. To run out during a fit is to abort.
fn check_memory(returns: usize) -> Result<(), Error> {
    let bytes = returns.saturating_mul(LEAST_BYTES_PER_RETURN);
    let mut trial: Vec<u8> = Vec::new();
    let has_room = trial.try_reserve_exact(bytes).is_ok();
    std::hint::black_box(&trial);
    if has_room {
        return Ok(());
    }
    Err(Error::invalid(format!(
        "a fit to {returns} returns needs at least {} MB, which is more memory than there is: use fewer returns",
        bytes / 1_000_000
    )))
}
