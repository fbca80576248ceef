//! Bollerslev's (1986) GARCH.

use super::{Constraint, Day, Dynamics, GREATEST_BETA, LEAST_OMEGA, Lags, Shocks, Variance};
use crate::{Error, Expr, Parameter, Real};

/// GARCH(p,q): `h = omega + Σ alphaᵢ·e²[t−i] + Σ betaⱼ·h[t−j]`. With `q = 0` it is ARCH(p).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Garch(pub(super) Lags);

/// Alpha may pass 1: a component of a mixture can be explosive while the mixture is not.
pub(super) const BOUNDS: [(f64, f64); 4] =
    [(LEAST_OMEGA, 1e4), (0.0, 50.0), (-50.0, 50.0), (0.0, GREATEST_BETA)];

impl Garch {
    /// Fails unless `p` is at least 1 and both orders are at most [`MAX_ORDER`](crate::MAX_ORDER).
    pub fn new(p: usize, q: usize) -> Result<Garch, Error> {
        Lags::new(p, q, false).map(Garch)
    }
}

/// GARCH(1,1).
impl Default for Garch {
    fn default() -> Garch {
        Garch(Lags { p: 1, q: 1, gammas: false })
    }
}

impl Variance for Garch {
    fn name(&self) -> &str {
        "garch"
    }

    fn order(&self) -> (usize, usize) {
        (self.0.p, self.0.q)
    }

    fn parameters(&self) -> Vec<Parameter> {
        self.0.parameters(&self.start_like(0.08, 0.9), BOUNDS)
    }

    fn news<'g>(&self, parameters: &[Expr<'g>], lag: usize, day: Day<'g>) -> Expr<'g> {
        parameters[lag] * day.residual.square()
    }

    fn step<'g>(&self, parameters: &[Expr<'g>], news: Expr<'g>, states: &[Expr<'g>]) -> Expr<'g> {
        self.0.step(parameters, news, states)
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
        self.0.stable_betas(parameters)
    }

    fn start_like(&self, alpha: f64, beta: f64) -> Vec<f64> {
        let (alpha, beta) = self.0.weights(alpha, beta);
        self.0.values((1.0 - alpha - beta).max(1e-3), alpha, 0.0, beta)
    }

    fn multiply_variance(&self, parameters: &mut [f64], factor: f64) -> bool {
        parameters[..self.0.betas().start].iter_mut().for_each(|x| *x *= factor);
        true
    }
}
