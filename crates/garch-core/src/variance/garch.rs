//! Bollerslev's (1986) GARCH.

use super::lags::{Bounds, LEAST_OMEGA, Lags, USUAL_ALPHA, USUAL_BETA};
use crate::recursion::order::{GREATEST_BETA, garch_omega};
use crate::{Constraint, Day, Dynamics, Error, Expr, Parameter, Real, Shocks, Variance};

/// GARCH(p,q): `h = omega + Σ alphaᵢ·e²[t−i] + Σ betaⱼ·h[t−j]`. With `q = 0` it is ARCH(p).
///
/// ```
/// use garch_core::{Garch, Mean, Process, StartRule};
///
/// let process = Process::new(Mean::zero(), Garch::new(1, 1)?, StartRule::Sample)?;
/// let [omega, alpha, beta] = [0.1, 0.2, 0.6];
/// // The first day has a variance of 1 and a residual of −1.
/// let paths = process.paths(&[omega, alpha, beta], &[-1.0, 1.0])?;
/// let expected = omega + alpha + beta;
/// assert!((paths.variances()[1] - expected).abs() < 1e-12);
/// # Ok::<(), garch_core::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Garch {
    pub(super) lags: Lags,
}

/// Alpha may pass 1: a component of a mixture can be explosive while the mixture is not.
pub(super) const BOUNDS: Bounds = Bounds {
    omega: (LEAST_OMEGA, 1e4),
    alpha: (0.0, 50.0),
    gamma: (-50.0, 50.0),
    beta: (0.0, GREATEST_BETA),
};

impl Garch {
    /// The recursion with `p` past shocks and `q` past states.
    ///
    /// # Errors
    ///
    /// Unless `p` is at least 1 and both orders are at most [`MAX_ORDER`](crate::MAX_ORDER).
    pub fn new(p: usize, q: usize) -> Result<Garch, Error> {
        Ok(Garch { lags: Lags::new(p, q, false)? })
    }
}

/// GARCH(1,1).
impl Default for Garch {
    fn default() -> Garch {
        Garch { lags: Lags { p: 1, q: 1, gammas: false } }
    }
}

impl Variance for Garch {
    fn name(&self) -> &str {
        "garch"
    }

    fn order(&self) -> (usize, usize) {
        (self.lags.p, self.lags.q)
    }

    fn parameters(&self) -> Vec<Parameter> {
        self.lags.parameters(&self.start_like(USUAL_ALPHA, USUAL_BETA), BOUNDS)
    }

    fn news<'g>(&self, parameters: &[Expr<'g>], lag: usize, day: Day<'g>) -> Expr<'g> {
        parameters[lag] * day.residual.square()
    }

    fn step<'g>(&self, parameters: &[Expr<'g>], news: Expr<'g>, states: &[Expr<'g>]) -> Expr<'g> {
        self.lags.step(parameters, news, states)
    }

    fn rescale<'g>(&self, parameters: &mut [Expr<'g>], factor: f64) {
        parameters[0] = parameters[0] * (factor * factor);
    }

    fn expected_news<'g>(
        &self,
        parameters: &[Expr<'g>],
        lag: usize,
        h: Expr<'g>,
        shocks: Shocks<'_, 'g>,
    ) -> Expr<'g> {
        parameters[lag] * shocks.moment(h.constant(2.0)) * h
    }

    fn dynamics(&self) -> Dynamics {
        Dynamics::Linear
    }

    fn constraints<'g>(&self, parameters: &[Expr<'g>]) -> Vec<Constraint<'g>> {
        self.lags.stable_betas(parameters)
    }

    fn start_like(&self, alpha: f64, beta: f64) -> Vec<f64> {
        let (alpha, beta) = self.lags.weights(alpha, beta);
        self.lags.values(garch_omega(alpha, beta), alpha, 0.0, beta)
    }

    fn multiply_variance(&self, parameters: &mut [f64], factor: f64) -> bool {
        for x in &mut parameters[..self.lags.betas().start] {
            *x *= factor;
        }
        true
    }
}
