//! Engle and Lee's (1999) component GARCH.

use std::sync::Arc;

use super::garch::BOUNDS;
use super::lags::{USUAL_ALPHA, USUAL_BETA};
use crate::recursion::order::{GREATEST_BETA, garch_omega};
use crate::{Constraint, Day, Dynamics, Expr, Garch, Nested, Parameter, Real, Shocks, Variance};

/// Component GARCH: the variance `h` swings about a long-run level `q` that itself moves slowly.
///
/// ```text
/// q′ = omega + rho·q + phi·(e² − h)
/// h′ = q′ + alpha1·(e² − q) + gamma1·([e < 0]·e² − q/2) + beta1·(h − q)
/// ```
///
/// On the first day `q` is `h`. With alpha1, gamma1 and beta1 at zero, it is GARCH(1,1).
///
/// ```
/// use garch_core::{Component, Mean, Process, StartRule};
///
/// let process = Process::new(Mean::zero(), Component::new(), StartRule::Sample)?;
/// let [omega, rho, phi, alpha, gamma, beta] = [0.02, 0.99, 0.03, 0.05, 0.1, 0.8];
/// // The first day has a variance of 1 and a residual of −1.
/// let paths = process.paths(&[omega, rho, phi, alpha, gamma, beta], &[-1.0, 1.0])?;
/// assert!((paths.variances()[1] - (omega + rho + gamma / 2.0)).abs() < 1e-12);
/// # Ok::<(), garch_core::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Component;

/// The long-run level's share of the news, and the days for which a swing about it lasts: about two weeks, as is
/// usual; two days; two months; and half a year, about a level that hardly moves.
const SPLITS: [(f64, f64); 4] = [(0.4, 10.0), (0.7, 2.0), (0.15, 40.0), (0.01, 120.0)];

struct Weights<R> {
    omega: R,
    rho: R,
    phi: R,
    alpha: R,
    gamma: R,
    beta: R,
}

fn named<R: Copy>(values: &[R]) -> Weights<R> {
    Weights {
        omega: values[0],
        rho: values[1],
        phi: values[2],
        alpha: values[3],
        gamma: values[4],
        beta: values[5],
    }
}

/// Parameters that share out a GARCH(1,1)'s news and memory between the level and the swings.
fn split(omega: f64, alpha: f64, beta: f64, (share, days): (f64, f64)) -> Vec<f64> {
    /// The level forgets at least this slowly, so that its omega stays well above zero.
    const LEAST_DECAY: f64 = 1e-3;
    let decay = (1.0 - alpha - beta).max(LEAST_DECAY);
    // With the swings to take the quick part, the level has the longer memory.
    let rho = 1.0 - share * decay;
    let persistence = (1.0 - 1.0 / days).min(rho * (1.0 - decay).min(beta.powf(share)));
    let quick = ((1.0 - share) * alpha).min(0.5 * persistence);
    vec![share * omega, rho, (share * alpha).min(0.5 * rho), quick, 0.0, persistence - quick]
}

impl Component {
    /// The recursion, which has no other order than (1,1).
    pub fn new() -> Component {
        Component
    }

    /// The news of a day with variance `h` and level `q`, whose squared residual is `square`, or `below` if negative.
    fn news_of<'g>(
        parameters: &[Expr<'g>],
        square: Expr<'g>,
        below: Expr<'g>,
        h: Expr<'g>,
        q: Expr<'g>,
    ) -> Expr<'g> {
        let Weights { rho, phi, alpha, gamma, beta, .. } = named(parameters);
        (phi + alpha) * square + gamma * below + (rho - alpha - gamma * 0.5 - beta) * q - phi * h
    }
}

impl Variance for Component {
    fn name(&self) -> &str {
        "component"
    }

    fn order(&self) -> (usize, usize) {
        (1, 1)
    }

