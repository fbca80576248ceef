//! Zakoian's (1994) threshold GARCH.

use std::f64::consts::FRAC_2_PI;

use super::inherit::inherit;
use super::lags::{USUAL_ALPHA, USUAL_BETA};
use crate::recursion::order::garch_omega;
use crate::{Day, Dynamics, Error, Expr, Gjr, Parameter, Real, Shocks, Variance};

/// TGARCH(p,q): `σ = omega + Σ (alphaᵢ + gammaᵢ·[e < 0])·|e|[t−i] + Σ betaⱼ·σ[t−j]`. It is [`Gjr`] in the
/// volatility, so that one crash counts for less.
///
/// ```
/// use garch_core::{Mean, Process, StartRule, Tgarch};
///
/// let process = Process::new(Mean::zero(), Tgarch::new(1, 1)?, StartRule::Sample)?;
/// let [omega, alpha, gamma, beta] = [0.1, 0.05, 0.2, 0.8];
/// // The first day has a volatility of 2 and a residual of −2.
/// let paths = process.paths(&[omega, alpha, gamma, beta], &[-2.0, 2.0])?;
/// assert!((paths.variances()[1].sqrt() - (omega + (alpha + gamma) * 2.0 + beta * 2.0)).abs() < 1e-12);
/// # Ok::<(), garch_core::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Tgarch {
    base: Gjr,
}

impl Tgarch {
    /// The recursion with `p` past shocks and `q` past states.
    ///
    /// # Errors
    ///
    /// Unless `p` is at least 1 and both orders are at most [`MAX_ORDER`](crate::MAX_ORDER).
    pub fn new(p: usize, q: usize) -> Result<Tgarch, Error> {
        Ok(Tgarch { base: Gjr::new(p, q)? })
    }
}

impl Variance for Tgarch {
    inherit!(order, step, constraints);

    fn name(&self) -> &str {
        "tgarch"
    }

    fn parameters(&self) -> Vec<Parameter> {
        self.base.base.lags.parameters(&self.start_like(USUAL_ALPHA, USUAL_BETA), super::garch::BOUNDS)
    }

    fn news<'g>(&self, parameters: &[Expr<'g>], lag: usize, day: Day<'g>) -> Expr<'g> {
        let alpha = parameters[lag];
        day.residual.if_negative(-alpha - self.base.gamma(parameters, lag), alpha) * day.residual
    }

    fn rescale<'g>(&self, parameters: &mut [Expr<'g>], factor: f64) {
        parameters[0] = parameters[0] * factor;
    }

    fn variance<'g>(&self, _: &[Expr<'g>], state: Expr<'g>) -> Expr<'g> {
        // A regressor can make the volatility negative, and its square must not pass for a variance.
        state * state.abs()
    }

    fn state<'g>(&self, _: &[Expr<'g>], variance: Expr<'g>) -> Expr<'g> {
        variance.sqrt()
    }

    fn expected_news<'g>(
        &self,
        parameters: &[Expr<'g>],
        lag: usize,
        state: Expr<'g>,
        shocks: Shocks<'_, 'g>,
    ) -> Expr<'g> {
        let one = state.constant(1.0);
        (parameters[lag] * shocks.moment(one) + self.base.gamma(parameters, lag) * shocks.moment_below(one))
            * state
    }

    fn dynamics(&self) -> Dynamics {
        Dynamics::General
    }

    /// As Python's `arch` has it.
    fn backcast_power(&self) -> Option<f64> {
        Some(1.0)
    }

    fn start_like(&self, alpha: f64, beta: f64) -> Vec<f64> {
        let lags = self.base.base.lags;
        let (alpha, beta) = lags.weights(alpha, beta);
        // A normal shock's mean size is √(2/π), which this alpha makes up for.
        lags.values(garch_omega(alpha, beta), alpha / FRAC_2_PI.sqrt(), 0.0, beta)
    }

    fn multiply_variance(&self, parameters: &mut [f64], factor: f64) -> bool {
        self.base.multiply_variance(parameters, factor.sqrt())
    }
}
