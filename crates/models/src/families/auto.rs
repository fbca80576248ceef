//! The pool that forecasts best, with nothing to choose. The manual's page on it gives the evidence for each part.

use std::sync::Arc;

use dists::{Skewed, StudentT};
use garch_core::{Mean, Trend, TrendScore};

use super::dispatch::fit_member;
use super::snm::settings::Snm;
use crate::error::Error;
use crate::likelihood::measured_days::is_present;
use crate::model::fit::{Fit, usable};
use crate::model::member_fit::MemberFit;
use crate::pool::Pool;
use crate::prior::choice::Prior;
use crate::prior::period::Period;
use crate::search::tuning;
use crate::spec::builder::{Regressor, SpecBuilder};
use crate::spec::checked::Spec;
use crate::warning::kinds::Warning;

/// The plain member has half of the pool if its log-likelihood is this far above the best of the others'. Real series
/// seldom give it that lead, and simulated ones for which the priors are wrong nearly always do.
const EVEN_LEAD: f64 = 6.0;
/// Its odds grow by the factor e with each further lead of this much.
const LEAD_PER_LOG_ODDS: f64 = 2.0;
/// A plain member with a persistence above this owes its likelihood to a spike, as at tied returns. Its forecasts explode,
/// so it gets no share while there is another member.
const EXPLOSIVE: f64 = 1.2;
/// A member with a smaller share than this changes no forecast by enough to repay its time, and is left out.
const LEAST_SHARE: f64 = 0.02;
/// A measure is used on a sample in which at least this share of the days have one.
const LEAST_MEASURED: f64 = 0.5;

/// The best forecast that we know how to make, with nothing to choose.
///
/// It pools two models that are fitted at their posterior modes, each with an AR(1) mean: [`TrendScore`] with skew-t
/// shocks, and [`Trend`] with a [shrunk](Snm::shrink) SNM law. Where plain GARCH with t shocks fits the sample clearly
/// better than both, the priors are wrong for it, and that model takes a share, or the whole. If over a quarter of the
/// returns are zero, the members have an [atom](SpecBuilder::zero_mass) there, and the first is left out.
///
/// The result is an ordinary [`Fit`], whose lead is the member with the largest share.
///
/// | Setting | Default | Range |
/// |---|---|---|
/// | [`period`](Self::period), or [`prior`](Self::prior) | the built-in prior for daily returns | |
/// | [`measure`](Self::measure) | none | a variance for each return |
/// | [`zero_mass`](Self::zero_mass) | if over a quarter of the returns are zero | on or off |
///
/// # Examples
///
/// ```
/// use models::{Auto, Level, Position, Predictive};
///
/// # let values = [("mu", 0.0), ("omega", 0.02), ("alpha1", 0.08), ("beta1", 0.9), ("shape", 6.0)];
/// # let truth = models::Spec::garch().law(models::dists::StudentT::default()).build()?.model(&values, 1.0)?;
/// # let returns = truth.filter().simulate(1000, &mut models::stream(1, 0))?;
/// let fit = Auto::new().fit(&returns)?;
/// let tomorrow = fit.model().filter().predict().risk(Level::new(0.01)?, Position::Long);
/// assert!(fit.model().is_auto() && tomorrow.es > Some(tomorrow.var));
/// # Ok::<(), models::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Auto {
    prior: Prior,
    measure: Option<Regressor>,
    zero_mass: Option<bool>,
}

impl Default for Auto {
    fn default() -> Auto {
        Auto { prior: Prior::built_in(Period::Day), measure: None, zero_mass: None }
    }
}

/// A member that reached a peak.
struct Fitted {
    fit: Arc<MemberFit>,
    is_plain: bool,
}

impl Auto {
    /// The pool for daily returns.
    pub fn new() -> Auto {
        Auto::default()
    }

    /// Takes what the prior's table has for returns of this period.
    pub fn period(self, period: Period) -> Auto {
        Auto { prior: self.prior.for_period(period), ..self }
    }

    /// Takes another prior, such as one [from a table](Prior::from_table) of your own. It comes with its own period.
    pub fn prior(self, prior: Prior) -> Auto {
        Auto { prior, ..self }
    }

    /// Adds a measure of each day's variance, as [`SpecBuilder::measure`] does. A sample in which fewer than half of the
    /// days have one is fitted without it, with a warning.
    pub fn measure(self, name: impl Into<String>, values: &[f64]) -> Auto {
        Auto { measure: Some(Regressor { name: name.into(), values: values.into() }), ..self }
    }

    /// Says whether there is an atom at a return of zero, whatever the share of such returns.
    pub fn zero_mass(self, zero_mass: bool) -> Auto {
        Auto { zero_mass: Some(zero_mass), ..self }
    }

    /// Fits the members, and pools them. One that fails is left out, with a warning. [`Auto`] has an example.
    ///
    /// # Errors
    ///
    /// On a bad setting, and if no member can be fitted: see [`Spec::fit`].
    pub fn fit(&self, returns: &[f64]) -> Result<Fit, Error> {
        self.fit_window(returns, 0, None)
    }