    fn parameters(&self) -> Vec<Parameter> {
        let start = named(&self.start_like(USUAL_ALPHA, USUAL_BETA));
        let (_, greatest_news) = BOUNDS.alpha;
        vec![
            Parameter::new("omega", start.omega).between(BOUNDS.omega.0, BOUNDS.omega.1),
            // As GARCH's alpha + beta may, it may pass 1.
            Parameter::new("rho", start.rho).between(0.0, greatest_news + 1.0),
            Parameter::new("phi", start.phi).between(0.0, greatest_news),
            Parameter::new("alpha1", start.alpha).between(0.0, 1.0),
            Parameter::new("gamma1", start.gamma).between(-1.0, 2.0).neutral_at(0.0),
            Parameter::new("beta1", start.beta).between(0.0, GREATEST_BETA),
        ]
    }

    fn news<'g>(&self, parameters: &[Expr<'g>], _: usize, day: Day<'g>) -> Expr<'g> {
        let square = day.residual.square();
        let below = day.residual.if_negative(square, square.constant(0.0));
        Component::news_of(parameters, square, below, day.state, day.extras()[0])
    }

    fn step<'g>(&self, parameters: &[Expr<'g>], news: Expr<'g>, states: &[Expr<'g>]) -> Expr<'g> {
        let Weights { omega, beta, .. } = named(parameters);
        omega + news + beta * states[0]
    }

    fn first_extras<'g>(&self, _: &[Expr<'g>], h: Expr<'g>) -> Vec<Expr<'g>> {
        vec![h]
    }

    fn next_extras<'g>(&self, parameters: &[Expr<'g>], day: Day<'g>) -> Vec<Expr<'g>> {
        let Weights { omega, rho, phi, .. } = named(parameters);
        vec![omega + rho * day.extras()[0] + phi * (day.residual.square() - day.state)]
    }

    fn rescale<'g>(&self, parameters: &mut [Expr<'g>], factor: f64) {
        parameters[0] = parameters[0] * (factor * factor);
    }

    fn expected_news<'g>(
        &self,
        parameters: &[Expr<'g>],
        _: usize,
        h: Expr<'g>,
        shocks: Shocks<'_, 'g>,
    ) -> Expr<'g> {
        let two = h.constant(2.0);
        Component::news_of(parameters, shocks.moment(two) * h, shocks.moment_below(two) * h, h, h)
    }

    fn dynamics(&self) -> Dynamics {
        Dynamics::Linear
    }

    fn constraints<'g>(&self, parameters: &[Expr<'g>]) -> Vec<Constraint<'g>> {
        let Weights { rho, phi, alpha, gamma, beta, .. } = named(parameters);
        let mean_alpha = alpha + gamma * 0.5;
        let swings_fade = GREATEST_BETA - mean_alpha - beta;
        let level_outlasts_swings = rho - mean_alpha - beta;
        // The filter's characteristic polynomial at 1. Below zero, the filter would magnify its past.
        let level_forgets = (GREATEST_BETA - rho) * (1.0 - beta) + phi * (1.0 - mean_alpha - beta);
        // The weight of the squared residual of two days ago, if it had this alpha.
        let second_lag = |own: Expr<'g>| own * beta + phi * (rho - phi - mean_alpha - own);
        [
            alpha + gamma,
            swings_fade,
            level_outlasts_swings,
            level_forgets,
            second_lag(alpha),
            second_lag(alpha + gamma),
        ]
        .map(Constraint::NonNegative)
        .into()
    }

    fn start_like(&self, alpha: f64, beta: f64) -> Vec<f64> {
        split(garch_omega(alpha, beta), alpha, beta, SPLITS[0])
    }

    fn nested(&self) -> Option<Arc<dyn Variance>> {
        Some(Arc::new(Garch::default()))
    }

    fn grow_from_nested(&self, garch: &[f64]) -> Nested {
        let [omega, alpha, beta] = [garch[0], garch[1], garch[2]];
        let starts = SPLITS.map(|shape| split(omega, alpha, beta, shape));
        Nested::new(vec![omega, alpha + beta, alpha, 0.0, 0.0, 0.0], starts.into())
    }
}
