//! Recursions for the log variance that the law's own score drives, after Harvey and Sucarrat (2014).

use super::lags::{USUAL_ALPHA, USUAL_BETA};
use crate::recursion::order::GREATEST_BETA;
use crate::{Day, Dynamics, Expr, Parameter, Real, Shocks, Variance};

/// The score is taken as it is up to this size, which a normal shock reaches at 4 deviations and a t shock with up
/// to 15 degrees of freedom never does. Beyond, it bends towards twice as much, so no one day can wreck the filter.
const PLAIN_SCORE: f64 = 15.0;
/// Far beyond any estimate: at this weight an ordinary shock multiplies the variance by several times.
pub(super) const GREATEST_WEIGHT: f64 = 2.0;
/// The mean log variance stays this near to the sample's, which only keeps a climb finite.
const WIDEST_LEVEL: f64 = 30.0;

/// The two things that a day says of the variance.
#[derive(Clone, Copy)]
pub(super) struct Surprise<'g> {
    /// `u`, the score.
    size: Expr<'g>,
    /// `v`, the tamed shock with its sign turned, so that a fall is positive.
    pub(super) fall: Expr<'g>,
}

impl<'g> Surprise<'g> {
    pub(super) fn of(day: Day<'g>) -> Self {
        let score = day.score.size.junction();
        let bent = 2.0 * PLAIN_SCORE - PLAIN_SCORE * PLAIN_SCORE / score;
        Surprise {
            size: (score - PLAIN_SCORE).if_negative(score, bent).junction(),
            fall: -(day.shock * day.score.weight.sqrt()).junction(),
        }
    }

    /// `kappa·u + gamma·v`, for a part whose parameters are `phi`, `kappa` and `gamma`.
    pub(super) fn weighed(self, part: &[Expr<'g>]) -> Expr<'g> {
        part[1] * self.size + part[2] * self.fall
    }
}

/// `omega`, and then `phi`, `kappa` and `gamma` for each part, from their starting values.
pub(super) fn parameters(start: &[f64]) -> Vec<Parameter> {
    let mut all = vec![Parameter::new("omega", start[0]).between(-WIDEST_LEVEL, WIDEST_LEVEL)];
    for (number, part) in (1..).zip(start[1..].chunks(3)) {
        all.push(Parameter::new(format!("phi{number}"), part[0]).between(0.0, GREATEST_BETA));
        // Under a negative kappa, a filter would magnify its past instead of forgetting it.
        all.push(Parameter::new(format!("kappa{number}"), part[1]).between(0.0, GREATEST_WEIGHT));
        let gamma = Parameter::new(format!("gamma{number}"), part[2]);
        all.push(gamma.between(-GREATEST_WEIGHT, GREATEST_WEIGHT).neutral_at(0.0));
    }
    all
}

/// The score-driven recursion: `ln h = omega + a`, with `a′ = phi1·a + kappa1·u + gamma1·v`.
///
/// `u` is the [size](crate::Score::size) of the law's score, and `v = −z·√weight` its leverage term. Under a law with
/// heavy tails both are bounded, so one crash cannot wreck the variance. Above 15, `u` counts as `30 − 225/u`, which
/// bounds it under any law.
///
/// ```
/// use garch_core::{Mean, Process, ScoreDriven, StartRule};
///
/// // A process has no law, so the score is the normal law's: u = z² − 1 and v = −z.
/// let process = Process::new(Mean::zero(), ScoreDriven::new(), StartRule::Sample)?;
/// let [omega, phi, kappa, gamma] = [0.0, 0.98, 0.05, 0.03];
/// let paths = process.paths(&[omega, phi, kappa, gamma], &[-1.0, 1.0])?;
/// assert!((paths.variances()[1].ln() - gamma).abs() < 1e-12);
/// # Ok::<(), garch_core::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct ScoreDriven;

impl ScoreDriven {
    /// The recursion, which has no other order than (1,1).
    pub fn new() -> ScoreDriven {
        ScoreDriven
    }
}

impl Variance for ScoreDriven {
    fn name(&self) -> &str {
        "score"
    }

    fn order(&self) -> (usize, usize) {
        (1, 1)
    }

    fn parameters(&self) -> Vec<Parameter> {
        parameters(&self.start_like(USUAL_ALPHA, USUAL_BETA))
    }

    fn news<'g>(&self, parameters: &[Expr<'g>], _: usize, day: Day<'g>) -> Expr<'g> {
        Surprise::of(day).weighed(&parameters[1..])
    }

    fn step<'g>(&self, parameters: &[Expr<'g>], news: Expr<'g>, states: &[Expr<'g>]) -> Expr<'g> {
        let [omega, phi] = [parameters[0], parameters[1]];
        omega * (1.0 - phi) + phi * states[0] + news
    }

    fn rescale<'g>(&self, parameters: &mut [Expr<'g>], factor: f64) {
        parameters[0] = parameters[0] + 2.0 * factor.ln();
    }

    fn variance<'g>(&self, _: &[Expr<'g>], state: Expr<'g>) -> Expr<'g> {
        state.exp()
    }

    fn state<'g>(&self, _: &[Expr<'g>], variance: Expr<'g>) -> Expr<'g> {
        variance.ln()
    }

    /// A score has mean zero, and the leverage term has under any symmetric law.
    fn expected_news<'g>(&self, _: &[Expr<'g>], _: usize, state: Expr<'g>, _: Shocks<'_, 'g>) -> Expr<'g> {
        state.constant(0.0)
    }

    fn dynamics(&self) -> Dynamics {
        Dynamics::LogLinear
    }

    fn start_like(&self, alpha: f64, beta: f64) -> Vec<f64> {
        /// From a larger kappa, the first filter would swing more than any returns do.
        const GREATEST_KAPPA: f64 = 0.3;
        /// Short of phi's bound, so that a start is free to move.
        const GREATEST_PERSISTENCE: f64 = 0.999;
        vec![0.0, (alpha + beta).min(GREATEST_PERSISTENCE), alpha.min(GREATEST_KAPPA), 0.0]
    }

    /// The shocks would change, and with them the score.
    fn multiply_variance(&self, _: &mut [f64], _: f64) -> bool {
        false
    }
}
