//! The information in a likelihood that has cusps.
//!
//! Under a law with a sharp peak, such as the GED, the likelihood has a cusp wherever a residual is on
//! that peak. Its Hessian then tells only how near the nearest residual is. The scores, taken over a step
//! that is wide enough to span many cusps, still give the information.

use std::ops::Range;

use garch_core::Predictive;

use crate::likelihood::compiled::Likelihood;

/// The curvature is measured over this many standard errors to each side, to span many cusps.
const WIDE: f64 = 3.0;
/// Where there is no cusp, a step of this many standard errors gives a score to six figures.
const NARROW: f64 = 1e-3;
/// A wrong law flattens the likelihood by up to about this factor. Anything more is the noise of a wide step.
const LEAST_FLATNESS: f64 = 0.25;
/// Two measures of one curvature agree if their ratio is in this range.
const AGREEMENT: Range<f64> = 0.5..2.0;
/// A step that leaves the model's range is divided by this, and at most this often.
const SHORTENING: u8 = 8;
/// A first standard error comes from a step of this share of 1/√n, and is at most 1/√n over this share.
const PILOT_STEP: f64 = 0.1;

/// Minus the Hessian, and the outer product of the scores, by rows.
pub(super) struct Information {
    pub(super) curvature: Vec<f64>,
    pub(super) outer: Vec<f64>,
}

/// The point at which the log density's curvature has no bound. For the GED that shows under shape 1.7.
fn cusp(law: &dyn Predictive) -> Option<f64> {
    // At a cusp, a step a hundred times as short finds a curvature several times as large.
    const SHORT_STEP: f64 = 1e-4;
    const LONG_STEP: f64 = 1e-2;
    const GROWTH: f64 = 4.0;
    let curvature = |z: f64, step: f64| {
        (law.ln_pdf(z + step) - 2.0 * law.ln_pdf(z) + law.ln_pdf(z - step)).abs() / (step * step)
    };
    law.breakpoints()
        .into_iter()
        .find(|&z| curvature(z, SHORT_STEP) > GROWTH * curvature(z, LONG_STEP).max(1.0))
}

impl Information {
    /// Mends the rows of the coordinates in which the likelihood has cusps, and gives their places.
    /// `held` marks those that do not move.
    pub(super) fn smooth(&mut self, likelihood: &mut Likelihood<'_>, x: &[f64], held: &[bool]) -> Vec<usize> {
        let k = x.len();
        let cusps = self.coordinates_with_cusps(likelihood, x, held);
        if cusps.is_empty() {
            return cusps;
        }
        let mut scores = vec![vec![0.0; likelihood.task.days()]; k];
        // How much flatter than the scores say the likelihood is, as it is when the law is wrong.
        let mut flatness = vec![1.0; k];
        for i in (0..k).filter(|&i| !held[i]) {
            let error = standard_error(likelihood, x, i);
            if cusps.contains(&i) {
                scores[i] = daily_slopes(likelihood, x, i, error);
                let expected = simd_math::dot(&scores[i], &scores[i]);
                let ratio = curvature(likelihood, x, i, WIDE * error) / expected;
                flatness[i] = if ratio.is_finite() { ratio.clamp(LEAST_FLATNESS, 1.0) } else { 1.0 };
            } else {
                scores[i] = daily_slopes(likelihood, x, i, NARROW * error);
            }
        }
        for i in 0..k {
            for j in 0..k {
                self.outer[i * k + j] = simd_math::dot(&scores[i], &scores[j]);
                if cusps.contains(&i) || cusps.contains(&j) {
                    self.curvature[i * k + j] = self.outer[i * k + j] * (flatness[i] * flatness[j]).sqrt();
                }
            }
        }
        cusps
    }

    fn coordinates_with_cusps(
        &self,
        likelihood: &mut Likelihood<'_>,
        x: &[f64],
        held: &[bool],
    ) -> Vec<usize> {
        let layout = likelihood.task.layout;
        let k = x.len();
        let laws = layout.laws(&likelihood.values(x)).unwrap_or_default();
        let moving = match laws.iter().find_map(|law| cusp(&**law)) {
            // A cusp away from zero moves with the variance and with the law's own parameters.
            Some(place) if place != 0.0 => 0..k,
            Some(_) => layout.mean(),
            // A power of |e| in the recursion makes cusps too, and the peak can sit on one.
            None if layout.mean().any(|i| !held[i] && self.is_on_cusp(likelihood, x, i)) => layout.mean(),
            None => 0..0,
        };
        moving.filter(|&i| !held[i]).collect()
    }

    /// Whether the Hessian is at odds both with the scores and with the curvature over a wide step.
    fn is_on_cusp(&self, likelihood: &mut Likelihood<'_>, x: &[f64], i: usize) -> bool {
        let at_odds = |other: f64| !AGREEMENT.contains(&(self.curvature[i * x.len() + i] / other));
        if !at_odds(self.outer[i * x.len() + i]) || likelihood.task.layout.places.regressors.contains(&i) {
            return false;
        }
        let step = standard_error(likelihood, x, i);
        at_odds(curvature(likelihood, x, i, step))
    }
}

/// Each day's log density with one coordinate moved.
fn terms(likelihood: &mut Likelihood<'_>, x: &[f64], i: usize, step: f64) -> Vec<f64> {
    let mut moved = x.to_vec();
    moved[i] += step;
    likelihood.forget();
    likelihood.program.view(&moved, likelihood.terms).to_vec()
}

/// Each day's slope over a step to each side. A step that leaves the model's range is shortened.
fn daily_slopes(likelihood: &mut Likelihood<'_>, x: &[f64], i: usize, mut step: f64) -> Vec<f64> {
    let mut slopes = Vec::new();
    for _ in 0..SHORTENING {
        let above = terms(likelihood, x, i, step);
        let below = terms(likelihood, x, i, -step);
        slopes = above.iter().zip(below).map(|(above, below)| (above - below) / (2.0 * step)).collect();
        if simd_math::sum(&slopes).is_finite() {
            break;
        }
        step /= f64::from(SHORTENING);
    }
    slopes
}

/// A coordinate's standard error if the others were known. Coordinates have no units, so it is near 1/√n.
fn standard_error(likelihood: &mut Likelihood<'_>, x: &[f64], i: usize) -> f64 {
    let guess = (likelihood.task.days() as f64).sqrt().recip();
    let slopes = daily_slopes(likelihood, x, i, PILOT_STEP * guess);
    simd_math::dot(&slopes, &slopes).sqrt().recip().min(guess / PILOT_STEP)
}

/// Minus the second difference of the log-likelihood.
fn curvature(likelihood: &mut Likelihood<'_>, x: &[f64], i: usize, step: f64) -> f64 {
    let [below, here, above] = [-step, 0.0, step].map(|step| simd_math::sum(&terms(likelihood, x, i, step)));
    (2.0 * here - below - above) / (step * step)
}
