//! The gradient function `d(θ) = Σ frequency · kernel(θ)/mixture − Σ frequency`, and its peaks.

use simd_math::{Lanes, vectorize};

use crate::mixture::Mixture;
use crate::sample::Sample;

/// A term to add to the gradient function, with two derivatives: the price of a constraint on the
/// mixing law.
pub type Tilt<'a> = &'a dyn Fn(f64) -> [f64; 3];

/// What a scan of the gradient function found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Scan {
    /// The peaks that are high enough to be worth adding to the support.
    pub peaks: Vec<f64>,
    /// The largest value.
    pub height: f64,
    /// The log-likelihood of the law that was scanned.
    pub log_likelihood: f64,
    /// Each observation's, under the mixture that was scanned.
    pub(crate) log_densities: Vec<f64>,
}

/// A point, and there a function that rises and falls with the gradient function.
#[derive(Clone, Copy)]
struct Node {
    point: f64,
    value: f64,
    slope: f64,
    bend: f64,
}

pub(crate) struct Probe<'a> {
    sample: Sample<'a>,
    structural: &'a [f64],
    log_densities: &'a [f64],
    tilt: Option<Tilt<'a>>,
    total: f64,
    columns: [Vec<f64>; 3],
}

#[inline(always)]
fn ratio_sums<V: Lanes>(zero: V, columns: [&[f64]; 5], shift: f64) -> [f64; 3] {
    let len = columns[0].len();
    let [value, first, second, log_densities, frequencies] = columns.map(|column| &column[..len]);
    let mut sums = [zero; 3];
    for at in zero.offsets(len) {
        let exponent = zero.load(value, at) - zero.load(log_densities, at) - shift;
        // Subnormal numbers are slow, and these terms count for nothing.
        let ratio = exponent.at_least(zero.splat(-600.0)).exp();
        let term = ratio * zero.load(frequencies, at);
        let slope = zero.load(first, at);
        sums[0] = sums[0] + term;
        sums[1] = term.fma(slope, sums[1]);
        sums[2] = term.fma(slope.fma(slope, zero.load(second, at)), sums[2]);
    }
    [sums[0].total(), sums[1].total(), sums[2].total()]
}

impl<'a> Probe<'a> {
    pub(crate) fn new(
        sample: Sample<'a>,
        structural: &'a [f64],
        log_densities: &'a [f64],
        tilt: Option<Tilt<'a>>,
    ) -> Self {
        let columns = [0; 3].map(|_| vec![0.0; log_densities.len()]);
        Probe { sample, structural, log_densities, tilt, total: sample.total(), columns }
    }

    /// The sum of ratios and its two derivatives, each over `exp(shift)`.
    fn sums(&self, shift: f64) -> [f64; 3] {
        let [value, first, second] = &self.columns;
        let columns = [value, first, second, self.log_densities, self.sample.frequencies];
        vectorize!(|zero| ratio_sums(zero, columns, shift))
    }

    /// Without a tilt the function is `ln(1 + d/total)`, which cannot overflow and is nearer a parabola.
    fn at(&mut self, point: f64) -> Node {
        self.sample.kernel.derivatives(
            point,
            self.structural,
            self.columns.each_mut().map(Vec::as_mut_slice),
        );
        let mut sums = self.sums(0.0);
        let mut shift = 0.0;
        if !(sums[0] < 1e200) {
            shift = self.columns[0].iter().zip(self.log_densities).map(|(a, b)| a - b).fold(0.0, f64::max);
            sums = self.sums(shift);
        }
        let [value, slope, bend] = match self.tilt.filter(|_| shift == 0.0) {
            Some(tilt) => {
                std::array::from_fn(|i| (sums[i] + tilt(point)[i]) / self.total - f64::from(i == 0))
            }
            None => [
                (sums[0] / self.total).ln() + shift,
                sums[1] / sums[0],
                sums[2] / sums[0] - (sums[1] / sums[0]).powi(2),
            ],
        };
        Node { point, value, slope, bend }
    }

