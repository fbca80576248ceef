//! Which returns each fit of a backtest sees.

use backtest::{Backtest, Rolling};
use models::{Level, Model};

use crate::error::Error;
use crate::levels::{check_levels, usual_levels};
use crate::observer::Observer;
use crate::options::estimator::Estimator;
use crate::rolling::ahead::Ahead;

/// About four years of days, the customary window.
pub(crate) const USUAL_WINDOW: usize = 1000;
/// `models` fits no fewer returns than this, so a shorter window would fail on every day.
const LEAST_RETURNS: usize = 30;
/// `models` also needs this many returns for each parameter.
const RETURNS_PER_PARAMETER: usize = 3;

/// All that a backtest needs but its model and its window.
#[derive(Clone, Debug)]
pub(crate) struct Schedule {
    pub(crate) refit_every: usize,
    pub(crate) expanding: bool,
    pub(crate) levels: Vec<Level>,
}

impl Schedule {
    /// A moving window, refitted each day.
    pub(crate) fn daily() -> Schedule {
        Schedule { refit_every: 1, expanding: false, levels: usual_levels() }
    }

    /// Refuses a window or a refit interval that cannot work, in the words of the options that set them.
    pub(crate) fn check(&self, estimator: &Estimator, returns: &[f64], window: usize) -> Result<(), Error> {
        let least = (RETURNS_PER_PARAMETER * estimator.parameters()).max(LEAST_RETURNS);
        if window < least {
            return Err(Error::invalid(format!(
                "a window of {window} returns is too short for this model: --window must be at least {least}"
            )));
        }
        if self.refit_every == 0 {
            return Err(Error::invalid("--refit-every must be at least 1"));
        }
        if returns.len() <= window.saturating_add(1) {
            return Err(Error::invalid(format!(
                "{} returns leave nothing to forecast after a window of {window}: use a shorter --window",
                returns.len()
            )));
        }
        check_levels(&self.levels)
    }

    /// Forecasts each day after the first window, and lets `ahead` look further from each.
    pub(crate) fn run(
        &self,
        estimator: &Estimator,
        returns: &[f64],
        window: usize,
        ahead: Option<&Ahead>,
        observer: &dyn Observer,
    ) -> Result<Backtest, Error> {
        let rolling =
            Rolling::new(window).refit_every(self.refit_every).expanding(self.expanding).levels(&self.levels);
        let day_done = observer.start_task(returns.len().saturating_sub(window));
        estimator.roll(&rolling, returns, day_done, |filter, day| {
            if let Some(ahead) = ahead {
                ahead.forecast_from(filter, day);
            }
        })
    }

    /// The model of the last window that could be fitted.
    pub(crate) fn last_model(&self, estimator: &Estimator, returns: &[f64], window: usize) -> Option<Model> {
        for end in (window..returns.len()).step_by(self.refit_every).rev() {
            let start = if self.expanding { 0 } else { end - window };
            if let Some(fit) = estimator.fit_window(&returns[..end], start) {
                return Some(fit.model().clone());
            }
        }
        None
    }
}
