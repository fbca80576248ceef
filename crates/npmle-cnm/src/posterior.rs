//! What a mixing law says of each observation's own point.

use crate::error::Error;
use crate::kernel::Kernel;
use crate::piece::Piece;
use crate::sample::Block;
use crate::tuning::{NEGLIGIBLE_PROBABILITY, QUANTILE_BISECTIONS};

/// The outer nodes of three-point Gaussian quadrature on the interval from −1 to 1: `±√(3/5)`.
const NODE: f64 = 0.774_596_669_241_483_4;
/// The share of an interval that each of the three nodes stands for.
const NODE_SHARES: [f64; 3] = [5.0 / 18.0, 8.0 / 18.0, 5.0 / 18.0];

/// The law of an observation's own point, given the observation.
///
/// ```
/// use npmle_cnm::{Piece, Prior, kernels};
///
/// // Half of all effects are zero, and half are 2. A value of 1 favours neither.
/// let prior = Prior::new(&[Piece::atom(0.0, 0.5), Piece::atom(2.0, 0.5)], &[], 0.0)?;
/// let posterior = &prior.posteriors(&kernels::normal(&[1.0], None)?, 0.9)?[0];
/// assert!((posterior.mean - 1.0).abs() < 1e-12 && (posterior.lfdr - 0.5).abs() < 1e-12);
/// assert_eq!((posterior.lower, posterior.upper), (0.0, 2.0));
/// # Ok::<(), npmle_cnm::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Posterior {
    /// The log of the observation's density under the mixing law.
    pub log_density: f64,
    /// The mean: the empirical Bayes estimate.
    pub mean: f64,
    /// The standard deviation.
    pub sd: f64,
    /// The lower end of the interval, which leaves equal tails. Under a discrete law, the interval is too narrow: see
    /// [`Shape::Smooth`](crate::Shape::Smooth).
    pub lower: f64,
    /// The upper end of the interval.
    pub upper: f64,
    /// The local false sign rate: the probability that the point is not on the likelier side of the null. Being
    /// exactly null counts as a false sign.
    pub lfsr: f64,
    /// The local false discovery rate: the probability that the point is exactly null. It is zero unless the law has
    /// an [atom](crate::Solver::atom) there.
    pub lfdr: f64,
}

/// A law in atoms and small cells, in increasing order.
pub(crate) struct Quadrature<'a> {
    pub(crate) cells: Vec<Piece>,
    pub(crate) structural: &'a [f64],
}

/// A cell's points, each with its weight. An atom has one.
fn nodes(cell: &Piece) -> Vec<(f64, f64)> {
    if cell.width() == 0.0 {
        return vec![(cell.lower, cell.weight)];
    }
    let offsets = [-NODE, 0.0, NODE].map(|node| node * 0.5 * cell.width());
    offsets
        .iter()
        .zip(NODE_SHARES)
        .map(|(offset, share)| (cell.centre() + offset, share * cell.weight))
        .collect()
}

