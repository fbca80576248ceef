//! A unimodal law: a mixture of laws that each only fall away from one mode.
//!
//! By Khinchine's theorem, every unimodal law is a mixture of uniform ones that have the mode for an end.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;

use super::cells::{Cells, Component};
use super::histogram::Choice;
use super::smooth::normal_mass;
use crate::error::Error;
use crate::mixture::Mixture;
use crate::progress::Progress;
use crate::sample::Sample;
use crate::tuning::{
    BUMP_REACH, FIRST_MODE_STEP, FIRST_MODES, FLANK_RATIO, MOST_SKEW, NARROWEST_BUMP, STEP_RATIO, USUAL_MODES,
};

/// The components of a unimodal law.
#[derive(Clone, Copy)]
pub(super) enum Family {
    /// Uniform laws that end at the mode.
    Steps,
    /// Laws with a normal flank to each side of the mode. Each pays for its narrowness as a
    /// [smooth](super::smooth) law's bumps do, among this many observations.
    Humps { payers: f64 },
}

impl Family {
    /// Components of every size, with their mode at this edge.
    pub(super) fn components(self, cells: &Cells, mode: usize) -> Vec<Component> {
        match self {
            Family::Steps => steps(cells, mode),
            Family::Humps { payers } => humps(cells, mode, payers),
        }
    }
}

/// From the longest on the left to the longest on the right.
fn steps(cells: &Cells, mode: usize) -> Vec<Component> {
    let distance = |edge: usize| (cells.edges[edge] - cells.edges[mode]).abs();
    let left = ends((0..mode).rev(), distance);
    let right = ends(mode + 1..cells.len() + 1, distance);
    let step = |end: usize| {
        let span = end.min(mode)..end.max(mode);
        Component::new(span.start, span.map(|cell| cells.piece(cell, 0.0).width()).collect())
    };
    left.into_iter().rev().chain(right).filter_map(step).collect()
}

/// For each degree of skew, from the narrowest to the widest.
fn humps(cells: &Cells, mode: usize, payers: f64) -> Vec<Component> {
    let Cells { edges, domain, .. } = cells;
    let centre = edges[mode];
    let (first, last) = (edges[0], edges[cells.len()]);
    let distances = edges.iter().map(|edge| (edge - centre).abs()).filter(|&distance| distance > 0.0);
    let mut sizes = vec![NARROWEST_BUMP * distances.fold(f64::INFINITY, f64::min)];
    while sizes[sizes.len() - 1] * BUMP_REACH < (centre - first).max(last - centre) {
        sizes.push(FLANK_RATIO * sizes[sizes.len() - 1]);
    }

    let hump = |(left, right): (f64, f64)| {
        let start = edges.partition_point(|&edge| edge < centre - BUMP_REACH * left).saturating_sub(1);
        let end = edges.partition_point(|&edge| edge <= centre + BUMP_REACH * right).min(cells.len());
        let mass = |cell: usize| {
            let size = if cell < mode { left } else { right };
            size * normal_mass((edges[cell] - centre) / size, (edges[cell + 1] - centre) / size)
        };
        let width =
            0.5 * (domain.position((centre + right).min(last)) - domain.position((centre - left).max(first)));
        Some(Component::new(start, (start..end).map(mass).collect())?.priced(cells, width, payers))
    };
    let mut flanks = Vec::new();
    for skew in 0..=MOST_SKEW.min(sizes.len() - 1) {
        let pairs = sizes.iter().copied().zip(sizes[skew..].iter().copied());
        flanks.extend(pairs.clone());
        if skew > 0 {
            flanks.extend(pairs.map(|(narrow, wide)| (wide, narrow)));
        }
    }
    flanks.into_iter().filter_map(hump).collect()
}

/// Of edges that lead away from the mode, the last and those that are each a fair share further than the one before.
fn ends(edges: impl ExactSizeIterator<Item = usize>, distance: impl Fn(usize) -> f64) -> Vec<usize> {
    let count = edges.len();
    let mut ends = Vec::new();
    let mut least_distance = 0.0;
    for (i, edge) in edges.enumerate() {
        if distance(edge) > least_distance || (i + 1 == count && distance(edge) > 0.0) {
            ends.push(edge);
            least_distance = STEP_RATIO * distance(edge);
        }
    }
    ends
}

/// The edge that makes the best mode. The search starts at the median and the heaviest points of a discrete law, and
/// goes on from the best of those by ever shorter steps.
pub(super) fn best_mode(
    cells: &Cells,
    sample: &Sample<'_>,
    law: &Mixture,
    family: Family,
    progress: Progress<'_>,
) -> Result<usize, Error> {
    let mut values = BTreeMap::new();
    let mut best_of = |modes: &[usize]| -> Result<usize, Error> {
        let mut best = modes[0];
        for &mode in modes {
            if let Entry::Vacant(entry) = values.entry(mode) {
                entry.insert(Choice::new(cells, law, family.components(cells, mode)).fit(sample)?.value);
                progress.report(values.len() as f64 / USUAL_MODES);
            }
            if values[&mode] > values[&best] {
                best = mode;
            }
        }
        Ok(best)
    };

    let mut atoms = law.sorted_atoms();
    atoms.sort_by(|(_, a), (_, b)| b.total_cmp(a));
    let heaviest = atoms.iter().take(FIRST_MODES).map(|&(point, _)| point);
    let points = [law.quantile(0.5)].into_iter().chain(heaviest);
    let starts: Vec<usize> = points.map(|point| cells.nearest_edge(cells.domain.position(point))).collect();
    let mut mode = best_of(&starts)?;
    let mut step = FIRST_MODE_STEP;
    while step > 0 {
        let best = best_of(&[mode, mode.saturating_sub(step), (mode + step).min(cells.len())])?;
        step = if best == mode { step / 2 } else { 2 * step };
        mode = best;
    }
    Ok(mode)
}
