//! What an estimator can learn of any recursion.

use super::order::check_order;
use super::trials;
use super::trials::{SIZES, Trial, close, number};
use super::variance::FormulasOf;
use crate::engine::graph::expr::Graph;
use crate::{Error, Parameter, Variance};

/// Answers questions about a recursion by running its formulas at trial points. This is how a user's own
/// recursion is treated as a built-in one is, whatever its parts are called.
///
/// ```
/// use garch_core::recursion::Inspector;
/// use garch_core::{Garch, Gjr};
///
/// let garch = Garch::default(); // omega, alpha1, beta1
/// let inspector = Inspector::new(&garch);
/// assert_eq!(inspector.constant_term(), Some(0));
/// assert_eq!(inspector.memory_parameters(), [2]);
/// assert!(inspector.ignores_shocks(&[0.1, 0.0, 0.9]));
/// assert!(!inspector.is_same_as(&Gjr::new(1, 1)?));
/// # Ok::<(), garch_core::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Inspector<'a> {
    variance: &'a dyn Variance,
}

impl<'a> Inspector<'a> {
    /// The inspector of this recursion. A method that takes `parameters` needs one for each of the recursion's.
    pub fn new(variance: &'a dyn Variance) -> Inspector<'a> {
        Inspector { variance }
    }

    /// Checks what the recursion says of itself.
    ///
    /// # Errors
    ///
    /// On an order above [`MAX_ORDER`](crate::MAX_ORDER), and as [`Parameter::check`] does.
    pub fn check(&self) -> Result<(), Error> {
        let (p, q) = self.variance.order();
        check_order("the order p", p, 0)?;
        check_order("the order q", q, 0)?;
        self.variance.parameters().iter().try_for_each(Parameter::check)
    }

    /// Parameters near the start, of which none sits at a special value.
    pub fn trial_parameters(&self) -> Vec<f64> {
        trials::trial_parameters(&FormulasOf(self.variance))
    }

    /// The place of the parameter that joins the news as a constant, as GARCH's omega does.
    pub fn constant_term(&self) -> Option<usize> {
        let graph = Graph::default();
        let formulas = FormulasOf(self.variance);
        let values = self.trial_parameters();
        let with_more_news = Trial::new(&formulas, &graph, &values).step(1.5, SIZES[2]);
        (0..values.len()).find(|&i| {
            let mut moved = values.clone();
            moved[i] += 0.5;
            close(Trial::new(&formulas, &graph, &moved).step(1.0, SIZES[2]), with_more_news)
        })
    }

    /// The share of its past states that a step keeps: GARCH's sum of betas.
    pub fn memory(&self, parameters: &[f64]) -> f64 {
        let graph = Graph::default();
        let parameters = graph.constants(parameters);
        let step = |state: f64| {
            let states = graph.constants(&vec![state; self.variance.order().1]);
            number(self.variance.step(&parameters, graph.constant(0.0), &states))
        };
        step(2.0) - step(1.0)
    }

    /// The places of the parameters that set the [`memory`](Inspector::memory).
    pub fn memory_parameters(&self) -> Vec<usize> {
        let values = self.trial_parameters();
        let sets_memory = |&i: &usize| {
            let mut moved = values.clone();
            moved[i] *= 0.99;
            !close(self.memory(&moved), self.memory(&values))
        };
        (0..values.len()).filter(sets_memory).collect()
    }

    /// Whether, at these parameters, no shock has any effect on the variance.
    pub fn ignores_shocks(&self, parameters: &[f64]) -> bool {
        let graph = Graph::default();
        let formulas = FormulasOf(self.variance);
        let trial = Trial::new(&formulas, &graph, parameters);
        trial.days().all(|(lag, shock, h)| close(trial.news(lag, shock, h), trial.news(lag, 0.0, h)))
    }

    /// How fast the news grows with the log of a huge shock. Where the state is the log variance, the
    /// next variance grows as the shock to this power.
    pub fn growth_of_news(&self, parameters: &[f64]) -> f64 {
        /// Beyond any threshold in a formula.
        const HUGE: f64 = 1e6;
        let graph = Graph::default();
        let formulas = FormulasOf(self.variance);
        let trial = Trial::new(&formulas, &graph, parameters);
        let growth = |lag, sign: f64| {
            (trial.news(lag, sign * HUGE * HUGE, 1.0) - trial.news(lag, sign * HUGE, 1.0)) / HUGE.ln()
        };
        (1..=self.variance.order().0)
            .flat_map(|lag| [growth(lag, -1.0), growth(lag, 1.0)])
            .fold(0.0, f64::max)
    }

    /// Whether an equality ties the parameters together, as IGARCH's sum of 1 does.
    pub fn has_equality(&self) -> bool {
        trials::has_equality(&FormulasOf(self.variance))
    }

    /// Whether another recursion has the same formula, with its parameters in the same order.
    pub fn is_same_as(&self, other: &dyn Variance) -> bool {
        let values = self.trial_parameters();
        if self.variance.order() != other.order()
            || other.parameters().len() != values.len()
            || self.variance.uses_raw_law() != other.uses_raw_law()
        {
            return false;
        }
        let graph = Graph::default();
        let formulas = [FormulasOf(self.variance), FormulasOf(other)];
        let [a, b] = formulas.each_ref().map(|own| Trial::new(own, &graph, &values));
        let same_step = |news: f64, size: f64| close(a.step(news, size), b.step(news, size));
        a.equalities() == b.equalities()
            && SIZES.iter().all(|&size| close(a.state(size), b.state(size)))
            && SIZES.iter().all(|&size| same_step(size, 1.0) && same_step(-size, 1.0) && same_step(1.0, size))
            && a.days().all(|(lag, shock, h)| close(a.news(lag, shock, h), b.news(lag, shock, h)))
    }
}
