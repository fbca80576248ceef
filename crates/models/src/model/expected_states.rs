//! The linear recursion that a model's expected states follow: its largest root, and where it settles.

use newton::linear::{Regression, spectral_radius};

use crate::likelihood::linear_form::Totals;

/// A component's linear form, in numbers.
pub(super) struct Slopes {
    pub(super) weight: f64,
    pub(super) intercept: f64,
    /// By lag, yesterday's first.
    pub(super) news: Vec<f64>,
    pub(super) memory: Vec<f64>,
}

impl Slopes {
    /// The weight, and the sums of the news and of the memory.
    pub(super) fn totals(&self) -> Totals<f64> {
        Totals { weight: self.weight, news: self.news.iter().sum(), memory: self.memory.iter().sum() }
    }

    pub(super) fn is_finite(&self) -> bool {
        let Totals { weight, news, memory } = self.totals();
        weight.is_finite() && news.is_finite() && memory.is_finite()
    }
}

/// The largest root of the expected states' recursion: the spectral radius of its companion matrix,
/// which has a block of `lags` rows for each component.
pub(super) fn largest_root(components: &[Slopes]) -> Option<f64> {
    let lags = components[0].lags();
    let present: Vec<&Slopes> = components.iter().filter(|component| component.weight > 0.0).collect();
    let size = present.len() * lags;
    let mut matrix = vec![0.0; size * size];
    for (k, component) in present.iter().enumerate() {
        let today = &mut matrix[k * lags * size..][..size];
        for (lag, memory) in component.memory.iter().enumerate() {
            today[k * lags + lag] += memory;
        }
        for (lag, news) in component.news.iter().enumerate() {
            for (j, source) in present.iter().enumerate() {
                today[j * lags + lag] += news * source.weight;
            }
        }
        for row in k * lags + 1..(k + 1) * lags {
            matrix[row * size + row - 1] = 1.0;
        }
    }
    spectral_radius(&matrix, size)
}

impl Slopes {
    pub(super) fn lags(&self) -> usize {
        self.news.len().max(self.memory.len()).max(1)
    }
}

/// Under a Markov chain, the recursion of `E[state of k; the regime is j]`, for each pair `(k, j)`. A state that is
/// some days old moves to today's regime by as many steps of the chain. This is Haas, Mittnik and Paolella's matrix,
/// for any number of lags.
pub(super) struct Switching {
    regimes: usize,
    /// For each lag, a square matrix over the pairs, by rows.
    by_lag: Vec<Vec<Vec<f64>>>,
    intercepts: Vec<f64>,
    /// The chain's transitions less its stationary law, by rows.
    departures: Vec<f64>,
}

impl Switching {
    pub(super) fn new(components: &[Slopes], transitions: &[Vec<f64>]) -> Switching {
        let regimes = components.len();
        let pair = |k: usize, regime: usize| k * regimes + regime;
        let mut moves = transitions.to_vec();
        let mut by_lag = Vec::new();
        for lag in 0..components[0].lags() {
            let mut matrix = vec![vec![0.0; regimes * regimes]; regimes * regimes];
            for (k, component) in components.iter().enumerate() {
                for to in 0..regimes {
                    for from in 0..regimes {
                        let row = &mut matrix[pair(k, to)];
                        row[pair(k, from)] += moves[from][to] * component.memory.get(lag).unwrap_or(&0.0);
                        row[pair(from, from)] += moves[from][to] * component.news.get(lag).unwrap_or(&0.0);
                    }
                }
            }
            by_lag.push(matrix);
            let onward =
                |row: &Vec<f64>, to: usize| (0..regimes).map(|via| row[via] * transitions[via][to]).sum();
            moves = moves.iter().map(|row| (0..regimes).map(|to| onward(row, to)).collect()).collect();
        }
        let intercepts = components
            .iter()
            .flat_map(|own| components.iter().map(|regime| own.intercept * regime.weight))
            .collect();
        let departures = transitions
            .iter()
            .flat_map(|row| row.iter().zip(components).map(|(chance, regime)| chance - regime.weight))
            .collect();
        Switching { regimes, by_lag, intercepts, departures }
    }

    /// The rate at which the chain forgets its regime: the size of its second eigenvalue.
    pub(super) fn memory_of_chain(&self) -> Option<f64> {
        spectral_radius(&self.departures, self.regimes)
    }

    /// The spectral radius of the companion matrix.
    pub(super) fn largest_root(&self) -> Option<f64> {
        let pairs = self.intercepts.len();
        let size = pairs * self.by_lag.len();
        let mut companion = vec![0.0; size * size];
        for (lag, matrix) in self.by_lag.iter().enumerate() {
            for (i, row) in matrix.iter().enumerate() {
                companion[i * size + lag * pairs..][..pairs].copy_from_slice(row);
            }
        }
        for row in pairs..size {
            companion[row * size + row - pairs] = 1.0;
        }
        spectral_radius(&companion, size)
    }

    /// The mean, in the long run, of the state of the day's own regime. The largest root must be below 1.
    pub(super) fn long_run_state(&self) -> f64 {
        let pairs = self.intercepts.len();
        let entry = |i: usize, j: usize| {
            f64::from(i == j) - self.by_lag.iter().map(|matrix| matrix[i][j]).sum::<f64>()
        };
        let columns: Vec<Vec<f64>> = (0..pairs).map(|j| (0..pairs).map(|i| entry(i, j)).collect()).collect();
        let columns: Vec<&[f64]> = columns.iter().map(Vec::as_slice).collect();
        let settled = Regression::new(&self.intercepts, &columns, 0.0).coefficients();
        settled.iter().step_by(self.regimes + 1).sum()
    }
}
