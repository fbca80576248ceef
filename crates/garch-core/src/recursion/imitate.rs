//! Finding the parameters at which a recursion takes the steps that are asked of it.

use std::ops::Range;

use newton::linear::Regression;
use rand::RngExt;

use super::formulas::Formulas;
use super::order::garch_omega;
use super::trials::is_one_step;
use crate::engine::compile::formula::Formula;
use crate::engine::graph::expr::Graph;
use crate::{Day, Expr, Parameter, stream};

/// The residuals and variances of some past days, yesterday's first.
struct Past {
    residuals: Vec<f64>,
    variances: Vec<f64>,
}

/// Made-up pasts, several for each parameter, for returns of variance about 1.
fn pasts(variance: &dyn Formulas) -> Vec<Past> {
    // Well more equations than unknowns, so that a fit on these holds on any other past.
    const SPARE_PASTS: usize = 12;
    const PASTS_PER_PARAMETER: usize = 4;
    // The range of ordinary days, on which a start should be right.
    const RESIDUALS: Range<f64> = -2.5..2.5;
    const VARIANCES: Range<f64> = 0.5..2.0;
    let mut rng = stream(0, 0);
    let (p, q) = variance.order();
    let mut draw =
        |range: Range<f64>| (0..p.max(q).max(1)).map(|_| rng.random_range(range.clone())).collect();
    let count = SPARE_PASTS + PASTS_PER_PARAMETER * variance.parameters().len();
    (0..count).map(|_| Past { residuals: draw(RESIDUALS), variances: draw(VARIANCES) }).collect()
}

/// The variance that follows a past whose variances are multiplied by `factor`.
fn next_variance<'g>(
    variance: &dyn Formulas,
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
        let extras = variance.first_extras(parameters, states[i]);
        variance.news(parameters, i + 1, Day::new(residual, shock, states[i], &extras))
    });
    variance.variance(parameters, variance.step(parameters, graph.sum(news), &states[..q]))
}

/// The parameters of a recursion that come nearest to GARCH(1,1) with a long-run variance of 1.
pub(super) fn start_like(variance: &dyn Formulas, alpha: f64, beta: f64) -> Vec<f64> {
    let graph = Graph::default();
    let declared = variance.parameters();
    if variance.long_lags() > 0 {
        // One step says nothing of the weights of the later lags.
        return declared.iter().map(Parameter::start).collect();
    }
    let arguments: Vec<_> = (0..declared.len()).map(|i| graph.argument(i)).collect();
    let omega = garch_omega(alpha, beta);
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
pub(super) fn multiplied(variance: &dyn Formulas, parameters: &[f64], factor: f64) -> Option<Vec<f64>> {
    /// A sum of squared relative errors that only rounding can explain.
    const EXACT: f64 = 1e-20;
    /// A change in a parameter that only rounding can explain.
    const UNMOVED: f64 = 1e-11;
    if !is_one_step(variance) {
        return None;
    }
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
        if (*value - before).abs() < UNMOVED {
            *value = before;
        }
    }
    (left < EXACT).then_some(values)
}

/// Gauss–Newton steps on the sum of the squared `errors`, from `x`. Gives the last point and that sum.
fn least_squares(errors: &[Expr<'_>], mut x: Vec<f64>) -> (Vec<f64>, f64) {
    /// Far more than a problem that has an exact solution takes.
    const STEPS: usize = 30;
    /// A step that helps at none of this many lengths is at the least point.
    const HALVINGS: i32 = 12;
    let mut values = Formula::new(errors);
    let mut with_gradients = Formula::with_gradients(errors, x.len());
    let mut squares = |x: &[f64]| values.evaluate(x).map(|error| error * error).sum::<f64>();
    let mut least = squares(&x);
    for _ in 0..STEPS {
        let rows: Vec<f64> = with_gradients.evaluate(&x).collect();
        let step = gauss_newton_step(&rows, x.len());
        let shortened = |halvings: i32| -> Vec<f64> {
            x.iter().zip(&step).map(|(x, step)| x + step * 0.5f64.powi(halvings)).collect()
        };
        let Some(better) = (0..HALVINGS).map(shortened).find(|next| squares(next) < least) else { break };
        least = squares(&better);
        x = better;
    }
    (x, least)
}

/// The step that makes the linearised errors least. Each row holds an error and then its derivative by each
/// of `count` parameters. A parameter that has no effect does not move.
fn gauss_newton_step(rows: &[f64], count: usize) -> Vec<f64> {
    /// A ridge of this share of the largest slope picks the shortest of several equally good steps.
    const RIDGE: f64 = 1e-6;
    let column = |j: usize| -> Vec<f64> { rows.chunks(count + 1).map(|row| row[j]).collect() };
    let mut columns: Vec<Vec<f64>> = (1..=count).map(column).collect();
    let ridge = RIDGE * columns.iter().flatten().map(|slope| slope.abs()).fold(0.0, f64::max);
    for (j, column) in columns.iter_mut().enumerate() {
        column.extend((0..count).map(|i| if i == j { ridge } else { 0.0 }));
    }
    let mut target: Vec<f64> = column(0).iter().map(|error| -error).collect();
    target.resize(target.len() + count, 0.0);
    let columns: Vec<&[f64]> = columns.iter().map(Vec::as_slice).collect();
    Regression::new(&target, &columns, 0.0).coefficients()
}
