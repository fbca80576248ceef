//! Small symmetric matrices, stored by rows. At a dozen columns plain loops beat a library.

use faer::{MatRef, Side};

pub(crate) fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(x, y)| x * y).sum()
}

/// `matrix · vector`.
pub fn product(matrix: &[f64], vector: &[f64]) -> Vec<f64> {
    matrix.chunks(vector.len().max(1)).map(|row| dot(row, vector)).collect()
}

/// `rowsᵢ · matrix · rowsⱼ` for each pair of rows.
pub fn sandwich(rows: &[Vec<f64>], matrix: &[f64]) -> Vec<f64> {
    let images: Vec<Vec<f64>> = rows.iter().map(|row| product(matrix, row)).collect();
    images.iter().flat_map(|image| rows.iter().map(|row| dot(row, image))).collect()
}

/// Each eigenvalue with its vector.
pub(crate) fn eigen(matrix: &[f64], size: usize) -> Option<Vec<(f64, Vec<f64>)>> {
    let parts = MatRef::from_row_major_slice(matrix, size, size).self_adjoint_eigen(Side::Lower).ok()?;
    Some((0..size).map(|j| (parts.S()[j], parts.U().col(j).iter().copied().collect())).collect())
}

/// A Cholesky factor, in which a pivot that vanishes is raised to a tiny share of its diagonal.
#[derive(Clone, Debug)]
pub struct Cholesky {
    lower: Vec<f64>,
    size: usize,
    /// The least pivot, as a share of its diagonal entry.
    pub least: f64,
}

impl Cholesky {
    pub fn new(mut lower: Vec<f64>, size: usize) -> Cholesky {
        let mut least = 1.0f64;
        for i in 0..size {
            for j in 0..=i {
                let entry = lower[i * size + j];
                let rest = entry - dot(&lower[i * size..][..j], &lower[j * size..][..j]);
                lower[i * size + j] = if j < i {
                    rest / lower[j * size + j]
                } else {
                    least = least.min(if entry > 0.0 && !rest.is_nan() { rest / entry } else { 0.0 });
                    if entry > 0.0 { rest.max(1e-14 * entry).sqrt() } else { f64::INFINITY }
                };
            }
        }
        Cholesky { lower, size, least }
    }

    /// The factor of the rows' products with each other.
    pub(crate) fn of_products(rows: &[Vec<f64>]) -> Cholesky {
        Cholesky::new(rows.iter().flat_map(|a| rows.iter().map(|b| dot(a, b))).collect(), rows.len())
    }

    pub fn solve(&self, x: &mut [f64]) {
        let (l, size) = (&self.lower, self.size);
        for i in 0..size {
            x[i] = (x[i] - dot(&l[i * size..][..i], x)) / l[i * size + i];
        }
        for i in (0..size).rev() {
            x[i] /= l[i * size + i];
            (0..i).for_each(|j| x[j] -= l[i * size + j] * x[i]);
        }
    }

    /// The factor times a vector.
    pub fn times(&self, x: &[f64]) -> Vec<f64> {
        (0..self.size).map(|i| dot(&self.lower[i * self.size..][..=i], x)).collect()
    }
}

/// The largest modulus of an eigenvalue of a square matrix, which need not be symmetric.
pub fn spectral_radius(matrix: &[f64], size: usize) -> Option<f64> {
    let values = MatRef::from_row_major_slice(matrix, size, size).eigenvalues().ok()?;
    Some(values.iter().map(|value| value.re.hypot(value.im)).fold(0.0, f64::max))
}
