//! The stationary law of a Markov chain.

use crate::Real;

/// The long-run share of days in each state of a Markov chain, from its transition matrix by rows.
///
/// This is the state reduction of Grassmann, Taksar and Heyman, which subtracts nothing and so keeps its digits
/// when states are seldom left. Every state must be within reach of every other.
pub(super) fn stationary_law<R: Real>(mut matrix: Vec<Vec<R>>) -> Vec<R> {
    let Some(zero) = matrix.first().map(|row| row[0].constant(0.0)) else { return Vec::new() };
    for last in (1..matrix.len()).rev() {
        let leaving = matrix[last][..last].iter().fold(zero, |sum, &chance| sum + chance);
        for i in 0..last {
            matrix[i][last] = matrix[i][last] / leaving;
            for j in 0..last {
                matrix[i][j] = matrix[i][j] + matrix[i][last] * matrix[last][j];
            }
        }
    }
    let mut shares = vec![zero + 1.0];
    for j in 1..matrix.len() {
        shares.push((0..j).fold(zero, |sum, i| sum + shares[i] * matrix[i][j]));
    }
    let total = shares.iter().fold(zero, |sum, &share| sum + share);
    shares.into_iter().map(|share| share / total).collect()
}
