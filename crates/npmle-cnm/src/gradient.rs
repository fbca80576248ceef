//! The gradient function `d(θ) = Σ frequency · kernel(θ)/mixture − Σ frequency`.

use simd_math::{Lanes, vectorize};

use crate::sample::Sample;
use crate::taylor::Taylor;
use crate::tuning::{GREATEST_SUM, LOG_RATIO_LIMIT};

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
pub(crate) struct GradientFunction<'a> {
    sample: Sample<'a>,
    structural: &'a [f64],
    /// Each observation's log density under the mixing law.
    log_densities: &'a [f64],
    tilt: Option<Tilt<'a>>,
    /// The sum of the frequencies.
    total: f64,
    /// The kernel's log density and its two derivatives, at the last point.
    columns: [Vec<f64>; 3],
}

impl<'a> GradientFunction<'a> {
    pub(crate) fn new(
        sample: Sample<'a>,
        structural: &'a [f64],
        log_densities: &'a [f64],
        tilt: Option<Tilt<'a>>,
    ) -> Self {
        let columns = std::array::from_fn(|_| vec![0.0; log_densities.len()]);
        GradientFunction { sample, structural, log_densities, tilt, total: sample.total(), columns }
    }

    /// Takes one pass over the sample.
    pub(crate) fn node(&mut self, point: f64) -> Node {
        let columns = self.columns.each_mut().map(Vec::as_mut_slice);
        self.sample.kernel.derivatives(point, self.structural, columns);
        let mut shift = 0.0;
        let mut sum = self.sum_of_ratios(shift);
        if !(sum.value < GREATEST_SUM) {
            shift = self.largest_log_ratio();
            sum = self.sum_of_ratios(shift);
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

    fn largest_log_ratio(&self) -> f64 {
        let [log_kernel, ..] = &self.columns;
        log_kernel
            .iter()
            .zip(self.log_densities)
            .map(|(kernel, mixture)| kernel - mixture)
            .fold(0.0, f64::max)
    }

    /// `Σ frequency · kernel/mixture` at the last point, over `exp(shift)`.
    fn sum_of_ratios(&self, shift: f64) -> Taylor {
        vectorize!(|zero| self.sum_in_lanes(zero, shift))
    }

    /// With `l` the log of the kernel, a ratio's derivatives are itself times `l′`, and times `l′² + l″`.
    #[inline(always)]
    fn sum_in_lanes<V: Lanes>(&self, zero: V, shift: f64) -> Taylor {
        // Slices of one known length let the compiler test the end once for all columns.
        let len = self.log_densities.len();
        let log_kernel = &self.columns[0][..len];
        let first = &self.columns[1][..len];
        let second = &self.columns[2][..len];
        let frequencies = &self.sample.frequencies[..len];
        let mut value = zero;
        let mut slope = zero;
        let mut curvature = zero;
        for at in zero.offsets(len) {
            let log_ratio = zero.load(log_kernel, at) - zero.load(self.log_densities, at) - shift;
            let term = log_ratio.at_least(zero.splat(-LOG_RATIO_LIMIT)).exp() * zero.load(frequencies, at);
            let score = zero.load(first, at);
            value = value + term;
            slope = term.fma(score, slope);
            curvature = term.fma(score.fma(score, zero.load(second, at)), curvature);
        }
        Taylor { value: value.total(), slope: slope.total(), curvature: curvature.total() }
    }
}