impl Quadrature<'_> {
    /// All the cells' points with their weights, in increasing order.
    pub(crate) fn atoms(&self) -> Vec<(f64, f64)> {
        self.cells.iter().flat_map(nodes).filter(|&(_, weight)| weight > 0.0).collect()
    }

    pub(crate) fn log_densities(&self, kernel: &dyn Kernel) -> Result<Vec<f64>, Error> {
        let ones = vec![1.0; kernel.observations()];
        Ok(Block::anywhere(kernel, &ones).checked_densities(&self.atoms(), self.structural)?.logs)
    }

    /// One sweep over the cells, which keeps only a few sums for each observation.
    pub(crate) fn posteriors(
        &self,
        kernel: &dyn Kernel,
        null: f64,
        level: f64,
        listener: &dyn Fn(f64),
    ) -> Result<Vec<Posterior>, Error> {
        let ones = vec![1.0; kernel.observations()];
        let block = Block::anywhere(kernel, &ones);
        let densities = block.checked_densities(&self.atoms(), self.structural)?;
        let tails = [0.5 - 0.5 * level, 0.5 + 0.5 * level];
        let mut summaries = vec![Summary::default(); block.len()];
        let mut ratios = [ones.clone(), ones.clone(), ones.clone()];
        for (done, cell) in self.cells.iter().enumerate() {
            let nodes = nodes(cell);
            for (&(point, _), column) in nodes.iter().zip(&mut ratios) {
                block.write_ratios(point, self.structural, &densities, column);
            }
            for (i, summary) in summaries.iter_mut().enumerate() {
                let probabilities = match nodes[..] {
                    [left, middle, right] => {
                        [left.1 * ratios[0][i], middle.1 * ratios[1][i], right.1 * ratios[2][i]]
                    }
                    _ => [0.0, cell.weight * ratios[0][i], 0.0],
                };
                summary.add(cell, probabilities, null, tails);
            }
            listener((done + 1) as f64 / self.cells.len() as f64);
        }
        Ok(summaries.iter().zip(densities.logs).map(|(summary, log)| summary.finish(log)).collect())
    }
}

/// The part of one posterior that lies in the cells so far.
#[derive(Clone, Default)]
struct Summary {
    mass: f64,
    mean: f64,
    /// The sum of squares about the mean.
    squares: f64,
    /// The interval's ends. One that the mass has not reached yet is the end of the last cell.
    ends: [f64; 2],
    under_null: f64,
    at_null: f64,
    over_null: f64,
}

impl Summary {
    /// Adds a cell, with the posterior probability of each of its three nodes.
    fn add(&mut self, cell: &Piece, probabilities: [f64; 3], null: f64, tails: [f64; 2]) {
        let [left, middle, right] = probabilities;
        let mass = left + middle + right;
        if mass < NEGLIGIBLE_PROBABILITY {
            return;
        }
        for (end, tail) in self.ends.iter_mut().zip(tails) {
            let needed = tail - self.mass;
            if needed > 0.0 {
                *end = if needed < mass { quantile_within(cell, probabilities, needed) } else { cell.upper };
            }
        }
        if cell.lower < null {
            self.under_null += mass;
        } else if cell.upper > null {
            self.over_null += mass;
        } else {
            self.at_null += mass;
        }

        // Chan's update, which loses no digits however far the points are from zero.
        let reach = NODE * 0.5 * cell.width();
        let shift = reach * (right - left) / mass;
        let gap = cell.centre() - self.mean + shift;
        let share = mass / (self.mass + mass);
        self.squares += reach * reach * (left + right) - mass * shift * shift + gap * gap * self.mass * share;
        self.mean += gap * share;
        self.mass += mass;
    }

    fn finish(&self, log_density: f64) -> Posterior {
        let [lower, upper] = self.ends;
        Posterior {
            log_density,
            mean: self.mean,
            sd: (self.squares.max(0.0) / self.mass).sqrt(),
            lower,
            upper,
            lfsr: ((self.at_null + self.under_null.min(self.over_null)) / self.mass).min(1.0),
            lfdr: (self.at_null / self.mass).min(1.0),
        }
    }
}

/// The point of a cell that has this much of its mass below, if the density is the parabola through its nodes.
fn quantile_within(cell: &Piece, probabilities: [f64; 3], needed: f64) -> f64 {
    // The density by `t`, which runs over the cell from −1 to 1.
    let [left, middle, right] = std::array::from_fn(|k| 0.5 * probabilities[k] / NODE_SHARES[k]);
    let slope = (right - left) / (2.0 * NODE);
    let square = (left + right - 2.0 * middle) / (2.0 * NODE * NODE);
    let integral = |t: f64| t * (middle + t * (slope / 2.0 + t * square / 3.0));
    let mut t = 0.0;
    let mut step = 0.5;
    for _ in 0..QUANTILE_BISECTIONS {
        t += if integral(t) - integral(-1.0) < needed { step } else { -step };
        step *= 0.5;
    }
    cell.centre() + 0.5 * t * cell.width()
}
