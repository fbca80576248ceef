//! Summaries of simulated returns.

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
    let (_, &mut below, above) = values.select_nth_unstable_by(place as usize, f64::total_cmp);
    below + place.fract() * (above.iter().copied().reduce(f64::min).unwrap_or(below) - below)
}

/// VaR and ES, and their Monte Carlo standard errors.
pub(crate) fn risk(returns: &[f64], level: Level, position: Position) -> (Risk, Risk) {
    let (p, len) = (level.probability(), returns.len() as f64);
    let mut gains: Vec<f64> = returns.iter().map(|&value| -position.loss(value)).collect();
    // The quantile's error is half the distance between those one binomial error to each side.
    let spread = (p * (1.0 - p) / len).sqrt();
    let [upper, var, lower] = [p + spread, p, p - spread].map(|p| -quantile(&mut gains, p));
    gains.iter_mut().for_each(|gain| *gain = (-*gain - var).max(0.0) / p);
    let errors = Risk::new(level, position, 0.5 * (lower - upper), Some((variance(&gains) / len).sqrt()));
    (Risk::new(level, position, var, Some(var + mean(&gains))), errors)
}
