//! GARCH with weights that sum to 1.

use super::garch::BOUNDS;
use super::inherit::inherit;
use super::lags::USUAL_ALPHA;
use crate::recursion::order::{GREATEST_BETA, check_order};
use crate::{Constraint, Day, Dynamics, Error, Expr, Garch, Parameter, Real, Shocks, Variance};

/// The beta that makes up 1 with the usual alpha.
const INTEGRATED_BETA: f64 = 0.92;
/// The weights of RiskMetrics for daily returns, at which the moving average starts.
const RISKMETRICS_ALPHA: f64 = 0.06;
const RISKMETRICS_BETA: f64 = 0.94;
/// The moving average has no omega, so with no memory one zero residual would leave it no variance.
const LEAST_EWMA_BETA: f64 = 0.01;

/// IGARCH(p,q): [`Garch`] whose alphas and betas sum to 1.
///
/// ```
/// use garch_core::{Igarch, Mean, Process, StartRule};
///
/// let process = Process::new(Mean::zero(), Igarch::new(1, 1)?, StartRule::Sample)?;
/// let [omega, alpha, beta] = [0.01, 0.1, 0.9];
/// // The first day has a variance of 1 and a residual of −1.
/// let paths = process.paths(&[omega, alpha, beta], &[-1.0, 1.0])?;
/// let expected = 1.0 + omega;
/// assert!((paths.variances()[1] - expected).abs() < 1e-12);
/// # Ok::<(), garch_core::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Igarch {
    base: Garch,
}

impl Igarch {
    /// The recursion with `p` past shocks and `q` past states.
    ///
    /// # Errors
    ///
    /// Unless both orders are from 1 to [`MAX_ORDER`](crate::MAX_ORDER).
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
        self.base.lags.parameters(&self.start_like(USUAL_ALPHA, INTEGRATED_BETA), BOUNDS)
    }

    fn dynamics(&self) -> Dynamics {
        Dynamics::Linear
    }

    fn constraints<'g>(&self, parameters: &[Expr<'g>]) -> Vec<Constraint<'g>> {
        vec![Constraint::Zero(parameters[0].graph.sum(parameters[1..].iter().copied()) - 1.0)]
    }

    fn start_like(&self, alpha: f64, beta: f64) -> Vec<f64> {
        // A start keeps some weight on both the shock and the past.
        const LEAST_ALPHA: f64 = 0.001;
        const GREATEST_ALPHA: f64 = 0.9;
        // Alpha and beta share equally what their sum lacks of 1.
        let alpha = (0.5 * (alpha + 1.0 - beta)).clamp(LEAST_ALPHA, GREATEST_ALPHA);
        // With no omega the log variance drifts down at a rate of the order of alpha², which this rule of thumb offsets.
        let omega = 0.1 * alpha * alpha + 0.5 * alpha.powi(3);
        self.base.lags.values(omega, alpha, 0.0, 1.0 - alpha)
    }
}

/// The exponentially weighted moving average: `h = alpha1·e²[t−1] + beta1·h[t−1]`, with weights
/// that sum to 1. Fix `beta1` at 0.94 for RiskMetrics.
///
/// ```
/// use garch_core::{Ewma, Mean, Process, StartRule};
///
/// let process = Process::new(Mean::zero(), Ewma::new(), StartRule::Sample)?;
/// let paths = process.paths(&[0.06, 0.94], &[2.0, 0.0])?; // the first variance is the mean square, 2
/// assert!((paths.variances()[1] - (0.06 * 4.0 + 0.94 * 2.0)).abs() < 1e-12);
/// # Ok::<(), garch_core::Error>(())
/// ```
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
        let beta = Parameter::new("beta1", RISKMETRICS_BETA).between(LEAST_EWMA_BETA, GREATEST_BETA);
        vec![Parameter::new("alpha1", RISKMETRICS_ALPHA).between(0.0, 1.0), beta]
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
        // A start keeps beta within its upper bound, and at least half of the weight on the past.
        const LEAST_ALPHA: f64 = 1e-4;
        const GREATEST_ALPHA: f64 = 0.5;
        let alpha = alpha.clamp(LEAST_ALPHA, GREATEST_ALPHA);
        vec![alpha, 1.0 - alpha]
    }
}
