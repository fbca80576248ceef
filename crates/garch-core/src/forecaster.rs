//! What a rolling backtest knows of a model.

use crate::Predictive;

/// A model that can be fitted to a window and then moved forward one day at a time.
///
/// `history` is always the series from its first day to the last day known, so its length is the
/// index of the day to forecast, and nothing later can be seen.
///
/// ```
/// use std::convert::Infallible;
///
/// use garch_core::{Forecaster, Predictive};
///
/// /// A Laplace law around zero, whose scale is a moving average of the absolute returns.
/// struct MovingScale;
///
/// #[derive(Debug)]
/// struct Laplace {
///     scale: f64,
/// }
///
/// impl Predictive for Laplace {
///     fn ln_pdf(&self, x: f64) -> f64 {
///         -x.abs() / self.scale - (2.0 * self.scale).ln()
///     }
/// }
///
/// impl Forecaster for MovingScale {
///     type State = f64;
///     type Error = Infallible;
///
///     fn fit(&self, history: &[f64], from: usize, _previous: Option<&f64>) -> Result<f64, Infallible> {
///         let window = &history[from..];
///         Ok(window.iter().map(|x| x.abs()).sum::<f64>() / window.len() as f64)
///     }
///     fn advance(&self, scale: &mut f64, history: &[f64]) {
///         *scale = 0.9 * *scale + 0.1 * history[history.len() - 1].abs();
///     }
///     fn predict(&self, scale: &f64) -> impl Predictive {
///         Laplace { scale: *scale }
///     }
/// }
///
/// let returns = [0.5, -1.5, 6.0];
/// let Ok(mut state) = MovingScale.fit(&returns[..2], 0, None);
/// let before = MovingScale.predict(&state).quantile(0.01);
/// MovingScale.advance(&mut state, &returns);
/// let after = MovingScale.predict(&state).quantile(0.01);
/// assert!((after / before - 1.5).abs() < 1e-9); // the large return widens the next forecast
/// ```
pub trait Forecaster: Sync {
    /// A fitted model that has seen the returns up to some day.
    type State: Send;
    /// Why a fit failed.
    type Error: std::error::Error + Send;

    /// Fits `history[from..]`. `previous` is the fit of an earlier window, to start from.
    ///
    /// # Errors
    ///
    /// If the model cannot be fitted to this window.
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
