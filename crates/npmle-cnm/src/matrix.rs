//! The weights alone, for components whose likelihoods are given.

use simd_math::{add_scaled, dot};

use crate::error::{Error, LIKELIHOOD, LOG_LIKELIHOOD, NON_NEGATIVE, check_count, frequencies};
use crate::solution::Status;
use crate::tuning::{
    FIRST_COVER, LEAST_LIKELIHOOD, SPARE_WEIGHT_STEPS, UNCOVERED, default_tolerance, frequency_unit,
};
use crate::weights::{QuadraticModel, gain, place_of_largest};

/// The likelihood of each observation under each component.
///
/// | Setting | Default | Range | Meaning |
/// |---|---|---|---|
/// | [`new`](Likelihoods::new) | | finite, 0 or more | a row of likelihoods for each observation |
/// | [`from_logs`](Likelihoods::from_logs) | | finite or `−∞` | a row of log-likelihoods instead |
/// | [`frequencies`](Likelihoods::frequencies) | 1 each | 0 or more, and not all 0 | how many times each row counts |
/// | [`start`](Likelihoods::start) | from each row's best column | 0 or more | the first weights, in proportion |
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
    /// Each row's largest entry.
    largest: Vec<Entry>,
    frequencies: Vec<f64>,
    start: Vec<f64>,
}

#[derive(Clone, Copy, Debug)]
struct Entry {
    column: usize,
    log_likelihood: f64,
}

