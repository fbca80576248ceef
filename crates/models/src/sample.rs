//! Summaries of a sample, such as simulated returns.

use garch_core::{Level, Position, Risk};

pub(crate) fn mean(values: &[f64]) -> f64 {
    simd_math::sum(values) / values.len() as f64
}

pub(crate) fn variance(values: &[f64]) -> f64 {
    let centre = mean(values);
    values.iter().map(|x| (x - centre).powi(2)).sum::<f64>() / values.len() as f64
}

/// The quantile, between neighbouring order statistics. It reorders the values.
pub(crate) fn quantile(values: &mut [f64], p: f64) -> f64 {
    let place = (p * (values.len() + 1) as f64 - 1.0).clamp(0.0, (values.len() - 1) as f64);
    let (_, &mut below, rest) = values.select_nth_unstable_by(place as usize, f64::total_cmp);
    let above = rest.iter().copied().reduce(f64::min).unwrap_or(below);
    below + place.fract() * (above - below)
}

/// VaR and ES, and their Monte Carlo standard errors.
pub(crate) fn sample_risk(returns: &[f64], level: Level, position: Position) -> (Risk, Risk) {
    let p = level.probability();
    let len = returns.len() as f64;
    let mut gains: Vec<f64> = returns.iter().map(|&value| -position.loss(value)).collect();

    // The quantile's error is half the distance between those one binomial error to each side.
    let binomial_error = (p * (1.0 - p) / len).sqrt();
    let smaller_loss = -quantile(&mut gains, p + binomial_error);
    let var = -quantile(&mut gains, p);
    let larger_loss = -quantile(&mut gains, p - binomial_error);
    let var_error = 0.5 * (larger_loss - smaller_loss);

    // ES is VaR plus the mean of these.
    let mut excesses = gains;
    for value in &mut excesses {
        *value = (-*value - var).max(0.0) / p;
    }
    let es = var + mean(&excesses);
    let es_error = (variance(&excesses) / len).sqrt();
    (Risk::new(level, position, var, Some(es)), Risk::new(level, position, var_error, Some(es_error)))
}
