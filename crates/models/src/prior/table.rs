//! Beliefs about each built-in recursion and law, for returns of each period.

use std::sync::{Arc, LazyLock};

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

use super::belief::Belief;
use super::period::Period;
use crate::error::Error;

/// `cargo xtask priors` writes this file. The manual's page on priors gives the method.
pub(super) static BUILT_IN: LazyLock<Arc<PriorTable>> = LazyLock::new(|| {
    Arc::new(PriorTable::from_json(include_str!("built_in.json")).expect("a test opens the built-in table"))
});

/// The numbers behind a [`Prior`](crate::Prior) that serves any model. The built-in prior has one, and
/// `cargo xtask priors` estimates another from your own series.
///
/// A recursion's belief is about its order (1,1), and may also cover `mu`, `ar1`, and the `shape` and `skew` of skew-t
/// shocks.
///
/// ```
/// use models::garch_core::Scale;
/// use models::{Belief, Period, Prior, PriorTable, Spec};
///
/// let mut table = PriorTable::default();
/// table.set_recursion(Period::Day, "garch", Belief::new().about("beta1", Scale::Logit, 0.9, 0.5));
/// let opened = PriorTable::from_json(&table.to_json())?;
/// assert!(Spec::garch().prior(Prior::from_table(opened, Period::Day)).build().is_ok());
/// # Ok::<(), models::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct PriorTable {
    /// By the period's name.
    periods: IndexMap<String, Beliefs>,
}

/// Those for one period, each by the name of its recursion or law.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Beliefs {
    pub(super) recursions: IndexMap<String, Belief>,
    pub(super) with_a_measure: IndexMap<String, Belief>,
    pub(super) laws: IndexMap<String, Belief>,
}

impl PriorTable {
    /// Sets the belief about a recursion.
    pub fn set_recursion(&mut self, period: Period, name: &str, belief: Belief) {
        self.periods.entry(period.to_string()).or_default().recursions.insert(name.into(), belief);
    }

    /// Sets the belief about a recursion that reads a [measure](crate::Measure).
    pub fn set_measured_recursion(&mut self, period: Period, name: &str, belief: Belief) {
        self.periods.entry(period.to_string()).or_default().with_a_measure.insert(name.into(), belief);
    }

    /// Sets the belief about a law.
    pub fn set_law(&mut self, period: Period, name: &str, belief: Belief) {
        self.periods.entry(period.to_string()).or_default().laws.insert(name.into(), belief);
    }

    /// The table as JSON, with a line for each belief.
    pub fn to_json(&self) -> String {
        let text = serde_json::to_string(self).expect("plain data always serialise");
        // Every belief ends with its degrees of freedom.
        let mut lines = String::new();
        for (i, piece) in text.split("\"degrees_of_freedom\"").enumerate() {
            lines += &match i {
                0 => piece.into(),
                _ => format!("\"degrees_of_freedom\"{}", piece.replacen('}', "}\n", 1)),
            };
        }
        lines + "\n"
    }

    /// Reads a table.
    ///
    /// # Errors
    ///
    /// If the text is not one, or names an unknown period.
    pub fn from_json(text: &str) -> Result<PriorTable, Error> {
        let table: PriorTable = serde_json::from_str(text)
            .map_err(|error| Error::invalid(format!("this is not a table of priors: {error}")))?;
        for name in table.periods.keys() {
            name.parse::<Period>()?;
        }
        Ok(table)
    }

    pub(super) fn of_period(&self, period: Period) -> Option<&Beliefs> {
        self.periods.get(&period.to_string())
    }
}