/// The result of [`Likelihoods::solve`].
///
/// ```
/// use npmle_cnm::{Likelihoods, Status};
///
/// // The middle component is fair for both rows, but half of each of the others does better.
/// let fit = Likelihoods::new(&[1.0, 0.4, 0.0, 0.0, 0.4, 1.0], 3)?.solve();
/// assert_eq!((fit.status, fit.weights[1]), (Status::Converged, 0.0));
/// assert!((fit.log_likelihood - 0.25f64.ln()).abs() < 1e-6);
/// # Ok::<(), npmle_cnm::Error>(())
/// ```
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
    /// From likelihoods, one row of `columns` after another.
    ///
    /// # Errors
    ///
    /// On an empty or ragged matrix, an entry that is negative or not finite, and a row of zeros.
    pub fn new(rows: &[f64], columns: usize) -> Result<Likelihoods, Error> {
        LIKELIHOOD.check("the likelihood", rows, rows.len())?;
        Likelihoods::scaled(rows, columns, f64::ln, |entry, largest| entry / largest)
    }

    /// From log-likelihoods, which may be `−∞`, one row of `columns` after another.
    ///
    /// ```
    /// // As likelihoods, these would all round to zero.
    /// let fit = npmle_cnm::Likelihoods::from_logs(&[-2000.0, -2001.0], 2)?.solve();
    /// assert_eq!(fit.weights, [1.0, 0.0]);
    /// # Ok::<(), npmle_cnm::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// On an empty or ragged matrix, an entry that is NaN or `+∞`, and a row that is all `−∞`.
    pub fn from_logs(rows: &[f64], columns: usize) -> Result<Likelihoods, Error> {
        LOG_LIKELIHOOD.check("the log-likelihood", rows, rows.len())?;
        Likelihoods::scaled(rows, columns, |entry| entry, |entry, largest| (entry - largest).exp())
    }

    /// Divides each row by its largest likelihood. `log` gives an entry's log-likelihood, and `ratio` one entry's
    /// likelihood over another's.
    fn scaled(
        rows: &[f64],
        width: usize,
        log: fn(f64) -> f64,
        ratio: impl Fn(f64, f64) -> f64,
    ) -> Result<Likelihoods, Error> {
        let len = rows.len().div_ceil(width.max(1));
        check_count("entries", len.saturating_mul(width), rows.len())?;
        let mut columns = vec![vec![0.0; len]; width];
        let mut largest = Vec::with_capacity(len);
        for (index, row) in rows.chunks(width).enumerate() {
            let best = place_of_largest(row);
            let log_likelihood = log(row[best]);
            if log_likelihood == f64::NEG_INFINITY {
                return Err(Error::Impossible { index });
            }
            for j in 0..width {
                let share = ratio(row[j], row[best]);
                columns[j][index] = if share > LEAST_LIKELIHOOD { share } else { 0.0 };
            }
            largest.push(Entry { column: best, log_likelihood });
        }
        Ok(Likelihoods { columns, largest, frequencies: vec![1.0; len], start: Vec::new() })
    }

    /// From columns of likelihoods, with a frequency for each row.
    pub(crate) fn from_columns(
        mut columns: Vec<Vec<f64>>,
        frequencies: Vec<f64>,
    ) -> Result<Likelihoods, Error> {
        let mut best = vec![(0, 0.0); frequencies.len()];
        for (j, column) in columns.iter().enumerate() {
            for (best, &entry) in best.iter_mut().zip(column) {
                if entry > best.1 {
                    *best = (j, entry);
                }
            }
        }
        if best
            .iter()
            .zip(&frequencies)
            .any(|(&(_, entry), &frequency)| frequency > 0.0 && !entry.is_normal())
        {
            return Err(Error::unsolvable("no law of this shape can explain every observation"));
        }
        for column in &mut columns {
            for (entry, (_, largest)) in column.iter_mut().zip(&best) {
                let share = *entry / largest;
                *entry = if share > LEAST_LIKELIHOOD { share } else { 0.0 };
            }
        }
        let largest =
            best.iter().map(|&(column, entry)| Entry { column, log_likelihood: entry.ln() }).collect();
        Ok(Likelihoods { columns, largest, frequencies, start: Vec::new() })
    }

    /// Counts each row this many times.
    ///
    /// ```
    /// let fit = npmle_cnm::Likelihoods::new(&[1.0, 0.0, 0.0, 1.0], 2)?.frequencies(&[9.0, 1.0])?.solve();
    /// assert!((fit.weights[0] - 0.9).abs() < 1e-6);
    /// # Ok::<(), npmle_cnm::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Unless there is one for each row, each is finite and not negative, and some are positive.
    pub fn frequencies(self, values: &[f64]) -> Result<Likelihoods, Error> {
        Ok(Likelihoods { frequencies: frequencies(Some(values), self.largest.len())?, ..self })
    }

    /// Starts from weights in these proportions.
    ///
    /// # Errors
    ///
    /// Unless there is one for each column, and each is finite and not negative.
    pub fn start(self, weights: &[f64]) -> Result<Likelihoods, Error> {
        NON_NEGATIVE.check("the starting weight", weights, self.columns.len())?;
        Ok(Likelihoods { start: weights.to_vec(), ..self })
    }

    /// The maximum likelihood weights, to the tolerance that [`Solver`](crate::Solver) has by default.
    pub fn solve(&self) -> Weights {
        let width = self.columns.len();
        let total = simd_math::sum(&self.frequencies);
        let unit = frequency_unit(&self.frequencies);
        let tolerance = unit * default_tolerance(total / unit);
        let mut weights = self.start.clone();
        weights.resize(width, 0.0);
        let mut steps = 0;
        loop {
            let densities = self.cover(&mut weights, total);
            let reciprocals = self.reciprocals(&densities);
            let gradient = self.gradient(&reciprocals, total);
            let max_gradient = gradient.iter().copied().fold(0.0, f64::max);
            let has_converged = max_gradient <= tolerance;
            if has_converged || steps >= SPARE_WEIGHT_STEPS + width {
                let status = if has_converged { Status::Converged } else { Status::Failed };
                return Weights {
                    weights,
                    log_likelihood: self.log_likelihood(&densities),
                    max_gradient,
                    status,
                };
            }
            self.step(&mut weights, &gradient, &reciprocals);
            steps += 1;
        }
    }

    /// Gives each row that the weights all but miss a share on its best column, and makes the weights sum to 1.
    /// Returns the rows' densities.
    fn cover(&self, weights: &mut [f64], total: f64) -> Vec<f64> {
        loop {
            let size: f64 = weights.iter().sum();
            let mut densities = vec![0.0; self.largest.len()];
            for (weight, column) in weights.iter_mut().zip(&self.columns) {
                if *weight > 0.0 {
                    *weight /= size;
                    add_scaled(&mut densities, *weight, column);
                }
            }
            let mut all_are_covered = true;
            for (i, (&frequency, density)) in self.frequencies.iter().zip(&densities).enumerate() {
                if frequency > UNCOVERED * total * density {
                    weights[self.largest[i].column] += FIRST_COVER * frequency / total;
                    all_are_covered = false;
                }
            }
            if all_are_covered {
                return densities;
            }
        }
    }

    /// One over each density, or zero for a row that does not count.
    fn reciprocals(&self, densities: &[f64]) -> Vec<f64> {
        let rows = densities.iter().zip(&self.frequencies);
        rows.map(|(density, &frequency)| if frequency > 0.0 { 1.0 / density } else { 0.0 }).collect()
    }

    /// The gradient function at each column.
    fn gradient(&self, reciprocals: &[f64], total: f64) -> Vec<f64> {
        let weighted = products(reciprocals, &self.frequencies);
        self.columns.iter().map(|column| dot(column, &weighted) - total).collect()
    }

    fn log_likelihood(&self, densities: &[f64]) -> f64 {
        let mut sum = 0.0;
        for (i, &frequency) in self.frequencies.iter().enumerate() {
            if frequency > 0.0 {
                sum += frequency * (densities[i].ln() + self.largest[i].log_likelihood);
            }
        }
        sum
    }

    /// A Newton step on the columns that have weight, and on those at a peak of the gradient function.
    fn step(&self, weights: &mut [f64], gradient: &[f64], reciprocals: &[f64]) {
        let active: Vec<usize> =
            (0..weights.len()).filter(|&j| weights[j] > 0.0 || is_peak(gradient, j)).collect();
        let ratios: Vec<Vec<f64>> = active.iter().map(|&j| products(&self.columns[j], reciprocals)).collect();
        let mut model = QuadraticModel::new(active.len());
        model.add(&self.frequencies, 0, &ratios);
        let active_weights: Vec<f64> = active.iter().map(|&j| weights[j]).collect();
        let step = model.step_from(&active_weights);
        let mut change = vec![0.0; reciprocals.len()];
        for (column, &step) in ratios.iter().zip(&step) {
            add_scaled(&mut change, step, column);
        }
        let taken = model.line_search(&step, |share| gain(&self.frequencies, &change, share));
        for (&j, step) in active.iter().zip(step) {
            weights[j] = (weights[j] + taken.share * step).max(0.0);
        }
    }
}

fn products(left: &[f64], right: &[f64]) -> Vec<f64> {
    left.iter().zip(right).map(|(a, b)| a * b).collect()
}

/// Whether a column's gradient is positive and above its neighbours'. Neighbouring columns are often alike, so one
/// of them is enough for a step.
pub(crate) fn is_peak(gradient: &[f64], j: usize) -> bool {
    let is_above_previous = j == 0 || gradient[j] > gradient[j - 1];
    let is_not_below_next = j + 1 == gradient.len() || gradient[j] >= gradient[j + 1];
    gradient[j] > 0.0 && is_above_previous && is_not_below_next
}
