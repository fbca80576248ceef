//! What a rolling backtest knows of a model.

use crate::Predictive;

/// A model that can be fitted to a window and then moved forward one day at a time.
///
/// `history` is always the series from its first day to the last day known, so its length is the
/// index of the day to forecast, and nothing later can be seen.
pub trait Forecaster: Sync {
    /// A fitted model that has seen the returns up to some day.
    type State: Send;
    /// Why a fit failed.
    type Error: std::error::Error + Send;

    /// Fits `history[from..]`. `previous` is the fit of an earlier window, to start from.
    fn fit(
        &self,
        history: &[f64],
        from: usize,
        previous: Option<&Self::State>,
    ) -> Result<Self::State, Self::Error>;

    /// Shows the model the last return of `history`. It has seen all before that one.
    fn advance(&self, state: &mut Self::State, history: &[f64]);

    /// The law of the next return.
    fn predict(&self, state: &Self::State) -> impl Predictive;

    /// The log-likelihood of the window that was fitted, if the model has one.
    fn log_likelihood(&self, _state: &Self::State) -> Option<f64> {
        None
    }

    /// What a reader of the backtest should know about this window's fit, such as a term that was left out.
    fn warnings(&self, _state: &Self::State) -> Vec<String> {
        Vec::new()
    }
}
