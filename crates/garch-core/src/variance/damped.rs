//! Yang's EGARCH, in which very large shocks count for less.

use std::f64::consts::FRAC_2_PI;

use super::inherit::inherit;
use super::lags::{USUAL_ALPHA, USUAL_BETA};
use crate::{Day, Dynamics, Egarch, Error, Expr, Parameter, Real, Shocks, Variance};

/// Damped EGARCH(p,q): `λ = omega + Σ alphaᵢ·(|τ| + gammaᵢ·τ)[t−i] + Σ betaⱼ·λ[t−j]`.
///
/// `τ` is the shock while that is within `b = 1/damping²` of zero, and `±(b + ln(1 + |z| − b))`
/// beyond. The variance is `exp λ`. Under the normal log-normal (NLN) law it is that times the law's raw
/// variance, so that the parameters are the paper's.
///
/// ```
/// use garch_core::{DampedEgarch, Mean, Process, StartRule};
///
/// let process = Process::new(Mean::zero(), DampedEgarch::new(1, 1)?, StartRule::Sample)?;
/// let [omega, alpha, gamma, beta, damping] = [-0.1, 0.2, -0.4, 0.9, 2.0];
/// // The first day has a variance of 1 and a residual of −1.
/// let paths = process.paths(&[omega, alpha, gamma, beta, damping], &[-1.0, 1.0])?;
/// let threshold = 1.0 / (damping * damping);
/// let damped_size = threshold + f64::ln_1p(1.0 - threshold);
/// let expected = f64::exp(omega + alpha * (1.0 - gamma) * damped_size);
/// assert!((paths.variances()[1] - expected).abs() < 1e-12);
/// # Ok::<(), garch_core::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct DampedEgarch {
    base: Egarch,
}

/// At this damping the threshold is 10,000, which no shock reaches.
const NO_DAMPING: f64 = 0.01;
/// At this damping the threshold is 0.01, so that all but the least shocks are damped.
const GREATEST_DAMPING: f64 = 10.0;
/// At this damping the threshold is 2.8, which enough shocks pass for the likelihood to have a slope.
const USUAL_DAMPING: f64 = 0.6;
/// Gamma is a multiple of alpha here, so it must be large where the sign of a shock matters more than its size.
const GREATEST_GAMMA: f64 = 100.0;

impl DampedEgarch {
    /// The recursion with `p` past shocks and `q` past states.
    ///
    /// # Errors
    ///
    /// Unless `p` is at least 1 and both orders are at most [`MAX_ORDER`](crate::MAX_ORDER).
    pub fn new(p: usize, q: usize) -> Result<DampedEgarch, Error> {
        Ok(DampedEgarch { base: Egarch::new(p, q)? })
    }
}

impl Variance for DampedEgarch {
    inherit!(order, step, rescale, constraints);

    fn name(&self) -> &str {
        "damped-egarch"
    }

    fn parameters(&self) -> Vec<Parameter> {
        let mut all = self
            .base
            .parameters_with(&self.start_like(USUAL_ALPHA, USUAL_BETA), (-GREATEST_GAMMA, GREATEST_GAMMA));
        all.push(
            Parameter::new("damping", USUAL_DAMPING)
                .between(NO_DAMPING, GREATEST_DAMPING)
                .neutral_at(NO_DAMPING),
        );
        all
    }

    fn news<'g>(&self, parameters: &[Expr<'g>], lag: usize, day: Day<'g>) -> Expr<'g> {
        let alpha = parameters[lag];
        let gamma = parameters[self.order().0 + lag];
        let threshold = parameters[parameters.len() - 1].square().recip();
        let size = day.shock.abs();
        let excess = size - threshold;
        let damped = excess.if_negative(size, threshold + excess.ln_1p());
        day.residual.if_negative(alpha * (1.0 - gamma), alpha * (1.0 + gamma)) * damped
    }

    fn variance<'g>(&self, _: &[Expr<'g>], state: Expr<'g>) -> Expr<'g> {
        state.exp()
    }

    fn state<'g>(&self, _: &[Expr<'g>], variance: Expr<'g>) -> Expr<'g> {
        variance.ln()
    }

    /// The paper starts from an undamped shock of mean size and no sign.
    fn expected_news<'g>(
        &self,
        parameters: &[Expr<'g>],
        lag: usize,
        state: Expr<'g>,
        shocks: Shocks<'_, 'g>,
    ) -> Expr<'g> {
        parameters[lag] * shocks.moment(state.constant(1.0))
    }

    fn dynamics(&self) -> Dynamics {
        Dynamics::LogLinear
    }

    fn start_like(&self, alpha: f64, beta: f64) -> Vec<f64> {
        let mut values = self.base.start_like(alpha, beta);
        values[0] = -values[1] * FRAC_2_PI.sqrt();
        values.push(USUAL_DAMPING);
        values
    }

    fn uses_raw_law(&self) -> bool {
        true
    }

    /// The kink at the threshold would have to move and change its shape.
    fn multiply_variance(&self, _: &mut [f64], _: f64) -> bool {
        false
    }
}
