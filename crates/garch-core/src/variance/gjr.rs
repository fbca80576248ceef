//! Glosten, Jagannathan and Runkle's (1993) asymmetric GARCH.

use super::inherit::inherit;
use super::lags::Lags;
use crate::{Constraint, Day, Dynamics, Error, Expr, Garch, Real, Shocks, Variance};

/// GJR(p,q): GARCH in which a negative residual has the weight `alphaᵢ + gammaᵢ`.
///
/// ```
/// use garch_core::{Gjr, Mean, Process, StartRule};
///
/// let process = Process::new(Mean::zero(), Gjr::new(1, 1)?, StartRule::Sample)?;
/// let [omega, alpha, gamma, beta] = [0.1, 0.05, 0.2, 0.8];
/// // The first day has a variance of 1 and a residual of −1.
/// let paths = process.paths(&[omega, alpha, gamma, beta], &[-1.0, 1.0])?;
/// let expected = omega + (alpha + gamma) + beta;
/// assert!((paths.variances()[1] - expected).abs() < 1e-12);
/// # Ok::<(), garch_core::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Gjr {
    pub(super) base: Garch,
}

impl Gjr {
    /// The recursion with `p` past shocks and `q` past states.
    ///
    /// # Errors
    ///
    /// Unless `p` is at least 1 and both orders are at most [`MAX_ORDER`](crate::MAX_ORDER).
    pub fn new(p: usize, q: usize) -> Result<Gjr, Error> {
        Ok(Gjr { base: Garch { lags: Lags::new(p, q, true)? } })
    }

    pub(super) fn gamma<'g>(&self, parameters: &[Expr<'g>], lag: usize) -> Expr<'g> {
        parameters[self.order().0 + lag]
    }
}

impl Variance for Gjr {
    inherit!(order, parameters, step, rescale, start_like, multiply_variance);

    fn name(&self) -> &str {
        "gjr"
    }

    fn news<'g>(&self, parameters: &[Expr<'g>], lag: usize, day: Day<'g>) -> Expr<'g> {
        let negative = day.residual.if_negative(day.residual.constant(1.0), day.residual.constant(0.0));
        (parameters[lag] + self.gamma(parameters, lag) * negative) * day.residual.square()
    }

    fn expected_news<'g>(
        &self,
        parameters: &[Expr<'g>],
        lag: usize,
        h: Expr<'g>,
        shocks: Shocks<'_, 'g>,
    ) -> Expr<'g> {
        let below = self.gamma(parameters, lag) * shocks.moment_below(h.constant(2.0));
        self.base.expected_news(parameters, lag, h, shocks) + below * h
    }

    fn dynamics(&self) -> Dynamics {
        Dynamics::Linear
    }

    fn constraints<'g>(&self, parameters: &[Expr<'g>]) -> Vec<Constraint<'g>> {
        let weight = |lag| Constraint::NonNegative(parameters[lag] + self.gamma(parameters, lag));
        (1..=self.order().0).map(weight).chain(self.base.constraints(parameters)).collect()
    }
}
