//! The result of an estimation.

use std::sync::{Arc, OnceLock};

use dists::ScaleMixture;

use super::member::Member;
use super::member_fit::MemberFit;
use super::pooled::Model;
use super::series::Series;
use crate::error::Error;
use crate::inference::covariance::Covariance;
use crate::inference::estimate::Estimate;
use crate::inference::outcome::Status;
use crate::pool::Pool;
use crate::predict::filter::Filter;
use crate::spec::checked::Spec;
use crate::warning::kinds::{Warning, pool_warnings};

/// A fitted model, with its inference.
///
/// It may be a [`Pool`] of several, as an SNM model is with its tail guard. The estimates, the status and
/// the likelihood are then the lead's, and [`Fit::members`] has those of each.
///
/// ```
/// # let values = [("mu", 0.0), ("omega", 0.1), ("alpha1", 0.1), ("beta1", 0.8)];
/// # let model = models::Spec::garch().build()?.model(&values, 1.0)?;
/// # let returns = model.filter().simulate(2000, &mut models::stream(1, 0))?;
/// // `returns` are 2,000 draws from GARCH(1,1) with omega 0.1, alpha1 0.1, beta1 0.8 and normal shocks.
/// let fit = models::Spec::garch().build()?.fit(&returns)?.accepted()?;
/// for estimate in fit.estimates() {
///     println!("{}: {:.3}, with the error {:?}", estimate.name, estimate.value, estimate.std_error_robust);
/// }
/// assert_eq!(fit.aic(), 2.0 * (4.0 - fit.log_likelihood()));
/// assert!(fit.warnings().is_empty());
/// # Ok::<(), models::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Fit {
    /// The pool that was asked for, and what came of each of its members.
    pub(crate) specs: Pool<Spec>,
    pub(crate) fitted: Vec<Option<Arc<MemberFit>>>,
    /// The pool that forecasts, in which a tail guard is a member of its own.
    members: Pool<Arc<MemberFit>>,
    /// How that differs from what was asked for.
    changes: Vec<Warning>,
    series: OnceLock<Series>,
    model: OnceLock<Model>,
}

impl Fit {
    /// From a fit of each of `specs`. Fails if the lead's did.
    pub(crate) fn new(specs: &Pool<Spec>, results: Vec<Result<Arc<MemberFit>, Error>>) -> Result<Fit, Error> {
        let mut members = Vec::new();
        let mut changes = Vec::new();
        let mut chosen = Vec::new();
        for (place, ((share, spec), result)) in specs.iter().zip(&results).enumerate() {
            chosen.push((share, result.as_ref().map_or(spec, |fit| &fit.spec).clone()));
            let kept = if place == 0 { Some(result.clone()?) } else { usable(spec, result, &mut changes) };
            let Some(fit) = kept else { continue };
            let guard = match (&fit.spec.guard, &fit.companions.guard) {
                (Some(guard), Some(result)) if spec.guard_share() > 0.0 => {
                    usable(guard, result, &mut changes)
                }
                _ => None,
            };
            match guard {
                None => members.push((share, fit)),
                Some(guard) if fit.jump().is_some() => {
                    changes.push(Warning::GuardAlone);
                    members.extend([(0.0, fit), (share, guard)]);
                }
                Some(guard) => {
                    let part = spec.guard_share();
                    members.extend([(share * (1.0 - part), fit), (share * part, guard)]);
                }
            }
        }
        Ok(Fit {
            specs: Pool::in_proportion(chosen),
            fitted: results.into_iter().map(Result::ok).collect(),
            members: Pool::in_proportion(members),
            changes,
            series: OnceLock::new(),
            model: OnceLock::new(),
        })
    }

    /// The same fit, which also says how its pool came to differ from the usual one.
    pub(crate) fn with_changes(mut self, changes: Vec<Warning>) -> Fit {
        self.changes.extend(changes);
        self
    }

    pub(crate) fn lead(&self) -> &MemberFit {
        self.members.lead()
    }

    /// The fit of each model that has a part in the forecasts, on its own. A fit that is no pool has one.
    ///
    /// ```
    /// # let values = [("mu", 0.0), ("omega", 0.1), ("alpha1", 0.1), ("beta1", 0.8), ("shape", 5.0)];
    /// # let truth = models::Spec::garch().law(models::dists::StudentT::default()).build()?.model(&values, 1.0)?;
    /// # let returns = truth.filter().simulate(2000, &mut models::stream(1, 0))?;
    /// // `returns` are 2,000 draws from GARCH(1,1) with alpha1 0.1, beta1 0.8 and t shocks of shape 5.
    /// let members = models::Spec::snm_garch().build()?.fit(&returns)?.members();
    /// let laws: Vec<&str> = members.iter().map(|(_, member)| member.model().law_name()).collect();
    /// assert_eq!(laws, ["skew-snm", "skew-t"]);
    /// # Ok::<(), models::Error>(())
    /// ```
    pub fn members(&self) -> Pool<Fit> {
        self.members.map(|member| Fit {
            specs: Pool::single(member.spec.unguarded()),
            fitted: vec![Some(member.clone())],
            members: Pool::single(member.clone()),
            changes: Vec::new(),
            series: OnceLock::new(),
            model: OnceLock::new(),
        })
    }

