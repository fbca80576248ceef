//! One CNM step on a mixing law.

use crate::gradient::Scan;
use crate::mixture::Mixture;
use crate::sample::Sample;
use crate::weights::{UNCOVERED, gain, newton_step};

/// The distance between the grid's points around `point`.
pub(crate) fn spacing(grid: &[f64], point: f64) -> f64 {
    let after = grid.partition_point(|&node| node <= point).min(grid.len() - 1);
    if after == 0 { 1.0 } else { grid[after] - grid[after - 1] }
}

impl Sample<'_> {
    /// Adds the peaks of its scan, takes a Newton step on the weights, and merges close points.
    pub(crate) fn step(&self, mixture: &mut Mixture, scan: &Scan, grid: &[f64]) {
        let log_densities = &scan.log_densities;
        mixture.support.extend(&scan.peaks);
        mixture.weights.resize(mixture.support.len(), 0.0);
        let ratios: Vec<Vec<f64>> = mixture
            .support
            .iter()
            .map(|&point| self.ratios(point, &mixture.structural, log_densities))
            .collect();
        if self.cover(mixture, &ratios) {
            return;
        }
        let columns: Vec<&[f64]> = ratios.iter().map(Vec::as_slice).collect();
        let (earned, change) = newton_step(&columns, self.frequencies, &mut mixture.weights);
        let mut points: Vec<_> =
            mixture.support.iter().zip(ratios).zip(&mixture.weights).filter(|p| *p.1 > 0.0).collect();
        points.sort_by(|a, b| a.0.0.total_cmp(b.0.0));
        let (support, (mut ratios, weights)): (Vec<f64>, (Vec<_>, Vec<f64>)) =
            points.into_iter().map(|((&point, column), &weight)| (point, (column, weight))).unzip();
        mixture.support = support;
        mixture.weights = weights;
        // Merging may give back half of what the step earned, so the likelihood still rises.
        self.merge(mixture, &mut ratios, change, log_densities, grid, 0.5 * earned - 1e-11);
        mixture.tidy();
    }

    /// Gives each observation that the mixture all but misses a share of the weight, on its best point.
    fn cover(&self, mixture: &mut Mixture, ratios: &[Vec<f64>]) -> bool {
        let total = self.total();
        let mut taken = Vec::new();
        for (j, column) in ratios.iter().enumerate() {
            if simd_math::dot(column, self.frequencies) > UNCOVERED * total {
                taken.resize(column.len(), false);
                let missed =
                    (0..column.len()).filter(|&i| self.frequencies[i] * column[i] > UNCOVERED * total);
                for i in missed {
                    let share = if taken[i] { 0.01 } else { 0.5 };
                    mixture.weights[j] = mixture.weights[j] + share * self.frequencies[i] / total;
                    taken[i] = true;
                }
            }
        }
        taken.contains(&true).then(|| mixture.tidy()).is_some()
    }

    /// Joins neighbours within a grid step of each other, while the gain stays above `least`.
    fn merge(
        &self,
        mixture: &mut Mixture,
        ratios: &mut Vec<Vec<f64>>,
        mut change: Vec<f64>,
        log_densities: &[f64],
        grid: &[f64],
        least: f64,
    ) {
        let mut j = 0;
        while j + 1 < mixture.support.len() {
            if mixture.support[j + 1] - mixture.support[j] < spacing(grid, mixture.support[j]) {
                let mut joined = mixture.clone();
                joined.join(j);
                let column = self.ratios(joined.support[j], &mixture.structural, log_densities);
                let a = mixture.weights[j];
                let b = mixture.weights[j + 1];
                let trial: Vec<f64> = (0..change.len())
                    .map(|i| change[i] + a * (column[i] - ratios[j][i]) + b * (column[i] - ratios[j + 1][i]))
                    .collect();
                if gain(self.frequencies, &trial, 1.0) >= least {
                    *mixture = joined;
                    change = trial;
                    ratios[j] = column;
                    ratios.remove(j + 1);
                    continue;
                }
            }
            j += 1;
        }
    }

    /// Joins neighbours that the likelihood cannot tell apart. Returns whether there were any.
    pub(crate) fn simplify(&self, mixture: &mut Mixture, grid: &[f64], loss: f64) -> bool {
        let count = mixture.support.len();
        if mixture.support.windows(2).any(|pair| pair[1] - pair[0] < spacing(grid, pair[0])) {
            let log_densities = &self.log_densities(mixture);
            let mut ratios = mixture
                .support
                .iter()
                .map(|&point| self.ratios(point, &mixture.structural, log_densities))
                .collect();
            self.merge(mixture, &mut ratios, vec![0.0; log_densities.len()], log_densities, grid, -loss);
        }
        mixture.support.len() < count
    }
}
