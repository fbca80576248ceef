//! GARCH with weights that sum to 1.

use super::garch::BOUNDS;
use super::inherit::inherit;
use super::lags::USUAL_ALPHA;
use crate::recursion::order::{GREATEST_BETA, check_order};
use crate::{Constraint, Day, Dynamics, Error, Expr, Garch, Parameter, Real, Shocks, Variance};

/// IGARCH(p,q): [`Garch`] whose alphas and betas sum to 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Igarch {
    base: Garch,
}

impl Igarch {
    /// The recursion with `p` past shocks and `q` past states. Fails unless both orders are from 1 to [`MAX_ORDER`](crate::MAX_ORDER).
    pub fn new(p: usize, q: usize) -> Result<Igarch, Error> {
        check_order("the order q", q, 1)?;
        Ok(Igarch { base: Garch::new(p, q)? })
    }
}

impl Variance for Igarch {
    inherit!(order, news, step, rescale, expected_news);

    fn name(&self) -> &str {
        "igarch"
    }

    fn parameters(&self) -> Vec<Parameter> {
        self.base.lags.parameters(&self.start_like(USUAL_ALPHA, 0.92), BOUNDS)
    }

    fn dynamics(&self) -> Dynamics {
        Dynamics::Linear
    }

    fn constraints<'g>(&self, parameters: &[Expr<'g>]) -> Vec<Constraint<'g>> {
        vec![Constraint::Zero(parameters[0].graph.sum(parameters[1..].iter().copied()) - 1.0)]
    }

    fn start_like(&self, alpha: f64, beta: f64) -> Vec<f64> {
        let alpha = (0.5 * (alpha + 1.0 - beta)).clamp(0.001, 0.9);
        self.base.lags.values(0.1 * alpha * alpha + 0.5 * alpha.powi(3), alpha, 0.0, 1.0 - alpha)
    }
}

/// The exponentially weighted moving average: `h = alpha1·e²[t−1] + beta1·h[t−1]`, with weights
/// that sum to 1. Fix `beta1` at 0.94 for RiskMetrics.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Ewma;

impl Ewma {
    /// The recursion, which has no other order than (1,1).
    pub fn new() -> Ewma {
        Ewma
    }
}

impl Variance for Ewma {
    fn name(&self) -> &str {
        "ewma"
    }

    fn order(&self) -> (usize, usize) {
        (1, 1)
    }

    fn parameters(&self) -> Vec<Parameter> {
        let beta = Parameter::new("beta1", 0.94).between(0.01, GREATEST_BETA);
        vec![Parameter::new("alpha1", 0.06).between(0.0, 1.0), beta]
    }

    fn news<'g>(&self, parameters: &[Expr<'g>], _: usize, day: Day<'g>) -> Expr<'g> {
        parameters[0] * day.residual.square()
    }

    fn step<'g>(&self, parameters: &[Expr<'g>], news: Expr<'g>, states: &[Expr<'g>]) -> Expr<'g> {
        news + parameters[1] * states[0]
    }

    fn rescale<'g>(&self, _: &mut [Expr<'g>], _: f64) {}

    fn expected_news<'g>(
        &self,
        parameters: &[Expr<'g>],
        _: usize,
        h: Expr<'g>,
        shocks: Shocks<'_, 'g>,
    ) -> Expr<'g> {
        parameters[0] * shocks.moment(h.constant(2.0)) * h
    }

    fn dynamics(&self) -> Dynamics {
        Dynamics::Linear
    }

    fn constraints<'g>(&self, parameters: &[Expr<'g>]) -> Vec<Constraint<'g>> {
        vec![Constraint::Zero(parameters[0] + parameters[1] - 1.0)]
    }

    fn start_like(&self, alpha: f64, _: f64) -> Vec<f64> {
        let alpha = alpha.clamp(1e-4, 0.5);
        vec![alpha, 1.0 - alpha]
    }
}
