//! The parameters that the GARCH-like recursions have in common.

use crate::recursion::order::{GREATEST_BETA, check_order};
use crate::{Constraint, Error, Expr, Parameter};

/// The orders of a recursion whose parameters are `omega`, then `p` alphas, perhaps `p` gammas,
/// and `q` betas.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Lags {
    pub(super) p: usize,
    pub(super) q: usize,
    pub(super) gammas: bool,
}

/// Above zero, so that a run of zero residuals cannot drive the variance to nothing.
pub(super) const LEAST_OMEGA: f64 = 1e-8;

/// The GARCH(1,1) weights of a usual series of daily returns, at which each recursion starts.
pub(super) const USUAL_ALPHA: f64 = 0.08;
pub(super) const USUAL_BETA: f64 = 0.9;

/// The least and the greatest value of each kind of parameter.
#[derive(Clone, Copy)]
pub(super) struct Bounds {
    pub(super) omega: (f64, f64),
    pub(super) alpha: (f64, f64),
    pub(super) gamma: (f64, f64),
    pub(super) beta: (f64, f64),
}

impl Lags {
    pub(super) fn new(p: usize, q: usize, gammas: bool) -> Result<Lags, Error> {
        check_order("the order p", p, 1)?;
        check_order("the order q", q, 0)?;
        Ok(Lags { p, q, gammas })
    }

    pub(super) fn betas(self) -> std::ops::Range<usize> {
        let first = 1 + self.p * if self.gammas { 2 } else { 1 };
        first..first + self.q
    }

    /// Starting values, with the weights on the first lags.
    pub(super) fn values(self, omega: f64, alpha: f64, gamma: f64, beta: f64) -> Vec<f64> {
        let lags = |count: usize, first: f64| (0..count).map(move |i| if i == 0 { first } else { 0.0 });
        let gammas = lags(if self.gammas { self.p } else { 0 }, gamma);
        [omega].into_iter().chain(lags(self.p, alpha)).chain(gammas).chain(lags(self.q, beta)).collect()
    }

    /// The parameters that start at `starts`, within these bounds.
    pub(super) fn parameters(
        self,
        starts: &[f64],
        Bounds { omega, alpha, gamma, beta }: Bounds,
    ) -> Vec<Parameter> {
        let mut all = vec![Parameter::new("omega", starts[0]).between(omega.0, omega.1)];
        let gammas = if self.gammas { self.p } else { 0 };
        for (name, count, bounds) in
            [("alpha", self.p, alpha), ("gamma", gammas, gamma), ("beta", self.q, beta)]
        {
            for i in 1..=count {
                let parameter =
                    Parameter::new(format!("{name}{i}"), starts[all.len()]).between(bounds.0, bounds.1);
                all.push(if i > 1 || name == "gamma" { parameter.neutral_at(0.0) } else { parameter });
            }
        }
        all
    }

    /// `omega + news + Σ betaⱼ·stateⱼ`.
    pub(super) fn step<'g>(self, parameters: &[Expr<'g>], news: Expr<'g>, states: &[Expr<'g>]) -> Expr<'g> {
        let mut sum = parameters[0] + news;
        for (&beta, &state) in parameters[self.betas()].iter().zip(states) {
            sum = sum + beta * state;
        }
        sum
    }

    pub(super) fn beta_sum<'g>(self, parameters: &[Expr<'g>]) -> Expr<'g> {
        parameters[0].graph.sum(parameters[self.betas()].iter().copied())
    }

    /// With one beta, its bound already keeps the sum below 1.
    pub(super) fn stable_betas<'g>(self, parameters: &[Expr<'g>]) -> Vec<Constraint<'g>> {
        if self.q > 1 {
            vec![Constraint::NonNegative(GREATEST_BETA - self.beta_sum(parameters))]
        } else {
            Vec::new()
        }
    }

    /// The weights of a GARCH start. With no beta, alpha takes on some of its part.
    pub(super) fn weights(self, alpha: f64, beta: f64) -> (f64, f64) {
        /// An ARCH model makes up for only a part of the memory that it lacks.
        const SHARE_OF_BETA: f64 = 0.25;
        if self.q == 0 { (alpha + SHARE_OF_BETA * beta, 0.0) } else { (alpha, beta) }
    }
}
