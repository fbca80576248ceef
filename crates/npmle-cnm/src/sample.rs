//! Observations with their frequencies, and their densities under a mixing law.
//!
//! A sample is a list of blocks. A block's columns fit in the processor's cache, and a block is not evaluated at
//! points that are too far away to matter to it.

use std::ops::Range;

use simd_math::{Lanes, vectorize};

use crate::error::Error;
use crate::kernel::{Kernel, Weighted};
use crate::mixture::Mixture;
use crate::tuning::{LEAST_BINNED, LEAST_LOG_FACTOR, LOG_RATIO_LIMIT, NEGLIGIBLE_LOG_RATIO};

/// A kernel's observations, and how many times each counts.
#[derive(Clone)]
pub(crate) struct Sample<'a> {
    /// All the observations, in the caller's order.
    pub(crate) kernel: &'a dyn Kernel,
    pub(crate) frequencies: &'a [f64],
    pub(crate) blocks: Vec<Block<'a>>,
    /// The point that keeps an atom. The last block then holds the made-up observations from it.
    pub(crate) null: Option<f64>,
    /// The sum of the blocks' frequencies.
    pub(crate) total: f64,
    /// The [drift](crate::Structural::drift) of each structural parameter.
    pub(crate) drifts: Vec<f64>,
}

/// Some of a sample's observations.
#[derive(Clone, Copy)]
pub(crate) struct Block<'a> {
    pub(crate) kernel: &'a dyn Kernel,
    pub(crate) frequencies: &'a [f64],
    /// Whether its densities are known to fall away outside its kernel's range.
    is_local: bool,
}

/// A block's densities under a mixing law.
#[derive(Clone, Debug)]
pub(crate) struct Densities {
    /// Each observation's log density. One of frequency zero gets `+∞`, which makes all its ratios zero.
    pub(crate) logs: Vec<f64>,
    /// At these two points and beyond, the kernel's densities are negligible beside the law's.
    reach: (f64, f64),
}

impl Densities {
    pub(crate) fn reaches(&self, point: f64) -> bool {
        self.reach.0 < point && point < self.reach.1
    }

    /// The places of the points within reach, in an increasing list.
    pub(crate) fn reached(&self, points: &[f64]) -> Range<usize> {
        let (lower, upper) = self.reach;
        points.partition_point(|&point| point <= lower)..points.partition_point(|&point| point < upper)
    }
}

