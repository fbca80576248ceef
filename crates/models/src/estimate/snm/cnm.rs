//! The CNM step on the mixing law, with the shocks held as they are.

use npmle_cnm::internal::{Mixture, Sample, Scan, Tilt};
use npmle_cnm::{Kernel, kernels};

use super::joint::moment_factors;

/// A fit has converged when its gradient function is nowhere above this.
pub(super) const GRADIENT: f64 = 2e-4;

/// `Σ weight · scale^power`.
pub(super) fn moment(law: &Mixture, power: i32) -> f64 {
    law.support.iter().zip(&law.weights).map(|(scale, weight)| weight * scale.powi(power)).sum()
}

/// The sizes of the shocks, as a sample from a normal scale mixture.
pub(super) struct Sizes {
    kernel: Box<dyn Kernel>,
    frequencies: Vec<f64>,
    /// The scales at which the gradient function is scanned.
    grid: Vec<f64>,
    days: f64,
}

impl Sizes {
    /// `None` if a size is not finite.
    pub(super) fn new(
        sizes: &[f64],
        mask: Option<&[f64]>,
        floor: f64,
        ceiling: Option<f64>,
    ) -> Option<Sizes> {
        let kernel = Box::new(kernels::normal_scale(sizes, floor).ok()?);
        // Beyond the largest shock the gradient function only falls.
        let top = ceiling.unwrap_or(kernel.range(&[]).1);
        let scales = (0..).map(|k| floor * (0.25 * f64::from(k)).exp());
        let grid = scales.take_while(|&scale| scale < top).chain([top]).collect();
        let frequencies = mask.map_or_else(|| vec![1.0; sizes.len()], <[f64]>::to_vec);
        Some(Sizes { kernel, frequencies, grid, days: sizes.len() as f64 })
    }

    /// A few hundred weighted sizes that stand for all, if that is much fewer.
    pub(super) fn coarse(&self) -> Option<Sizes> {
        let (kernel, frequencies) = self.kernel.coarsen(&self.frequencies)?;
        Some(Sizes { kernel, frequencies, grid: self.grid.clone(), days: self.days })
    }

    /// How far the gradient function of the coarse sample may be from the true one.
    pub(super) fn blur(&self) -> f64 {
        0.02 + 1e-6 * self.days
    }

    fn sample(&self) -> Sample<'_> {
        Sample { kernel: &*self.kernel, frequencies: &self.frequencies }
    }

    /// Joins the points that the likelihood cannot tell apart. Returns whether there were any.
    pub(super) fn merge_twins(&self, law: &mut Mixture) -> bool {
        self.sample().simplify(law, &self.grid, 1e-7)
    }

    /// Joins points up to three grid steps apart, at no more than this loss.
    pub(super) fn thin(&self, law: &mut Mixture, loss: f64) {
        let wide: Vec<f64> = self.grid.iter().copied().step_by(3).collect();
        self.sample().simplify(law, &wide, loss);
    }

    /// The gradient function. Where the law's variance is constrained, `price` is the multiplier.
    pub(super) fn scan(&self, law: &Mixture, skew: f64, price: Option<f64>) -> Scan {
        let ((first, second), mean, square) = (moment_factors(skew), moment(law, 1), moment(law, 2));
        let tilt = |scale: f64| {
            let cross = 2.0 * first * first * mean;
            let change = second * (scale * scale - square) - cross * (scale - mean);
            [change, 2.0 * second * scale - cross, 2.0 * second].map(|x| price.unwrap_or(0.0) * x)
        };
        self.sample().scan(law, &self.grid, GRADIENT, price.map(|_| &tilt as Tilt<'_>))
    }

    /// CNM steps are cheap beside a joint step, so a rough law gets several.
    pub(super) fn improve(&self, law: &mut Mixture, mut scan: Scan) {
        for step in 0..30 {
            self.sample().step(law, &scan, &self.grid);
            if scan.height < 3.0 || step == 29 {
                break;
            }
            scan = self.sample().scan(law, &self.grid, 1.0, None);
        }
    }

    /// Takes a few CNM steps, and gives their gain.
    pub(super) fn gain(&self, law: &mut Mixture) -> f64 {
        let scan = |law: &Mixture| self.sample().scan(law, &self.grid, 1.0, None);
        let mut last = scan(law);
        let before = last.log_likelihood;
        for _ in 0..3 {
            if last.height > 1.0 {
                self.sample().step(law, &last, &self.grid);
                last = scan(law);
            }
        }
        last.log_likelihood - before
    }

    /// Gives each new peak a little weight, for a joint step to take further. A CNM step would
    /// break a constraint on the variance.
    pub(super) fn seed(&self, law: &mut Mixture, scan: Scan) {
        let mut peaks = scan.peaks;
        peaks.retain(|&peak| law.support.iter().all(|scale| (peak / scale).ln().abs() > 0.01));
        law.weights.extend(peaks.iter().map(|peak| 0.1 / (self.days * peak.max(1.0))));
        law.support.extend(peaks);
        law.tidy();
    }
}