    /// The model that was fitted. With an automatic mean, it has the one chosen.
    pub fn spec(&self) -> &Spec {
        self.specs.lead()
    }

    /// How the estimation ended.
    pub fn status(&self) -> Status {
        self.lead().outcome.status
    }

    /// The fit, if it reached a peak.
    ///
    /// # Errors
    ///
    /// If its status is [`Status::Failed`].
    ///
    /// # Examples
    ///
    /// ```
    /// # let values = [("mu", 0.0), ("omega", 0.05), ("alpha1", 0.1), ("beta1", 0.85)];
    /// # let model = models::Spec::garch().build()?.model(&values, 1.0)?;
    /// # let returns = model.filter().simulate(2000, &mut models::stream(1, 0))?;
    /// let fit = models::Spec::garch().build()?.fit(&returns)?.accepted()?;
    /// assert_ne!(fit.status(), models::Status::Failed);
    /// # Ok::<(), models::Error>(())
    /// ```
    pub fn accepted(self) -> Result<Fit, Error> {
        if self.status() == Status::Failed {
            return Err(Error::failed("the optimiser stopped short of a peak; try a simpler model"));
        }
        Ok(self)
    }

    /// How many returns the likelihood covers: the last so many of those given.
    pub fn observations(&self) -> usize {
        self.returns().len()
    }

    /// The log of the [prior](crate::Prior)'s density at the estimates, on its own scales, if there is one. The
    /// estimates maximise the sum of this and the log-likelihood. The prior on a shrunk law's weights is no part of it.
    pub fn log_prior(&self) -> Option<f64> {
        self.lead().outcome.log_prior
    }

    /// The log-likelihood, which has nothing of any prior in it.
    pub fn log_likelihood(&self) -> f64 {
        self.lead().log_likelihood()
    }

    /// How many parameters were free. A mixing law of m points has 2m − 2, and a shrunk one its effective number.
    pub fn free_parameters(&self) -> usize {
        self.lead().free_parameters()
    }

    /// How many AR and MA terms were estimated. A test of the residuals' autocorrelation loses a degree
    /// of freedom for each.
    pub fn free_arma_terms(&self) -> usize {
        let layout = &self.spec().layout;
        layout.arma_places().filter(|&i| layout.is_free(i)).count()
    }

    /// Akaike's criterion, in total.
    pub fn aic(&self) -> f64 {
        self.lead().aic()
    }

    /// Schwarz's criterion, in total.
    pub fn bic(&self) -> f64 {
        self.lead().bic()
    }

    /// Every parameter, in order.
    pub fn estimates(&self) -> &[Estimate] {
        &self.lead().review().estimates
    }

    /// One parameter, by name.
    ///
    /// ```
    /// # let values = [("mu", 0.0), ("omega", 0.05), ("alpha1", 0.1), ("beta1", 0.85)];
    /// # let model = models::Spec::garch().build()?.model(&values, 1.0)?;
    /// # let returns = model.filter().simulate(2000, &mut models::stream(1, 0))?;
    /// let fit = models::Spec::garch().build()?.fit(&returns)?;
    /// assert!(fit.estimate("beta1").is_some_and(|beta| beta.value > 0.7));
    /// assert!(fit.estimate("shape").is_none());
    /// # Ok::<(), models::Error>(())
    /// ```
    pub fn estimate(&self, name: &str) -> Option<&Estimate> {
        self.estimates().iter().find(|estimate| estimate.name == name)
    }

    /// The covariance of two of [`Spec::parameter_names`], if both have standard errors.
    pub fn covariance(&self, first: &str, second: &str, kind: Covariance) -> Option<f64> {
        let layout = &self.spec().layout;
        let i = layout.index(first).ok()?;
        let j = layout.index(second).ok()?;
        let covariance = self.lead().review().covariances.get(i, j, kind);
        covariance.is_finite().then_some(covariance)
    }

    /// The mixing law of an SNM model.
    ///
    /// ```
    /// # let values = [("mu", 0.0), ("omega", 0.1), ("alpha1", 0.1), ("beta1", 0.8), ("shape", 5.0)];
    /// # let truth = models::Spec::garch().law(models::dists::StudentT::default()).build()?.model(&values, 1.0)?;
    /// # let returns = truth.filter().simulate(2000, &mut models::stream(1, 0))?;
    /// // `returns` are 2,000 draws from GARCH(1,1) with alpha1 0.1, beta1 0.8 and t shocks of shape 5.
    /// let fit = models::Spec::snm_garch().build()?.fit(&returns)?;
    /// // Heavy tails show as a little weight on a wide scale.
    /// let law = fit.mixing().unwrap();
    /// assert!(law.scales().last() > Some(&1.5) && law.weights().last() < Some(&0.2));
    /// # Ok::<(), models::Error>(())
    /// ```
    pub fn mixing(&self) -> Option<&ScaleMixture> {
        self.lead().opening.mixing_law()
    }

