//! Scoring one-day forecasts out of sample.

use anyhow::Result;
use backtest::{Forecaster, Level, Position, Rolling};
use rayon::prelude::*;

use crate::data::Sample;
use crate::summary::quantile;

pub(super) const WINDOW: usize = 1000;
pub(super) const SHORT_WINDOW: usize = 250;
pub(super) const REFIT_EVERY: usize = 250;

/// How a model fared on one series.
#[derive(Clone, Copy, Debug)]
pub(super) struct Score {
    /// For each 1,000 days.
    pub(super) log_score: f64,
    /// The mean quantile loss of the 1% VaR of a long position, and the share of days beyond it.
    pub(super) quantile_loss: f64,
    pub(super) violation_rate: f64,
    /// Of the four VaRs, at 1% and 5% and long and short, how many passed both coverage tests.
    pub(super) passed: usize,
    pub(super) failed_windows: usize,
}

pub(super) fn score<F: Forecaster>(model: &F, returns: &[f64], window: usize) -> Result<Score> {
    let levels = [Level::new(0.01)?, Level::new(0.05)?];
    let run = Rolling::new(window).refit_every(REFIT_EVERY).levels(&levels).run(model, returns)?;
    let coverage = run.coverage()?;
    let long = &coverage[0];
    debug_assert_eq!(long.position, Position::Long);
    Ok(Score {
        log_score: 1e3 * run.log_score() / run.days.len() as f64,
        quantile_loss: long.quantile_loss,
        violation_rate: long.violations as f64 / long.days as f64,
        passed: coverage.iter().filter(|summary| summary.passed()).count(),
        failed_windows: run.failures.len(),
    })
}

pub(super) fn scores<F: Forecaster + Sync>(
    model: &F,
    samples: &[Sample],
    window: usize,
) -> Result<Vec<Score>> {
    samples.par_iter().with_max_len(1).map(|sample| score(model, &sample.returns, window)).collect()
}

/// Those of a model that [`benches::model`] knows by name.
pub(super) fn named_scores(name: &str, samples: &[Sample], window: usize) -> Result<Vec<Score>> {
    scores(&benches::model(name)?.build()?, samples, window)
}

/// Each series' gain in log score over a rival.
pub(super) fn gains(own: &[Score], rival: &[Score]) -> Vec<f64> {
    own.iter().zip(rival).map(|(own, rival)| own.log_score - rival.log_score).collect()
}

/// The median change in quantile loss from a rival's, in percent.
pub(super) fn loss_change(own: &[Score], rival: &[Score]) -> String {
    let changes = own.iter().zip(rival).map(|(own, rival)| own.quantile_loss / rival.quantile_loss - 1.0);
    format!("{:+.1}%", 100.0 * quantile(changes, 0.5))
}

pub(super) fn median(gains: &[f64]) -> String {
    format!("{:+.1}", quantile(gains.iter().copied(), 0.5))
}

pub(super) fn ahead(gains: &[f64]) -> usize {
    gains.iter().filter(|&&gain| gain > 0.0).count()
}
