//! Variance recursions.

mod absolute;
mod aparch;
mod damped;
mod egarch;
pub(crate) mod expected;
mod garch;
mod gjr;
mod imitate;
mod inherit;
mod integrated;
mod lags;
mod names;
mod neural;
pub(crate) mod trials;

use std::fmt::Debug;

pub use absolute::AbsoluteLink;
pub use aparch::Aparch;
pub use damped::DampedEgarch;
pub use egarch::Egarch;
pub use expected::Shocks;
pub use garch::Garch;
pub use gjr::Gjr;
pub use integrated::{Ewma, Igarch};
pub use names::{VARIANCE_NAMES, variance_by_name};
pub use neural::Neural;

use self::inherit::inherit;
pub(crate) use self::lags::greatest_coefficient;
use self::lags::{GREATEST_BETA, LEAST_OMEGA, Lags};
use crate::{Error, Expr, Parameter, Real};

/// The greatest order of any lag polynomial.
pub const MAX_ORDER: usize = 20;

/// A recursion for the conditional variance.
///
/// It keeps a *state* for each day: the variance, or a function of it such as its logarithm. Each
/// past day sends *news* to the next `p` days, and a day's state follows from the sum of the news
/// that reaches it and the last `q` states.
///
/// In each method, `parameters` has one entry for each of [`Variance::parameters`]. Names are only
/// labels: the provided methods work out what they need from the formulas, and overriding one only
/// saves time.
pub trait Variance: Debug + Send + Sync {
    /// The name, as results show it.
    fn name(&self) -> &str;

    /// `(p, q)`: how many past shocks, and how many past states. Each is at most [`MAX_ORDER`].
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
    /// gives the persistence. By default it is found by quadrature.
    fn expected_news<'g>(
        &self,
        parameters: &[Expr<'g>],
        lag: usize,
        state: Expr<'g>,
        shocks: Shocks<'_, 'g>,
    ) -> Expr<'g> {
        let volatility = self.variance(parameters, state).sqrt();
        shocks.mean_of(state, |shock| {
            self.news(parameters, lag, Day { residual: volatility * shock, shock, state })
        })
    }

    /// Which closed form the variance forecasts have. By default it is found by trying the formulas.
    fn dynamics(&self) -> Dynamics {
        trials::dynamics(self)
    }

    /// What the parameters must satisfy besides their bounds, in terms that have no units.
    fn constraints<'g>(&self, _parameters: &[Expr<'g>]) -> Vec<Constraint<'g>> {
        Vec::new()
    }

    /// The parameters of this shape of recursion nearest to a GARCH(1,1) with these weights and a
    /// long-run variance of 1. Estimators start from several such points. By default they are found
    /// by least squares.
    fn start_like(&self, alpha: f64, beta: f64) -> Vec<f64> {
        imitate::start_like(self, alpha, beta)
    }

    /// Changes the parameters so that, on the same residuals, every variance is multiplied by
    /// `factor`. Returns `false` if no parameters do that. By default they are solved for, unless an
    /// equality ties them together.
    fn multiply_variance(&self, parameters: &mut [f64], factor: f64) -> bool {
        match imitate::multiplied(self, parameters, factor) {
            Some(values) if !trials::has_equality(self) => {
                parameters.copy_from_slice(&values);
                true
            }
            _ => false,
        }
    }

    /// Whether the state is the scale of a law that has not been standardised.
    #[doc(hidden)]
    fn uses_raw_law(&self) -> bool {
        false
    }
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

pub(crate) fn check_order(name: &str, order: usize, least: usize) -> Result<(), Error> {
    match (least..=MAX_ORDER).contains(&order) {
        true => Ok(()),
        false => Err(Error::out_of_range(name, order as f64, format!("from {least} to {MAX_ORDER}"))),
    }
}

/// Checks what a recursion says of itself, which matters for a user's own.
pub fn check_recursion(variance: &dyn Variance) -> Result<(), Error> {
    let (p, q) = variance.order();
    check_order("the order p", p, 0)?;
    check_order("the order q", q, 0)?;
    variance.parameters().iter().try_for_each(Parameter::check)
}
