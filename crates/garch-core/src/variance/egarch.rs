//! Nelson's (1991) exponential GARCH.

use std::f64::consts::FRAC_2_PI;

use super::lags::{Bounds, Lags, USUAL_ALPHA, USUAL_BETA};
use crate::recursion::order::{GREATEST_BETA, greatest_coefficient};
use crate::{Constraint, Day, Dynamics, Error, Expr, Parameter, Real, Shocks, Variance};

/// Far beyond any estimate: at this weight an ordinary shock multiplies the variance by over a hundred.
const GREATEST_WEIGHT: f64 = 5.0;
/// Far beyond any estimate, and small enough that one day's variance cannot overflow.
const GREATEST_OMEGA: f64 = 50.0;

/// EGARCH(p,q): `ln h = omega + Σ [alphaᵢ·(|z| − √(2/π)) + gammaᵢ·z][t−i] + Σ betaⱼ·ln h[t−j]`.
///
/// The centring constant is the normal law's whatever the law, as in Python's `arch`. The alphas
/// may not sum to less than zero: the filter would then never forget its start, and the likelihood
/// would be chaotic. Beyond order (1,1) the betas may be any that are stationary, negative ones too.
///
/// ```
/// use garch_core::{Egarch, Mean, Process, StartRule};
///
/// let process = Process::new(Mean::zero(), Egarch::new(1, 1)?, StartRule::Sample)?;
/// let [omega, alpha, gamma, beta] = [0.01, 0.2, -0.1, 0.9];
/// // The first day has a variance of 1 and a residual of −1.
/// let paths = process.paths(&[omega, alpha, gamma, beta], &[-1.0, 1.0])?;
/// let mean_size = std::f64::consts::FRAC_2_PI.sqrt();
/// let expected = f64::exp(omega + alpha * (1.0 - mean_size) - gamma);
/// assert!((paths.variances()[1] - expected).abs() < 1e-12);
/// # Ok::<(), garch_core::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Egarch {
    pub(super) lags: Lags,
}

impl Egarch {
    /// The parameters that start at `starts`, with these bounds on each gamma.
    pub(super) fn parameters_with(self, starts: &[f64], gamma: (f64, f64)) -> Vec<Parameter> {
        let Lags { p, q, .. } = self.lags;
        let least_alpha = if p == 1 { 0.0 } else { -GREATEST_WEIGHT };
        let bounds = Bounds {
            omega: (-GREATEST_OMEGA, GREATEST_OMEGA),
            alpha: (least_alpha, GREATEST_WEIGHT),
            gamma,
            beta: (0.0, GREATEST_BETA),
        };
        let mut all = self.lags.parameters(starts, bounds);
        if (p, q) != (1, 1) {
            for (lag, i) in (1..).zip(self.lags.betas()) {
                let limit = greatest_coefficient(q, lag);
                all[i] = all[i].clone().between(-limit, limit);
            }
        }
        all
    }

    /// The recursion with `p` past shocks and `q` past states.
    ///
    /// # Errors
    ///
    /// Unless `p` is at least 1 and both orders are at most [`MAX_ORDER`](crate::MAX_ORDER).
    pub fn new(p: usize, q: usize) -> Result<Egarch, Error> {
        Ok(Egarch { lags: Lags::new(p, q, true)? })
    }
}

/// An autoregression is stationary if and only if each of its partial autocorrelations is between −1
/// and 1. The last coefficient is the last of those, which its bounds already hold, and the
/// Durbin–Levinson recursion, run backwards, gives the others.
fn stationarity<'g>(betas: &[Expr<'g>]) -> Vec<Constraint<'g>> {
    let mut coefficients = betas.to_vec();
    let mut constraints = Vec::new();
    while let [ref earlier @ .., _, last] = coefficients[..] {
        let order = earlier.len() + 1;
        let lower = |i: usize| (coefficients[i] + last * coefficients[order - 1 - i]) / (1.0 - last.square());
        coefficients = (0..order).map(lower).collect();
        let partial = coefficients[order - 1];
        constraints.extend([GREATEST_BETA - partial, GREATEST_BETA + partial].map(Constraint::NonNegative));
    }
    constraints
}

impl Variance for Egarch {
    fn name(&self) -> &str {
        "egarch"
    }

    fn order(&self) -> (usize, usize) {
        (self.lags.p, self.lags.q)
    }

    fn parameters(&self) -> Vec<Parameter> {
        self.parameters_with(&self.start_like(USUAL_ALPHA, USUAL_BETA), (-GREATEST_WEIGHT, GREATEST_WEIGHT))
    }

    fn news<'g>(&self, parameters: &[Expr<'g>], lag: usize, day: Day<'g>) -> Expr<'g> {
        let alpha = parameters[lag];
        let gamma = parameters[self.lags.p + lag];
        day.residual.if_negative(gamma - alpha, gamma + alpha) * day.shock - alpha * FRAC_2_PI.sqrt()
    }

    fn step<'g>(&self, parameters: &[Expr<'g>], news: Expr<'g>, states: &[Expr<'g>]) -> Expr<'g> {
        self.lags.step(parameters, news, states)
    }

    fn rescale<'g>(&self, parameters: &mut [Expr<'g>], factor: f64) {
        parameters[0] = parameters[0] + (1.0 - self.lags.beta_sum(parameters)) * (2.0 * factor.ln());
    }

    fn variance<'g>(&self, _: &[Expr<'g>], state: Expr<'g>) -> Expr<'g> {
        state.exp()
    }

    fn state<'g>(&self, _: &[Expr<'g>], variance: Expr<'g>) -> Expr<'g> {
        variance.ln()
    }

    fn expected_news<'g>(
        &self,
        parameters: &[Expr<'g>],
        lag: usize,
        state: Expr<'g>,
        shocks: Shocks<'_, 'g>,
    ) -> Expr<'g> {
        parameters[lag] * (shocks.moment(state.constant(1.0)) - FRAC_2_PI.sqrt())
    }

    fn dynamics(&self) -> Dynamics {
        Dynamics::LogLinear
    }

    fn constraints<'g>(&self, parameters: &[Expr<'g>]) -> Vec<Constraint<'g>> {
        let mut all = Vec::new();
        if self.lags.p > 1 {
            let alphas = parameters[1..=self.lags.p].iter().copied();
            all.push(Constraint::NonNegative(parameters[0].graph.sum(alphas)));
        }
        all.extend(stationarity(&parameters[self.lags.betas()]));
        all
    }

    fn start_like(&self, alpha: f64, beta: f64) -> Vec<f64> {
        /// From a larger alpha, one outlier can make the first likelihood overflow.
        const GREATEST_ALPHA: f64 = 0.6;
        /// Short of beta's bound, so that a start is free to move.
        const GREATEST_PERSISTENCE: f64 = 0.999;
        // Near a shock of 1, z² grows twice as fast as |z|. Here beta alone is the persistence.
        self.lags.values(
            0.0,
            (2.0 * alpha).min(GREATEST_ALPHA),
            0.0,
            (alpha + beta).min(GREATEST_PERSISTENCE),
        )
    }

    fn multiply_variance(&self, parameters: &mut [f64], factor: f64) -> bool {
        let alphas: f64 = parameters[1..=self.lags.p].iter().sum();
        let betas: f64 = parameters[self.lags.betas()].iter().sum();
        parameters[0] += (1.0 - betas) * factor.ln() + alphas * FRAC_2_PI.sqrt() * (factor.sqrt() - 1.0);
        for x in &mut parameters[1..self.lags.betas().start] {
            *x *= factor.sqrt();
        }
        true
    }
}
