//! Which built-in part a law or a recursion is, by its formula and whatever its name.

use dists::{Normal, Predictive};
use garch_core::recursion::Inspector;
use garch_core::{Ewma, Igarch, Innovation, VARIANCE_NAMES, Variance, variance_by_name};

use super::constant::Constant;

/// Whether `family` has a member with the same parameters and the same density as `law`.
pub(crate) fn is_in_family(law: &dyn Innovation, family: &dyn Innovation) -> bool {
    /// Shocks on both sides, near and far.
    const SHOCKS: [f64; 6] = [-4.1, -1.3, -0.2, 0.4, 1.7, 5.3];
    /// Two formulas for one log density differ by less than this.
    const ROUNDING: f64 = 1e-9;
    let Ok(member) = family.with_values(&law.values()) else { return false };
    SHOCKS.iter().all(|&z| {
        let given = law.ln_pdf(z);
        let in_family = member.ln_pdf(z);
        // Outside the support both are infinite, and have no difference.
        given == in_family || (given - in_family).abs() < ROUNDING
    })
}

/// The name of the built-in family that has this law.
pub(crate) fn built_in_law(law: &dyn Innovation) -> Option<&'static str> {
    let has_it = |name: &&str| dists::by_name(name).is_ok_and(|family| is_in_family(law, &*family));
    // Two families can share a member, as the GED and the t nearly share the normal law.
    let own_name = dists::NAMES.iter().copied().filter(|name| *name == law.name());
    own_name.chain(dists::NAMES.iter().copied()).find(has_it)
}

/// Whether a family is the normal law when each parameter that has a neutral value takes it.
pub(crate) fn is_normal_when_neutral(family: &dyn Innovation) -> bool {
    /// A limit that is reached only at a large value, as the t's is, comes this near in the log density.
    const NEAR: f64 = 1e-2;
    let neutral: Vec<f64> =
        family.parameters().iter().map(|own| own.neutral().unwrap_or(own.start())).collect();
    let Ok(law) = family.with_values(&neutral) else { return false };
    [-2.1, -0.2, 0.4, 1.7].iter().all(|&z| (law.ln_pdf(z) - Normal.ln_pdf(z)).abs() < NEAR)
}

/// Whether the recursion's name alone would bring it back from a saved model.
pub(crate) fn is_built_in_recursion(variance: &dyn Variance) -> bool {
    let (p, q) = variance.order();
    let Ok(built_in) = variance_by_name(variance.name(), p, q) else {
        return variance.name() == Constant.name() && Inspector::new(&Constant).is_same_as(variance);
    };
    let names = |variance: &dyn Variance| -> Vec<String> {
        variance.parameters().iter().map(|parameter| parameter.name().into()).collect()
    };
    Inspector::new(&*built_in).is_same_as(variance) && names(&*built_in) == names(variance)
}

/// The name of the built-in recursion that has this formula.
pub(crate) fn built_in_recursion(variance: &dyn Variance) -> Option<&'static str> {
    let (p, q) = variance.order();
    for &name in VARIANCE_NAMES {
        if let Ok(built_in) = variance_by_name(name, p, q)
            && Inspector::new(&*built_in).is_same_as(variance)
        {
            return Some(name);
        }
    }
    None
}

/// Whether the recursion has a persistence of 1 by its definition.
pub(crate) fn is_integrated(variance: &dyn Variance) -> bool {
    let inspector = Inspector::new(variance);
    let (p, q) = variance.order();
    inspector.is_same_as(&Ewma::new()) || Igarch::new(p, q).is_ok_and(|igarch| inspector.is_same_as(&igarch))
}
