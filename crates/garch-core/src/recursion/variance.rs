//! The trait that every variance recursion implements.

use std::fmt::Debug;
use std::sync::Arc;

use super::formulas::Formulas;
use super::{imitate, trials};
use crate::{Constraint, Day, Dynamics, Expr, Nested, Parameter, Real, Shocks};

/// A recursion for the conditional variance.
///
/// It keeps a *state* for each day: the variance, or a function of it such as its logarithm. Each
/// past day sends *news* to the next `p` days, and a day's state follows from the sum of the news
/// that reaches it and the last `q` states.
///
/// Three things may join that: the law's score and a measure of the variance, which each [`Day`] has; further
/// numbers to carry, from [`first_extras`](Variance::first_extras); and news that lasts for many days, from
/// [`long_lags`](Variance::long_lags).
///
/// In each method, `parameters` has one entry for each of [`Variance::parameters`]. Names are only
/// labels: the provided methods work out what they need from the formulas, and overriding one only
/// saves time.
///
/// ```
/// use garch_core::{Day, Expr, Mean, Parameter, Process, Real, StartRule, Variance};
///
/// /// Engle's asymmetric GARCH: `h = omega + alpha·(e − shift)² + beta·h`, all of yesterday.
/// #[derive(Debug)]
/// struct Shifted;
///
/// impl Variance for Shifted {
///     fn name(&self) -> &str {
///         "shifted"
///     }
///     fn order(&self) -> (usize, usize) {
///         (1, 1)
///     }
///     fn parameters(&self) -> Vec<Parameter> {
///         vec![
///             Parameter::new("omega", 0.05).between(1e-8, 10.0),
///             Parameter::new("alpha", 0.1).between(0.0, 1.0),
///             Parameter::new("shift", 0.0).neutral_at(0.0),
///             Parameter::new("beta", 0.85).between(0.0, 0.9999),
///         ]
///     }
///     fn news<'g>(&self, parameters: &[Expr<'g>], _lag: usize, day: Day<'g>) -> Expr<'g> {
///         let alpha = parameters[1];
///         let shift = parameters[2];
///         alpha * (day.residual - shift).square()
///     }
///     fn step<'g>(&self, parameters: &[Expr<'g>], news: Expr<'g>, states: &[Expr<'g>]) -> Expr<'g> {
///         let omega = parameters[0];
///         let beta = parameters[3];
///         omega + news + beta * states[0]
///     }
///     fn rescale<'g>(&self, parameters: &mut [Expr<'g>], factor: f64) {
///         // Omega is a variance, and the shift is a return.
///         parameters[0] = parameters[0] * (factor * factor);
///         parameters[2] = parameters[2] * factor;
///     }
/// }
///
/// let process = Process::new(Mean::zero(), Shifted, StartRule::Sample)?;
/// let paths = process.paths(&[0.1, 0.2, 0.5, 0.7], &[-1.0, 1.0])?;
/// assert!((paths.variances()[1] - (0.1 + 0.2 * 1.5 * 1.5 + 0.7)).abs() < 1e-12);
/// assert!((paths.variance_derivatives()[2][1] - 2.0 * 0.2 * 1.5).abs() < 1e-12); // by the shift
/// # Ok::<(), garch_core::Error>(())
/// ```
pub trait Variance: Debug + Send + Sync {
    /// The name, as results show it.
    fn name(&self) -> &str;

    /// `(p, q)`: how many past shocks, and how many past states. Each is at most
    /// [`MAX_ORDER`](crate::MAX_ORDER).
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
        let extras = self.first_extras(parameters, state);
        shocks.mean_over_days(volatility, state, &extras, |day| self.news(parameters, lag, day))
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
    ///
    /// ```
    /// use garch_core::{Garch, Variance};
    ///
    /// assert_eq!(Garch::default().start_like(0.25, 0.5), [0.25, 0.25, 0.5]); // omega, alpha1, beta1
    /// ```
    fn start_like(&self, alpha: f64, beta: f64) -> Vec<f64> {
        imitate::start_like(&FormulasOf(self), alpha, beta)
    }

