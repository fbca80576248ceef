//! The recursions by name.

use std::sync::Arc;

use crate::{
    AbsoluteLink, Aparch, Component, ComponentScore, DampedEgarch, Egarch, Error, Ewma, Figarch, Garch, Gjr,
    Igarch, Nagarch, Neural, ScoreDriven, Tgarch, Trend, TrendScore, Variance,
};

/// The names that [`variance_by_name`] knows.
pub const VARIANCE_NAMES: &[&str] = &[
    "garch",
    "gjr",
    "egarch",
    "damped-egarch",
    "aparch",
    "igarch",
    "ewma",
    "neural",
    "abs-garch",
    "nagarch",
    "tgarch",
    "component",
    "figarch",
    "score",
    "component-score",
    "trend",
    "trend-score",
];

/// The recursion with this name and order.
///
/// ```
/// assert_eq!(garch_core::variance_by_name("gjr", 2, 1)?.parameters().len(), 6);
/// # Ok::<(), garch_core::Error>(())
/// ```
///
/// # Errors
///
/// On a name that is not in [`VARIANCE_NAMES`], and on an order that the recursion does not have.
pub fn variance_by_name(name: &str, p: usize, q: usize) -> Result<Arc<dyn Variance>, Error> {
    Ok(match name {
        "garch" => Arc::new(Garch::new(p, q)?),
        "gjr" => Arc::new(Gjr::new(p, q)?),
        "egarch" => Arc::new(Egarch::new(p, q)?),
        "damped-egarch" => Arc::new(DampedEgarch::new(p, q)?),
        "aparch" => Arc::new(Aparch::new(p, q)?),
        "igarch" => Arc::new(Igarch::new(p, q)?),
        "abs-garch" => Arc::new(AbsoluteLink::new(Garch::new(p, q)?)),
        "nagarch" => Arc::new(Nagarch::new(p, q)?),
        "tgarch" => Arc::new(Tgarch::new(p, q)?),
        "ewma" | "neural" | "component" | "figarch" | "score" | "component-score" | "trend"
        | "trend-score"
            if (p, q) != (1, 1) =>
        {
            let order = if p == 1 { q } else { p };
            return Err(Error::out_of_range(
                format!("an order of {name}"),
                order as f64,
                "1, as it has no other",
            ));
        }
        "ewma" => Arc::new(Ewma::new()),
        "neural" => Arc::new(Neural::new()),
        "component" => Arc::new(Component::new()),
        "figarch" => Arc::new(Figarch::new()),
        "score" => Arc::new(ScoreDriven::new()),
        "component-score" => Arc::new(ComponentScore::new()),
        "trend" => Arc::new(Trend::new()),
        "trend-score" => Arc::new(TrendScore::new()),
        _ => return Err(Error::unknown("a recursion", name, VARIANCE_NAMES)),
    })
}
