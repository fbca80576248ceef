//! A unimodal law: a mixture of laws that each start at the mode and never rise again.
//!
//! By Khinchine's theorem, every unimodal law is a mixture of uniform ones that have the mode for an end.

use std::collections::BTreeMap;

use super::cells::{Cells, Component};
use super::smooth::normal_mass;
use crate::error::Error;
use crate::mixture::Mixture;
use crate::progress::Progress;
use crate::sample::Sample;
use crate::tuning::{BUMP_REACH, FIRST_MODE_STEP, FIRST_MODES, STEP_RATIO, USUAL_MODES};

/// How a component falls away from the mode.
#[derive(Clone, Copy)]
pub(super) enum Flank {
    Uniform,
    HalfNormal,
}

/// Components of every length to each side of the edge at `mode`, from left to right.
pub(super) fn flanks(cells: &Cells, mode: usize, flank: Flank) -> Vec<Component> {
    let distance = |edge: usize| (cells.edges[edge] - cells.edges[mode]).abs();
    let mut left = ends((0..mode).rev(), distance);
    left.reverse();
    let right = ends(mode + 1..cells.len() + 1, distance);

    let mut components = Vec::new();
    for end in left.into_iter().chain(right) {
        let length = distance(end);
        let mass = |cell: usize| {
            let near = distance(cell).min(distance(cell + 1)) / length;
            let far = distance(cell).max(distance(cell + 1)) / length;
            match flank {
                Flank::Uniform => far - near,
                Flank::HalfNormal => normal_mass(BUMP_REACH * near, BUMP_REACH * far),
            }
        };
        let first = end.min(mode);
        components.extend(Component::new(first, (first..end.max(mode)).map(mass).collect()));
    }
    components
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
    flank: Flank,
    progress: Progress<'_>,
) -> Result<usize, Error> {
    let mut values = BTreeMap::new();
    let mut best_of = |modes: &[usize]| -> Result<usize, Error> {
        let mut best = modes[0];
        for &mode in modes {
            if !values.contains_key(&mode) {
                values.insert(mode, cells.fit(sample, law, flanks(cells, mode, flank))?.fit.log_likelihood);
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
