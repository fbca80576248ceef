//! The best mixture of components on some cells.

use simd_math::{add_scaled, dot};

use super::cells::{Cells, Component};
use crate::error::Error;
use crate::matrix::{Likelihoods, is_peak};
use crate::mixture::Mixture;
use crate::parts::Parts;
use crate::piece::Piece;
use crate::sample::{Densities, Sample};
use crate::solution::Status;
use crate::tuning::{ENTERING_COMPONENTS, MOST_COMPONENT_ROUNDS, MOST_COMPONENTS_AT_ONCE, default_tolerance};

/// A mixture of components that was fitted.
pub(super) struct Histogram {
    /// The place of each component that has weight, and that weight.
    weights: Vec<(usize, f64)>,
    /// The log-likelihood after the components' discounts, less that of the discrete law.
    pub(super) value: f64,
    pub(super) max_gradient: f64,
    pub(super) status: Status,
}

/// The components to choose from.
pub(super) struct Choice<'a> {
    cells: &'a Cells,
    components: Vec<Component>,
    /// The centre of each cell. A cell is under a quarter of a kernel's width, so its centre stands for it.
    centres: Vec<f64>,
    /// A discrete law that fits the sample. Densities are held as ratios to its.
    law: &'a Mixture,
}

impl<'a> Choice<'a> {
    /// These components, and the atom.
    pub(super) fn new(cells: &'a Cells, law: &'a Mixture, mut components: Vec<Component>) -> Choice<'a> {
        components.extend(cells.atom.and_then(|cell| Component::new(cell, vec![1.0])));
        let centres = (0..cells.len()).map(|cell| cells.piece(cell, 0.0).centre()).collect();
        Choice { cells, components, centres, law }
    }

    /// The best weights.
    ///
    /// Each component that is tried takes memory for each observation. So if there are many, it tries a few, adds those
    /// that the gradient function asks for, and goes on until there are none.
    pub(super) fn fit(&self, sample: &Sample<'_>) -> Result<Histogram, Error> {
        let all = 0..self.components.len();
        let densities = sample.densities(self.law);
        if all.len() <= MOST_COMPONENTS_AT_ONCE {
            return self.fit_some(sample, &densities, all.collect());
        }
        let mut tried = self.covering();
        if let Some((kernel, frequencies)) = sample.binned() {
            let binned = Parts::new(&*kernel, Some(&frequencies), sample.null, sample.null_observations())?;
            tried.extend(self.fit(&binned.sample())?.weights.iter().map(|&(j, _)| j));
        }
        let mut rounds = 0;
        loop {
            let mut histogram = self.fit_some(sample, &densities, tried)?;
            let gradient = self.gradient(sample, &histogram);
            tried = histogram.weights.iter().map(|&(j, _)| j).collect();
            let tolerance = default_tolerance(sample.total).max(histogram.max_gradient);
            let is_wanted =
                |&j: &usize| is_peak(&gradient, j) && gradient[j] > tolerance && !tried.contains(&j);
            let mut wanted: Vec<usize> = (0..gradient.len()).filter(is_wanted).collect();
            rounds += 1;
            if wanted.is_empty() || rounds == MOST_COMPONENT_ROUNDS {
                histogram.max_gradient = gradient.iter().copied().fold(0.0, f64::max);
                if !wanted.is_empty() {
                    histogram.status = Status::Failed;
                }
                return Ok(histogram);
            }
            wanted.sort_by(|&a, &b| gradient[b].total_cmp(&gradient[a]));
            tried.extend(wanted.iter().take(ENTERING_COMPONENTS));
        }
    }

    /// A few components that between them explain every observation: the atom, and for each cell the one that has the
    /// most cells of those that give it weight.
    fn covering(&self) -> Vec<usize> {
        let mut longest_first: Vec<usize> = (0..self.components.len()).collect();
        longest_first.sort_by_key(|&j| std::cmp::Reverse(self.components[j].masses.len()));
        let mut is_covered = vec![false; self.cells.len()];
        longest_first.retain(|&j| {
            let Component { first, masses, .. } = &self.components[j];
            let mut covers_more = false;
            for (is_covered, &mass) in is_covered[*first..].iter_mut().zip(masses) {
                covers_more |= mass > 0.0 && !*is_covered;
                *is_covered |= mass > 0.0;
            }
            covers_more
        });
        longest_first
    }

    /// The cells that have weight.
    pub(super) fn pieces(&self, histogram: &Histogram) -> Vec<Piece> {
        let masses = self.masses(histogram, |_| 1.0);
        let all = masses.into_iter().enumerate().map(|(cell, mass)| self.cells.piece(cell, mass));
        all.filter(|piece| piece.weight > 0.0).collect()
    }

    /// The probability of each cell, with each component's part multiplied by a factor.
    fn masses(&self, histogram: &Histogram, factor: fn(&Component) -> f64) -> Vec<f64> {
        let mut masses = vec![0.0; self.cells.len()];
        for &(j, weight) in &histogram.weights {
            let component = &self.components[j];
            add_scaled(&mut masses[component.first..], weight * factor(component), &component.masses);
        }
        masses
    }

    /// The best weights on the components at these places. `densities` are the discrete law's.
    fn fit_some(
        &self,
        sample: &Sample<'_>,
        densities: &[Densities],
        mut places: Vec<usize>,
    ) -> Result<Histogram, Error> {
        places.sort_unstable();
        places.dedup();
        let frequencies: Vec<f64> =
            sample.blocks.iter().flat_map(|block| block.frequencies).copied().collect();
        let mut columns = vec![vec![0.0; frequencies.len()]; places.len()];
        let mut first_row = 0;
        for (block, densities) in sample.blocks.iter().zip(densities) {
            let reached = densities.reached(&self.centres);
            let ratios_at = |&centre: &f64| block.ratios(centre, &self.law.structural, densities);
            let ratios: Vec<Vec<f64>> = self.centres[reached.clone()].iter().map(ratios_at).collect();
            for (&j, column) in places.iter().zip(&mut columns) {
                let Component { first, masses, discount } = &self.components[j];
                for cell in reached.start.max(*first)..reached.end.min(first + masses.len()) {
                    let weight = discount * masses[cell - first];
                    add_scaled(&mut column[first_row..], weight, &ratios[cell - reached.start]);
                }
            }
            first_row += block.len();
        }
        let fit = Likelihoods::from_columns(columns, frequencies)?.solve();
        let weights = places.into_iter().zip(fit.weights).filter(|&(_, weight)| weight > 0.0).collect();
        Ok(Histogram {
            weights,
            value: fit.log_likelihood,
            max_gradient: fit.max_gradient,
            status: fit.status,
        })
    }

    /// The gradient function at every component, from that at each cell.
    fn gradient(&self, sample: &Sample<'_>, histogram: &Histogram) -> Vec<f64> {
        let weights = self.masses(histogram, |component| component.discount);
        let mixture =
            Mixture { support: self.centres.clone(), weights, structural: self.law.structural.clone() };
        let sums = sample.ratio_sums(&mixture);
        let at = |component: &Component| {
            component.discount * dot(&component.masses, &sums[component.first..]) - sample.total
        };
        self.components.iter().map(at).collect()
    }
}
