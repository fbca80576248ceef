//! The gradient function `d(θ) = Σ frequency · kernel(θ)/mixture − Σ frequency`.

use simd_math::{Lanes, vectorize};

use crate::sample::{Block, Densities, Sample};
use crate::taylor::Taylor;
use crate::tuning::{GREATEST_SUM, LEAST_SUM, LOG_RATIO_LIMIT};

/// A term to add to the gradient function, with two derivatives: the price of a constraint on the
/// mixing law.
///
/// ```
/// use npmle_cnm::kernels;
/// use npmle_cnm::steps::{Mixture, Steps, Tilt};
///
/// let kernel = kernels::normal(&[-2.0, 2.0], None)?;
/// let steps = Steps::new(&kernel, &[1.0, 1.0], &[-2.0, -1.0, 0.0, 1.0, 2.0]);
/// let law = Mixture::new(&[0.0], &[1.0]);
/// let price_of_variance: Tilt<'_> = &|point| [-point * point, -2.0 * point, -2.0];
/// assert!(steps.scan(&law, 1e-6, Some(price_of_variance)).height < steps.scan(&law, 1e-6, None).height);
/// # Ok::<(), npmle_cnm::Error>(())
/// ```
pub type Tilt<'a> = &'a dyn Fn(f64) -> [f64; 3];

/// A point, and there a function that rises and falls with the gradient function `d`.
///
/// That function is `ln(1 + d/total)`, which cannot overflow and is nearer a parabola. With a tilt it is `d/total`.
#[derive(Clone, Copy)]
pub(crate) struct Node {
    pub(crate) point: f64,
    pub(crate) value: f64,
    pub(crate) slope: f64,
    pub(crate) curvature: f64,
}

/// The gradient function of one mixing law, with the memory to evaluate it.
///
/// It leaves out the made-up observations from a null, which add to it only at that one point.
pub(crate) struct GradientFunction<'a> {
    blocks: &'a [Block<'a>],
    structural: &'a [f64],
    /// Each block's densities under the mixing law.
    densities: &'a [Densities],
    tilt: Option<Tilt<'a>>,
    /// The sum of the frequencies.
    total: f64,
    /// Room for a block's log densities and their two derivatives.
    columns: [Vec<f64>; 3],
}

impl<'a> GradientFunction<'a> {
    pub(crate) fn new(
        sample: &'a Sample<'a>,
        structural: &'a [f64],
        densities: &'a [Densities],
        tilt: Option<Tilt<'a>>,
    ) -> Self {
        let blocks = sample.observed();
        let longest = blocks.iter().map(Block::len).max().unwrap_or(0);
        let columns = std::array::from_fn(|_| vec![0.0; longest]);
        GradientFunction { blocks, structural, densities, tilt, total: sample.total, columns }
    }

    /// Takes one pass over the blocks that the point can reach.
    pub(crate) fn node(&mut self, point: f64) -> Node {
        let mut shift = 0.0;
        let mut sum = self.sum_of_ratios(point, shift);
        if !(sum.value < GREATEST_SUM) {
            shift = self.largest_log_ratio(point);
            sum = self.sum_of_ratios(point, shift);
        }
        // Beside a sum that had to be shifted, a tilt counts for nothing.
        if let Some(tilt) = self.tilt
            && shift == 0.0
        {
            let [value, slope, curvature] = tilt(point);
            return Node {
                point,
                value: (sum.value + value) / self.total - 1.0,
                slope: (sum.slope + slope) / self.total,
                curvature: (sum.curvature + curvature) / self.total,
            };
        }
        let slope = sum.slope / sum.value;
        Node {
            point,
            value: (sum.value / self.total).ln() + shift,
            slope,
            curvature: sum.curvature / sum.value - slope.powi(2),
        }
    }

    /// The gradient function itself at a node.
    pub(crate) fn height(&self, node: Node) -> f64 {
        let share = if self.tilt.is_some() { node.value } else { node.value.min(LOG_RATIO_LIMIT).exp_m1() };
        self.total * share
    }

    /// The gradient function itself at a point.
    pub(crate) fn height_at(&mut self, point: f64) -> f64 {
        let node = self.node(point);
        self.height(node)
    }

    fn largest_log_ratio(&mut self, point: f64) -> f64 {
        let mut largest = 0.0;
        for (block, densities) in self.blocks.iter().zip(self.densities) {
            let log_kernel = &mut self.columns[0][..block.len()];
            block.kernel.log_density(point, self.structural, log_kernel);
            let log_ratios = log_kernel.iter().zip(&densities.logs).map(|(kernel, mixture)| kernel - mixture);
            largest = log_ratios.fold(largest, f64::max);
        }
        largest
    }

    /// `Σ frequency · kernel/mixture`, over `exp(shift)`. It is positive even where no block is in reach, so that it
    /// has a logarithm.
    fn sum_of_ratios(&mut self, point: f64, shift: f64) -> Taylor {
        let mut sum = Taylor { value: LEAST_SUM, ..Taylor::default() };
        for (block, densities) in self.blocks.iter().zip(self.densities) {
            if densities.reaches(point) {
                let columns = self.columns.each_mut().map(|column| &mut column[..block.len()]);
                block.kernel.derivatives(point, self.structural, columns);
                sum += vectorize!(|zero| sum_in_lanes(
                    zero,
                    &self.columns,
                    block.frequencies,
                    &densities.logs,
                    shift
                ));
            }
        }
        sum
    }
}

/// With `l` the log of the kernel, a ratio's derivatives are itself times `l′`, and times `l′² + l″`.
#[inline(always)]
fn sum_in_lanes<V: Lanes>(
    zero: V,
    columns: &[Vec<f64>; 3],
    frequencies: &[f64],
    log_densities: &[f64],
    shift: f64,
) -> Taylor {
    // Slices of one known length let the compiler test the end once for all columns.
    let len = log_densities.len();
    let log_kernel = &columns[0][..len];
    let first = &columns[1][..len];
    let second = &columns[2][..len];
    let frequencies = &frequencies[..len];
    let mut value = zero;
    let mut slope = zero;
    let mut curvature = zero;
    for at in zero.offsets(len) {
        let log_ratio = zero.load(log_kernel, at) - zero.load(log_densities, at) - shift;
        let term = log_ratio.at_least(zero.splat(-LOG_RATIO_LIMIT)).exp() * zero.load(frequencies, at);
        let score = zero.load(first, at);
        value = value + term;
        slope = term.fma(score, slope);
        curvature = term.fma(score.fma(score, zero.load(second, at)), curvature);
    }
    Taylor { value: value.total(), slope: slope.total(), curvature: curvature.total() }
}
