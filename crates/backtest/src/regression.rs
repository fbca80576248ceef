//! The regressions behind the tests.

use newton::linear::Regression;
use simd_math::dot;

/// A column is left out unless more than this share of its sum of squares is new. Rounding leaves far less.
const RANK_TOLERANCE: f64 = 1e-18;

/// A least-squares fit that leaves out each column that repeats earlier ones.
pub(crate) fn regress(response: &[f64], columns: &[&[f64]]) -> Regression {
    Regression::new(response, columns, RANK_TOLERANCE)
}

/// The part of a least-squares fit that modified Gram–Schmidt gives. Its `effects` and `residual_squares` are
/// those of [`regress`].
///
/// It serves the two tests that spend their time in regressions. With a QR factorisation, the test for ARCH
/// and the simulated dynamic quantile test each take two to three times as long.
pub(crate) struct GramSchmidt {
    /// The response's coordinate on what each column adds to those before it, if it adds anything.
    pub(crate) effects: Vec<Option<f64>>,
    pub(crate) residual_squares: f64,
}

impl GramSchmidt {
    pub(crate) fn new(mut response: Vec<f64>, mut columns: Vec<Vec<f64>>) -> GramSchmidt {
        let squares: Vec<f64> = columns.iter().map(|column| dot(column, column)).collect();
        let mut effects = vec![None; columns.len()];
        for j in 0..columns.len() {
            let column = std::mem::take(&mut columns[j]);
            let new_squares = dot(&column, &column);
            if !(new_squares > RANK_TOLERANCE * squares[j]) {
                continue;
            }
            effects[j] = Some(dot(&column, &response) / new_squares.sqrt());
            for other in columns[j + 1..].iter_mut().chain([&mut response]) {
                let slope = dot(&column, other) / new_squares;
                for (y, x) in other.iter_mut().zip(&column) {
                    *y -= slope * x;
                }
            }
        }
        GramSchmidt { effects, residual_squares: dot(&response, &response) }
    }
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
    /// What the columns with these effects explain.
    pub(crate) fn by(effects: &[Option<f64>]) -> Explained {
        let mut explained = Explained::default();
        for effect in effects.iter().flatten() {
            explained.squares += effect * effect;
            explained.rank += 1;
        }
        explained
    }
}