    /// Changes the parameters so that, on the same residuals, every variance is multiplied by
    /// `factor`. Returns `false` if no parameters do that. By default they are solved for, unless an
    /// equality ties them together.
    ///
    /// ```
    /// use garch_core::{Garch, Variance};
    ///
    /// let mut parameters = [0.1, 0.2, 0.7]; // omega, alpha1, beta1
    /// assert!(Garch::default().multiply_variance(&mut parameters, 2.0));
    /// assert_eq!(parameters, [0.2, 0.4, 0.7]);
    /// ```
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

    /// The power of the residuals that [`StartRule::Backcast`](crate::StartRule::Backcast) averages, if the recursion
    /// wants its own. Every earlier residual, and its volatility, then has the size of that mean. By default the
    /// squares are averaged, and earlier shocks are normal.
    fn backcast_power(&self) -> Option<f64> {
        None
    }

    /// The numbers that the recursion carries beside its state, such as a long-run level, on a first day that has
    /// this state. By default there are none. There may be up to [`MAX_EXTRAS`](crate::MAX_EXTRAS), and both orders
    /// must then be at most 1.
    fn first_extras<'g>(&self, _parameters: &[Expr<'g>], _state: Expr<'g>) -> Vec<Expr<'g>> {
        Vec::new()
    }

    /// Those numbers on the day after `day`.
    fn next_extras<'g>(&self, _parameters: &[Expr<'g>], _day: Day<'g>) -> Vec<Expr<'g>> {
        Vec::new()
    }

    /// For how many days a day's news lasts, if it is spread over them by [`lag_weight`](Variance::lag_weight). By
    /// default it is 0, and the news reaches only the next `p` days. Otherwise `p` must be 1, there can be no
    /// extras, and the news may read only the residual and the measure.
    fn long_lags(&self) -> usize {
        0
    }

    /// The weight of the news of `lag` days ago, followed by any numbers that the next lag's weight needs.
    /// `previous` is what this gave for the lag before, and `None` at lag 1.
    fn lag_weight<'g>(
        &self,
        _parameters: &[Expr<'g>],
        lag: Expr<'g>,
        _previous: Option<&[Expr<'g>]>,
    ) -> Vec<Expr<'g>> {
        vec![lag.constant(1.0)]
    }

    /// Whether shocks fade at one rate, which the recursion shows when it is made linear near a steady state. By
    /// default they do, unless it has long lags.
    fn has_persistence(&self) -> bool {
        self.long_lags() == 0
    }

    /// The form of this recursion that reads [`Day::measure`], if it has one of its own. By default it has none, and
    /// [`with_measure`](crate::with_measure) adds a term.
    fn measured(&self) -> Option<Arc<dyn Variance>> {
        None
    }

    /// A simpler recursion that this one holds. It is fitted first, so that a fit never scores below it. By default
    /// there is none, and only [neutral values](Parameter::neutral_at) give simpler models.
    fn nested(&self) -> Option<Arc<dyn Variance>> {
        None
    }

    /// This recursion's parameters, from those of the [`nested`](Variance::nested) one. Both are for returns of
    /// variance 1.
    fn grow_from_nested(&self, _parameters: &[f64]) -> Nested {
        Nested::default()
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

    fn first_extras<'g>(&self, parameters: &[Expr<'g>], state: Expr<'g>) -> Vec<Expr<'g>> {
        self.0.first_extras(parameters, state)
    }

    fn next_extras<'g>(&self, parameters: &[Expr<'g>], day: Day<'g>) -> Vec<Expr<'g>> {
        self.0.next_extras(parameters, day)
    }

    fn long_lags(&self) -> usize {
        self.0.long_lags()
    }
}
