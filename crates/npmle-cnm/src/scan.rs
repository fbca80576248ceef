//! The search for the peaks of the gradient function.

use crate::gradient::{GradientFunction, Node, Tilt};
use crate::mixture::Mixture;
use crate::sample::{Densities, Sample};
use crate::tuning::{
    BESIDE_KNOWN_POINT, CUBIC_ERROR_PER_SLOPE, LEAST_CUBIC_ERROR, MOST_PEAK_STEPS, NEGLIGIBLE_SHARE,
    RELATIVE_PEAK_ERROR,
};

/// What a scan of the gradient function found.
///
/// ```
/// use npmle_cnm::kernels;
/// use npmle_cnm::steps::{Mixture, Steps};
///
/// let kernel = kernels::normal(&[-3.0, 3.0], None)?;
/// let steps = Steps::new(&kernel, &[1.0, 1.0], &[-4.0, -2.0, 0.0, 2.0, 4.0]);
/// let scan = steps.scan(&Mixture::new(&[0.0], &[1.0]), 1e-6, None);
/// // One point at zero explains neither observation, so each asks for a point of its own.
/// assert!((scan.peaks[0] + 3.0).abs() < 0.1 && (scan.peaks[1] - 3.0).abs() < 0.1);
/// # Ok::<(), npmle_cnm::Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Scan {
    /// The peaks that are high enough to be worth adding to the support.
    pub peaks: Vec<f64>,
    /// The largest value.
    pub height: f64,
    /// The log-likelihood of the law that was scanned.
    pub log_likelihood: f64,
    /// Each block's densities under the law that was scanned.
    pub(crate) densities: Vec<Densities>,
}

impl Sample<'_> {
    /// Scans the grid and the support, and refines each local maximum by Newton's method.
    pub(crate) fn scan(
        &self,
        mixture: &Mixture,
        grid: &[f64],
        tolerance: f64,
        tilt: Option<Tilt<'_>>,
    ) -> Scan {
        let densities = self.densities(mixture);
        let mut function = GradientFunction::new(self, &mixture.structural, &densities, tilt);
        let points = grid_with_support(grid, &mixture.support);
        let nodes: Vec<Node> = points.iter().map(|&point| function.node(point)).collect();
        let negligible = NEGLIGIBLE_SHARE * tolerance;
        let maxima = local_maxima(&mut function, &nodes, negligible / self.total);

        let mut height = nodes.iter().chain(&maxima).map(|&node| function.height(node)).fold(0.0, f64::max);
        if let Some(null) = self.null {
            height =
                height.max(function.height_at(null) + self.null_observations() / mixture.weight_at(null));
        }
        let mut peaks = Vec::new();
        for node in maxima {
            if function.height(node) > negligible && !mixture.support.contains(&node.point) {
                peaks.push(node.point);
            }
        }
        peaks.dedup();
        Scan { peaks, height, log_likelihood: self.log_likelihood(&densities), densities }
    }
}

/// The grid's points and the support points among them, in order.
fn grid_with_support(grid: &[f64], support: &[f64]) -> Vec<f64> {
    let inside = support.iter().filter(|&&point| grid[0] < point && point < grid[grid.len() - 1]);
    let mut points: Vec<f64> = grid.iter().chain(inside).copied().collect();
    points.sort_by(f64::total_cmp);
    points.dedup();
    points
}

/// The maxima at the nodes and between them, in order, each with its value to within `accuracy`.
fn local_maxima(function: &mut GradientFunction<'_>, nodes: &[Node], accuracy: f64) -> Vec<Node> {
    let mut maxima: Vec<Node> = Vec::new();
    for (i, &node) in nodes.iter().enumerate() {
        let before = if i > 0 { Some(nodes[i - 1]) } else { None };
        let after = nodes.get(i + 1).copied();
        let between = after.and_then(|after| peak_between(function, node, after, accuracy));

        // An end of the range, or a kink, can be a maximum with no flat top.
        let falls_from_start = before.is_none() && node.slope <= 0.0;
        let rises_to_end = after.is_none() && node.slope >= 0.0;
        let is_highest = [before, after, between].iter().flatten().all(|other| other.value <= node.value);
        let was_just_found = match (maxima.last(), before) {
            (Some(last), Some(before)) => last.point >= before.point,
            _ => false,
        };
        if falls_from_start || rises_to_end || (is_highest && !was_just_found) {
            maxima.push(node);
        }
        if let Some(peak) = between {
            maxima.push(peak);
        }
    }
    maxima
}

/// The peak between two nodes, if a cubic through them has one that may pass zero.
///
/// It takes Newton steps within a bracket. Each evaluation is a pass over the sample and brings the curvature with
/// it, so that one or two do, where a search without derivatives would take several.
fn peak_between(function: &mut GradientFunction<'_>, left: Node, right: Node, accuracy: f64) -> Option<Node> {
    let share = cubic_peak(left, right)?;
    let nearer = if share < 0.5 { left } else { right };
    if share.min(1.0 - share) < BESIDE_KNOWN_POINT && is_at_peak(nearer, accuracy) {
        return Some(nearer);
    }
    let mut lower = left.point;
    let mut upper = right.point;
    let mut point = lower + share * (upper - lower);
    let mut best = nearer;
    for _ in 0..MOST_PEAK_STEPS {
        let node = function.node(point);
        if node.value > best.value {
            best = node;
        }
        if node.slope > 0.0 {
            lower = point;
        } else {
            upper = point;
        }
        let greatest_rise = (upper - lower) * node.slope.abs();
        if is_at_peak(node, accuracy) || greatest_rise < accuracy {
            break;
        }
        point -= node.slope / node.curvature;
        if !(lower < point && point < upper) {
            point = 0.5 * (lower + upper);
        }
    }
    Some(best)
}

/// Where the cubic with two nodes' values and slopes has its maximum, as a share of the way from the left one.
/// `None` if it has none between them, or if that is safely under zero.
fn cubic_peak(left: Node, right: Node) -> Option<f64> {
    let width = right.point - left.point;
    let left_slope = left.slope * width;
    let right_slope = right.slope * width;
    let rise = right.value - left.value;
    // The cubic is left.value + left_slope·s + square·s² + cube·s³, for s from 0 to 1.
    let square = 3.0 * rise - 2.0 * left_slope - right_slope;
    let cube = left_slope + right_slope - 2.0 * rise;
    // Of the two forms of the quadratic formula, this takes the one with no cancellation.
    let root = (square * square - 3.0 * left_slope * cube).sqrt();
    let mut share = if square < 0.0 { left_slope / (root - square) } else { -(root + square) / (3.0 * cube) };
    if !(0.0..=1.0).contains(&share) {
        let slopes_enclose_peak = left_slope > 0.0 && right_slope < 0.0;
        if !slopes_enclose_peak {
            return None;
        }
        share = 0.5;
    }
    let value = left.value + share * (left_slope + share * (square + share * cube));
    let at_most = value + CUBIC_ERROR_PER_SLOPE * (left_slope.abs() + right_slope.abs()) + LEAST_CUBIC_ERROR;
    if at_most < 0.0 { None } else { Some(share) }
}

/// Whether a Newton step from the node promises too little to matter.
fn is_at_peak(node: Node, accuracy: f64) -> bool {
    let promise = node.slope * node.slope / -node.curvature;
    node.curvature < 0.0 && promise < accuracy + RELATIVE_PEAK_ERROR * node.value.abs()
}
