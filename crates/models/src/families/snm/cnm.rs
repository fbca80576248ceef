//! The CNM step on the mixing law, with the shocks held as they are.

use npmle_cnm::steps::{Mixture, Scan, Steps};
use npmle_cnm::{Kernel, kernels};

use super::rescaling::{moment_factors, scale_moment};
use super::score::Feedback;
use crate::search::tuning;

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
        max_scale: Option<f64>,
    ) -> Option<Sizes> {
        let kernel = Box::new(kernels::normal_scale(sizes, floor).ok()?);
        // Beyond the largest shock the gradient function only falls.
        let (_, largest) = kernel.range(&[]);
        let top = max_scale.unwrap_or(largest);
        let scales = (0..).map(|k| floor * (tuning::SCALE_GRID_STEP * f64::from(k)).exp());
        let grid = scales.take_while(|&scale| scale < top).chain([top]).collect();
        let frequencies = match mask {
            Some(mask) => mask.to_vec(),
            None => vec![1.0; sizes.len()],
        };
        Some(Sizes { kernel, frequencies, grid, days: sizes.len() as f64 })
    }

    /// A few hundred weighted sizes that stand for all, if that is much fewer.
    pub(super) fn binned(&self) -> Option<Sizes> {
        let (kernel, frequencies) = self.kernel.coarsen(&self.frequencies)?;
        Some(Sizes { kernel, frequencies, grid: self.grid.clone(), days: self.days })
    }

    /// How far the gradient function of the binned sample may be from the true one.
    pub(super) fn binning_error(&self) -> f64 {
        tuning::BINNING_ERROR + tuning::BINNING_ERROR_PER_DAY * self.days
    }

    fn steps(&self) -> Steps<'_> {
        Steps::new(&*self.kernel, &self.frequencies, &self.grid)
    }

    /// Joins the points that the likelihood cannot tell apart. Returns whether there were any.
    pub(super) fn merge_twins(&self, law: &mut Mixture) -> bool {
        self.steps().merge(law, tuning::TWIN_LOSS)
    }

    /// Joins points that are a few grid steps apart, at no more than this loss.
    pub(super) fn thin(&self, law: &mut Mixture, loss: f64) {
        let wide_grid: Vec<f64> = self.grid.iter().copied().step_by(tuning::THINNING_STEPS).collect();
        Steps::new(&*self.kernel, &self.frequencies, &wide_grid).merge(law, loss);
    }

    /// The gradient function. Where the law's variance is constrained, it is that of the Lagrangian, with this
    /// `multiplier`, and has any `feedback` through the scores.
    pub(super) fn scan(
        &self,
        law: &Mixture,
        skew: f64,
        multiplier: Option<f64>,
        feedback: Option<&Feedback>,
    ) -> Scan {
        let Some(multiplier) = multiplier else {
            return self.steps().scan(law, tuning::GRADIENT_TOLERANCE, None);
        };
        let (first, second) = moment_factors(skew);
        let mean = scale_moment(law, 1);
        let mean_square = scale_moment(law, 2);
        let cross = 2.0 * first * first * mean;
        // The rate at which the variance changes as weight moves to a scale, with two derivatives in that scale.
        let tilt = |scale: f64| {
            let change = second * (scale * scale - mean_square) - cross * (scale - mean);
            let slope = 2.0 * second * scale - cross;
            let through_scores = feedback.map_or([0.0; 3], |feedback| feedback.at(scale));
            let of_variance = [change, slope, 2.0 * second];
            [0, 1, 2].map(|i| multiplier * of_variance[i] + through_scores[i])
        };
        self.steps().scan(law, tuning::GRADIENT_TOLERANCE, Some(&tilt))
    }

    fn loose_scan(&self, law: &Mixture) -> Scan {
        self.steps().scan(law, tuning::LOOSE_GRADIENT, None)
    }

    /// Takes CNM steps until the law is near enough for a joint step.
    pub(super) fn improve(&self, law: &mut Mixture, mut scan: Scan) {
        self.steps().step(law, &scan);
        for _ in 1..tuning::MOST_CNM_STEPS {
            if scan.height < tuning::CNM_ENOUGH {
                return;
            }
            scan = self.loose_scan(law);
            self.steps().step(law, &scan);
        }
    }

    /// Takes a few CNM steps, and gives their gain.
    pub(super) fn gain(&self, law: &mut Mixture) -> f64 {
        let mut scan = self.loose_scan(law);
        let before = scan.log_likelihood;
        for _ in 0..tuning::RANKING_CNM_STEPS {
            if scan.height > tuning::LOOSE_GRADIENT {
                self.steps().step(law, &scan);
                scan = self.loose_scan(law);
            }
        }
        scan.log_likelihood - before
    }

    /// Gives each new peak of the gradient function a little weight, for a joint step to take further. A CNM step
    /// would break a constraint on the variance.
    pub(super) fn add_peaks(&self, law: &mut Mixture, scan: Scan) {
        let mut peaks = scan.peaks;
        peaks.retain(|&peak| law.support.iter().all(|scale| (peak / scale).ln().abs() > tuning::SAME_SCALE));
        for peak in peaks {
            law.support.push(peak);
            law.weights.push(tuning::SEED_DAYS / (self.days * peak.max(1.0)));
        }
        law.tidy();
    }
}

/// Joins the points that have the same scale, and keeps the law's variance. Returns whether there were any. Under a
/// constraint, the plain likelihood cannot say which points are twins.
pub(super) fn merge_coincident(law: &mut Mixture) -> bool {
    let points = law.support.len();
    for i in 1..points {
        if (law.support[i] / law.support[i - 1]).ln() < tuning::SAME_SCALE {
            let weight = law.weights[i - 1] + law.weights[i];
            let squares: f64 = [i - 1, i].iter().map(|&j| law.weights[j] * law.support[j].powi(2)).sum();
            law.support[i] = (squares / weight).sqrt().max(law.support[i - 1]);
            law.weights[i] = weight;
            law.weights[i - 1] = 0.0;
        }
    }
    law.tidy();
    law.support.len() < points
}