impl<'a> Sample<'a> {
    /// A sample of one block.
    pub(crate) fn whole(kernel: &'a dyn Kernel, frequencies: &'a [f64]) -> Sample<'a> {
        Sample::in_parts(kernel, frequencies, &[], None)
    }

    /// A sample with a block for each of the kernel's parts, or just one if it has none. A `null` is a point, and
    /// the kernel and frequencies of the observations that are known to come from it.
    pub(crate) fn in_parts(
        kernel: &'a dyn Kernel,
        frequencies: &'a [f64],
        parts: &'a [Weighted],
        null: Option<(f64, &'a dyn Kernel, &'a [f64])>,
    ) -> Sample<'a> {
        let mut blocks = Vec::new();
        for (kernel, frequencies) in parts {
            blocks.push(Block { kernel: &**kernel, frequencies, is_local: true });
        }
        if blocks.is_empty() {
            blocks.push(Block::anywhere(kernel, frequencies));
        }
        if let Some((_, kernel, frequencies)) = null {
            blocks.push(Block::anywhere(kernel, frequencies));
        }
        let total = blocks.iter().map(|block| simd_math::sum(block.frequencies)).sum();
        let drifts = kernel.structural().iter().map(|parameter| parameter.drift).collect();
        Sample { kernel, frequencies, blocks, null: null.map(|(point, ..)| point), total, drifts }
    }

    /// The kernel's binned sample, if that is smaller than this one is with its ties collapsed.
    pub(crate) fn binned(&self) -> Option<Weighted> {
        let distinct: usize = self.observed().iter().map(Block::len).sum();
        if distinct < LEAST_BINNED {
            return None;
        }
        self.kernel.coarsen(self.frequencies).filter(|(binned, _)| binned.observations() < distinct)
    }

    /// How many observations are made up for the null.
    pub(crate) fn null_observations(&self) -> f64 {
        self.blocks[self.observed().len()..].iter().flat_map(|block| block.frequencies).sum()
    }

    /// The blocks of real observations.
    pub(crate) fn observed(&self) -> &[Block<'a>] {
        &self.blocks[..self.blocks.len() - usize::from(self.null.is_some())]
    }

    /// Each block's densities under the mixture.
    pub(crate) fn densities(&self, mixture: &Mixture) -> Vec<Densities> {
        let atoms = mixture.sorted_atoms();
        self.blocks.iter().map(|block| block.densities(&atoms, &mixture.structural)).collect()
    }

    pub(crate) fn log_likelihood_of(&self, mixture: &Mixture) -> f64 {
        self.log_likelihood(&self.densities(mixture))
    }

    /// The log-likelihood, without the made-up observations from a null.
    pub(crate) fn observed_log_likelihood(&self, densities: &[Densities]) -> f64 {
        self.log_likelihood(&densities[..self.observed().len()])
    }

    pub(crate) fn log_likelihood(&self, densities: &[Densities]) -> f64 {
        self.blocks.iter().zip(densities).map(|(block, densities)| block.log_likelihood(densities)).sum()
    }

    /// Checks that a mixture's log-likelihood is finite. If not, names an observation that is the cause.
    pub(crate) fn check(&self, mixture: &Mixture, log_likelihood: f64) -> Result<(), Error> {
        if log_likelihood.is_finite() {
            return Ok(());
        }
        let whole = Block::anywhere(self.kernel, self.frequencies);
        whole.checked_densities(&mixture.sorted_atoms(), &mixture.structural)?;
        Err(Error::unsolvable("the log-likelihood is too large to hold: check the units of the data"))
    }

    /// Moves every point but the null along with the structural parameters, which have just changed from `before`.
    pub(crate) fn follow(&self, mixture: &mut Mixture, before: &[f64]) {
        let changes = mixture.structural.iter().zip(before).map(|(now, before)| now - before);
        let shift: f64 = changes.zip(&self.drifts).map(|(change, drift)| change * drift).sum();
        for point in mixture.support.iter_mut().filter(|point| self.null != Some(**point)) {
            *point += shift;
        }
    }

    /// The mixture with another value of one structural parameter, and its points moved along.
    pub(crate) fn moved_to(&self, mixture: &Mixture, along: usize, value: f64) -> Mixture {
        let mut moved = mixture.clone();
        moved.structural[along] = value;
        self.follow(&mut moved, &mixture.structural);
        moved
    }

    /// Gives the null the weight of its own made-up observations, if a tidy law has none there. In a huge sample, a
    /// step can lose it to rounding.
    pub(crate) fn keep_null(&self, mixture: &mut Mixture) {
        if let Some(null) = self.null
            && !mixture.support.contains(&null)
        {
            mixture.support.push(null);
            mixture.weights.push(self.null_observations() / self.total);
            mixture.tidy();
        }
    }

    /// Joins the point at `j` and the next: at the null if one of them is that, and else at their centre of mass.
    pub(crate) fn join(&self, mixture: &mut Mixture, j: usize) {
        let null = self.null.filter(|null| mixture.support[j..j + 2].contains(null));
        mixture.join(j);
        if let Some(null) = null {
            mixture.support[j] = null;
        }
    }
}

