//! A Cholesky factor that follows its matrix as columns enter and leave.

use simd_math::{add_scaled, dot};

use crate::tuning::LEAST_FACTOR_PIVOT;

/// The upper triangle `R` of a matrix `RᵀR`. A change costs the square of the size, where a new factor would cost
/// the cube.
pub(crate) struct Factor {
    /// By rows, each with room for `capacity` entries.
    upper: Vec<f64>,
    capacity: usize,
    size: usize,
}

impl Factor {
    /// The factor of an empty matrix, which may grow to this size.
    pub(crate) fn new(capacity: usize) -> Factor {
        Factor { upper: vec![0.0; capacity * capacity], capacity, size: 0 }
    }

    /// Row `i`, from its diagonal on.
    fn row(&self, i: usize) -> &[f64] {
        &self.upper[i * self.capacity..][i..self.size]
    }

    /// Adds a last row and column, with these entries beside the earlier ones, and this on the diagonal.
    pub(crate) fn append(&mut self, mut column: Vec<f64>, diagonal: f64) {
        self.solve_lower(&mut column);
        let pivot = diagonal - dot(&column, &column);
        column.push(pivot.max(LEAST_FACTOR_PIVOT * diagonal).sqrt());
        for (i, entry) in column.into_iter().enumerate() {
            self.upper[i * self.capacity + self.size] = entry;
        }
        self.size += 1;
    }

    /// Takes out a row and its column. The rows below then have one entry under the diagonal, which Givens
    /// rotations remove.
    pub(crate) fn remove(&mut self, place: usize) {
        for row in self.upper.chunks_mut(self.capacity).take(self.size) {
            row.copy_within(place + 1..self.size, place);
        }
        self.size -= 1;
        for i in place..self.size {
            let (above, below) = self.upper[i * self.capacity..].split_at_mut(self.capacity);
            let length = above[i].hypot(below[i]);
            let cosine = above[i] / length;
            let sine = below[i] / length;
            for (x, y) in above[i..self.size].iter_mut().zip(&mut below[i..self.size]) {
                (*x, *y) = (cosine * *x + sine * *y, cosine * *y - sine * *x);
            }
        }
    }

    /// Replaces `x` by the matrix's inverse times it.
    pub(crate) fn solve(&self, x: &mut [f64]) {
        self.solve_lower(x);
        for i in (0..self.size).rev() {
            let row = self.row(i);
            x[i] = (x[i] - dot(&row[1..], &x[i + 1..])) / row[0];
        }
    }

    /// Replaces `x` by `R⁻ᵀx`.
    fn solve_lower(&self, x: &mut [f64]) {
        for i in 0..self.size {
            let row = self.row(i);
            let entry = x[i] / row[0];
            x[i] = entry;
            add_scaled(&mut x[i + 1..], -entry, &row[1..]);
        }
    }
}

#[cfg(test)]
mod tests {
    use newton::linear::Cholesky;

    use super::Factor;

    #[test]
    fn an_updated_factor_solves_as_a_new_one_does() {
        let entry = |i: usize, j: usize| (-0.3 * (i as f64 - j as f64).powi(2)).exp() + 0.1;
        let mut factor = Factor::new(30);
        let mut kept: Vec<usize> = Vec::new();
        for new in (0..30).map(|k| 7 * k % 30) {
            factor.append(kept.iter().map(|&i| entry(i, new)).collect(), entry(new, new));
            kept.push(new);
            if new % 3 == 1 {
                let place = new % kept.len();
                factor.remove(place);
                kept.remove(place);
            }
            let mut updated: Vec<f64> = kept.iter().map(|&i| i as f64).collect();
            let mut fresh = updated.clone();
            factor.solve(&mut updated);
            let matrix = kept.iter().flat_map(|&i| kept.iter().map(move |&j| entry(i, j))).collect();
            Cholesky::new(matrix, kept.len()).solve(&mut fresh);
            approx::assert_abs_diff_eq!(&updated[..], &fresh[..], epsilon = 1e-8);
        }
    }
}
