//! A [`Spec`] as the rolling driver sees it.

use garch_core::{Forecaster, Predictive};

use crate::{Error, Filter, Fit, Spec, estimate};

/// A fit of one window, and its filter.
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
}

/// A fit whose status is failed counts as an error.
impl Forecaster for Spec {
    type State = RollingState;
    type Error = Error;

    fn fit(
        &self,
        history: &[f64],
        from: usize,
        previous: Option<&RollingState>,
    ) -> Result<RollingState, Error> {
        let fit = estimate::fit(self, history, from, previous.map(RollingState::fit))?.accepted()?;
        Ok(RollingState { filter: fit.model().filter(), fit })
    }

    fn advance(&self, state: &mut RollingState, history: &[f64]) {
        history.last().into_iter().for_each(|&value| _ = state.filter.advance(value));
        let columns: Vec<&[f64]> =
            self.parts.regressors.iter().flatten().map(|regressor| &*regressor.values).collect();
        state.filter.load_regressors(&columns, history.len());
    }

    fn predict(&self, state: &RollingState) -> impl Predictive {
        state.filter.predict()
    }

    fn log_likelihood(&self, state: &RollingState) -> Option<f64> {
        Some(state.fit.log_likelihood())
    }
}
