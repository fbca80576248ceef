//! Likelihood-ratio tests between nested fits.

use statrs::function::gamma::gamma_ur;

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
    /// the t, and only a rough guide where it leaves a parameter with no meaning, as in mixtures.
    pub p_value: f64,
}

impl LikelihoodRatio {
    pub(crate) fn new(gain: f64, degrees_of_freedom: usize) -> LikelihoodRatio {
        let p_value = if gain > 0.0 { gamma_ur(0.5 * degrees_of_freedom as f64, gain) } else { 1.0 };
        LikelihoodRatio { statistic: 2.0 * gain.max(0.0), degrees_of_freedom, p_value }
    }
}

impl Fit {
    /// Tests this fit against a smaller model inside it. Fails unless both have the same sample, start
    /// rule and atom, and the other is a special case of this one with fewer free parameters.
    pub fn likelihood_ratio(&self, smaller: &Fit) -> Result<LikelihoodRatio, Error> {
        let (big, small) = (&self.opening, &smaller.opening);
        if self.returns != smaller.returns || big.start() != small.start() || big.zero_mass != small.zero_mass
        {
            return Err(Error::invalid(
                "the fits differ in their sample, start rule or atom at zero, so their likelihoods cannot be compared",
            ));
        }
        let holds =
            |pairs: &[(&str, &str)], big: &str, small: &str| big == small || pairs.contains(&(big, small));
        let law = holds(&LAWS, big.law_name(), small.law_name())
            || small.law_name() == "normal" && big.law_name() != "cauchy";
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
            Some(more @ 1..)
                if law
                    && parameters
                    && holds(&RECURSIONS, big.variance().name(), small.variance().name()) =>
            {
                Ok(LikelihoodRatio::new(self.log_likelihood() - smaller.log_likelihood(), more))
            }
            _ => Err(Error::invalid(
                "the second model is not a special case of the first: compare them by AIC, or out of sample",
            )),
        }
    }
}
