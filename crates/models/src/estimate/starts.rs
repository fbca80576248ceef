//! Where climbs start, and the box that they stay in.

use garch_core::Parameter;
use rand::{Rng, RngExt};

use super::climb::Summit;
use super::likelihood::Task;
use crate::layout::Layout;

/// The GARCH(1,1) weights that the starts imitate. The first two are typical of daily returns, and
/// the rest lie near the other peaks that outliers and short samples make.
pub(crate) const SHAPES: [(f64, f64); 9] = [
    (0.08, 0.9),
    (0.035, 0.96),
    (0.15, 0.65),
    (0.01, 0.988),
    (0.3, 0.05),
    (0.0, 0.999),
    (0.02, 0.85),
    (0.5, 0.45),
    (0.04, 0.0),
];

/// Slopes of the mean on volatility. Under a steep one, a volatility that hardly moves acts as a lagged
/// return, and on a short sample that is often a peak of its own.
pub(crate) const SLOPES: [f64; 4] = [-8.0, 8.0, -20.0, 20.0];

/// What the search under one law has learnt of the surface, for the search under another to start from.
#[derive(Clone, Debug, Default)]
pub(crate) struct Landmarks {
    /// The distinct peaks near the best, best first: the mean's and the recursion's values in standard
    /// units, and the log-likelihood.
    pub(crate) peaks: Vec<(Vec<f64>, f64)>,
    /// Whether the first peak left room for others.
    pub(crate) in_doubt: bool,
}

impl Landmarks {
    pub(crate) fn of(layout: &Layout, summits: &[Summit]) -> Landmarks {
        /// In log points: how far below the best a peak is still of use, and how far apart two must be.
        const NEAR_BEST: f64 = 4.0;
        const DISTINCT: f64 = 0.05;
        let mut peaks: Vec<(Vec<f64>, f64)> = Vec::new();
        for Summit { peak, .. } in summits {
            let is_distinct = peaks.last().is_none_or(|last| last.1 > peak.value + DISTINCT);
            if is_distinct && peak.value > summits[0].peak.value - NEAR_BEST {
                peaks.push((layout.standard(&peak.x)[..layout.parts.len].to_vec(), peak.value));
            }
        }
        Landmarks { peaks, in_doubt: summits.len() > 2 }
    }
}

/// The start that the recursion itself declares, in standard units.
pub(crate) fn declared_start(task: Task<'_>) -> Vec<f64> {
    let mut values = start_like(task, SHAPES[0].0, SHAPES[0].1);
    for i in task.layout.parts.components.iter().flat_map(|component| component.recursion.clone()) {
        values[i] = task.layout.parameters[i].start();
    }
    values
}

/// Values in standard units, with each recursion like a GARCH(1,1) with these weights.
pub(crate) fn start_like(task: Task<'_>, alpha: f64, beta: f64) -> Vec<f64> {
    let Task { layout, window, .. } = task;
    let mut values: Vec<f64> = layout.parameters.iter().map(Parameter::start).collect();
    if let Some(i) = layout.parts.intercept {
        values[i] = window.centre / window.units.returns;
    }
    let first = &window.returns[..window.returns.len().min(20)];
    let opening = first.iter().map(|r| (r - window.centre).powi(2)).sum::<f64>()
        / (first.len() as f64 * window.variance());
    for component in &layout.parts.components {
        let own = layout.structure.variance.start_like(alpha, beta);
        component.recursion.clone().zip(own).for_each(|(i, value)| values[i] = value);
        component.initial.into_iter().for_each(|i| values[i] = opening.clamp(0.02, 50.0));
    }
    values
}

/// A start with this slope of the mean on volatility, if the model has one. The intercept makes up for it.
pub(crate) fn sloped(task: Task<'_>, (alpha, beta): (f64, f64), slope: f64) -> Option<Vec<f64>> {
    let (intercept, in_mean) = task.layout.parts.intercept.zip(task.layout.parts.in_mean)?;
    let mut start = start_like(task, alpha / slope.abs().max(1.0), beta);
    (start[intercept], start[in_mean]) = (start[intercept] - slope, slope);
    Some(start)
}

pub(crate) fn random_shape(rng: &mut dyn Rng) -> (f64, f64) {
    let (persistence, share) =
        (1.0 - rng.random_range(-7.0f64..0.0).exp(), rng.random_range(-5.0f64..0.0).exp());
    (persistence * share, persistence * (1.0 - share))
}

pub(crate) fn bounds(task: Task<'_>) -> Vec<(f64, f64)> {
    let layout = task.layout;
    if layout.fixed.iter().all(Option::is_none) {
        return layout.bounds(&vec![0.0; layout.len()]);
    }
    let values: Vec<f64> =
        layout.parameters.iter().zip(&layout.fixed).map(|(p, fixed)| fixed.unwrap_or(p.start())).collect();
    layout.bounds(&layout.coordinates(&layout.standardize(&values, &task.window.units)))
}
