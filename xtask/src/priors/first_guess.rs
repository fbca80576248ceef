//! The scale of each parameter's prior, and the wide law from which its estimation starts.

use models::garch_core::{Parameter, Scale};

/// One parameter's place in a prior. Its centre and spread are on its scale.
#[derive(Clone, Debug)]
pub(crate) struct Term {
    pub(crate) name: String,
    pub(crate) scale: Scale,
    pub(crate) centre: f64,
    pub(crate) spread: f64,
    pub(crate) first_spread: f64,
}

/// Memories, which lie between 0 and 1.
const MEMORIES: [&str; 5] = ["beta1", "rho", "phi1", "phi2", "lambda"];
/// Weights that are seldom near zero, or that would otherwise often sit there.
const WEIGHTS: [&str; 3] = ["kappa1", "kappa2", "alpha"];
/// The recursions whose alpha1 has no gamma1 to stand in for it.
const WITH_LONE_ALPHA: [&str; 5] = ["garch", "igarch", "abs-garch", "nagarch", "aparch"];
/// The first spread on a log or logit scale, which is a factor of 2.
const WIDE: f64 = 0.7;
/// The first spread of a weight of either sign.
const SIGNED_WEIGHT: f64 = 0.06;

impl Term {
    fn new(name: &str, scale: Scale, value: f64, spread: f64) -> Term {
        Term { name: name.into(), scale, centre: scale.coordinate(value), spread, first_spread: spread }
    }

    /// Those of an AR(1) mean. A daily mean is a few hundredths of a standard deviation, and grows as the root of the
    /// days in a return.
    pub(crate) fn of_mean(days: usize) -> Vec<Term> {
        let root = (days as f64).sqrt();
        vec![
            Term::new("mu", Scale::Linear, 0.01 * root, 0.02 * root),
            Term::new("ar1", Scale::Linear, 0.0, 0.05),
        ]
    }

    pub(crate) fn of_law(parameter: &Parameter) -> Term {
        let is_skew = parameter.name() == "skew";
        let spread = if is_skew { 0.1 } else { WIDE };
        match parameter.bounds() {
            (lower, _) if lower > 0.0 => Term::new(parameter.name(), Scale::Log, parameter.start(), spread),
            _ => Term::new(parameter.name(), Scale::Linear, parameter.start(), spread.max(0.3)),
        }
    }

    pub(crate) fn of_recursion(recursion: &str, parameter: &Parameter) -> Term {
        let name = parameter.name();
        let start = parameter.start();
        let (lower, upper) = parameter.bounds();
        let is_positive = WEIGHTS.contains(&name)
            || (name == "omega" && lower > 0.0)
            || (name == "alpha1" && WITH_LONE_ALPHA.contains(&recursion))
            || (name == "phi" && recursion == "component");
        let is_of_size_one = matches!(name, "theta" | "theta1" | "power" | "damping")
            || (name == "gamma1" && recursion == "aparch");
        match name {
            _ if MEMORIES.contains(&name) => Term::new(name, Scale::Logit, start, WIDE),
            _ if is_positive => Term::new(name, Scale::Log, start, WIDE),
            _ if is_of_size_one => Term::new(name, Scale::Linear, start, WIDE),
            // A measure takes a share of the news, or adds a weight of its own.
            _ if name.starts_with("measure") && upper == 1.0 => Term::new(name, Scale::Logit, 0.7, 1.0),
            _ if name.starts_with("measure") => Term::new(name, Scale::Log, 0.05, 1.0),
            "omega" | "phi" | "d" | "beta" => Term::new(name, Scale::Linear, start, 0.2),
            _ => Term::new(name, Scale::Linear, start, SIGNED_WEIGHT.max(0.5 * start.abs())),
        }
    }
}
