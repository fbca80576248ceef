//! The weights alone, for components whose likelihoods are given.

use simd_math::add_scaled;
use simd_math::dot;

use crate::error::{NON_NEGATIVE, Rule, check_count, frequencies};
use crate::weights::{UNCOVERED, newton_step};
use crate::{Error, Status};

/// The likelihood of each observation under each component.
///
/// ```
/// use npmle_cnm::Likelihoods;
///
/// let rows = [1.0, 0.0, 1.0, 0.0, 1.0, 0.0, 0.0, 1.0];
/// let fit = Likelihoods::new(&rows, 2)?.solve();
/// assert!((fit.weights[0] - 0.75).abs() < 1e-6);
/// # Ok::<(), npmle_cnm::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Likelihoods {
    /// Each row is divided by its largest entry.
    columns: Vec<Vec<f64>>,
    /// Each row's largest entry: its column, and its logarithm.
    peaks: Vec<(usize, f64)>,
    frequencies: Vec<f64>,
    start: Vec<f64>,
}

/// The result of [`Likelihoods::solve`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Weights {
    /// One for each column. Most are exactly zero.
    pub weights: Vec<f64>,
    /// The log-likelihood.
    pub log_likelihood: f64,
    /// No weights have a log-likelihood higher by more than this.
    pub max_gradient: f64,
    /// How the fit ended.
    pub status: Status,
}

impl Likelihoods {
    /// From likelihoods, one row of `columns` after another. Fails on a ragged matrix, an entry that
    /// is negative or not finite, and a row of zeros.
    pub fn new(rows: &[f64], columns: usize) -> Result<Likelihoods, Error> {
        Rule("finite and not negative", |x| x >= 0.0 && x.is_finite()).check(
            "the likelihood",
            rows,
            rows.len(),
        )?;
        Likelihoods::scaled(rows, columns, f64::ln, |x, peak| x / peak)
    }

    /// The same from log-likelihoods, which may be `−∞`.
    pub fn from_logs(rows: &[f64], columns: usize) -> Result<Likelihoods, Error> {
        Rule("a number or minus infinity", |x| x < f64::INFINITY).check(
            "the log-likelihood",
            rows,
            rows.len(),
        )?;
        Likelihoods::scaled(rows, columns, |x| x, |x, peak| (x - peak).exp())
    }

    fn scaled(
        rows: &[f64],
        width: usize,
        log: fn(f64) -> f64,
        ratio: impl Fn(f64, f64) -> f64,
    ) -> Result<Likelihoods, Error> {
        check_count("entries", rows.len().div_ceil(width.max(1)).saturating_mul(width), rows.len())?;
        let len = rows.len() / width;
        let mut columns = vec![vec![0.0; len]; width];
        let mut peaks = Vec::with_capacity(len);
        for (index, row) in rows.chunks(width).enumerate() {
            let best = (0..width).fold(0, |best, j| if row[j] > row[best] { j } else { best });
            if log(row[best]) == f64::NEG_INFINITY {
                return Err(Error::Impossible { index });
            }
            // Subnormal numbers are slow, and entries this small count for nothing.
            for j in 0..width {
                columns[j][index] = Some(ratio(row[j], row[best])).filter(|&x| x > 1e-100).unwrap_or(0.0)
            }
            peaks.push((best, log(row[best])));
        }
        Ok(Likelihoods { columns, peaks, frequencies: vec![1.0; len], start: Vec::new() })
    }

    /// Counts each row this many times. Fails on a negative frequency, and unless some are positive.
    pub fn frequencies(self, values: &[f64]) -> Result<Likelihoods, Error> {
        Ok(Likelihoods { frequencies: frequencies(Some(values), self.peaks.len())?, ..self })
    }

    /// Starts from weights in these proportions. Fails on a negative one.
    pub fn start(self, weights: &[f64]) -> Result<Likelihoods, Error> {
        NON_NEGATIVE.check("the starting weight", weights, self.columns.len())?;
        Ok(Likelihoods { start: weights.to_vec(), ..self })
    }

    /// The maximum likelihood weights, to the tolerance that [`Solver`](crate::Solver) has by default.
    pub fn solve(&self) -> Weights {
        let len = self.peaks.len();
        let width = self.columns.len();
        let total = simd_math::sum(&self.frequencies);
        let mut weights = self.start.clone();
        weights.resize(width, 0.0);
        let mut iterations = 0;
        loop {
            let densities = self.cover(&mut weights, total);
            let inverse: Vec<f64> =
                (0..len).map(|i| if self.frequencies[i] > 0.0 { 1.0 / densities[i] } else { 0.0 }).collect();
            let pull: Vec<f64> =
                inverse.iter().zip(&self.frequencies).map(|(x, frequency)| x * frequency).collect();
            let gradient: Vec<f64> = self.columns.iter().map(|column| dot(column, &pull) - total).collect();
            let max_gradient = gradient.iter().copied().fold(0.0, f64::max);
            let converged = max_gradient <= (1e-10 * total).max(1e-6);
            iterations += 1;
            if converged || iterations > 500 + width {
                let counted = (0..len).filter(|&i| self.frequencies[i] > 0.0);
                let log_likelihood =
                    counted.map(|i| self.frequencies[i] * (densities[i].ln() + self.peaks[i].1)).sum();
                let status = if converged { Status::Converged } else { Status::Failed };
                return Weights { weights, log_likelihood, max_gradient, status };
            }
            // Neighbouring columns are often alike, so only those above both neighbours join.
            let peak = |j: usize| {
                (j == 0 || gradient[j - 1] < gradient[j])
                    && gradient.get(j + 1).is_none_or(|&next| next <= gradient[j])
            };
            let active: Vec<usize> =
                (0..width).filter(|&j| weights[j] > 0.0 || gradient[j] > 0.0 && peak(j)).collect();
            let ratios: Vec<Vec<f64>> = active
                .iter()
                .map(|&j| self.columns[j].iter().zip(&inverse).map(|(x, y)| x * y).collect())
                .collect();
            let mut part: Vec<f64> = active.iter().map(|&j| weights[j]).collect();
            newton_step(&ratios.iter().map(Vec::as_slice).collect::<Vec<_>>(), &self.frequencies, &mut part);
            for (&j, weight) in active.iter().zip(part) {
                weights[j] = weight.max(0.0);
            }
        }
    }

    /// Gives each row that the weights all but miss a share on its best column. Returns the densities.
    fn cover(&self, weights: &mut [f64], total: f64) -> Vec<f64> {
        loop {
            let size = weights.iter().sum::<f64>();
            let mut densities = vec![0.0; self.peaks.len()];
            for (weight, column) in weights.iter_mut().zip(&self.columns).filter(|(weight, _)| **weight > 0.0)
            {
                *weight /= size;
                add_scaled(&mut densities, *weight, column);
            }
            let mut missed = (0..densities.len())
                .filter(|&i| self.frequencies[i] > UNCOVERED * total * densities[i])
                .peekable();
            if missed.peek().is_none() {
                return densities;
            }
            for i in missed {
                weights[self.peaks[i].0] += 0.5 * self.frequencies[i] / total;
            }
        }
    }
}
