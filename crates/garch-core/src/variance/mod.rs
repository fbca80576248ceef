//! Variance recursions.

mod absolute;
mod aparch;
mod damped;
mod egarch;
mod garch;
mod gjr;
mod integrated;
mod neural;

use std::f64::consts::{LN_2, PI};
use std::fmt::{self, Debug};
use std::sync::Arc;

pub use absolute::AbsoluteLink;
pub use aparch::Aparch;
pub use damped::DampedEgarch;
pub use egarch::Egarch;
pub use garch::Garch;
pub use gjr::Gjr;
pub use integrated::{Ewma, Igarch};
pub use neural::Neural;

use crate::engine::nodes::Node;
use crate::{Error, Expr, Parameter, Real};

/// The greatest order of any lag polynomial.
pub const MAX_ORDER: usize = 20;

/// A recursion for the conditional variance.
///
/// It keeps a *state* for each day: the variance, or a function of it such as its logarithm. Each
/// past day sends *news* to the next `p` days, and a day's state follows from the sum of the news
/// that reaches it and the last `q` states.
///
/// In each method, `parameters` has one entry for each of [`Variance::parameters`].
pub trait Variance: Debug + Send + Sync {
    /// The name, as results show it.
    fn name(&self) -> &str;

    /// `(p, q)`: how many past shocks, and how many past states.
    fn order(&self) -> (usize, usize);

    /// The parameters, with bounds and starting values for returns of variance 1.
    fn parameters(&self) -> Vec<Parameter>;

    /// What `day` sends to the day `lag` days later, for `lag` from 1 to `p`.
    fn news<'g>(&self, parameters: &[Expr<'g>], lag: usize, day: Day<'g>) -> Expr<'g>;

    /// Today's state, from the sum of the news and the past states, yesterday's first.
    fn step<'g>(&self, parameters: &[Expr<'g>], news: Expr<'g>, states: &[Expr<'g>]) -> Expr<'g>;

    /// Changes the parameters to those that describe the returns multiplied by `factor`.
    fn rescale<'g>(&self, parameters: &mut [Expr<'g>], factor: f64);

    /// The variance that a state stands for. By default, the state itself.
    fn variance<'g>(&self, _parameters: &[Expr<'g>], state: Expr<'g>) -> Expr<'g> {
        state
    }

    /// The inverse of [`Variance::variance`].
    fn state<'g>(&self, _parameters: &[Expr<'g>], variance: Expr<'g>) -> Expr<'g> {
        variance
    }

    /// The mean of [`Variance::news`] from a day with this state. It starts the recursion and
    /// gives the persistence. By default, the mean over shocks of +1 and −1.
    fn expected_news<'g>(
        &self,
        parameters: &[Expr<'g>],
        lag: usize,
        state: Expr<'g>,
        _shocks: Shocks<'_, 'g>,
    ) -> Expr<'g> {
        let volatility = self.variance(parameters, state).sqrt();
        let news = |z: f64| {
            self.news(parameters, lag, Day { residual: volatility * z, shock: state.constant(z), state })
        };
        (news(1.0) + news(-1.0)) * 0.5
    }

    /// Which closed form the variance forecasts have. By default none, and they are simulated.
    fn dynamics(&self) -> Dynamics {
        Dynamics::General
    }

    /// What the parameters must satisfy besides their bounds, in terms that have no units.
    fn constraints<'g>(&self, _parameters: &[Expr<'g>]) -> Vec<Constraint<'g>> {
        Vec::new()
    }

    /// The parameters of this shape of recursion nearest to a GARCH(1,1) with these weights and a
    /// long-run variance of 1. Estimators start from several such points. By default there is one
    /// start, from [`Variance::parameters`].
    fn start_like(&self, _alpha: f64, _beta: f64) -> Vec<f64> {
        self.parameters().iter().map(Parameter::start).collect()
    }

    /// Changes the parameters so that, on the same residuals, every variance is multiplied by
    /// `factor`. Returns `false`, as by default, if no parameters do that.
    fn multiply_variance(&self, _parameters: &mut [f64], _factor: f64) -> bool {
        false
    }

    /// Whether the state is the scale of a law that has not been standardised.
    #[doc(hidden)]
    fn uses_raw_law(&self) -> bool {
        false
    }
}