    /// As [`Auto::fit`], starting from its fit to a similar sample. That is faster.
    ///
    /// # Errors
    ///
    /// As [`Auto::fit`].
    pub fn refit(&self, returns: &[f64], earlier: &Fit) -> Result<Fit, Error> {
        self.fit_window(returns, 0, Some(earlier))
    }

    /// Fits the days `from..` of `history`.
    pub(crate) fn fit_window(
        &self,
        history: &[f64],
        from: usize,
        earlier: Option<&Fit>,
    ) -> Result<Fit, Error> {
        let mut changes = Vec::new();
        let mut fitted = Vec::new();
        let mut error = Error::failed("the optimiser stopped short of a peak for every member of the pool");
        for spec in self.members(history, from, &mut changes)? {
            let is_same = |fit: &&MemberFit| fit.spec.layout.names().eq(spec.layout.names());
            let warm = earlier.and_then(|fit| fit.fitted.iter().flatten().map(Arc::as_ref).find(is_same));
            let result = fit_member(&spec, history, from, warm).map(Arc::new);
            if let Some(fit) = usable(&spec, &result, &mut changes) {
                fitted.push(Fitted { fit, is_plain: spec.parts.prior.is_none() });
            } else if let Err(latest) = result {
                error = latest;
            }
        }
        if fitted.is_empty() {
            return Err(error);
        }

        if fitted.iter().any(|member| !member.is_plain) {
            fitted.retain(|member| !member.is_plain || member.fit.opening.persistence() < Some(EXPLOSIVE));
        }
        let has_choice = fitted.iter().any(|member| !member.is_plain);
        let mut members = with_shares(fitted);
        members.retain(|(share, _)| *share >= LEAST_SHARE);
        members.sort_by(|a, b| b.0.total_cmp(&a.0));
        if has_choice && members[0].1.spec.parts.prior.is_none() {
            changes.push(Warning::PlainMemberLeads);
        }
        let specs =
            Pool::in_proportion(members.iter().map(|(share, fit)| (*share, fit.spec.clone())).collect());
        Ok(Fit::new(&specs, members.into_iter().map(|(_, fit)| Ok(fit)).collect())?.with_changes(changes))
    }

    /// The models for a sample, with the plain one last. Adds to `changes` what is unusual in them.
    fn members(&self, history: &[f64], from: usize, changes: &mut Vec<Warning>) -> Result<Vec<Spec>, Error> {
        let returns = history.get(from..).unwrap_or_default();
        let share_of = |count: usize| count as f64 / returns.len() as f64;
        let zeros = share_of(returns.iter().filter(|&&value| value == 0.0).count());
        let finds_atom = self.zero_mass.is_none() && zeros > tuning::MANY_ZEROS;
        if finds_atom {
            changes.push(Warning::AtomAdded);
        }
        let plain =
            SpecBuilder { is_of_auto: true, ..Spec::garch() }.zero_mass(self.zero_mass.unwrap_or(finds_atom));

        let mut rich = plain.clone().mean(Mean::arma(1, 0)?).prior(self.prior.clone());
        if let Some(measure) = &self.measure {
            let found = measure.values.len().min(history.len());
            garch_core::Error::check_count("values of the measure", history.len(), found)?;
            let given = &measure.values[history.len() - returns.len()..history.len()];
            // A value that is no variance counts here, so that it is refused and not passed over.
            let known = given.iter().filter(|&&value| is_present(value) || value < 0.0).count();
            if share_of(known) >= LEAST_MEASURED {
                rich.measure = Some(measure.clone());
            } else {
                changes.push(Warning::MeasureLeftOut { name: measure.name.clone() });
            }
        }
        let mut members = Vec::new();
        // Many zeros give the score a mean far below zero, which the prior of its recursion does not allow for.
        if !plain.zero_mass {
            members
                .push(rich.clone().variance(TrendScore::new()).law(Skewed::<StudentT>::default()).build()?);
        }
        members.push(rich.variance(Trend::new()).snm(Snm::skewed()).build()?);
        members.push(plain.law(StudentT::default()).build()?);
        Ok(members)
    }
}

/// The members with priors share equally what the plain one leaves.
fn with_shares(fitted: Vec<Fitted>) -> Vec<(f64, Arc<MemberFit>)> {
    let best = |is_plain: bool| {
        let of_kind = fitted.iter().filter(|member| member.is_plain == is_plain);
        of_kind.map(|member| member.fit.outcome.log_likelihood).fold(f64::NEG_INFINITY, f64::max)
    };
    let log_odds = (best(true) - best(false) - EVEN_LEAD) / LEAD_PER_LOG_ODDS;
    let of_plain = 1.0 / (1.0 + (-log_odds).exp());
    let others = fitted.iter().filter(|member| !member.is_plain).count() as f64;
    let share = |member: &Fitted| if member.is_plain { of_plain } else { (1.0 - of_plain) / others };
    fitted.into_iter().map(|member| (share(&member), member.fit)).collect()
}
