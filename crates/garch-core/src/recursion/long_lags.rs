//! News that lasts for many days: its weights, its sum over a sample, and its part of a filter's memory.

use crate::engine::compile::builder::Builder;
use crate::engine::compile::formula::Formula;
use crate::engine::graph::expr::Graph;
use crate::{Expr, Variance};

/// The weights of the first `count` lags. From a lag at which the recursion breaks its rules, they are NaN.
pub(super) fn lag_weights(variance: &dyn Variance, parameters: &[f64], count: usize) -> Vec<f64> {
    if count == 0 {
        return Vec::new();
    }
    let graph = Graph::default();
    let parameters = graph.constants(parameters);
    let mut numbers = Formula::once(&variance.lag_weight(&parameters, graph.constant(1.0), None), &[]);
    let width = numbers.len();
    let previous: Vec<_> = (0..width).map(|i| graph.argument(i)).collect();
    let mut next = Formula::new(&variance.lag_weight(&parameters, graph.argument(width), Some(&previous)));

    let mut weights = Vec::with_capacity(count);
    while weights.len() < count && width > 0 && numbers.len() == width {
        weights.push(numbers[0]);
        numbers.push((weights.len() + 1) as f64);
        numbers = next.evaluate(&numbers).collect();
    }
    weights.resize(count, f64::NAN);
    weights
}

/// The weighted sum of past news that reaches each day. `news` is a day's own, and `presample` that of every day
/// before the sample.
pub(super) fn weighted_news<'g>(
    builder: &Builder<'g>,
    variance: &dyn Variance,
    parameters: &[Expr<'g>],
    days: usize,
    news: Expr<'g>,
    presample: Expr<'g>,
) -> Expr<'g> {
    // The weights are a series too, over the lags, so that the engine differentiates their recursion.
    let lags = variance.long_lags();
    let first = variance.lag_weight(parameters, builder.graph().constant(1.0), None);
    let numbers: Vec<_> = first.iter().map(|_| builder.declare(lags)).collect();
    let lag = builder.at(builder.data((1..=lags).map(|lag| lag as f64).collect()), 0);
    let previous: Vec<_> = numbers.iter().map(|&series| builder.at(series, 1)).collect();
    builder
        .define(&numbers, &[(0..1, first), (1..lags, variance.lag_weight(parameters, lag, Some(&previous)))]);

    let weights = numbers[0];
    let excess = builder.convolve(weights, builder.series(days, news - presample));
    builder.at(excess, 0) + presample * builder.sum(lags, builder.at(weights, 0))
}

/// The news that is on its way to the days after the next, for each of a model's components.
///
/// It stands at the end of a memory, a day's components side by side. So the memory for a short horizon is the
/// first part of the whole.
#[derive(Clone, Debug, Default)]
pub(super) struct Pipeline {
    /// Each component's weights, from lag 1.
    pub(super) weights: Vec<Vec<f64>>,
    /// Where each component's news for the next day stands in the memory.
    pub(super) next_day: Vec<usize>,
}

impl Pipeline {
    /// How many numbers of the memory it takes.
    pub(super) fn len(&self) -> usize {
        self.weights.iter().map(|weights| weights.len() - 1).sum()
    }

    /// Spreads the news that a day has just left in the place of the next day's, and moves the rest a day nearer.
    pub(super) fn advance(&self, memory: &mut [f64]) {
        let (head, later) = memory.split_at_mut(memory.len() - self.len());
        let components = self.weights.len();
        let mut sent = 0.0;
        for (k, (weights, &place)) in self.weights.iter().zip(&self.next_day).enumerate() {
            sent = head[place];
            head[place] = weights[0] * sent + later.get(k).unwrap_or(&0.0);
            if components > 1 {
                for (day, weight) in weights[1..].iter().enumerate() {
                    let at = day * components + k;
                    later[at] = weight * sent + later.get(at + components).unwrap_or(&0.0);
                }
            }
        }
        // One component's days are side by side, and move in vector lanes.
        if let ([weights], Some(last)) = (&self.weights[..], later.len().checked_sub(1)) {
            later.copy_within(1.., 0);
            later[last] = 0.0;
            simd_math::add_scaled(later, sent, &weights[1..]);
        }
    }

    pub(super) fn is_in_use(&self) -> bool {
        !self.weights.is_empty()
    }

    /// Fills the memory as if the news in the place of the next day's had come on every past day.
    pub(super) fn fill(&self, memory: &mut [f64]) {
        let (head, later) = memory.split_at_mut(memory.len() - self.len());
        for (k, (weights, &place)) in self.weights.iter().zip(&self.next_day).enumerate() {
            let mut total = 0.0;
            for (day, weight) in weights[1..].iter().enumerate().rev() {
                total += weight;
                later[day * self.weights.len() + k] = total * head[place];
            }
            head[place] *= total + weights[0];
        }
    }
}
