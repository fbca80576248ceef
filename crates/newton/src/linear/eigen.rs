//! Eigenvalues.

use faer::{MatRef, Side};

/// Each eigenvalue of a symmetric matrix, with its vector. `None` if the iteration fails, as it does on NaN.
pub(crate) fn symmetric_eigen(matrix: &[f64], size: usize) -> Option<Vec<(f64, Vec<f64>)>> {
    let parts = MatRef::from_row_major_slice(matrix, size, size).self_adjoint_eigen(Side::Lower).ok()?;
    Some((0..size).map(|j| (parts.S()[j], parts.U().col(j).iter().copied().collect())).collect())
}

/// The largest modulus of an eigenvalue of a square matrix, which need not be symmetric. `None` unless the
/// matrix has `size` rows of `size` finite entries.
///
/// ```
/// let quarter_turn = [0.0, -0.5, 0.5, 0.0];
/// assert!((newton::linear::spectral_radius(&quarter_turn, 2).unwrap() - 0.5).abs() < 1e-15);
/// ```
pub fn spectral_radius(matrix: &[f64], size: usize) -> Option<f64> {
    if matrix.len() != size * size || !matrix.iter().all(|entry| entry.is_finite()) {
        return None;
    }
    let values = MatRef::from_row_major_slice(matrix, size, size).eigenvalues().ok()?;
    Some(values.iter().map(|value| value.re.hypot(value.im)).fold(0.0, f64::max))
}