/// The recursion with this name and order: `garch`, `gjr`, `egarch`, `damped-egarch`, `aparch`,
/// `igarch`, `ewma`, `neural` or `abs-garch`. Fails on an order that it does not have.
///
/// ```
/// assert_eq!(garch_core::variance_by_name("gjr", 2, 1)?.parameters().len(), 6);
/// # Ok::<(), garch_core::Error>(())
/// ```
pub fn variance_by_name(name: &str, p: usize, q: usize) -> Result<Arc<dyn Variance>, Error> {
    Ok(match name {
        "garch" => Arc::new(Garch::new(p, q)?),
        "gjr" => Arc::new(Gjr::new(p, q)?),
        "egarch" => Arc::new(Egarch::new(p, q)?),
        "damped-egarch" => Arc::new(DampedEgarch::new(p, q)?),
        "aparch" => Arc::new(Aparch::new(p, q)?),
        "igarch" => Arc::new(Igarch::new(p, q)?),
        "abs-garch" => Arc::new(AbsoluteLink::new(Garch::new(p, q)?)),
        "ewma" | "neural" if (p, q) != (1, 1) => {
            let order = if p == 1 { q } else { p };
            return Err(Error::out_of_range(
                format!("an order of {name}"),
                order as f64,
                "1, as it has no other",
            ));
        }
        "ewma" => Arc::new(Ewma::new()),
        "neural" => Arc::new(Neural::new()),
        _ => {
            let expected = "garch, gjr, egarch, damped-egarch, aparch, igarch, ewma, neural or abs-garch";
            return Err(Error::Unknown { what: "a recursion", text: name.into(), expected });
        }
    })
}

/// A past day, as a recursion sees it.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Day<'g> {
    /// The return less its location.
    pub residual: Expr<'g>,
    /// The residual over the day's volatility.
    pub shock: Expr<'g>,
    /// The recursion's state on that day.
    pub state: Expr<'g>,
}

/// The kind of closed form that variance forecasts have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Dynamics {
    /// The state is the variance, news depends on the residual alone, and the step and the
    /// expected news are affine.
    Linear,
    /// The state is the log variance, news depends on the shock alone, and the step is affine.
    LogLinear,
    /// Anything else.
    General,
}

/// A restriction on a recursion's parameters.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Constraint<'g> {
    /// The expression is at least zero.
    NonNegative(Expr<'g>),
    /// The expression is zero.
    Zero(Expr<'g>),
}

type Moments<'a, 'g> = &'a dyn Fn(Expr<'g>, bool) -> Expr<'g>;

/// The absolute moments of a shock.
#[derive(Clone, Copy)]
pub struct Shocks<'a, 'g>(Option<Moments<'a, 'g>>);

/// Shocks with these moments, given a power and whether only negative shocks count. Without any,
/// standard normal shocks.
pub fn shocks<'a, 'g>(moments: Option<Moments<'a, 'g>>) -> Shocks<'a, 'g> {
    Shocks(moments)
}

impl<'g> Shocks<'_, 'g> {
    /// `E |z|^power`.
    pub fn moment(&self, power: Expr<'g>) -> Expr<'g> {
        match self.0 {
            Some(moments) => moments(power, false),
            None if power.known() == Some(2.0) => power.constant(1.0),
            None => (power * (0.5 * LN_2) + ((power + 1.0) * 0.5).ln_gamma()).exp() / PI.sqrt(),
        }
    }

    /// `E[|z|^power; z < 0]`.
    pub fn moment_below(&self, power: Expr<'g>) -> Expr<'g> {
        self.0.map_or_else(|| self.moment(power) * 0.5, |moments| moments(power, true))
    }
}

impl Debug for Shocks<'_, '_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Shocks").finish_non_exhaustive()
    }
}