impl<'a> Block<'a> {
    /// A block that is evaluated at every point.
    pub(crate) fn anywhere(kernel: &'a dyn Kernel, frequencies: &'a [f64]) -> Block<'a> {
        Block { kernel, frequencies, is_local: false }
    }

    pub(crate) fn len(&self) -> usize {
        self.frequencies.len()
    }

    /// The densities under a law, whose points with their weights are in increasing order.
    pub(crate) fn densities(&self, atoms: &[(f64, f64)], structural: &[f64]) -> Densities {
        let mut reach = (f64::NEG_INFINITY, f64::INFINITY);
        let (lower, upper) = if self.is_local { self.kernel.range(structural) } else { reach };
        let (below, rest) = atoms.split_at(atoms.partition_point(|&(point, _)| point < lower));
        let (inside, above) = rest.split_at(rest.partition_point(|&(point, _)| point <= upper));

        let mut sums = LogSums::new(self.len());
        let mut column = vec![0.0; self.len()];
        let mut matters = |&(point, weight): &(f64, f64)| {
            self.kernel.log_density(point, structural, &mut column);
            sums.add(&column, weight, self.frequencies)
        };
        for atom in inside {
            matters(atom);
        }
        // Outside the range the densities only fall, so the first point that does not matter is the last to try.
        if let Some(&(point, _)) = below.iter().rev().find(|atom| !matters(atom)) {
            reach.0 = point;
        }
        if let Some(&(point, _)) = above.iter().find(|atom| !matters(atom)) {
            reach.1 = point;
        }
        Densities { logs: sums.finish(self.frequencies), reach }
    }

    /// `Σ frequency · log density`, over the observations that have a positive frequency.
    pub(crate) fn log_likelihood(&self, densities: &Densities) -> f64 {
        vectorize!(|zero| {
            let mut total = zero;
            for at in zero.offsets(self.len()) {
                let frequency = zero.load(self.frequencies, at);
                total = total + zero.if_below(frequency, frequency * zero.load(&densities.logs, at), zero);
            }
            total.total()
        })
    }

    /// As [`Block::densities`], but it names an observation whose log density is not finite.
    pub(crate) fn checked_densities(
        &self,
        atoms: &[(f64, f64)],
        structural: &[f64],
    ) -> Result<Densities, Error> {
        let densities = self.densities(atoms, structural);
        for (index, (&value, &frequency)) in densities.logs.iter().zip(self.frequencies).enumerate() {
            if value.is_finite() || !(frequency > 0.0) {
                continue;
            }
            if value == f64::NEG_INFINITY {
                return Err(Error::Impossible { index });
            }
            let expected = "a number or minus infinity";
            return Err(Error::bad_value("the kernel's log density", index, value, expected));
        }
        Ok(densities)
    }

    /// The kernel's density at `point` over the mixture's.
    pub(crate) fn ratios(&self, point: f64, structural: &[f64], densities: &Densities) -> Vec<f64> {
        let mut column = vec![0.0; self.len()];
        self.write_ratios(point, structural, densities, &mut column);
        column
    }

    /// Writes the kernel's density at `point` over the mixture's.
    pub(crate) fn write_ratios(
        &self,
        point: f64,
        structural: &[f64],
        densities: &Densities,
        column: &mut [f64],
    ) {
        self.kernel.log_density(point, structural, column);
        vectorize!(|zero| for at in zero.offsets(column.len()) {
            let log_ratio = zero.load(column, at) - zero.load(&densities.logs, at);
            let floor = zero.splat(LEAST_LOG_FACTOR);
            log_ratio.if_below(floor, zero, Lanes::exp(log_ratio.at_least(floor))).store(column, at);
        });
    }
}

/// For each observation a sum of densities, kept as `exp(largest) · sum` so that it cannot underflow.
struct LogSums {
    /// The log of the largest term so far.
    largest: Vec<f64>,
    sum: Vec<f64>,
}

impl LogSums {
    fn new(len: usize) -> LogSums {
        LogSums { largest: vec![f64::MIN; len], sum: vec![0.0; len] }
    }

    /// Adds a point's log densities with its weight. Returns whether, at any weight, they could have mattered to an
    /// observation that counts.
    fn add(&mut self, column: &[f64], weight: f64, frequencies: &[f64]) -> bool {
        let LogSums { largest, sum } = self;
        let ln_weight = weight.ln();
        let affected = vectorize!(|zero| {
            let mut affected = zero;
            for at in zero.offsets(column.len()) {
                let old = zero.load(largest, at);
                let log_density = zero.load(column, at);
                let new = log_density + ln_weight;
                let total = zero.load(sum, at);
                let ratio = Lanes::exp((-Lanes::abs(old - new)).at_least(zero.splat(-LOG_RATIO_LIMIT)));
                let ratio = new.if_below(zero.splat(f64::MIN), zero, ratio);
                old.if_below(new, total * ratio + 1.0, total + ratio).store(sum, at);
                old.if_below(new, new, old).store(largest, at);
                let frequency = zero.load(frequencies, at);
                affected = affected + log_density.if_below(old + NEGLIGIBLE_LOG_RATIO, zero, frequency);
            }
            affected.total()
        });
        affected > 0.0
    }

    /// The log of each sum, or `+∞` for an observation that does not count.
    fn finish(self, frequencies: &[f64]) -> Vec<f64> {
        let LogSums { largest, mut sum } = self;
        simd_math::ln(&mut sum);
        for i in 0..sum.len() {
            sum[i] = if frequencies[i] > 0.0 { sum[i] + largest[i] } else { f64::INFINITY };
        }
        sum
    }
}