    fn height(&self, node: Node) -> f64 {
        self.total * if self.tilt.is_some() { node.value } else { node.value.min(600.0).exp_m1() }
    }

    pub(crate) fn gradient(&mut self, point: f64) -> f64 {
        let node = self.at(point);
        self.height(node)
    }

    /// The peak between two nodes, if a cubic through them has one that may pass zero.
    fn peak(&mut self, left: Node, right: Node, accuracy: f64) -> Option<Node> {
        let width = right.point - left.point;
        let a = left.slope * width;
        let b = right.slope * width;
        let rise = right.value - left.value;
        // The cubic's slope is a + 2·c₂·s + 3·c₃·s², for s from 0 to 1.
        let c2 = 3.0 * rise - 2.0 * a - b;
        let c3 = a + b - 2.0 * rise;
        let root = (c2 * c2 - 3.0 * a * c3).sqrt();
        let share = if c2 < 0.0 { a / (root - c2) } else { -(root + c2) / (3.0 * c3) };
        let share = match share {
            0.0..=1.0 => share,
            _ if a > 0.0 && b < 0.0 => 0.5,
            _ => return None,
        };
        let guess = left.value + share * (a + share * (c2 + share * c3));
        if guess + 0.25 * (a.abs() + b.abs()) + 1e-3 < 0.0 {
            return None;
        }
        let settled = |node: Node| {
            node.bend < 0.0 && node.slope * node.slope / -node.bend < accuracy + 1e-3 * node.value.abs()
        };
        let near = if share < 0.5 { left } else { right };
        if share.min(1.0 - share) < 0.05 && settled(near) {
            return Some(near);
        }
        let mut lower = left.point;
        let mut upper = right.point;
        let mut point = left.point + share * width;
        let mut best = near;
        for _ in 0..30 {
            let node = self.at(point);
            best = if node.value > best.value { node } else { best };
            *(if node.slope > 0.0 { &mut lower } else { &mut upper }) = point;
            if settled(node) || (upper - lower) * node.slope.abs() < accuracy {
                break;
            }
            point -= node.slope / node.bend;
            point = if lower < point && point < upper { point } else { 0.5 * (lower + upper) };
        }
        Some(best)
    }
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
        let log_densities = self.log_densities(mixture);
        let mut probe = Probe::new(*self, &mixture.structural, &log_densities, tilt);
        let inside = mixture.support.iter().filter(|&&point| grid[0] < point && point < grid[grid.len() - 1]);
        let mut points: Vec<f64> = grid.iter().chain(inside).copied().collect();
        points.sort_by(f64::total_cmp);
        points.dedup();
        let nodes: Vec<Node> = points.iter().map(|&point| probe.at(point)).collect();
        let accuracy = 0.01 * tolerance / probe.total;
        let mut peaks = Vec::new();
        for (i, &node) in nodes.iter().enumerate() {
            let before = i.checked_sub(1).map(|i| nodes[i]);
            let after = nodes.get(i + 1).copied();
            let inner = after.and_then(|after| probe.peak(node, after, accuracy));
            // An end of the range, or a kink, can be a peak with no flat top.
            let highest = before.into_iter().chain(after).chain(inner).all(|other| other.value <= node.value);
            let alone =
                peaks.last().is_none_or(|last: &Node| before.is_none_or(|before| last.point < before.point));
            let end = before.is_none() && node.slope <= 0.0 || after.is_none() && node.slope >= 0.0;
            peaks.extend((end || highest && alone).then_some(node).into_iter().chain(inner));
        }
        let height = nodes.iter().chain(&peaks).map(|&node| probe.height(node)).fold(0.0, f64::max);
        let worthwhile = peaks.iter().filter(|&&node| probe.height(node) > 0.01 * tolerance);
        let mut peaks: Vec<f64> =
            worthwhile.map(|node| node.point).filter(|point| !mixture.support.contains(point)).collect();
        peaks.dedup();
        Scan { peaks, height, log_likelihood: self.log_likelihood(&log_densities), log_densities }
    }
}
