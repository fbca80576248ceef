//! A smooth law: a mixture of normal bumps, each as wide as the data allow.
//!
//! The likelihood alone would always choose the narrowest bumps. So each pays a price for its narrowness, which the
//! observations near it share. A spike that many observations insist on stays narrow, and a sparse tail is broad.

use super::cells::{Cells, Component};
use crate::mixture::Mixture;
use crate::tuning::{BUMP_NEIGHBOURHOOD, BUMP_RATIO, BUMP_REACH, BUMP_SPACING, NARROWEST_BUMP};

/// A point of the discrete law.
struct Cluster {
    position: f64,
    /// How many observations it stands for.
    size: f64,
    /// The width of the cell that it lies in.
    cell_width: f64,
}

/// Bumps of every width around the points of a discrete law, which was fitted to this many observations.
pub(super) fn bumps(cells: &Cells, law: &Mixture, observations: f64) -> Vec<Component> {
    let mut clusters = Vec::new();
    for (&point, weight) in law.support.iter().zip(&law.weights) {
        let position = cells.domain.position(point);
        let edge = cells.nearest_edge(position);
        let two_cells =
            cells.positions[(edge + 1).min(cells.len())] - cells.positions[edge.saturating_sub(1)];
        clusters.push(Cluster { position, size: weight * observations, cell_width: 0.5 * two_cells });
    }

    let mut components = Vec::new();
    let mut width = cells.greatest_width;
    loop {
        let is_widest = width == cells.greatest_width;
        let centres = centres(&clusters, width, is_widest);
        if centres.is_empty() {
            return components;
        }
        for centre in centres {
            let is_near =
                |cluster: &&Cluster| (cluster.position - centre).abs() <= BUMP_NEIGHBOURHOOD * width;
            let payers: f64 = clusters.iter().filter(is_near).map(|cluster| cluster.size).sum();
            // With fewer observations than this, a narrow bump could never earn its price.
            if width >= cells.flat_width || payers > cells.price {
                components.extend(bump(cells, centre, width).map(|bump| bump.priced(cells, width, payers)));
            }
        }
        width /= BUMP_RATIO;
    }
}

/// Evenly spaced centres for bumps of this width, near each cluster whose cell is fine enough for them.
fn centres(clusters: &[Cluster], width: f64, is_widest: bool) -> Vec<f64> {
    let origin = clusters[0].position;
    let spacing = BUMP_SPACING * width;
    let mut steps: Vec<i64> = Vec::new();
    for cluster in clusters {
        if is_widest || (width >= NARROWEST_BUMP * cluster.cell_width && cluster.cell_width > 0.0) {
            let from = (cluster.position - origin - BUMP_NEIGHBOURHOOD * width) / spacing;
            let to = (cluster.position - origin + BUMP_NEIGHBOURHOOD * width) / spacing;
            steps.extend(from.ceil() as i64..=to.floor() as i64);
        }
    }
    steps.sort_unstable();
    steps.dedup();
    steps.into_iter().map(|step| origin + step as f64 * spacing).collect()
}

/// A normal law of positions, as far as the cells go.
fn bump(cells: &Cells, centre: f64, width: f64) -> Option<Component> {
    let first = cells.nearest_edge(centre - BUMP_REACH * width).saturating_sub(1);
    let last = (cells.nearest_edge(centre + BUMP_REACH * width) + 1).min(cells.len());
    let masses = cells.positions[first..=last]
        .windows(2)
        .map(|ends| normal_mass((ends[0] - centre) / width, (ends[1] - centre) / width));
    Component::new(first, masses.collect())
}

/// The probability that a standard normal variable lies between two values, from the tail that loses no digits.
pub(super) fn normal_mass(lower: f64, upper: f64) -> f64 {
    let above = |z: f64| 0.5 * libm::erfc(z / std::f64::consts::SQRT_2);
    let mass = if upper < 0.0 { above(-upper) - above(-lower) } else { above(lower) - above(upper) };
    mass.max(0.0)
}
