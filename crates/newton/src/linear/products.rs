//! Products of short vectors and small matrices.

pub(crate) fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(x, y)| x * y).sum()
}

/// `target += factor · values`.
pub(crate) fn add_scaled(target: &mut [f64], factor: f64, values: &[f64]) {
    for (entry, value) in target.iter_mut().zip(values) {
        *entry += factor * value;
    }
}

/// `Σ weightᵢ · directionᵢ`, for directions of this size.
pub(crate) fn combine(directions: &[Vec<f64>], weights: &[f64], size: usize) -> Vec<f64> {
    let mut sum = vec![0.0; size];
    for (direction, &weight) in directions.iter().zip(weights) {
        add_scaled(&mut sum, weight, direction);
    }
    sum
}

/// `matrix · vector`.
///
/// ```
/// assert_eq!(newton::linear::product(&[1.0, 2.0, 3.0, 4.0], &[1.0, 1.0]), [3.0, 7.0]);
/// ```
pub fn product(matrix: &[f64], vector: &[f64]) -> Vec<f64> {
    matrix.chunks(vector.len().max(1)).map(|row| dot(row, vector)).collect()
}

/// `R · matrix · Rᵀ`, for a symmetric matrix and the `R` with these rows. With a covariance and a Jacobian,
/// this is the delta method.
///
/// ```
/// let variance_of_sum = newton::linear::sandwich(&[vec![1.0, 1.0]], &[1.0, 0.5, 0.5, 2.0]);
/// assert_eq!(variance_of_sum, [4.0]);
/// ```
pub fn sandwich(rows: &[Vec<f64>], matrix: &[f64]) -> Vec<f64> {
    let mut result = Vec::with_capacity(rows.len() * rows.len());
    for row in rows {
        let image = product(matrix, row);
        result.extend(rows.iter().map(|other| dot(other, &image)));
    }
    result
}
