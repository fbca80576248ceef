//! Least squares.

use faer::Mat;

use super::products::dot;

/// A least-squares fit, by Householder's QR factorisation.
///
/// The columns are taken in order, and one that adds nothing to those before it is left out.
///
/// ```
/// use newton::linear::Regression;
///
/// let (ones, x, twice_x) = ([1.0; 4], [0.0, 1.0, 2.0, 3.0], [0.0, 2.0, 4.0, 6.0]);
/// let fit = Regression::new(&[1.0, 3.0, 5.0, 7.0], &[&ones, &x, &twice_x], 1e-12);
/// assert!(fit.effects()[2].is_none());
/// let slopes = fit.coefficients();
/// assert!((slopes[0] - 1.0).abs() < 1e-12 && (slopes[1] - 2.0).abs() < 1e-12 && slopes[2] == 0.0);
/// assert!(fit.residual_squares() < 1e-20);
/// ```
#[derive(Clone, Debug)]
pub struct Regression {
    columns: usize,
    /// The places of the columns that were kept.
    kept: Vec<usize>,
    /// `R` for those columns, with the response as one more.
    triangle: Mat<f64>,
}

impl Regression {
    /// Regresses `response` on `columns`. A column is left out unless more than the share `tolerance` of its
    /// sum of squares is new.
    ///
    /// # Panics
    ///
    /// If a column and the response differ in length.
    pub fn new(response: &[f64], columns: &[&[f64]], tolerance: f64) -> Regression {
        assert!(
            columns.iter().all(|column| column.len() == response.len()),
            "the columns must be as long as the response"
        );
        let squares: Vec<f64> = columns.iter().map(|column| dot(column, column)).collect();
        let mut kept: Vec<usize> = (0..columns.len()).filter(|&j| squares[j] > 0.0).collect();
        loop {
            // Rows of zeros make the triangle square where there are more columns than rows.
            let mut matrix = Mat::<f64>::zeros(response.len().max(kept.len() + 1), kept.len() + 1);
            for (j, column) in kept.iter().map(|&j| columns[j]).chain([response]).enumerate() {
                matrix.col_as_slice_mut(j)[..response.len()].copy_from_slice(column);
            }
            let triangle = matrix.qr().thin_R().to_owned();
            match (0..kept.len()).find(|&j| !(triangle[(j, j)].powi(2) > tolerance * squares[kept[j]])) {
                Some(redundant) => kept.remove(redundant),
                None => return Regression { columns: columns.len(), kept, triangle },
            };
        }
    }

    /// For each column, the response's coordinate on what that column adds to those before it, or `None` if
    /// it was left out. The square is the sum of squares that the column explains.
    pub fn effects(&self) -> Vec<Option<f64>> {
        let mut effects = vec![None; self.columns];
        for (j, &place) in self.kept.iter().enumerate() {
            effects[place] = Some(self.triangle[(j, self.kept.len())] * self.triangle[(j, j)].signum());
        }
        effects
    }

    /// The sum of the squared residuals.
    pub fn residual_squares(&self) -> f64 {
        self.triangle[(self.kept.len(), self.kept.len())].powi(2)
    }

    /// Each column's coefficient. It is zero for one that was left out.
    pub fn coefficients(&self) -> Vec<f64> {
        let rank = self.kept.len();
        let mut solution = self.triangle.submatrix(0, rank, rank, 1).to_owned();
        self.triangle.submatrix(0, 0, rank, rank).solve_upper_triangular_in_place(solution.as_mut());
        let mut all = vec![0.0; self.columns];
        for (j, &place) in self.kept.iter().enumerate() {
            all[place] = solution[(j, 0)];
        }
        all
    }

    /// The rows of `(XᵀX)⁻¹`, with zeros for a column that was left out. Times the residuals' variance, it
    /// is the coefficients' covariance.
    ///
    /// ```
    /// let fit = newton::linear::Regression::new(&[1.0, 2.0, 3.0, 6.0], &[&[1.0; 4]], 1e-12);
    /// assert!((fit.inverse_gram()[0][0] - 0.25).abs() < 1e-15); // a mean of four has a quarter of the variance
    /// ```
    pub fn inverse_gram(&self) -> Vec<Vec<f64>> {
        let rank = self.kept.len();
        let mut inverse = Mat::<f64>::identity(rank, rank);
        self.triangle.submatrix(0, 0, rank, rank).solve_upper_triangular_in_place(inverse.as_mut());
        let mut all = vec![vec![0.0; self.columns]; self.columns];
        for (i, &row) in self.kept.iter().enumerate() {
            for (j, &column) in self.kept.iter().enumerate() {
                all[row][column] = (0..rank).map(|k| inverse[(i, k)] * inverse[(j, k)]).sum();
            }
        }
        all
    }
}
