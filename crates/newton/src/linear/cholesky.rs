//! Cholesky's factorisation, made safe for matrices that are nearly singular.

use faer::{MatRef, Side};

use super::products::dot;

/// A pivot is raised to this share of its diagonal entry, under which it is only rounding error.
const LEAST_PIVOT: f64 = 1e-14;
/// From this size on faer is faster than the plain loop, as `cargo bench -- cholesky` shows.
const LARGE: usize = 24;

/// The factor `L` of a symmetric matrix `L·Lᵀ`.
///
/// It never fails. A pivot that vanishes is raised to a tiny share of its diagonal entry, and a row whose
/// diagonal entry is not positive gets zero in every solution. [`Cholesky::least_pivot`] tells of either.
///
/// ```
/// use newton::linear::Cholesky;
///
/// let factor = Cholesky::new(vec![4.0, 2.0, 2.0, 2.0], 2);
/// assert_eq!(factor.times(&[1.0, 0.0]), [2.0, 1.0]);
/// assert_eq!(factor.least_pivot(), 0.5);
/// assert!(Cholesky::new(vec![1.0; 4], 2).least_pivot() < 1e-13); // singular
/// ```
#[derive(Clone, Debug)]
pub struct Cholesky {
    /// By rows. What lies above the diagonal is not used.
    lower: Vec<f64>,
    size: usize,
    least_pivot: f64,
}

impl Cholesky {
    /// Factors a matrix, of which only the lower triangle is read.
    ///
    /// # Panics
    ///
    /// Unless the matrix has `size` rows of `size` entries.
    pub fn new(matrix: Vec<f64>, size: usize) -> Cholesky {
        assert_eq!(matrix.len(), size * size, "the matrix must be square");
        let mut factor = Cholesky { lower: matrix, size, least_pivot: 1.0 };
        if size < LARGE || !factor.factor_in_blocks() {
            factor.factor_by_rows();
        }
        factor
    }

    /// The factor, unless the matrix is singular or not positive definite. It gives up at the first such pivot.
    ///
    /// ```
    /// use newton::linear::Cholesky;
    ///
    /// assert!(Cholesky::if_positive(vec![2.0, 1.0, 1.0, 2.0], 2).is_some());
    /// assert!(Cholesky::if_positive(vec![1.0, 2.0, 2.0, 1.0], 2).is_none());
    /// ```
    ///
    /// # Panics
    ///
    /// If the matrix does not have `size²` entries.
    pub fn if_positive(matrix: Vec<f64>, size: usize) -> Option<Cholesky> {
        assert_eq!(matrix.len(), size * size, "the matrix must be square");
        let mut factor = Cholesky { lower: matrix, size, least_pivot: 1.0 };
        if factor.factor_in_blocks() { Some(factor) } else { None }
    }

    /// The factor of the rows' products with each other.
    pub(crate) fn of_products(rows: &[Vec<f64>]) -> Cholesky {
        Cholesky::new(rows.iter().flat_map(|a| rows.iter().map(|b| dot(a, b))).collect(), rows.len())
    }

    fn factor_by_rows(&mut self) {
        let Cholesky { lower, size, least_pivot } = self;
        let size = *size;
        for i in 0..size {
            for j in 0..i {
                let rest = lower[i * size + j] - dot(&lower[i * size..][..j], &lower[j * size..][..j]);
                lower[i * size + j] = rest / lower[j * size + j];
            }
            let diagonal = lower[i * size + i];
            let pivot = diagonal - dot(&lower[i * size..][..i], &lower[i * size..][..i]);
            let share = if diagonal > 0.0 && !pivot.is_nan() { pivot / diagonal } else { 0.0 };
            *least_pivot = least_pivot.min(share);
            lower[i * size + i] =
                if diagonal > 0.0 { pivot.max(LEAST_PIVOT * diagonal).sqrt() } else { f64::INFINITY };
        }
    }

    /// By faer. Returns `false`, and changes nothing, if a pivot would have to be raised.
    fn factor_in_blocks(&mut self) -> bool {
        let size = self.size;
        let Ok(factor) = MatRef::from_row_major_slice(&self.lower, size, size).llt(Side::Lower) else {
            return false;
        };
        let blocks = factor.L();
        let shares = (0..size).map(|i| blocks[(i, i)].powi(2) / self.lower[i * size + i]);
        let least_pivot = shares.fold(1.0, f64::min);
        if least_pivot < LEAST_PIVOT {
            return false;
        }
        self.least_pivot = least_pivot;
        for i in 0..size {
            for j in 0..=i {
                self.lower[i * size + j] = blocks[(i, j)];
            }
        }
        true
    }

    /// The least pivot, as a share of its diagonal entry. It is 1 for a diagonal matrix, and near or under
    /// zero for one that is not positive definite.
    pub fn least_pivot(&self) -> f64 {
        self.least_pivot
    }

    /// Replaces `x` by `(L·Lᵀ)⁻¹ · x`.
    ///
    /// ```
    /// let mut x = [6.0, 4.0];
    /// newton::linear::Cholesky::new(vec![4.0, 2.0, 2.0, 2.0], 2).solve(&mut x);
    /// assert_eq!(x, [1.0, 1.0]);
    /// ```
    ///
    /// # Panics
    ///
    /// If `x` is shorter than the matrix.
    pub fn solve(&self, x: &mut [f64]) {
        let Cholesky { lower, size, .. } = self;
        for i in 0..*size {
            x[i] = (x[i] - dot(&lower[i * size..][..i], x)) / lower[i * size + i];
        }
        for i in (0..*size).rev() {
            x[i] /= lower[i * size + i];
            for j in 0..i {
                x[j] -= lower[i * size + j] * x[i];
            }
        }
    }

    /// `L · x`, which gives independent normal draws the matrix as their covariance.
    pub fn times(&self, x: &[f64]) -> Vec<f64> {
        (0..self.size).map(|i| dot(&self.lower[i * self.size..][..=i], x)).collect()
    }
}
