//! A [`Spec`], a pool of them, or [`Auto`], as the rolling driver sees it.

use garch_core::{Forecaster, Predictive};

use super::filter::Filter;
use crate::error::Error;
use crate::families::auto::Auto;
use crate::likelihood::measured_days::NO_MEASURE;
use crate::model::fit::Fit;
use crate::pool::Pool;
use crate::spec::checked::Spec;

/// A fit of one window, and its filter.
///
/// ```
/// use models::{Spec, garch_core::Forecaster};
///
/// # let values = [("mu", 0.0), ("omega", 0.1), ("alpha1", 0.1), ("beta1", 0.8)];
/// # let model = models::Spec::garch().build()?.model(&values, 1.0)?;
/// # let returns = model.filter().simulate(2000, &mut models::stream(1, 0))?;
/// // `returns` are 2,000 draws from GARCH(1,1) with omega 0.1, alpha1 0.1, beta1 0.8 and normal shocks.
/// // A backtest's driver makes this call for each window.
/// let state = Forecaster::fit(&Spec::garch().build()?, &returns, 1000, None)?;
/// assert_eq!(state.fit().observations(), 1000);
/// # Ok::<(), models::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct RollingState {
    fit: Fit,
    filter: Filter,
}

impl RollingState {
    /// The window's fit.
    pub fn fit(&self) -> &Fit {
        &self.fit
    }

    /// That fit's filter, after the days that have come since.
    pub fn filter(&self) -> &Filter {
        &self.filter
    }

    fn advance(&mut self, history: &[f64]) {
        if let Some(&value) = history.last().filter(|value| value.is_finite()) {
            // That day's measure is known once its return is.
            let given = self.fit.specs.members().find_map(|spec| spec.parts.measure.as_ref());
            let measure = given.and_then(|given| given.values.get(history.len() - 1));
            self.filter.step(value, measure.copied().unwrap_or(NO_MEASURE));
        }
    }

    /// Only what makes this window's model another than the one that was asked for.
    fn warnings(&self) -> Vec<String> {
        self.fit.departures().iter().map(ToString::to_string).collect()
    }
}

/// Implements [`Forecaster`] for a type, from how it fits the days `from..` of a history, given any earlier fit.
macro_rules! forecaster {
    ($(#[$doc:meta])* $model:ty, $fit:expr) => {
        $(#[$doc])*
        impl Forecaster for $model {
            type State = RollingState;
            type Error = Error;

            fn fit(&self, history: &[f64], from: usize, previous: Option<&RollingState>) -> Result<RollingState, Error> {
                let fit = $fit(self, history, from, previous.map(RollingState::fit))?.accepted()?;
                Ok(RollingState { filter: fit.filter(), fit })
            }

            fn advance(&self, state: &mut RollingState, history: &[f64]) {
                state.advance(history);
            }

            fn predict(&self, state: &RollingState) -> impl Predictive {
                state.filter.predict()
            }

            fn log_likelihood(&self, state: &RollingState) -> Option<f64> {
                Some(state.fit.log_likelihood())
            }

            fn warnings(&self, state: &RollingState) -> Vec<String> {
                state.warnings()
            }
        }
    };
}

forecaster!(
    /// A fit whose status is failed counts as an error. A regressor that does not vary within a window is left out of
    /// that window's fit.
    Pool<Spec>,
    Pool::fit_window
);
forecaster!(
    /// It forecasts as a pool of this one model does.
    Spec,
    |spec: &Spec, history, from, earlier| Pool::single(spec.clone()).fit_window(history, from, earlier)
);
forecaster!(
    /// Each window decides its own members and shares.
    Auto,
    Auto::fit_window
);
