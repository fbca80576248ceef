//! Ding, Granger and Engle's (1993) asymmetric power ARCH.

use super::garch::BOUNDS;
use super::inherit::inherit;
use super::lags::{Bounds, Lags, USUAL_ALPHA, USUAL_BETA};
use crate::{Day, Dynamics, Error, Expr, Garch, Parameter, Real, Shocks, Variance};

/// At a gamma of ±1 one side's weight is zero, and has no derivative by the power.
const GREATEST_GAMMA: f64 = 0.9999;
/// Halfway between a recursion for the volatility and one for the variance.
const USUAL_POWER: f64 = 1.5;
/// Under normal shocks `E |z|^1.5` is 0.86, which a start's alpha makes up for by this factor.
const ALPHA_AT_USUAL_POWER: f64 = 1.15;
/// Under this power the news has so sharp a cusp at zero that the likelihood has a spike at each return.
const LEAST_POWER: f64 = 0.3;
/// From about this power on, the news of daily returns has no mean.
const GREATEST_POWER: f64 = 4.0;

/// APARCH(p,q): `σ^δ = omega + Σ alphaᵢ·(|e| − gammaᵢ·e)^δ[t−i] + Σ betaⱼ·σ^δ[t−j]`, where δ is `power`.
///
/// ```
/// use garch_core::{Aparch, Mean, Process, StartRule};
///
/// let process = Process::new(Mean::zero(), Aparch::new(1, 1)?, StartRule::Sample)?;
/// let [omega, alpha, gamma, beta, power] = [0.1, 0.1, 0.4, 0.8, 1.0];
/// // The first day has a variance of 1 and a residual of −1.
/// let paths = process.paths(&[omega, alpha, gamma, beta, power], &[-1.0, 1.0])?;
/// let volatility = omega + alpha * (1.0 + gamma) + beta;
/// let expected = volatility * volatility;
/// assert!((paths.variances()[1] - expected).abs() < 1e-12);
/// # Ok::<(), garch_core::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Aparch {
    base: Garch,
}

impl Aparch {
    /// The recursion with `p` past shocks and `q` past states.
    ///
    /// # Errors
    ///
    /// Unless `p` is at least 1 and both orders are at most [`MAX_ORDER`](crate::MAX_ORDER).
    pub fn new(p: usize, q: usize) -> Result<Aparch, Error> {
        Ok(Aparch { base: Garch { lags: Lags::new(p, q, true)? } })
    }

    /// The weights of a negative and of a positive residual.
    fn weights<'g>(&self, parameters: &[Expr<'g>], lag: usize) -> [Expr<'g>; 2] {
        let gamma = parameters[self.order().0 + lag];
        [1.0 + gamma, 1.0 - gamma].map(|base| parameters[lag] * base.powf(power(parameters)))
    }
}

fn power<T: Copy>(parameters: &[T]) -> T {
    parameters[parameters.len() - 1]
}

impl Variance for Aparch {
    inherit!(order, step, constraints);

    fn name(&self) -> &str {
        "aparch"
    }

    fn parameters(&self) -> Vec<Parameter> {
        let bounds = Bounds { gamma: (-GREATEST_GAMMA, GREATEST_GAMMA), ..BOUNDS };
        let mut all = self.base.lags.parameters(&self.start_like(USUAL_ALPHA, USUAL_BETA), bounds);
        all.push(Parameter::new("power", USUAL_POWER).between(LEAST_POWER, GREATEST_POWER).neutral_at(2.0));
        all
    }

    fn news<'g>(&self, parameters: &[Expr<'g>], lag: usize, day: Day<'g>) -> Expr<'g> {
        let [negative, positive] = self.weights(parameters, lag);
        day.residual.if_negative(negative, positive) * day.residual.abs().powf(power(parameters))
    }

    fn rescale<'g>(&self, parameters: &mut [Expr<'g>], factor: f64) {
        parameters[0] = parameters[0] * (power(parameters) * factor.ln()).exp();
    }

    fn variance<'g>(&self, parameters: &[Expr<'g>], state: Expr<'g>) -> Expr<'g> {
        (state.ln() * (2.0 / power(parameters))).exp()
    }

    fn state<'g>(&self, parameters: &[Expr<'g>], variance: Expr<'g>) -> Expr<'g> {
        (variance.ln() * (0.5 * power(parameters))).exp()
    }

    fn expected_news<'g>(
        &self,
        parameters: &[Expr<'g>],
        lag: usize,
        state: Expr<'g>,
        shocks: Shocks<'_, 'g>,
    ) -> Expr<'g> {
        let [negative, positive] = self.weights(parameters, lag);
        let power = power(parameters);
        ((negative - positive) * shocks.moment_below(power) + positive * shocks.moment(power)) * state
    }

    fn start_like(&self, alpha: f64, beta: f64) -> Vec<f64> {
        let mut values = self.base.start_like(alpha, beta);
        values[1] *= ALPHA_AT_USUAL_POWER;
        values.push(USUAL_POWER);
        values
    }

    fn multiply_variance(&self, parameters: &mut [f64], factor: f64) -> bool {
        let factor = factor.powf(0.5 * power(parameters));
        for x in &mut parameters[..=self.order().0] {
            *x *= factor;
        }
        true
    }

    fn dynamics(&self) -> Dynamics {
        Dynamics::General
    }
}
