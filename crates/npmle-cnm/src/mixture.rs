//! A discrete mixing law on a sample, and one CNM step on it.

use simd_math::internal::{Lanes, vectorize};

use crate::gradient::Scan;
use crate::weights::{UNCOVERED, gain, newton_step};
use crate::{Error, Kernel};

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Mixture {
    pub support: Vec<f64>,
    pub weights: Vec<f64>,
    pub structural: Vec<f64>,
}

impl Mixture {
    /// Drops empty points, sorts the rest, joins equal ones, and makes the weights sum to 1.
    pub fn tidy(&mut self) {
        let total: f64 = self.weights.iter().sum();
        let points = self.support.iter().zip(&self.weights).filter(|(_, weight)| **weight > 0.0);
        let mut points: Vec<(f64, f64)> = points.map(|(&point, weight)| (point, weight / total)).collect();
        points.sort_by(|a, b| a.0.total_cmp(&b.0));
        points.dedup_by(|next, kept| (next.0 == kept.0).then(|| kept.1 += next.1).is_some());
        (self.support, self.weights) = points.into_iter().unzip();
    }

    /// Joins the point at `j` and the next, at their centre of mass.
    pub(crate) fn join(&mut self, j: usize) {
        let (point, weight) = (self.support.remove(j + 1), self.weights.remove(j + 1));
        self.weights[j] += weight;
        self.support[j] += (point - self.support[j]) * weight / self.weights[j];
    }
}

#[derive(Clone, Copy)]
pub struct Sample<'a> {
    pub kernel: &'a dyn Kernel,
    pub frequencies: &'a [f64],
}

/// The distance between the grid's points around `point`.
pub(crate) fn spacing(grid: &[f64], point: f64) -> f64 {
    let after = grid.partition_point(|&node| node <= point).min(grid.len() - 1);
    if after == 0 { 1.0 } else { grid[after] - grid[after - 1] }
}

impl Sample<'_> {
    pub(crate) fn total(&self) -> f64 {
        simd_math::sum(self.frequencies)
    }

    pub(crate) fn column(&self, point: f64, structural: &[f64]) -> Vec<f64> {
        let mut column = vec![0.0; self.frequencies.len()];
        self.kernel.log_density(point, structural, &mut column);
        column
    }

    /// Each observation's log density under the mixture. One of frequency zero gets `+∞`, which
    /// makes all its ratios zero.
    pub(crate) fn log_densities(&self, mixture: &Mixture) -> Vec<f64> {
        let len = self.frequencies.len();
        let (mut peak, mut sum, mut column) = (vec![f64::MIN; len], vec![0.0; len], vec![0.0; len]);
        for (&point, &weight) in
            mixture.support.iter().zip(&mixture.weights).filter(|(_, weight)| **weight > 0.0)
        {
            self.kernel.log_density(point, &mixture.structural, &mut column);
            let ln_weight = weight.ln();
            vectorize!(|zero| for at in zero.offsets(len) {
                let (old, new, total) =
                    (zero.load(&peak, at), zero.load(&column, at) + ln_weight, zero.load(&sum, at));
                let ratio = Lanes::exp(-Lanes::abs(old - new));
                old.if_below(new, total * ratio + 1.0, total + ratio).store(&mut sum, at);
                old.if_below(new, new, old).store(&mut peak, at);
            });
        }
        simd_math::ln(&mut sum);
        for i in 0..len {
            sum[i] = if self.frequencies[i] > 0.0 { sum[i] + peak[i] } else { f64::INFINITY };
        }
        sum
    }

    pub(crate) fn log_likelihood(&self, log_densities: &[f64]) -> f64 {
        vectorize!(|zero| {
            let mut total = zero;
            for at in zero.offsets(log_densities.len()) {
                let frequency = zero.load(self.frequencies, at);
                total = total + zero.if_below(frequency, frequency * zero.load(log_densities, at), zero);
            }
            total.total()
        })
    }

    /// Names an observation whose log density is not finite.
    pub(crate) fn check(&self, log_densities: &[f64]) -> Result<(), Error> {
        match (0..log_densities.len()).find(|&i| self.frequencies[i] > 0.0 && !log_densities[i].is_finite()) {
            Some(index) if log_densities[index] == f64::NEG_INFINITY => Err(Error::Impossible { index }),
            Some(index) => {
                let (what, expected) = ("the kernel's log density", "a number or minus infinity");
                Err(Error::bad_value(what, index, log_densities[index], expected))
            }
            None => Ok(()),
        }
    }

    /// The kernel's density at `point` over the mixture's.
    pub(crate) fn ratios(&self, point: f64, structural: &[f64], log_densities: &[f64]) -> Vec<f64> {
        let mut column = self.column(point, structural);
        vectorize!(|zero| for at in zero.offsets(column.len()) {
            Lanes::exp(zero.load(&column, at) - zero.load(log_densities, at)).store(&mut column, at);
        });
        column
    }

    /// Adds the peaks of its scan, takes a Newton step on the weights, and merges close points.
    pub fn step(&self, mixture: &mut Mixture, scan: &Scan, grid: &[f64]) {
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
        (mixture.support, mixture.weights) = (support, weights);
        // Merging may give back half of what the step earned, so the likelihood still rises.
        self.merge(mixture, &mut ratios, change, log_densities, grid, 0.5 * earned - 1e-11);
        mixture.tidy();
    }

    /// Gives each observation that the mixture all but misses a share of the weight, on its best point.
    fn cover(&self, mixture: &mut Mixture, ratios: &[Vec<f64>]) -> bool {
        let (total, mut taken) = (self.total(), Vec::new());
        for (j, column) in ratios.iter().enumerate() {
            if simd_math::dot(column, self.frequencies) > UNCOVERED * total {
                taken.resize(column.len(), false);
                let missed =
                    (0..column.len()).filter(|&i| self.frequencies[i] * column[i] > UNCOVERED * total);
                for i in missed {
                    let share = if taken[i] { 0.01 } else { 0.5 };
                    (mixture.weights[j], taken[i]) =
                        (mixture.weights[j] + share * self.frequencies[i] / total, true);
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
                let (a, b) = (mixture.weights[j], mixture.weights[j + 1]);
                let trial: Vec<f64> = (0..change.len())
                    .map(|i| change[i] + a * (column[i] - ratios[j][i]) + b * (column[i] - ratios[j + 1][i]))
                    .collect();
                if gain(self.frequencies, &trial, 1.0) >= least {
                    (*mixture, change, ratios[j]) = (joined, trial, column);
                    ratios.remove(j + 1);
                    continue;
                }
            }
            j += 1;
        }
    }

    /// Joins neighbours that the likelihood cannot tell apart. Returns whether there were any.
    pub fn simplify(&self, mixture: &mut Mixture, grid: &[f64], loss: f64) -> bool {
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
