//! The mean by least squares, before the rest.

use npmle_cnm::internal::{Cholesky, sandwich};
use simd_math::internal::{add_scaled, gram};

use super::window::Window;
use crate::Error;
use crate::layout::Layout;

/// The mean's free parameters, with their classical covariance and White's.
pub(crate) fn least_squares(
    layout: &Layout,
    window: &Window<'_>,
) -> Result<(Vec<f64>, [Vec<f64>; 2]), Error> {
    let (len, all) = (window.returns.len(), [window.earlier, window.returns].concat());
    let ones = vec![1.0; len];
    let lags = (0..window.earlier.len()).rev().map(|first| &all[first..][..len]);
    let terms = layout
        .parts
        .intercept
        .map(|_| &ones[..])
        .into_iter()
        .chain(lags)
        .chain(window.regressors[0].iter().copied());
    let (mut columns, mut residuals) = (Vec::new(), window.returns.to_vec());
    for (column, fixed) in terms.zip(&layout.fixed) {
        match fixed {
            Some(value) => add_scaled(&mut residuals, -value, column),
            None => columns.push(column),
        }
    }
    let (k, factor) = (columns.len(), Cholesky::new(gram(&ones, &columns, None), columns.len()));
    if factor.least < 1e-12 {
        return Err(Error::invalid("the terms of the mean are collinear: drop one of them"));
    }
    let solve = |mut column: Vec<f64>| {
        factor.solve(&mut column);
        column
    };
    let values = solve(columns.iter().map(|column| simd_math::dot(column, &residuals)).collect());
    columns.iter().zip(&values).for_each(|(column, value)| add_scaled(&mut residuals, -value, column));
    let squares: Vec<f64> = residuals.iter().map(|e| e * e).collect();
    let inverse: Vec<Vec<f64>> = (0..k).map(|j| solve((0..k).map(|i| f64::from(i == j)).collect())).collect();
    let variance = simd_math::sum(&squares) / (len - k) as f64;
    Ok((
        values,
        [
            inverse.iter().flatten().map(|x| x * variance).collect(),
            sandwich(&inverse, &gram(&squares, &columns, None)),
        ],
    ))
}
