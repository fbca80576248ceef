//! One CNM step on a mixing law.

use crate::mixture::Mixture;
use crate::sample::Sample;
use crate::scan::Scan;
use crate::tuning::{FIRST_COVER, FURTHER_COVER, MERGE_NOISE, SHARE_GIVEN_BACK, UNCOVERED};
use crate::weights::{gain, newton_step};

/// The distance between the grid's points around `point`.
pub(crate) fn spacing(grid: &[f64], point: f64) -> f64 {
    let after = grid.partition_point(|&node| node <= point).min(grid.len() - 1);
    if after == 0 { 1.0 } else { grid[after] - grid[after - 1] }
}

/// Whether two support points, the lower first, are within a grid step of each other.
fn are_close(grid: &[f64], lower: f64, upper: f64) -> bool {
    upper - lower < spacing(grid, lower)
}

/// A mixing law's densities, relative to those of an earlier law.
struct Relative<'a> {
    /// Each observation's log density under the earlier law.
    log_densities: &'a [f64],
    /// For each support point, the kernel's densities over the earlier law's.
    ratios: Vec<Vec<f64>>,
    /// The change in each observation's density since the earlier law, as a share of what it was.
    change: Vec<f64>,
}

impl Sample<'_> {
    /// Adds the peaks of its scan, takes a Newton step on the weights, and merges close points.
    pub(crate) fn step(&self, mixture: &mut Mixture, scan: &Scan, grid: &[f64]) {
        let log_densities = &scan.log_densities;
        mixture.support.extend(&scan.peaks);
        mixture.weights.resize(mixture.support.len(), 0.0);
        let mut ratios = self.ratios_at_support(mixture, log_densities);
        if !self.cover(mixture, &ratios) {
            let columns: Vec<&[f64]> = ratios.iter().map(Vec::as_slice).collect();
            let step = newton_step(&columns, self.frequencies, &mut mixture.weights);
            sort_and_drop_empty(mixture, &mut ratios);
            let least_gain = (1.0 - SHARE_GIVEN_BACK) * step.gain - MERGE_NOISE;
            self.merge(mixture, Relative { log_densities, ratios, change: step.change }, grid, least_gain);
        }
        mixture.tidy();
    }

    /// Joins neighbours that the likelihood cannot tell apart. Returns whether there were any.
    pub(crate) fn simplify(&self, mixture: &mut Mixture, grid: &[f64], loss: f64) -> bool {
        if !mixture.support.windows(2).any(|pair| are_close(grid, pair[0], pair[1])) {
            return false;
        }
        let count = mixture.support.len();
        let log_densities = &self.log_densities(mixture);
        let ratios = self.ratios_at_support(mixture, log_densities);
        let change = vec![0.0; log_densities.len()];
        self.merge(mixture, Relative { log_densities, ratios, change }, grid, -loss);
        mixture.support.len() < count
    }

    fn ratios_at_support(&self, mixture: &Mixture, log_densities: &[f64]) -> Vec<Vec<f64>> {
        mixture.support.iter().map(|&point| self.ratios(point, &mixture.structural, log_densities)).collect()
    }

    /// Gives each observation that the mixture all but misses a share of the weight, on points that explain it.
    /// Returns whether there were any. The weights then sum to more than 1.
    fn cover(&self, mixture: &mut Mixture, ratios: &[Vec<f64>]) -> bool {
        let total = self.total();
        let limit = UNCOVERED * total;
        let mut is_covered = Vec::new();
        for (weight, column) in mixture.weights.iter_mut().zip(ratios) {
            // No term is negative, so one fast sum rules out most columns.
            if !(simd_math::dot(column, self.frequencies) > limit) {
                continue;
            }
            is_covered.resize(column.len(), false);
            for i in 0..column.len() {
                if self.frequencies[i] * column[i] > limit {
                    let share = if is_covered[i] { FURTHER_COVER } else { FIRST_COVER };
                    *weight += share * self.frequencies[i] / total;
                    is_covered[i] = true;
                }
            }
        }
        is_covered.contains(&true)
    }

    /// Joins neighbours within a grid step of each other, while the gain over the earlier law stays above
    /// `least_gain`.
    fn merge(&self, mixture: &mut Mixture, relative: Relative<'_>, grid: &[f64], least_gain: f64) {
        let Relative { log_densities, mut ratios, mut change } = relative;
        let mut j = 0;
        while j + 1 < mixture.support.len() {
            if !are_close(grid, mixture.support[j], mixture.support[j + 1]) {
                j += 1;
                continue;
            }
            let mut joined = mixture.clone();
            joined.join(j);
            let column = self.ratios(joined.support[j], &mixture.structural, log_densities);
            let mut joined_change = change.clone();
            for point in [j, j + 1] {
                let weight = mixture.weights[point];
                for ((change, new), old) in joined_change.iter_mut().zip(&column).zip(&ratios[point]) {
                    *change += weight * (new - old);
                }
            }
            if gain(self.frequencies, &joined_change, 1.0) >= least_gain {
                *mixture = joined;
                change = joined_change;
                ratios[j] = column;
                ratios.remove(j + 1);
            } else {
                j += 1;
            }
        }
    }
}

/// Drops the points with no weight and sorts the rest, each with its column of `ratios`.
fn sort_and_drop_empty(mixture: &mut Mixture, ratios: &mut Vec<Vec<f64>>) {
    let mut kept: Vec<usize> = (0..mixture.support.len()).filter(|&j| mixture.weights[j] > 0.0).collect();
    kept.sort_by(|&a, &b| mixture.support[a].total_cmp(&mixture.support[b]));
    mixture.support = kept.iter().map(|&j| mixture.support[j]).collect();
    mixture.weights = kept.iter().map(|&j| mixture.weights[j]).collect();
    *ratios = kept.iter().map(|&j| std::mem::take(&mut ratios[j])).collect();
}
