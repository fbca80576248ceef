//! The regressions behind the tests.

use newton::linear::Regression;
use simd_math::dot;

/// A column is left out unless more than this share of its sum of squares is new. Rounding leaves far less.
const RANK_TOLERANCE: f64 = 1e-18;

/// A least-squares fit that leaves out each column that repeats earlier ones.
pub(crate) fn regress(response: &[f64], columns: &[&[f64]]) -> Regression {
    Regression::new(response, columns, RANK_TOLERANCE)
}

/// What some columns of a regression explain.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Explained {
    /// The sum of squares.
    pub(crate) squares: f64,
    /// How many of the columns add something to those before them.
    pub(crate) rank: usize,
}

impl Explained {
    /// What the columns of a fit explain beyond the first, which is the constant.
    pub(crate) fn beyond_constant(fit: &Regression) -> Explained {
        let mut explained = Explained::default();
        for &effect in fit.effects()[1..].iter().flatten() {
            explained.add(effect);
        }
        explained
    }

    /// What all the columns explain, by modified Gram–Schmidt.
    pub(crate) fn by_gram_schmidt(mut response: Vec<f64>, mut columns: Vec<Vec<f64>>) -> Explained {
        let squares: Vec<f64> = columns.iter().map(|column| dot(column, column)).collect();
        let mut explained = Explained::default();
        for j in 0..columns.len() {
            let column = std::mem::take(&mut columns[j]);
            let new_squares = dot(&column, &column);
            if !(new_squares > RANK_TOLERANCE * squares[j]) {
                continue;
            }
            explained.add(dot(&column, &response) / new_squares.sqrt());
            for other in columns[j + 1..].iter_mut().chain([&mut response]) {
                let slope = dot(&column, other) / new_squares;
                for (y, x) in other.iter_mut().zip(&column) {
                    *y -= slope * x;
                }
            }
        }
        explained
    }

    /// Counts one more column, on whose new part the response has this coordinate.
    fn add(&mut self, effect: f64) {
        self.squares += effect * effect;
        self.rank += 1;
    }
}
