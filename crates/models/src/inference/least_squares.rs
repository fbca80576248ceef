//! The mean by least squares, before the rest.

use newton::linear::{Regression, sandwich};
use simd_math::{add_scaled, gram};

use super::covariance::Covariance;
use super::outcome::Outcome;
use crate::error::Error;
use crate::likelihood::task::Task;
use crate::likelihood::window::Window;
use crate::spec::layout::Layout;

/// A term is collinear with those before it if less than this share of its sum of squares is new.
const COLLINEAR: f64 = 1e-12;

/// The mean's free parameters, with their covariances by rows.
struct LeastSquares {
    values: Vec<f64>,
    classical: Vec<f64>,
    /// White's, which holds when the variance moves.
    robust: Vec<f64>,
}

/// Estimates the mean by least squares, and then the rest with `estimate`.
pub(crate) fn fit_mean_first(
    task: Task<'_>,
    estimate: &dyn Fn(Task<'_>) -> Result<Outcome, Error>,
) -> Result<Outcome, Error> {
    let free: Vec<usize> = task.layout.mean().filter(|&i| task.layout.is_free(i)).collect();
    let mean = least_squares(task.layout, task.window)?;
    let mut layout = task.layout.clone();
    for (&i, &value) in free.iter().zip(&mean.values) {
        layout.fixed[i] = Some(value);
    }

    let mut outcome = estimate(Task { layout: &layout, ..task })?;
    for (row, &i) in free.iter().enumerate() {
        for (column, &j) in free.iter().enumerate() {
            let entry = row * free.len() + column;
            outcome.covariances.set(i, j, Covariance::Hessian, mean.classical[entry]);
            outcome.covariances.set(i, j, Covariance::OuterProduct, mean.classical[entry]);
            outcome.covariances.set(i, j, Covariance::Robust, mean.robust[entry]);
        }
    }
    outcome.free += free.len();
    Ok(outcome)
}

fn least_squares(layout: &Layout, window: &Window<'_>) -> Result<LeastSquares, Error> {
    let days = window.returns.len();
    let history = [window.earlier, window.returns].concat();
    let ones = vec![1.0; days];
    let mut terms: Vec<&[f64]> = Vec::new();
    if layout.places.intercept.is_some() {
        terms.push(&ones);
    }
    for first in (0..window.earlier.len()).rev() {
        terms.push(&history[first..first + days]);
    }
    terms.extend(&window.regressors.mean);

    let mut columns = Vec::new();
    let mut residuals = window.returns.to_vec();
    for (term, fixed) in terms.into_iter().zip(&layout.fixed) {
        match fixed {
            Some(value) => add_scaled(&mut residuals, -value, term),
            None => columns.push(term),
        }
    }
    let regression = Regression::new(&residuals, &columns, COLLINEAR);
    if regression.effects().contains(&None) {
        return Err(Error::invalid("the terms of the mean are collinear: drop one of them"));
    }

    let values = regression.coefficients();
    for (column, value) in columns.iter().zip(&values) {
        add_scaled(&mut residuals, -value, column);
    }
    let squares: Vec<f64> = residuals.iter().map(|residual| residual * residual).collect();
    let variance = simd_math::sum(&squares) / (days - columns.len()) as f64;
    let inverse = regression.inverse_gram();
    Ok(LeastSquares {
        values,
        classical: inverse.iter().flatten().map(|entry| entry * variance).collect(),
        robust: sandwich(&inverse, &gram(&squares, &columns, None)),
    })
}