    /// For an SNM model, the largest value of the gradient function above the floor. With the other
    /// parameters as they are, no mixing law has a log-likelihood higher by more than this. For a
    /// [shrunk](crate::Snm::shrink) law, no weights on its grid have a log posterior higher by more.
    pub fn max_gradient(&self) -> Option<f64> {
        let of_shrunk = self.lead().shrinkage.map(|shrinkage| shrinkage.max_gradient);
        of_shrunk.or(self.lead().outcome.mixing.as_ref().map(|mixing| mixing.max_gradient))
    }

    /// For a mixture of recursions, the log-likelihood at the winning start and after each EM step.
    pub fn em_trace(&self) -> &[f64] {
        &self.lead().outcome.em_trace
    }

    /// What a user should know, about every member.
    pub fn warnings(&self) -> Vec<Warning> {
        let members = self.members.map(|fit| (fit.opening.name(), fit.review().warnings.clone()));
        [pool_warnings(&members), self.changes.clone()].concat()
    }

    /// The model after the last return: the one to forecast from, or to save.
    ///
    /// ```
    /// use models::{Level, Position, Predictive};
    ///
    /// # let values = [("mu", 0.0), ("omega", 0.1), ("alpha1", 0.1), ("beta1", 0.8)];
    /// # let model = models::Spec::garch().build()?.model(&values, 1.0)?;
    /// # let returns = model.filter().simulate(2000, &mut models::stream(1, 0))?;
    /// # let fit = models::Spec::garch().build()?.fit(&returns)?;
    /// // `fit` is the GARCH(1,1) fit of 2,000 draws with omega 0.1, alpha1 0.1, beta1 0.8 and normal shocks.
    /// let tomorrow = fit.model().filter().predict();
    /// assert!(tomorrow.risk(Level::new(0.01)?, Position::Long).var > 1.5);
    /// # Ok::<(), models::Error>(())
    /// ```
    pub fn model(&self) -> &Model {
        self.model.get_or_init(|| {
            let mut changes = self.changes.clone();
            let with_warnings = |fit: &Arc<MemberFit>| {
                // The lead comes first, and keeps those of the pool as a whole.
                let warnings = [fit.review().warnings.clone(), std::mem::take(&mut changes)].concat();
                Member { fit_warnings: Some(warnings.into()), ..fit.closing().clone() }
            };
            Model::new(self.members.map(with_warnings), None)
        })
    }

    /// The mean, volatility and standardised residual of each day.
    pub fn series(&self) -> &Series {
        self.series.get_or_init(|| Series::of_pool(&self.members.map(|fit| fit.series()), self.returns()))
    }

    /// The returns that the likelihood covers.
    pub(crate) fn returns(&self) -> &[f64] {
        &self.lead().returns
    }

    /// The measure of each of those days, as it was given. It is empty if no member has one.
    pub(crate) fn measures(&self) -> &[f64] {
        self.members
            .members()
            .map(|fit| &fit.measures[..])
            .find(|given| !given.is_empty())
            .unwrap_or_default()
    }

    /// The model before its first day.
    pub(crate) fn opening(&self) -> Model {
        Model::new(self.members.map(|fit| fit.opening.clone()), None)
    }

    /// The filter of [`Fit::model`], without the work of finding the warnings.
    pub(crate) fn filter(&self) -> Filter {
        Model::new(self.members.map(|fit| fit.closing().clone()), None).filter()
    }

    /// The warnings that say how the model differs from the one that was asked for.
    pub(crate) fn departures(&self) -> Vec<Warning> {
        let mut all = self.lead().redundancy_warnings();
        if self.changes.contains(&Warning::GuardAlone) {
            all.extend(self.members.members().find_map(|fit| fit.jump_warning()));
        }
        [all, self.changes.clone()].concat()
    }
}

/// A member's fit, if it reached a peak. Otherwise this adds a warning.
pub(crate) fn usable(
    spec: &Spec,
    result: &Result<Arc<MemberFit>, Error>,
    warnings: &mut Vec<Warning>,
) -> Option<Arc<MemberFit>> {
    let reason = match result {
        Ok(fit) if !fit.has_failed() => return Some(fit.clone()),
        Ok(_) => "the optimiser stopped short of a peak".into(),
        Err(error) => error.to_string(),
    };
    let law = if spec.guard.is_some() { "snm" } else { spec.layout.family.name() };
    warnings.push(Warning::MemberLeftOut { member: spec.layout.describe(law), reason });
    None
}
