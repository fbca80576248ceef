//! A model with its parameters set.

use std::sync::{Arc, OnceLock};

use dists::ScaleMixture;
use garch_core::{Innovation, Mean, StartRule, Variance};

use super::measure::Measure;
use super::member::Member;
use super::source::Source;
use crate::error::Error;
use crate::pool::Pool;
use crate::prior::choice::PriorSummary;
use crate::spec::kinship::built_in_law;
use crate::warning::kinds::{Warning, pool_warnings};

/// Parameters, laws, and the recursion's state both before its first day and after its last.
///
/// A model may be a [`Pool`] of several, as an SNM model is with its tail guard. It then forecasts as
/// the whole pool, and the methods that give parts, parameters and persistence describe the lead.
///
/// ```
/// let values = [("mu", 0.0), ("omega", 0.1), ("alpha1", 0.1), ("beta1", 0.8)];
/// let model = models::Spec::garch().build()?.model(&values, 1.0)?;
/// assert_eq!(model.name(), "GARCH(1,1), normal shocks, constant mean");
/// assert!(model.parameters().eq(values));
/// # Ok::<(), models::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Model {
    pub(crate) members: Pool<Member>,
    pub(crate) source: Option<Arc<Source>>,
    /// What [`Model::tail_guard`] lends out.
    guard: OnceLock<Box<Model>>,
}

impl Model {
    pub(crate) fn new(members: Pool<Member>, source: Option<Arc<Source>>) -> Model {
        Model { members, source, guard: OnceLock::new() }
    }

    /// One model that forecasts as this pool does. A member that is itself a pool gives up its members.
    /// All must have seen returns up to the same day.
    ///
    /// # Errors
    ///
    /// Unless all have the same regressors, and those with a measure have the same one.
    ///
    /// # Examples
    ///
    /// ```
    /// use models::{Model, Pool, Spec};
    ///
    /// let values = [("mu", 0.0), ("omega", 0.1), ("alpha1", 0.1), ("beta1", 0.8)];
    /// let spec = Spec::garch().build()?;
    /// let pool = Pool::new([(0.5, spec.model(&values, 1.0)?), (0.5, spec.model(&values, 11.0)?)])?;
    /// // The members' next variances are 1 and 10.
    /// assert!((Model::pooled(&pool)?.filter().volatility() - 5.5f64.sqrt()).abs() < 1e-12);
    /// # Ok::<(), models::Error>(())
    /// ```
    pub fn pooled(pool: &Pool<Model>) -> Result<Model, Error> {
        let members = pool.flat_map(|model| model.members.clone());
        if members.members().any(|member| !member.layout.regressor_names().eq(pool.lead().regressor_names()))
        {
            return Err(Error::invalid("the members of a pool must have the same regressors"));
        }
        let mut measures = members.members().filter_map(|member| member.measure.as_ref());
        if measures.next().is_some_and(|first| measures.any(|other| other.name != first.name)) {
            return Err(Error::invalid("the members of a pool that have a measure must have the same one"));
        }
        drop(measures);
        Ok(Model::new(members, pool.lead().source.clone()))
    }

    /// Each model that has a part in the forecasts, on its own. A model that is no pool has one.
    pub fn members(&self) -> Pool<Model> {
        self.members.map(|member| Model::new(Pool::single(member.clone()), self.source.clone()))
    }

    pub(crate) fn lead(&self) -> &Member {
        self.members.lead()
    }

    /// The lead's parts in words, such as `GARCH(1,1), t shocks, constant mean`.
    pub fn name(&self) -> String {
        self.lead().name()
    }

    /// The mean.
    pub fn mean(&self) -> Mean {
        self.lead().layout.structure.mean
    }

    /// The recursion.
    pub fn variance(&self) -> &dyn Variance {
        self.lead().variance()
    }

    /// The start rule.
    pub fn start(&self) -> StartRule {
        self.lead().layout.structure.start
    }

    /// The law's name: its family's, `snm` or `skew-snm`.
    pub fn law_name(&self) -> &str {
        self.lead().law_name()
    }

    /// Each component's law of the shocks.
    pub fn laws(&self) -> &[Arc<dyn Innovation>] {
        &self.lead().laws
    }

    /// Each component's weight. If they switch, it is its long-run share of the days.
    pub fn weights(&self) -> Vec<f64> {
        self.lead().weights()
    }

    /// The measure of the variance that it reads, if it has one. In a pool, that of the first member that has one.
    pub fn measure(&self) -> Option<&Measure> {
        self.members.members().find_map(|member| member.measure.as_ref())
    }

    /// The mixing law of an SNM model.
    pub fn mixing(&self) -> Option<&ScaleMixture> {
        self.lead().mixing_law()
    }

    /// If the mixing law was [shrunk](crate::Snm::shrink) toward a t's, how many returns its prior was worth.
    pub fn shrinkage(&self) -> Option<f64> {
        self.lead().shrunk.as_ref().map(|law| law.worth)
    }

    /// The prior that it was fitted with, if it had one.
    pub fn prior(&self) -> Option<&PriorSummary> {
        self.lead().prior.as_deref()
    }

    /// Whether [`Auto`](crate::Auto) fitted it.
    pub fn is_auto(&self) -> bool {
        self.members.members().all(|member| member.is_of_auto)
    }

    /// Whether `mu` and the other terms of the mean locate the return's mode, as under a skewed SNM
    /// law. The return's mean then lies a multiple of the volatility away.
    pub fn location_is_mode(&self) -> bool {
        let is_off_centre =
            self.lead().mean_shock() != 0.0 || self.mixing().is_some_and(|law| law.skew().is_some());
        // A shrunk law keeps the t's centre, and its mean is all but zero.
        is_off_centre && self.lead().shrunk.is_none()
    }

    /// The share and the Student-t model that an SNM model's forecasts are pooled with. It is the second
    /// of the [`members`](Model::members), and skewed if the SNM law is.
    pub fn tail_guard(&self) -> Option<(f64, &Model)> {
        let lead = self.lead();
        let (share, guard) = self.members.iter().nth(1)?;
        let is_guard = self.members.iter().len() == 2
            && lead.mixing.is_some()
            && matches!(built_in_law(&*guard.laws[0]), Some("t" | "skew-t"))
            && guard.layout.describe("") == lead.layout.describe("");
        let alone = || Box::new(Model::new(Pool::single(guard.clone()), self.source.clone()));
        is_guard.then(|| (share, &**self.guard.get_or_init(alone)))
    }

    /// Each parameter's name and value.
    pub fn parameters(&self) -> impl Iterator<Item = (&str, f64)> {
        self.lead().parameters()
    }

    /// The regressors' names: those of the mean, then those of the variance.
    pub fn regressor_names(&self) -> impl Iterator<Item = &str> {
        self.lead().layout.regressor_names()
    }

    /// The warnings of every member's fit. For a model that comes from no fit, or from a file in format
    /// 1, they are those that the parameters alone give cause for.
    pub fn warnings(&self) -> Vec<Warning> {
        pool_warnings(&self.members.map(|member| (member.name(), member.warnings())))
    }

    /// The series that the model last saw, if that was recorded.
    pub fn source(&self) -> Option<&Source> {
        self.source.as_deref()
    }

    /// Records the series that the model last saw, to be saved with it.
    #[must_use]
    pub fn with_source(self, source: Source) -> Model {
        Model::new(self.members, Some(Arc::new(source)))
    }
}
