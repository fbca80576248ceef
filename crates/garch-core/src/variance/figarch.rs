//! Baillie, Bollerslev and Mikkelsen's (1996) fractionally integrated GARCH.

use super::garch::BOUNDS;
use super::lags::{USUAL_ALPHA, USUAL_BETA};
use crate::recursion::order::GREATEST_BETA;
use crate::{Constraint, Day, Dynamics, Expr, Parameter, Real, Shocks, Variance};

/// The weights are cut here, as the paper and Python's `arch` cut them.
const LAGS: usize = 1000;

/// FIGARCH(1,d,1): `h = omega/(1 − beta) + Σ λⱼ·e²[t−j]` over 1,000 lags, where
/// `λ(L) = 1 − (1 − phi·L)·(1 − L)ᵈ/(1 − beta·L)`. The weights fall as a power of the lag, so the memory is long.
///
/// They are kept positive by `phi ≤ (1 − d)/2` and `beta ≤ phi + d`, as in Python's `arch`.
///
/// ```
/// use garch_core::{Figarch, Mean, Process, StartRule};
///
/// let process = Process::new(Mean::zero(), Figarch::new(), StartRule::Presample)?;
/// let [omega, phi, d, beta] = [0.05, 0.2, 0.4, 0.5];
/// // The first squared return is 1.5 above those that the start rule puts before it.
/// let paths = process.paths(&[omega, phi, d, beta], &[2.0, 1.0])?;
/// let first_weight = phi + d - beta;
/// assert!((paths.variances()[1] - paths.variances()[0] - 1.5 * first_weight).abs() < 1e-12);
/// # Ok::<(), garch_core::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Figarch;

impl Figarch {
    /// The recursion, which has no other order than (1,1).
    pub fn new() -> Figarch {
        Figarch
    }
}

impl Variance for Figarch {
    fn name(&self) -> &str {
        "figarch"
    }

    fn order(&self) -> (usize, usize) {
        (1, 1)
    }

    fn parameters(&self) -> Vec<Parameter> {
        let start = self.start_like(USUAL_ALPHA, USUAL_BETA);
        vec![
            Parameter::new("omega", start[0]).between(BOUNDS.omega.0, BOUNDS.omega.1),
            Parameter::new("phi", start[1]).between(0.0, 0.5),
            Parameter::new("d", start[2]).between(0.0, 1.0),
            Parameter::new("beta", start[3]).between(0.0, GREATEST_BETA),
        ]
    }

    fn news<'g>(&self, _: &[Expr<'g>], _: usize, day: Day<'g>) -> Expr<'g> {
        day.residual.square()
    }

    fn step<'g>(&self, parameters: &[Expr<'g>], news: Expr<'g>, _: &[Expr<'g>]) -> Expr<'g> {
        parameters[0] / (1.0 - parameters[3]) + news
    }

    fn long_lags(&self) -> usize {
        LAGS
    }

    /// Beside each weight goes that lag's coefficient in `1 − (1 − L)ᵈ`.
    fn lag_weight<'g>(
        &self,
        parameters: &[Expr<'g>],
        lag: Expr<'g>,
        previous: Option<&[Expr<'g>]>,
    ) -> Vec<Expr<'g>> {
        let [phi, d, beta] = [parameters[1], parameters[2], parameters[3]];
        let Some(&[weight, fractional]) = previous else { return vec![phi + d - beta, d] };
        let next_fractional = (lag - 1.0 - d) / lag * fractional;
        vec![beta * weight + next_fractional - phi * fractional, next_fractional]
    }

    fn rescale<'g>(&self, parameters: &mut [Expr<'g>], factor: f64) {
        parameters[0] = parameters[0] * (factor * factor);
    }

    fn expected_news<'g>(&self, _: &[Expr<'g>], _: usize, h: Expr<'g>, shocks: Shocks<'_, 'g>) -> Expr<'g> {
        shocks.moment(h.constant(2.0)) * h
    }

    fn dynamics(&self) -> Dynamics {
        Dynamics::Linear
    }

    fn constraints<'g>(&self, parameters: &[Expr<'g>]) -> Vec<Constraint<'g>> {
        let [phi, d, beta] = [parameters[1], parameters[2], parameters[3]];
        [1.0 - d - 2.0 * phi, phi + d - beta].map(Constraint::NonNegative).into()
    }

    fn start_like(&self, alpha: f64, beta: f64) -> Vec<f64> {
        // A rule of thumb: d grows with GARCH's memory, to near 0.4 for daily returns and 0.9 for the longest.
        let d = (0.1 * (1.0 - beta).powf(-0.6) * beta).min(0.9);
        let phi = (0.35 * (1.0 - d) * beta).max(alpha.min(0.5 * (1.0 - d)) * (1.0 - beta));
        let own_beta = (phi + d - alpha).max(0.0);
        // The weights beyond the cut sum to about this, which omega makes up for.
        let missing = (1.0 - phi) / (1.0 - own_beta) * (LAGS as f64).powf(-d) / libm::tgamma(1.0 - d);
        vec![missing * (1.0 - own_beta), phi, d, own_beta]
    }
}
