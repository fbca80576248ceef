//! The trait that every variance recursion implements.

use std::fmt::Debug;

use super::formulas::Formulas;
use super::{imitate, trials};
use crate::{Constraint, Day, Dynamics, Expr, Parameter, Real, Shocks};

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
        trials::dynamics(&FormulasOf(self))
    }

    /// What the parameters must satisfy besides their bounds, in terms that have no units.
    fn constraints<'g>(&self, _parameters: &[Expr<'g>]) -> Vec<Constraint<'g>> {
        Vec::new()
    }

    /// The parameters of this shape of recursion nearest to a GARCH(1,1) with these weights and a
    /// long-run variance of 1. Estimators start from several such points. By default they are found
    /// by least squares.
    fn start_like(&self, alpha: f64, beta: f64) -> Vec<f64> {
        imitate::start_like(&FormulasOf(self), alpha, beta)
    }

    /// Changes the parameters so that, on the same residuals, every variance is multiplied by
    /// `factor`. Returns `false` if no parameters do that. By default they are solved for, unless an
    /// equality ties them together.
    fn multiply_variance(&self, parameters: &mut [f64], factor: f64) -> bool {
        match imitate::multiplied(&FormulasOf(self), parameters, factor) {
            Some(values) if !trials::has_equality(&FormulasOf(self)) => {
                parameters.copy_from_slice(&values);
                true
            }
            _ => false,
        }
    }

    /// Whether the state is the scale of the law before it was standardised, as in Yang's model. That matters
    /// only under a law with [`raw_moments`](crate::Innovation::raw_moments). By default it is not.
    fn uses_raw_law(&self) -> bool {
        false
    }
}

/// A recursion, seen as its formulas alone.
pub(super) struct FormulasOf<'a, V: ?Sized>(pub(super) &'a V);

impl<V: Variance + ?Sized> Formulas for FormulasOf<'_, V> {
    fn order(&self) -> (usize, usize) {
        self.0.order()
    }

    fn parameters(&self) -> Vec<Parameter> {
        self.0.parameters()
    }

    fn news<'g>(&self, parameters: &[Expr<'g>], lag: usize, day: Day<'g>) -> Expr<'g> {
        self.0.news(parameters, lag, day)
    }

    fn step<'g>(&self, parameters: &[Expr<'g>], news: Expr<'g>, states: &[Expr<'g>]) -> Expr<'g> {
        self.0.step(parameters, news, states)
    }

    fn variance<'g>(&self, parameters: &[Expr<'g>], state: Expr<'g>) -> Expr<'g> {
        self.0.variance(parameters, state)
    }

    fn state<'g>(&self, parameters: &[Expr<'g>], variance: Expr<'g>) -> Expr<'g> {
        self.0.state(parameters, variance)
    }

    fn constraints<'g>(&self, parameters: &[Expr<'g>]) -> Vec<Constraint<'g>> {
        self.0.constraints(parameters)
    }
}
