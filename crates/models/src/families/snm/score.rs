//! The score of a mixing law that is being estimated, for a recursion that the score drives.
//!
//! The law then moves the variances as well as the densities. So the gradient function has a second part: what a new
//! scale would gain by changing each day's score.

use garch_core::engine::{Builder, Series};
use garch_core::recursion::Laws;
use garch_core::{Expr, Real, Score};
use npmle_cnm::steps::Mixture;

/// The mixing law, as formulas of a joint step's coordinates.
#[derive(Debug)]
pub(super) struct MixingFormulas<'g> {
    log_scales: Vec<Expr<'g>>,
    weights: Vec<Expr<'g>>,
    /// Zeros that join each day's precision, at each lag from 0, so that a pass shows that precision's effect.
    nudges: Vec<Expr<'g>>,
    /// The place of the skew among the model's parameters, if it has one.
    skew: usize,
}

impl<'g> MixingFormulas<'g> {
    /// The law's coordinates begin at `first`.
    pub(super) fn new(
        builder: &Builder<'g>,
        first: usize,
        points: usize,
        skew: usize,
        nudges: Series,
    ) -> Self {
        let arguments = |from: usize| (from..from + points).map(|i| builder.graph().argument(i)).collect();
        MixingFormulas {
            log_scales: arguments(first),
            weights: arguments(first + points),
            nudges: (0..=garch_core::MAX_ORDER).map(|lag| builder.at(nudges, lag)).collect(),
            skew,
        }
    }
}

impl<'g> Laws<'g> for MixingFormulas<'g> {
    /// Only components that switch ask for this, and an SNM model has one component.
    fn log_density(&self, _: usize, shock: Expr<'g>, _: &[Expr<'g>]) -> Expr<'g> {
        shock.constant(f64::NAN)
    }

    /// The score's weight is the mean of `1/scale²`, given the shock.
    fn score(&self, _: usize, lag: usize, shock: Expr<'g>, parameters: &[Expr<'g>]) -> Option<Score<'g>> {
        let skew = parameters.get(self.skew).copied().unwrap_or(shock.constant(1.0));
        let square = shock.square() * shock.if_negative(skew.square(), skew.square().recip());
        let precision_at = |log_scale: Expr<'g>| (log_scale * -2.0).exp();
        // Taking out the widest component keeps the sums from underflowing.
        let shift = (square * precision_at(*self.log_scales.last()?) * -0.5).detach();
        let mut density = shock.constant(0.0);
        let mut weighted = shock.constant(0.0);
        for (&log_scale, &weight) in self.log_scales.iter().zip(&self.weights) {
            let term =
                (square * precision_at(log_scale) * -0.5 - shift).exp() * (weight * (-log_scale).exp());
            density = density + term;
            weighted = weighted + term * precision_at(log_scale);
        }
        let precision = weighted / density + self.nudges[lag];
        Some(Score::new(precision * square - 1.0, precision))
    }
}

/// The part of the gradient function that acts through the scores.
pub(super) struct Feedback {
    /// For each day: the squared shock, the log of its density, the mean precision, and that precision's effect on
    /// the log-likelihood.
    squares: Vec<f64>,
    log_densities: Vec<f64>,
    precisions: Vec<f64>,
    effects: Vec<f64>,
}

impl Feedback {
    pub(super) fn new(law: &Mixture, squares: Vec<f64>, effects: Vec<f64>) -> Feedback {
        let widest = law.support.iter().copied().fold(0.0, f64::max);
        let shifts: Vec<f64> = squares.iter().map(|square| -0.5 * square / (widest * widest)).collect();
        let mut densities = vec![0.0; squares.len()];
        let mut precisions = vec![0.0; squares.len()];
        for (&scale, weight) in law.support.iter().zip(&law.weights) {
            let kernel = kernel(&squares, scale, &shifts);
            simd_math::add_scaled(&mut densities, *weight, &kernel);
            simd_math::add_scaled(&mut precisions, weight / (scale * scale), &kernel);
        }
        for (precision, density) in precisions.iter_mut().zip(&densities) {
            *precision /= density;
        }
        let log_densities =
            densities.iter().zip(shifts).map(|(density, shift)| density.ln() + shift).collect();
        Feedback { squares, log_densities, precisions, effects }
    }

    /// `Σ effect·(kernel/density)·(1/scale² − precision)`, with two derivatives in the scale.
    pub(super) fn at(&self, scale: f64) -> [f64; 3] {
        let own = 1.0 / (scale * scale);
        // The derivatives by the log of the scale come first.
        let mut sums = [0.0; 3];
        for (t, ratio) in kernel(&self.squares, scale, &self.log_densities).into_iter().enumerate() {
            let weight = self.effects[t] * ratio;
            let gap = own - self.precisions[t];
            let growth = self.squares[t] * own - 1.0;
            sums[0] += weight * gap;
            sums[1] += weight * (gap * growth - 2.0 * own);
            sums[2] += weight * (gap * (growth * growth - 2.0 * (growth + 1.0)) - 4.0 * own * (growth - 1.0));
        }
        [sums[0], sums[1] / scale, (sums[2] - sums[1]) * own]
    }
}

/// Each day's `exp(−square/(2·scale²))/scale`, over the exponential of its shift.
fn kernel(squares: &[f64], scale: f64, shifts: &[f64]) -> Vec<f64> {
    /// A density that is e³⁰⁰ times the law's already says all that there is to say, and a larger one could overflow.
    const GREATEST_LOG: f64 = 300.0;
    let rate = -0.5 / (scale * scale);
    let offset = scale.ln();
    let log = |(square, shift): (&f64, &f64)| (square * rate - offset - shift).min(GREATEST_LOG);
    let mut values: Vec<f64> = squares.iter().zip(shifts).map(log).collect();
    simd_math::exp(&mut values);
    values
}
