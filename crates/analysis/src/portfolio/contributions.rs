//! Sharing a portfolio's expected shortfall among its holdings.

use backtest::ljung_box;
use models::{Position, Spec};
use rayon::prelude::*;

use crate::portfolio::joining::Holding;

/// The customary number of lags in a test for clusters of volatility.
const CLUSTER_LAGS: usize = 10;
/// A holding's volatility is taken to move only if its squares reject independence at this level. Otherwise a model of it
/// would only add noise.
const CLUSTERS_BELOW: f64 = 0.001;

/// Each holding's part of an `es` over `horizon` periods, in the units of its gains. They add up to it.
///
/// By Euler's rule, a part is the holding's mean loss when the portfolio's passes the VaR. Too few days lie there to
/// average. So each holding's surprises are put at today's volatility, and regressed on their sum over all the days on which
/// that is a loss. For normal returns, this is the closed form.
pub(crate) fn share_out(holdings: &[Holding], position: Position, horizon: usize, es: f64) -> Vec<f64> {
    let means: Vec<f64> =
        holdings.iter().map(|own| own.gains.iter().sum::<f64>() / own.gains.len() as f64).collect();
    let surprises: Vec<Vec<f64>> =
        holdings.par_iter().zip(&means).map(|(own, &mean)| surprises_today(&own.gains, mean)).collect();

    let mut slopes = vec![0.0; holdings.len()];
    for t in 0..holdings[0].gains.len() {
        let loss = position.loss(surprises.iter().map(|own| own[t]).sum()).max(0.0);
        for (slope, own) in slopes.iter_mut().zip(&surprises) {
            *slope += loss * position.loss(own[t]);
        }
    }
    let total: f64 = slopes.iter().sum();
    let mean_losses: Vec<f64> = means.iter().map(|mean| horizon as f64 * position.loss(*mean)).collect();
    let surprise = es - mean_losses.iter().sum::<f64>();
    let share = |slope: f64| if total > 0.0 { slope / total } else { 1.0 / holdings.len() as f64 };
    slopes
        .into_iter()
        .zip(mean_losses)
        .map(|(slope, mean_loss)| mean_loss + share(slope) * surprise)
        .collect()
}

/// The gains less their mean, each as large as it would be at today's volatility, by GARCH with t shocks.
fn surprises_today(gains: &[f64], mean: f64) -> Vec<f64> {
    let mut surprises: Vec<f64> = gains.iter().map(|gain| gain - mean).collect();
    let squares: Vec<f64> = surprises.iter().map(|surprise| surprise * surprise).collect();
    if !ljung_box(&squares, CLUSTER_LAGS).is_ok_and(|test| test.p_value < CLUSTERS_BELOW) {
        return surprises;
    }
    let spec = Spec::garch().law(dists::StudentT::default()).build();
    if let Ok(fit) = spec.and_then(|spec| spec.fit(gains)?.accepted()) {
        let today = fit.model().filter().volatility();
        for (surprise, then) in surprises.iter_mut().rev().zip(fit.series().volatilities().iter().rev()) {
            *surprise *= today / then;
        }
    }
    surprises
}