/// The intercept and slope, near `state`, of the map from a steady state to the next expected
/// one. The slope is the persistence. `extra` is added to the news.
pub fn linearize<'g>(
    variance: &dyn Variance,
    parameters: &[Expr<'g>],
    state: Expr<'g>,
    extra: Expr<'g>,
    shocks: Shocks<'_, 'g>,
) -> (Expr<'g>, Expr<'g>) {
    let (p, q) = variance.order();
    let probe = state.graph.make(|nodes| nodes.insert(Node::Probe));
    let news = (1..=p).map(|lag| variance.expected_news(parameters, lag, state + probe, shocks));
    let next = variance.step(parameters, state.graph.sum(news) + extra, &vec![state + probe; q]);
    let slope = next.derivative(probe);
    (next - slope * state, slope)
}

pub(crate) fn check_order(name: &str, order: usize, least: usize) -> Result<(), Error> {
    match (least..=MAX_ORDER).contains(&order) {
        true => Ok(()),
        false => Err(Error::out_of_range(name, order as f64, format!("from {least} to {MAX_ORDER}"))),
    }
}

/// The orders of a recursion whose parameters are `omega`, then `p` alphas, perhaps `p` gammas,
/// and `q` betas.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Lags {
    p: usize,
    q: usize,
    gammas: bool,
}

/// Above zero, so that a run of zero residuals cannot drive the variance to nothing.
const LEAST_OMEGA: f64 = 1e-8;
const GREATEST_BETA: f64 = 0.9999;

impl Lags {
    fn new(p: usize, q: usize, gammas: bool) -> Result<Lags, Error> {
        check_order("the order p", p, 1)?;
        check_order("the order q", q, 0)?;
        Ok(Lags { p, q, gammas })
    }

    fn betas(self) -> std::ops::Range<usize> {
        let first = 1 + self.p * if self.gammas { 2 } else { 1 };
        first..first + self.q
    }

    /// Starting values, with the weights on the first lags.
    fn values(self, omega: f64, alpha: f64, gamma: f64, beta: f64) -> Vec<f64> {
        let lags = |count: usize, first: f64| (0..count).map(move |i| if i == 0 { first } else { 0.0 });
        let gammas = lags(if self.gammas { self.p } else { 0 }, gamma);
        [omega].into_iter().chain(lags(self.p, alpha)).chain(gammas).chain(lags(self.q, beta)).collect()
    }

    /// The parameters that start at `starts`, with the bounds of omega, alpha, gamma and beta.
    fn parameters(self, starts: &[f64], [omega, alpha, gamma, beta]: [(f64, f64); 4]) -> Vec<Parameter> {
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
    fn step<'g>(self, parameters: &[Expr<'g>], news: Expr<'g>, states: &[Expr<'g>]) -> Expr<'g> {
        (parameters[self.betas()].iter().zip(states))
            .fold(parameters[0] + news, |sum, (&beta, &state)| sum + beta * state)
    }

    fn beta_sum<'g>(self, parameters: &[Expr<'g>]) -> Expr<'g> {
        parameters[0].graph.sum(parameters[self.betas()].iter().copied())
    }

    /// With one beta, its bound already keeps the sum below 1.
    fn stable_betas<'g>(self, parameters: &[Expr<'g>]) -> Vec<Constraint<'g>> {
        (self.q > 1)
            .then(|| Constraint::NonNegative(GREATEST_BETA - self.beta_sum(parameters)))
            .into_iter()
            .collect()
    }

    /// The weights of a GARCH start. With no beta, alpha takes on some of its part.
    fn weights(self, alpha: f64, beta: f64) -> (f64, f64) {
        if self.q == 0 { (alpha + 0.25 * beta, 0.0) } else { (alpha, beta) }
    }
}
