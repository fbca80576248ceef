//! Which built-in part a law or a recursion is, by its formula and whatever its name.

use garch_core::internal::same_recursion;
use garch_core::{Innovation, Variance, variance_by_name};

use crate::nln::Constant;

/// Whether `family` has a member with the same parameters and the same density as `law`.
pub(crate) fn is_in_family(law: &dyn Innovation, family: &dyn Innovation) -> bool {
    /// Shocks on both sides, near and far.
    const SHOCKS: [f64; 6] = [-4.1, -1.3, -0.2, 0.4, 1.7, 5.3];
    let Ok(member) = family.with_values(&law.values()) else { return false };
    SHOCKS.iter().all(|&z| {
        let (a, b) = (law.ln_pdf(z), member.ln_pdf(z));
        a == b || (a - b).abs() < 1e-9
    })
}

/// The name of the built-in family that has this law.
pub(crate) fn built_in_law(law: &dyn Innovation) -> Option<&'static str> {
    let has_it = |name: &&str| dists::by_name(name).is_ok_and(|family| is_in_family(law, &*family));
    // Two families can share a member, as the GED and the t nearly share the normal law.
    let own_name = dists::NAMES.iter().copied().filter(|name| *name == law.name());
    own_name.chain(dists::NAMES.iter().copied()).find(has_it)
}

/// Whether the recursion's name alone would bring it back from a saved model.
pub(crate) fn is_built_in_recursion(variance: &dyn Variance) -> bool {
    let (p, q) = variance.order();
    match variance_by_name(variance.name(), p, q) {
        Ok(built_in) => {
            let names = |variance: &dyn Variance| -> Vec<String> {
                variance.parameters().iter().map(|parameter| parameter.name().into()).collect()
            };
            same_recursion(&*built_in, variance) && names(&*built_in) == names(variance)
        }
        Err(_) => variance.name() == Constant.name() && same_recursion(&Constant, variance),
    }
}
