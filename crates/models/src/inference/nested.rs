//! Likelihood-ratio tests between nested fits.

use garch_core::recursion::Inspector;

use super::estimate::Estimate;
use super::likelihood_ratio::LikelihoodRatio;
use crate::error::Error;
use crate::inference::review::identification::has_weak_effect;
use crate::model::fit::Fit;
use crate::model::member::Member;
use crate::spec::kinship::{built_in_law, built_in_recursion, is_in_family, is_normal_when_neutral};

/// Pairs of a recursion and one that it holds, at a value or in a limit.
const RECURSIONS: [(&str, &str); 18] = [
    ("gjr", "garch"),
    ("aparch", "gjr"),
    ("aparch", "garch"),
    ("garch", "igarch"),
    ("gjr", "igarch"),
    ("aparch", "igarch"),
    ("igarch", "ewma"),
    ("garch", "ewma"),
    ("gjr", "ewma"),
    ("damped-egarch", "egarch"),
    ("neural", "garch"),
    ("abs-garch", "garch"),
    ("nagarch", "garch"),
    ("component", "garch"),
    ("aparch", "tgarch"),
    ("component-score", "score"),
    ("trend-score", "component-score"),
    ("trend-score", "score"),
];
/// Pairs of a family of laws and one that it holds. All but the Cauchy law hold the normal law besides.
const LAWS: [(&str, &str); 7] = [
    ("skew-t", "t"),
    ("hansen-t", "t"),
    ("skew-ged", "ged"),
    ("skew-t", "skew-normal"),
    ("hansen-t", "skew-normal"),
    ("skew-ged", "skew-normal"),
    ("skew-snm", "snm"),
];

impl Fit {
    /// Tests this fit against a smaller model inside it. [`LikelihoodRatio`] has an example.
    ///
    /// # Errors
    ///
    /// Unless both have the same sample, start rule and atom, and the other is a special case of this one with
    /// fewer free parameters.
    pub fn likelihood_ratio(&self, smaller: &Fit) -> Result<LikelihoodRatio, Error> {
        let big = self.lead().member();
        let small = smaller.lead().member();
        if [self, smaller].iter().any(|fit| fit.lead().is_shrunk()) {
            return Err(Error::invalid(
                "a fit with a prior is no maximum of the likelihood, so it has no such test: compare out of sample",
            ));
        }
        let same_start = big.layout.structure.start == small.layout.structure.start;
        let same_measure = match (&self.spec().parts.measure, &smaller.spec().parts.measure) {
            (Some(own), Some(other)) => own.is_same_as(other),
            _ => true,
        };
        if self.returns() != smaller.returns()
            || !same_measure
            || !same_start
            || big.zero_mass != small.zero_mass
        {
            return Err(Error::invalid(
                "the fits differ in their sample, measure, start rule or atom at zero, so their likelihoods cannot be compared",
            ));
        }
        let freed = self.free_parameters().saturating_sub(smaller.free_parameters());
        let is_nested =
            holds_parameters(self, smaller) && holds_law(big, small) && holds_recursion(big, small);
        if freed == 0 || !is_nested {
            return Err(Error::invalid(
                "the second model is not a special case of the first: compare them by AIC, or out of sample",
            ));
        }

        let test = LikelihoodRatio::new(self.log_likelihood() - smaller.log_likelihood(), freed);
        // With next to no GARCH effect, the smaller model leaves its memory with no meaning.
        let same_recursion =
            Inspector::new(&*big.layout.plain_variance).is_same_as(&*small.layout.plain_variance);
        let identifies_memory = !same_recursion && has_weak_effect(smaller.lead());
        Ok(LikelihoodRatio { is_regular: is_regular(big, small) && !identifies_memory, ..test })
    }
}

/// Whether each parameter of the smaller model is one of the larger's, and what the larger fixes it fixes too.
fn holds_parameters(big: &Fit, small: &Fit) -> bool {
    let layout = &small.spec().layout;
    let big_layout = &big.spec().layout;
    // Fixed weights are a chain whose rows are all the same, and a measure may have a weight in each part.
    let is_weight =
        |i: usize| big_layout.structure.switching && layout.weight_places().any(|place| place == i);
    let is_held =
        |name: &str| counterpart(big, name).is_some() || counterpart(big, &format!("{name}1")).is_some();
    let has_all = small.estimates().iter().enumerate().all(|(i, own)| is_weight(i) || is_held(&own.name));
    let is_fixed_alike = |own: &Estimate| {
        counterpart(small, &own.name).is_some_and(|other| other.fixed && other.value == own.value)
    };
    has_all && big.estimates().iter().filter(|own| own.fixed).all(is_fixed_alike)
}

/// The estimate of this name, which in a mixture may be the first component's.
fn counterpart<'a>(fit: &'a Fit, name: &str) -> Option<&'a Estimate> {
    fit.estimate(name).or_else(|| fit.estimate(&format!("c1.{name}")))
}

/// The name of a member's kind of law, if it is built in.
fn law_kind(member: &Member) -> Option<&str> {
    if member.mixing.is_some() { Some(member.law_name()) } else { built_in_law(&*member.laws[0]) }
}

fn same_law(big: &Member, small: &Member) -> bool {
    match (&big.mixing, &small.mixing) {
        (None, None) => is_in_family(&*small.laws[0], &*big.layout.family),
        _ => law_kind(big) == law_kind(small),
    }
}

fn holds_law(big: &Member, small: &Member) -> bool {
    if same_law(big, small) {
        return true;
    }
    match (law_kind(big), law_kind(small)) {
        (big, Some("normal")) => big != Some("cauchy"),
        (Some(big), Some(small)) => LAWS.contains(&(big, small)),
        _ => false,
    }
}

fn holds_recursion(big: &Member, small: &Member) -> bool {
    if Inspector::new(&*big.layout.plain_variance).is_same_as(&*small.layout.plain_variance) {
        return true;
    }
    match (built_in_recursion(&*big.layout.plain_variance), built_in_recursion(&*small.layout.plain_variance))
    {
        (Some(big), Some(small)) => big == small || RECURSIONS.contains(&(big, small)),
        _ => false,
    }
}

/// Whether the larger model is known to hold the smaller, and each of its parameters keeps a meaning there.
fn is_regular(big: &Member, small: &Member) -> bool {
    let adds_mixing = matches!(law_kind(big), Some("two-normal" | "nln")) && !same_law(big, small);
    let adds_units = built_in_recursion(&*big.layout.plain_variance) == Some("neural")
        && built_in_recursion(&*small.layout.plain_variance) != Some("neural");
    // With no news of its own, a further part's memory has no meaning.
    let extras = |member: &Member| Inspector::new(member.variance()).extras();
    let adds_part = extras(big) > extras(small);
    let (ar, ma) = big.layout.structure.mean.order();
    let (fewer_ar, fewer_ma) = small.layout.structure.mean.order();
    let adds_common_root = ar > fewer_ar && ma > fewer_ma;
    let may_not_hold_law =
        law_kind(big).is_none() && !same_law(big, small) && !is_normal_when_neutral(&*big.layout.family);
    big.mixing.is_none()
        && !may_not_hold_law
        && big.laws.len() == small.laws.len()
        && !(adds_mixing || adds_units || adds_part || adds_common_root)
}
