//! The information in a likelihood that has cusps.
//!
//! Under a law with a sharp peak, such as the GED, the likelihood has a cusp wherever a residual is on
//! that peak. Its Hessian then tells only how near the nearest residual is. The scores, taken over a step
//! that is wide enough to span many cusps, still give the information.

use garch_core::Predictive;

use super::likelihood::Likelihood;

/// The curvature is measured over this many standard errors to each side, to span many cusps.
const WIDE: f64 = 3.0;

/// Minus the Hessian, and the outer product of the scores, by rows.
pub(super) struct Information {
    pub(super) curvature: Vec<f64>,
    pub(super) outer: Vec<f64>,
}

/// The point at which the log density's curvature has no bound. For the GED that shows under shape 1.7.
fn cusp(law: &dyn Predictive) -> Option<f64> {
    let curvature = |z: f64, step: f64| {
        (law.ln_pdf(z + step) - 2.0 * law.ln_pdf(z) + law.ln_pdf(z - step)).abs() / (step * step)
    };
    law.breakpoints().into_iter().find(|&z| curvature(z, 1e-4) > 4.0 * curvature(z, 1e-2).max(1.0))
}

impl Information {
    /// Mends the rows of the coordinates in which the likelihood has cusps, and gives their places.
    /// `held` marks those that do not move.
    pub(super) fn smooth(&mut self, likelihood: &mut Likelihood<'_>, x: &[f64], held: &[bool]) -> Vec<usize> {
        let (k, rough) = (x.len(), self.rough_coordinates(likelihood, x, held));
        if rough.is_empty() {
            return rough;
        }
        let mut scores = vec![vec![0.0; likelihood.task.window.returns.len()]; k];
        // How much flatter than the scores say the likelihood is, as it is when the law is wrong.
        let mut flatness = vec![1.0; k];
        for i in (0..k).filter(|&i| !held[i]) {
            let error = standard_error(likelihood, x, i);
            if rough.contains(&i) {
                scores[i] = daily_slopes(likelihood, x, i, error);
                let expected = simd_math::dot(&scores[i], &scores[i]);
                let ratio = curvature(likelihood, x, i, WIDE * error) / expected;
                flatness[i] = if ratio.is_finite() { ratio.clamp(0.25, 1.0) } else { 1.0 };
            } else {
                scores[i] = daily_slopes(likelihood, x, i, 1e-3 * error);
            }
        }
        for i in 0..k {
            for j in 0..k {
                self.outer[i * k + j] = simd_math::dot(&scores[i], &scores[j]);
                if rough.contains(&i) || rough.contains(&j) {
                    self.curvature[i * k + j] = self.outer[i * k + j] * (flatness[i] * flatness[j]).sqrt();
                }
            }
        }
        rough
    }

    fn rough_coordinates(&self, likelihood: &mut Likelihood<'_>, x: &[f64], held: &[bool]) -> Vec<usize> {
        let (layout, k) = (likelihood.task.layout, x.len());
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
        let at_odds = |other: f64| !(0.5..2.0).contains(&(self.curvature[i * x.len() + i] / other));
        if !at_odds(self.outer[i * x.len() + i]) || likelihood.task.layout.parts.regressors.contains(&i) {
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
    for _ in 0..8 {
        let (above, below) = (terms(likelihood, x, i, step), terms(likelihood, x, i, -step));
        slopes = above.iter().zip(below).map(|(above, below)| (above - below) / (2.0 * step)).collect();
        if simd_math::sum(&slopes).is_finite() {
            break;
        }
        step /= 8.0;
    }
    slopes
}

/// A coordinate's standard error if the others were known. Coordinates have no units, so it is near 1/√n.
fn standard_error(likelihood: &mut Likelihood<'_>, x: &[f64], i: usize) -> f64 {
    let guess = (likelihood.task.window.returns.len() as f64).sqrt().recip();
    let slopes = daily_slopes(likelihood, x, i, 0.1 * guess);
    simd_math::dot(&slopes, &slopes).sqrt().recip().min(10.0 * guess)
}

/// Minus the second difference of the log-likelihood.
fn curvature(likelihood: &mut Likelihood<'_>, x: &[f64], i: usize, step: f64) -> f64 {
    let [below, here, above] = [-step, 0.0, step].map(|step| simd_math::sum(&terms(likelihood, x, i, step)));
    (2.0 * here - below - above) / (step * step)
}
