//! The law of the shocks, as a recursion needs it to say what it does on average.

use std::f64::consts::{LN_2, PI};
use std::fmt::{self, Debug};

use crate::numeric::rules::three_point_rule;
use crate::{Day, Expr, Real};

type Moments<'a, 'g> = &'a dyn Fn(Expr<'g>, bool) -> Expr<'g>;

/// One value that a measure may take on a day of variance `h` and residual `e`:
/// `constant + of_variance·h + of_square·e²`.
///
/// ```
/// use garch_core::Shocks;
/// use garch_core::recursion::MeasurePoint;
///
/// // A measure that is always the mean of the two.
/// let points = [MeasurePoint { probability: 1.0, constant: 0.0, of_variance: 0.5, of_square: 0.5 }];
/// let shocks = Shocks::normal().with_measure(&points);
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct MeasurePoint {
    /// The chance of this value.
    pub probability: f64,
    /// The part that is the same on every day.
    pub constant: f64,
    /// The weight of the day's variance.
    pub of_variance: f64,
    /// The weight of its squared residual.
    pub of_square: f64,
}

/// The absolute moments of a shock.
///
/// ```
/// use garch_core::engine::Graph;
/// use garch_core::{Gjr, Shocks, Variance};
///
/// let graph = Graph::default();
/// let parameters = graph.constants(&[0.1, 0.25, 0.5, 0.4]); // omega, alpha1, gamma1, beta1
/// let news = Gjr::new(1, 1)?.expected_news(&parameters, 1, graph.constant(1.0), Shocks::normal());
/// assert_eq!(news.known(), Some(0.25 + 0.5 / 2.0)); // half of the variance comes from negative shocks
/// # Ok::<(), garch_core::Error>(())
/// ```
#[derive(Clone, Copy)]
pub struct Shocks<'a, 'g> {
    moments: Option<Moments<'a, 'g>>,
    /// Shocks and signed weights that add what the [`three_point_rule`] misses of a known law.
    remainder: &'a [(f64, f64)],
    measure: &'a [MeasurePoint],
}

impl<'a, 'g> Shocks<'a, 'g> {
    /// Standard normal shocks.
    pub fn normal() -> Self {
        Shocks { moments: None, remainder: &[], measure: &[] }
    }

    /// Shocks with these absolute moments, given a power and whether only negative shocks count.
    pub fn with_moments(moments: &'a dyn Fn(Expr<'g>, bool) -> Expr<'g>) -> Self {
        Shocks { moments: Some(moments), remainder: &[], measure: &[] }
    }

    /// Adds the [`remainder_rule`](crate::numeric::remainder_rule) of their law, for news that is no simple
    /// power of the shock.
    #[must_use]
    pub fn with_remainder(self, remainder: &'a [(f64, f64)]) -> Self {
        Shocks { remainder, ..self }
    }

    /// Adds the values that stand for the law of a measure. Without them, a measure is taken to be the day's variance.
    #[must_use]
    pub fn with_measure(self, measure: &'a [MeasurePoint]) -> Self {
        Shocks { measure, ..self }
    }

    /// Whether it has the law of a measure.
    pub(crate) fn has_measure(&self) -> bool {
        !self.measure.is_empty()
    }

    /// The mean of `f` over the days that have this volatility, state and extras.
    pub(crate) fn mean_over_days(
        &self,
        volatility: Expr<'g>,
        state: Expr<'g>,
        extras: &[Expr<'g>],
        f: impl Fn(Day<'g>) -> Expr<'g>,
    ) -> Expr<'g> {
        let certain = [MeasurePoint { probability: 1.0, constant: 0.0, of_variance: 1.0, of_square: 0.0 }];
        let points = if self.has_measure() { self.measure } else { &certain };
        let given_shock = |shock: Expr<'g>| {
            let mut day = Day::new(volatility * shock, shock, state, extras);
            let at_point = |point: &MeasurePoint| {
                day.measure = volatility.square() * (shock.square() * point.of_square + point.of_variance)
                    + point.constant;
                f(day) * point.probability
            };
            state.graph.sum(points.iter().map(at_point))
        };
        self.mean_of(state, given_shock)
    }

    /// `E |z|^power`.
    pub fn moment(&self, power: Expr<'g>) -> Expr<'g> {
        match self.moments {
            Some(moments) => moments(power, false),
            None if power.known() == Some(2.0) => power.constant(1.0),
            None => (power * (0.5 * LN_2) + ((power + 1.0) * 0.5).ln_gamma()).exp() / PI.sqrt(),
        }
    }

    /// `E[|z|^power; z < 0]`.
    pub fn moment_below(&self, power: Expr<'g>) -> Expr<'g> {
        self.moments.map_or_else(|| self.moment(power) * 0.5, |moments| moments(power, true))
    }

    /// `E f(z)`. `any` is a number of the formula that the result is to join.
    fn mean_of(&self, any: Expr<'g>, f: impl Fn(Expr<'g>) -> Expr<'g>) -> Expr<'g> {
        let powers = [1.0, 2.0].map(|power| any.constant(power));
        let rule = three_point_rule(
            powers.map(|power| self.moment(power)),
            powers.map(|power| self.moment_below(power)),
        );
        let remainder = self.remainder.iter().map(|&(z, weight)| (any.constant(z), any.constant(weight)));
        any.graph.sum(rule.into_iter().chain(remainder).map(|(z, weight)| weight * f(z)))
    }
}

impl Debug for Shocks<'_, '_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Shocks").finish_non_exhaustive()
    }
}
