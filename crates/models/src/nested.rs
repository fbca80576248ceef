//! Likelihood-ratio tests between nested fits.

use garch_core::internal::{built_in_recursion, same_recursion};
use statrs::function::gamma::gamma_ur;

use crate::kinship::{built_in_law, is_in_family};
use crate::member::Member;
use crate::review::has_weak_effect;
use crate::{Error, Fit};

/// Pairs of a family and one that it holds, at a value or in a limit.
const RECURSIONS: [(&str, &str); 12] = [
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
];
const LAWS: [(&str, &str); 7] = [
    ("skew-t", "t"),
    ("hansen-t", "t"),
    ("skew-ged", "ged"),
    ("skew-t", "skew-normal"),
    ("hansen-t", "skew-normal"),
    ("skew-ged", "skew-normal"),
    ("skew-snm", "snm"),
];

/// A likelihood-ratio test.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct LikelihoodRatio {
    /// Twice the gain in log-likelihood.
    pub statistic: f64,
    /// How many more parameters are free.
    pub degrees_of_freedom: usize,
    /// From the χ² law. It is too high where the smaller model lies on a bound, as the normal does in
    /// the t.
    pub p_value: f64,
    /// Whether that law holds. It does not where the smaller model leaves a parameter with no meaning,
    /// as it does in a mixture: the p-value may then be too low, and is no test.
    pub is_regular: bool,
}

impl LikelihoodRatio {
    pub(crate) fn new(gain: f64, degrees_of_freedom: usize) -> LikelihoodRatio {
        let p_value = match gain {
            f64::INFINITY => 0.0,
            _ if gain > 0.0 => gamma_ur(0.5 * degrees_of_freedom as f64, gain),
            _ => 1.0,
        };
        LikelihoodRatio { statistic: 2.0 * gain.max(0.0), degrees_of_freedom, p_value, is_regular: true }
    }
}

impl Fit {
    /// Tests this fit against a smaller model inside it. Fails unless both have the same sample, start
    /// rule and atom, and the other is a special case of this one with fewer free parameters.
    pub fn likelihood_ratio(&self, smaller: &Fit) -> Result<LikelihoodRatio, Error> {
        let (big, small) = (&self.lead().opening, &smaller.lead().opening);
        let same_start = big.layout.structure.start == small.layout.structure.start;
        if self.returns() != smaller.returns() || !same_start || big.zero_mass != small.zero_mass {
            return Err(Error::invalid(
                "the fits differ in their sample, start rule or atom at zero, so their likelihoods cannot be compared",
            ));
        }
        // Each parameter of the smaller model is one of the larger's, and what that fixes it fixes too.
        let value = |fit: &Fit, name: &str| {
            fit.estimate(name)
                .or_else(|| fit.estimate(&format!("c1.{name}")))
                .map(|e| e.fixed.then_some(e.value))
        };
        let parameters = smaller.estimates().iter().all(|e| value(self, &e.name).is_some())
            && self
                .estimates()
                .iter()
                .filter(|e| e.fixed)
                .all(|e| value(smaller, &e.name) == Some(Some(e.value)));
        match self.free_parameters().checked_sub(smaller.free_parameters()) {
            Some(more @ 1..) if parameters && holds_law(big, small) && holds_recursion(big, small) => {
                let test = LikelihoodRatio::new(self.log_likelihood() - smaller.log_likelihood(), more);
                // With next to no GARCH effect, the smaller model leaves its memory with no meaning.
                let wakes_memory =
                    !same_recursion(big.variance(), small.variance()) && has_weak_effect(smaller.lead());
                Ok(LikelihoodRatio { is_regular: is_regular(big, small) && !wakes_memory, ..test })
            }
            _ => Err(Error::invalid(
                "the second model is not a special case of the first: compare them by AIC, or out of sample",
            )),
        }
    }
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
    same_law(big, small)
        || match (law_kind(big), law_kind(small)) {
            (big, Some("normal")) => big != Some("cauchy"),
            (Some(big), Some(small)) => LAWS.contains(&(big, small)),
            _ => false,
        }
}

fn holds_recursion(big: &Member, small: &Member) -> bool {
    let (big, small) = (big.variance(), small.variance());
    same_recursion(big, small)
        || built_in_recursion(big)
            .zip(built_in_recursion(small))
            .is_some_and(|pair| pair.0 == pair.1 || RECURSIONS.contains(&pair))
}

/// Whether every parameter of the larger model keeps a meaning in the smaller.
fn is_regular(big: &Member, small: &Member) -> bool {
    let adds_mixing = matches!(law_kind(big), Some("two-normal" | "nln")) && !same_law(big, small);
    let adds_units = built_in_recursion(big.variance()) == Some("neural")
        && built_in_recursion(small.variance()) != Some("neural");
    let [(ar, ma), (fewer_ar, fewer_ma)] = [big, small].map(|member| member.layout.structure.mean.order());
    let adds_common_root = ar > fewer_ar && ma > fewer_ma;
    big.mixing.is_none()
        && big.laws.len() == small.laws.len()
        && !(adds_mixing || adds_units || adds_common_root)
}
