//! Finding the parameters at which a recursion takes the steps that are asked of it.

use rand::RngExt;

use super::{Day, Variance};
use crate::engine::expr::Graph;
use crate::engine::formula::Formula;
use crate::{Expr, Parameter, stream};

/// The residuals and variances of some past days, yesterday's first.
struct Past {
    residuals: Vec<f64>,
    variances: Vec<f64>,
}

/// Made-up pasts, several for each parameter, for returns of variance about 1.
fn pasts<V: Variance + ?Sized>(variance: &V) -> Vec<Past> {
    let (mut rng, (p, q)) = (stream(0, 0), variance.order());
    let mut draw =
        |range: std::ops::Range<f64>| (0..p.max(q).max(1)).map(|_| rng.random_range(range.clone())).collect();
    let count = 12 + 4 * variance.parameters().len();
    (0..count).map(|_| Past { residuals: draw(-2.5..2.5), variances: draw(0.5..2.0) }).collect()
}

/// The variance that follows a past whose variances are multiplied by `factor`.
fn next_variance<'g, V: Variance + ?Sized>(
    variance: &V,
    graph: &'g Graph,
    parameters: &[Expr<'g>],
    past: &Past,
    factor: f64,
) -> Expr<'g> {
    let (p, q) = variance.order();
    let states: Vec<_> =
        past.variances.iter().map(|h| variance.state(parameters, graph.constant(factor * h))).collect();
    let news = (0..p).map(|i| {
        let residual = graph.constant(past.residuals[i]);
        let shock = residual / (factor * past.variances[i]).sqrt();
        variance.news(parameters, i + 1, Day { residual, shock, state: states[i] })
    });
    variance.variance(parameters, variance.step(parameters, graph.sum(news), &states[..q]))
}

/// The parameters of a recursion that come nearest to GARCH(1,1) with a long-run variance of 1.
pub(super) fn start_like<V: Variance + ?Sized>(variance: &V, alpha: f64, beta: f64) -> Vec<f64> {
    let (graph, declared) = (Graph::default(), variance.parameters());
    let arguments: Vec<_> = (0..declared.len()).map(|i| graph.argument(i)).collect();
    let omega = (1.0 - alpha - beta).max(1e-3);
    let error = |past: &Past| {
        let target = omega + alpha * past.residuals[0].powi(2) + beta * past.variances[0];
        next_variance(variance, &graph, &arguments, past, 1.0) / target - 1.0
    };
    let errors: Vec<_> = pasts(variance).iter().map(error).collect();
    let (values, _) = least_squares(&errors, declared.iter().map(Parameter::start).collect());
    let within_bounds =
        |(value, parameter): (f64, &Parameter)| value.max(parameter.bounds().0).min(parameter.bounds().1);
    values.into_iter().zip(&declared).map(within_bounds).collect()
}

/// The parameters that multiply every variance by `factor`, if some do so exactly.
pub(super) fn multiplied<V: Variance + ?Sized>(
    variance: &V,
    parameters: &[f64],
    factor: f64,
) -> Option<Vec<f64>> {
    /// A sum of squared relative errors that only rounding can explain.
    const EXACT: f64 = 1e-20;
    let graph = Graph::default();
    let arguments: Vec<_> = (0..parameters.len()).map(|i| graph.argument(i)).collect();
    let given = graph.constants(parameters);
    let error = |past: &Past| {
        let target = next_variance(variance, &graph, &given, past, 1.0) * factor;
        next_variance(variance, &graph, &arguments, past, factor) / target - 1.0
    };
    let errors: Vec<_> = pasts(variance).iter().map(error).collect();
    let (mut values, left) = least_squares(&errors, parameters.to_vec());
    // A parameter that should stay, such as one that the user has fixed, stays to the bit.
    for (value, &before) in values.iter_mut().zip(parameters) {
        if (*value - before).abs() < 1e-11 {
            *value = before;
        }
    }
    (left < EXACT).then_some(values)
}

/// Gauss–Newton steps on the sum of the squared `errors`, from `x`. Gives the last point and that sum.
fn least_squares(errors: &[Expr<'_>], mut x: Vec<f64>) -> (Vec<f64>, f64) {
    const STEPS: usize = 30;
    const HALVINGS: i32 = 12;
    let (mut values, mut with_gradients) = (Formula::new(errors), Formula::with_gradients(errors, x.len()));
    let mut squares = |x: &[f64]| values.evaluate(x).map(|error| error * error).sum::<f64>();
    let mut least = squares(&x);
    for _ in 0..STEPS {
        let rows: Vec<f64> = with_gradients.evaluate(&x).collect();
        let step = newton_step(&rows, x.len());
        let shortened = |halvings: i32| -> Vec<f64> {
            x.iter().zip(&step).map(|(x, step)| x + step * 0.5f64.powi(halvings)).collect()
        };
        let Some(better) = (0..HALVINGS).map(shortened).find(|next| squares(next) < least) else { break };
        least = squares(&better);
        x = better;
    }
    (x, least)
}

/// The shortest step that makes the linearised errors least, by conjugate gradients. Each row holds an
/// error and then its `k` derivatives. A parameter that has no effect does not move.
fn newton_step(rows: &[f64], k: usize) -> Vec<f64> {
    let dot = simd_math::dot;
    let downhill = |step: &[f64]| -> Vec<f64> {
        let left: Vec<f64> = rows.chunks(k + 1).map(|row| row[0] + dot(&row[1..], step)).collect();
        (1..=k)
            .map(|j| -rows.chunks(k + 1).zip(&left).map(|(row, error)| row[j] * error).sum::<f64>())
            .collect()
    };
    let mut step = vec![0.0; k];
    let mut direction = downhill(&step);
    let first_size = dot(&direction, &direction);
    let mut size = first_size;
    for _ in 0..2 * k {
        if !(size > 1e-24 * first_size) {
            break;
        }
        let curvature: f64 = rows.chunks(k + 1).map(|row| dot(&row[1..], &direction).powi(2)).sum();
        simd_math::internal::add_scaled(&mut step, size / curvature, &direction);
        let slope = downhill(&step);
        let ratio = dot(&slope, &slope) / size;
        direction = slope.iter().zip(&direction).map(|(slope, last)| slope + ratio * last).collect();
        size *= ratio;
    }
    step
}
