//! Engle and Ng's (1993) nonlinear asymmetric GARCH.

use std::sync::Arc;

use super::garch::BOUNDS;
use super::inherit::inherit;
use super::lags::{Bounds, Lags, USUAL_ALPHA, USUAL_BETA};
use crate::{Day, Dynamics, Error, Expr, Garch, Nested, Parameter, Real, Shocks, Variance};

/// With a shift of this many volatilities, the news is all but linear in the residual, and more changes nothing.
const GREATEST_THETA: f64 = 30.0;

/// NAGARCH(p,q): `h = omega + Σ alphaᵢ·(e − thetaᵢ·σ)²[t−i] + Σ betaⱼ·h[t−j]`. With a positive theta, a fall
/// raises the variance more than a rise does.
///
/// ```
/// use garch_core::{Mean, Nagarch, Process, StartRule};
///
/// let process = Process::new(Mean::zero(), Nagarch::new(1, 1)?, StartRule::Sample)?;
/// let [omega, alpha, theta, beta] = [0.1, 0.05, 0.5, 0.8];
/// // The first day has a variance of 1 and a residual of −1.
/// let paths = process.paths(&[omega, alpha, theta, beta], &[-1.0, 1.0])?;
/// assert!((paths.variances()[1] - (omega + alpha * 1.5 * 1.5 + beta)).abs() < 1e-12);
/// # Ok::<(), garch_core::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Nagarch {
    /// The thetas stand in the places of its gammas.
    base: Garch,
}

impl Nagarch {
    /// The recursion with `p` past shocks and `q` past states.
    ///
    /// # Errors
    ///
    /// Unless `p` is at least 1 and both orders are at most [`MAX_ORDER`](crate::MAX_ORDER).
    pub fn new(p: usize, q: usize) -> Result<Nagarch, Error> {
        Ok(Nagarch { base: Garch { lags: Lags::new(p, q, true)? } })
    }

    fn thetas(&self) -> std::ops::Range<usize> {
        1 + self.base.lags.p..self.base.lags.betas().start
    }
}

impl Variance for Nagarch {
    inherit!(order, step, rescale, constraints, start_like);

    fn name(&self) -> &str {
        "nagarch"
    }

    fn parameters(&self) -> Vec<Parameter> {
        let bounds = Bounds { gamma: (-GREATEST_THETA, GREATEST_THETA), ..BOUNDS };
        let mut all = self.base.lags.parameters(&self.start_like(USUAL_ALPHA, USUAL_BETA), bounds);
        for (lag, i) in (1..).zip(self.thetas()) {
            all[i] = all[i].clone().renamed(format!("theta{lag}"));
        }
        all
    }

    fn news<'g>(&self, parameters: &[Expr<'g>], lag: usize, day: Day<'g>) -> Expr<'g> {
        let theta = parameters[self.thetas()][lag - 1];
        parameters[lag] * (day.residual - theta * day.state.sqrt()).square()
    }

    fn expected_news<'g>(
        &self,
        parameters: &[Expr<'g>],
        lag: usize,
        h: Expr<'g>,
        shocks: Shocks<'_, 'g>,
    ) -> Expr<'g> {
        let theta = parameters[self.thetas()][lag - 1];
        let mean = shocks.moment(h.constant(1.0)) - 2.0 * shocks.moment_below(h.constant(1.0));
        parameters[lag] * (shocks.moment(h.constant(2.0)) - 2.0 * theta * mean + theta.square()) * h
    }

    fn dynamics(&self) -> Dynamics {
        Dynamics::Linear
    }

    fn multiply_variance(&self, parameters: &mut [f64], factor: f64) -> bool {
        for x in &mut parameters[..self.thetas().start] {
            *x *= factor;
        }
        for theta in &mut parameters[self.thetas()] {
            *theta /= factor.sqrt();
        }
        true
    }

    fn nested(&self) -> Option<Arc<dyn Variance>> {
        Some(Arc::new(Garch { lags: Lags { gammas: false, ..self.base.lags } }))
    }

    fn grow_from_nested(&self, garch: &[f64]) -> Nested {
        let (before, betas) = garch.split_at(self.thetas().start);
        let same = [before, &vec![0.0; self.thetas().len()], betas].concat();
        Nested::new(same.clone(), vec![same])
    }
}
