//! What an estimator can learn of any recursion.

use super::long_lags::lag_weights;
use super::order::check_order;
use super::trials;
use super::trials::{SIZES, Trial, all_close, close, number};
use super::variance::FormulasOf;
use crate::engine::graph::expr::Graph;
use crate::{Day, Error, MAX_EXTRAS, Parameter, Variance};

/// The most days for which news may last. Each costs a product on every day of the sample.
const MOST_LONG_LAGS: usize = 100_000;
/// This many first weights of long lags tell one formula for them from another.
const TRIAL_LAGS: usize = 4;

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
    /// On an order above [`MAX_ORDER`](crate::MAX_ORDER), on extras or long lags that break their rules, and
    /// as [`Parameter::check`] does.
    pub fn check(&self) -> Result<(), Error> {
        let (p, q) = self.variance.order();
        check_order("the order p", p, 0)?;
        check_order("the order q", q, 0)?;
        self.variance.parameters().iter().try_for_each(Parameter::check)?;
        self.check_extras()?;
        self.check_long_lags()
    }

    fn check_extras(&self) -> Result<(), Error> {
        let count = self.extras();
        if count == 0 {
            return Ok(());
        }
        if count > MAX_EXTRAS {
            return Err(Error::out_of_range(
                "the number of extras",
                count as f64,
                format!("at most {MAX_EXTRAS}"),
            ));
        }
        let (p, q) = self.variance.order();
        if p != 1 || q > 1 {
            let order = if p == 1 { q } else { p };
            return Err(Error::out_of_range("an order of a recursion with extras", order as f64, "1"));
        }
        let found = self.on_trial(|trial| trial.passed_on(trial.day(1.0, 1.0)).len() - p);
        Error::check_count("values from next_extras", count, found)
    }

    fn check_long_lags(&self) -> Result<(), Error> {
        let lags = self.variance.long_lags();
        if lags == 0 {
            return Ok(());
        }
        let refuse =
            |expected: &str| Err(Error::out_of_range("the number of long lags", lags as f64, expected));
        if lags > MOST_LONG_LAGS {
            return refuse("at most 100000");
        }
        if self.variance.order().0 != 1 || self.extras() > 0 {
            return refuse("0, unless p is 1 and there are no extras");
        }
        let change = |day: &mut Day<'_>| {
            day.state = day.state * 2.0;
            day.shock = day.shock * 2.0;
        };
        if self.on_trial(|trial| trial.reads(change) || trial.reads_score()) {
            return refuse("0, unless the news reads only the residual and the measure");
        }
        if self.first_lag_weights(&self.trial_parameters()).iter().any(|weight| !weight.is_finite()) {
            return refuse("0, unless lag_weight gives a finite weight, and as many numbers, at each lag");
        }
        Ok(())
    }

    fn on_trial<T>(&self, ask: impl FnOnce(&Trial<'_, '_>) -> T) -> T {
        ask(&Trial::new(&FormulasOf(self.variance), &Graph::default(), &self.trial_parameters()))
    }

    /// Empty for a recursion with no long lags.
    fn first_lag_weights(&self, parameters: &[f64]) -> Vec<f64> {
        lag_weights(self.variance, parameters, self.variance.long_lags().min(TRIAL_LAGS))
    }

    /// How many numbers it carries beside its state.
    pub fn extras(&self) -> usize {
        let graph = Graph::default();
        self.variance.first_extras(&graph.constants(&self.trial_parameters()), graph.constant(1.0)).len()
    }

    /// Whether its state is the log variance.
    pub fn is_of_log_variance(&self) -> bool {
        self.on_trial(|trial| SIZES.iter().all(|&h| close(trial.state(h), h.ln())))
    }

    /// Whether the law's score drives it.
    pub fn reads_score(&self) -> bool {
        self.on_trial(|trial| trial.reads_score())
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

    /// What else carries the past: the share of itself that each extra keeps, and the first weights of long lags.
    fn other_memory(&self, parameters: &[f64]) -> Vec<f64> {
        let graph = Graph::default();
        let formulas = FormulasOf(self.variance);
        let trial = Trial::new(&formulas, &graph, parameters);
        let day = trial.day(1.0, 1.0);
        let before = trial.passed_on(day);
        let mut shares = self.first_lag_weights(parameters);
        for i in 0..day.extras().len() {
            let mut extras = day.extras().to_vec();
            extras[i] = extras[i] + 1.0;
            let after = trial.passed_on(Day::new(day.residual, day.shock, day.state, &extras));
            // The one news comes before the extras.
            shares.push(after[1 + i] - before[1 + i]);
        }
        shares
    }

    /// The places of the parameters that carry the past forward: those that set the [`memory`](Inspector::memory),
    /// that of an extra, or the weights of long lags.
    pub fn memory_parameters(&self) -> Vec<usize> {
        let values = self.trial_parameters();
        let sets_memory = |&i: &usize| {
            let mut moved = values.clone();
            moved[i] *= 0.99;
            !close(self.memory(&moved), self.memory(&values))
                || !all_close(&self.other_memory(&moved), &self.other_memory(&values))
        };
        (0..values.len()).filter(sets_memory).collect()
    }

    /// Whether, at these parameters, no shock has any effect on the variance.
    pub fn ignores_shocks(&self, parameters: &[f64]) -> bool {
        let graph = Graph::default();
        let formulas = FormulasOf(self.variance);
        let trial = Trial::new(&formulas, &graph, parameters);
        let weights = self.first_lag_weights(parameters);
        let has_no_weight = !weights.is_empty() && weights.iter().all(|&weight| close(weight, 0.0));
        let passed_on = |shock: f64, h: f64| trial.passed_on(trial.day(shock, h));
        has_no_weight || trial.days().all(|(_, shock, h)| all_close(&passed_on(shock, h), &passed_on(0.0, h)))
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
            || self.variance.long_lags() != other.long_lags()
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
            && a.days()
                .all(|(_, shock, h)| all_close(&a.passed_on(a.day(shock, h)), &b.passed_on(b.day(shock, h))))
            && a.reads_score() == b.reads_score()
            && all_close(&self.other_memory(&values), &Inspector::new(other).other_memory(&values))
    }
}
