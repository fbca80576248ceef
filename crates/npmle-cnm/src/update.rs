//! One CNM step on a mixing law.

use simd_math::{add_scaled, dot};

use crate::mixture::Mixture;
use crate::sample::{Densities, Sample};
use crate::scan::Scan;
use crate::tuning::{FIRST_COVER, FURTHER_COVER, MERGE_NOISE, SHARE_GIVEN_BACK, UNCOVERED};
use crate::weights::{QuadraticModel, gain};

/// The distance between the grid's points around `point`.
pub(crate) fn spacing(grid: &[f64], point: f64) -> f64 {
    let after = grid.partition_point(|&node| node <= point).min(grid.len() - 1);
    if after == 0 { 1.0 } else { grid[after] - grid[after - 1] }
}

/// Whether two support points, the lower first, are within a grid step of each other.
fn are_close(grid: &[f64], lower: f64, upper: f64) -> bool {
    upper - lower < spacing(grid, lower)
}

/// A block's densities under a new law, beside those under an earlier one.
struct Change {
    /// The change in each observation's density, as a share of what it was.
    shares: Vec<f64>,
    /// The rise in the block's log-likelihood.
    gain: f64,
}

impl Sample<'_> {
    /// Adds the peaks of its scan, takes a Newton step on the weights, and merges close points.
    pub(crate) fn step(&self, mixture: &mut Mixture, scan: &Scan, grid: &[f64]) {
        let densities = &scan.densities;
        mixture.add_points(&scan.peaks);
        if let Some(model) = self.model_or_cover(mixture, densities) {
            let step = model.step_from(&mixture.weights);
            let changes = self.changes_along(mixture, &step, densities);
            let taken = model.line_search(&step, |share| {
                self.blocks
                    .iter()
                    .zip(&changes)
                    .map(|(block, change)| gain(block.frequencies, change, share))
                    .sum()
            });
            add_scaled(&mut mixture.weights, taken.share, &step);
            mixture.tidy();

            let mut taken_changes = Vec::new();
            for (block, change) in self.blocks.iter().zip(changes) {
                let shares: Vec<f64> = change.iter().map(|x| taken.share * x).collect();
                taken_changes.push(Change { gain: gain(block.frequencies, &shares, 1.0), shares });
            }
            self.merge(mixture, densities, taken_changes, grid, SHARE_GIVEN_BACK * taken.gain + MERGE_NOISE);
        }
        mixture.tidy();
    }

    /// A step of the EM algorithm on the weights: each becomes its point's share of the observations.
    pub(crate) fn reweigh(&self, mixture: &mut Mixture) {
        let sums = self.ratio_sums(mixture);
        for (weight, sum) in mixture.weights.iter_mut().zip(sums) {
            *weight *= sum;
        }
        mixture.tidy();
    }

    /// `Σ frequency · kernel/mixture` at each of a mixture's points, which must increase.
    pub(crate) fn ratio_sums(&self, mixture: &Mixture) -> Vec<f64> {
        let mut sums = vec![0.0; mixture.support.len()];
        for (block, densities) in self.blocks.iter().zip(self.densities(mixture)) {
            for j in densities.reached(&mixture.support) {
                sums[j] += dot(
                    block.frequencies,
                    &block.ratios(mixture.support[j], &mixture.structural, &densities),
                );
            }
        }
        sums
    }

    /// Joins neighbours that the likelihood cannot tell apart. Returns whether there were any.
    pub(crate) fn simplify(&self, mixture: &mut Mixture, grid: &[f64], loss: f64) -> bool {
        if !mixture.support.windows(2).any(|pair| are_close(grid, pair[0], pair[1])) {
            return false;
        }
        let count = mixture.support.len();
        let densities = self.densities(mixture);
        let changes = self.blocks.iter().map(|block| Change { shares: vec![0.0; block.len()], gain: 0.0 });
        self.merge(mixture, &densities, changes.collect(), grid, loss);
        mixture.support.len() < count
    }

    /// The quadratic model of the weights. If the mixture all but misses some observations, there is none: they get
    /// a share of the weight instead, and the weights then sum to more than 1.
    fn model_or_cover(&self, mixture: &mut Mixture, densities: &[Densities]) -> Option<QuadraticModel> {
        let mut model = Some(QuadraticModel::new(mixture.support.len()));
        for (block, densities) in self.blocks.iter().zip(densities) {
            let reached = densities.reached(&mixture.support);
            let column = |&point: &f64| block.ratios(point, &mixture.structural, densities);
            let ratios: Vec<Vec<f64>> = mixture.support[reached.clone()].iter().map(column).collect();
            if self.cover(&mut mixture.weights[reached.clone()], &ratios, block.frequencies) {
                model = None;
            }
            if let Some(model) = &mut model {
                model.add(block.frequencies, reached.start, &ratios);
            }
        }
        model
    }

    /// Gives each observation that the mixture all but misses a share of the weight, on points that explain it.
    /// Returns whether there were any.
    fn cover(&self, weights: &mut [f64], ratios: &[Vec<f64>], frequencies: &[f64]) -> bool {
        let limit = UNCOVERED * self.total;
        let mut is_covered = Vec::new();
        for (weight, column) in weights.iter_mut().zip(ratios) {
            // No term is negative, so one fast sum rules out most columns.
            if !(dot(column, frequencies) > limit) {
                continue;
            }
            is_covered.resize(column.len(), false);
            for i in 0..column.len() {
                if frequencies[i] * column[i] > limit {
                    let share = if is_covered[i] { FURTHER_COVER } else { FIRST_COVER };
                    *weight += share * frequencies[i] / self.total;
                    is_covered[i] = true;
                }
            }
        }
        is_covered.contains(&true)
    }

    /// For each block, the change that a step of the weights makes in each density, as a share of it. The ratios are
    /// found again, since to keep them would take memory for each observation at each point.
    fn changes_along(&self, mixture: &Mixture, step: &[f64], densities: &[Densities]) -> Vec<Vec<f64>> {
        let mut changes = Vec::new();
        for (block, densities) in self.blocks.iter().zip(densities) {
            let mut change = vec![0.0; block.len()];
            for j in densities.reached(&mixture.support).filter(|&j| step[j] != 0.0) {
                add_scaled(
                    &mut change,
                    step[j],
                    &block.ratios(mixture.support[j], &mixture.structural, densities),
                );
            }
            changes.push(change);
        }
        changes
    }

    /// Joins neighbours within a grid step of each other, until that would lose more than `allowance` in all.
    /// `changes` lead to the mixture from the law that has these `densities`.
    fn merge(
        &self,
        mixture: &mut Mixture,
        densities: &[Densities],
        mut changes: Vec<Change>,
        grid: &[f64],
        mut allowance: f64,
    ) {
        let mut j = 0;
        while j + 1 < mixture.support.len() {
            if !are_close(grid, mixture.support[j], mixture.support[j + 1]) {
                j += 1;
                continue;
            }
            let mut joined = mixture.clone();
            self.join(&mut joined, j);
            let new_changes = self.changes_by_joining(mixture, j, joined.support[j], densities, &changes);
            let loss: f64 = new_changes.iter().map(|(place, new)| changes[*place].gain - new.gain).sum();
            if loss <= allowance {
                allowance -= loss;
                *mixture = joined;
                for (place, new) in new_changes {
                    changes[place] = new;
                }
            } else {
                j += 1;
            }
        }
    }

    /// What `changes` become if the point at `j` and the next both move to `target`: the place of each block that
    /// would feel it, and its new change.
    fn changes_by_joining(
        &self,
        mixture: &Mixture,
        j: usize,
        target: f64,
        densities: &[Densities],
        changes: &[Change],
    ) -> Vec<(usize, Change)> {
        let Mixture { support, weights, structural } = mixture;
        let mut new_changes = Vec::new();
        for (place, (block, densities)) in self.blocks.iter().zip(densities).enumerate() {
            if ![support[j], target, support[j + 1]].iter().any(|&point| densities.reaches(point)) {
                continue;
            }
            let new_ratios = block.ratios(target, structural, densities);
            let mut shares = changes[place].shares.clone();
            for moved in [j, j + 1] {
                let old_ratios = block.ratios(support[moved], structural, densities);
                for ((share, new), old) in shares.iter_mut().zip(&new_ratios).zip(&old_ratios) {
                    *share += weights[moved] * (new - old);
                }
            }
            new_changes.push((place, Change { gain: gain(block.frequencies, &shares, 1.0), shares }));
        }
        new_changes
    }
}
