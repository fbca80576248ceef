//! Where climbs start, in standard units.

use dists::ScaleMixture;
use garch_core::Parameter;
use rand::{Rng, RngExt};

use super::tuning;
use super::tuning::Shape;
use crate::likelihood::task::Task;
use crate::spec::layout::Layout;

/// Earlier estimates to start from, in the data's units.
#[derive(Clone, Copy)]
pub(crate) struct WarmStart<'a> {
    pub(crate) values: &'a [f64],
    pub(crate) mixing: Option<&'a ScaleMixture>,
}

/// Every shape that is worth a start, the likeliest first.
pub(crate) fn all_shapes() -> impl Iterator<Item = Shape> {
    [tuning::USUAL_SHAPE, tuning::SLOW_SHAPE].into_iter().chain(tuning::OTHER_SHAPES)
}

/// The start that the recursion itself declares.
pub(crate) fn declared_start(task: Task<'_>) -> Vec<f64> {
    let mut values = start_like(task, tuning::USUAL_SHAPE);
    for component in &task.layout.places.components {
        for i in component.recursion.clone() {
            values[i] = task.layout.parameters[i].start();
        }
    }
    values
}

/// A start at which each recursion behaves like a GARCH(1,1) of this shape.
pub(crate) fn start_like(task: Task<'_>, shape: Shape) -> Vec<f64> {
    let Task { layout, window, .. } = task;
    let mut values: Vec<f64> = layout.parameters.iter().map(Parameter::start).collect();
    if let Some(i) = layout.places.intercept {
        values[i] = window.centre / window.units.returns;
    }
    let first_days = &window.returns[..task.days().min(tuning::OPENING_DAYS)];
    let squares: f64 = first_days.iter().map(|r| (r - window.centre).powi(2)).sum();
    let opening_variance = squares / (first_days.len() as f64 * window.variance());
    let (least, most) = tuning::OPENING_VARIANCE;
    for component in &layout.places.components {
        let own = layout.structure.variance.start_like(shape.alpha, shape.beta);
        for (i, value) in component.recursion.clone().zip(own) {
            values[i] = value;
        }
        if let Some(i) = component.initial {
            values[i] = opening_variance.clamp(least, most);
        }
    }
    values
}

/// A start with this slope of the mean on volatility, if the model has one. The intercept makes up for it.
pub(crate) fn start_with_slope(task: Task<'_>, shape: Shape, slope: f64) -> Option<Vec<f64>> {
    let intercept = task.layout.places.intercept?;
    let in_mean = task.layout.places.in_mean?;
    // A steeper slope needs a steadier volatility, or the mean would swing more than the returns do.
    let alpha = shape.alpha / slope.abs().max(1.0);
    let mut start = start_like(task, Shape { alpha, ..shape });
    start[intercept] -= slope;
    start[in_mean] = slope;
    Some(start)
}

pub(crate) fn random_shape(rng: &mut dyn Rng) -> Shape {
    let persistence = 1.0 - rng.random_range(tuning::RANDOM_LOG_DECAY).exp();
    let news_share = rng.random_range(tuning::RANDOM_LOG_NEWS_SHARE).exp();
    Shape { alpha: persistence * news_share, beta: persistence * (1.0 - news_share) }
}

/// A start of random shape and, if the model has one, random slope on volatility.
pub(crate) fn random_start(task: Task<'_>, rng: &mut dyn Rng) -> Vec<f64> {
    let shape = random_shape(rng);
    let slope = tuning::RANDOM_SLOPE * rng.random_range(-1.0..1.0f64).powi(tuning::RANDOM_SLOPE_POWER);
    start_with_slope(task, shape, slope).unwrap_or_else(|| start_like(task, shape))
}

/// The coordinates of a start, moved within their bounds.
pub(crate) fn coordinates_within(layout: &Layout, start: &[f64], bounds: &[(f64, f64)]) -> Vec<f64> {
    let x = layout.coordinates(start);
    x.iter().zip(bounds).map(|(x, &(lower, upper))| x.max(lower).min(upper)).collect()
}

/// Whether no neighbour of point `i` on a line of values is higher.
pub(crate) fn is_local_maximum(values: &[f64], i: usize) -> bool {
    let neighbours = &values[i.saturating_sub(1)..values.len().min(i + 2)];
    neighbours.iter().all(|&value| value <= values[i])
}
