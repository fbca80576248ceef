//! Choosing a prior.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::belief::Belief;
use super::period::Period;
use super::table::{BUILT_IN, PriorTable};

/// What is believed of the parameters before the sample is seen. A model that has one is fitted at its posterior
/// mode, which forecasts better than the maximum of the likelihood wherever the sample leaves doubt.
///
/// A table's belief about `mu` is made weaker for a sample whose mean lies over three standard errors from zero.
///
/// A parameter that no belief covers has a flat prior. The mode is taken on the beliefs' own scales.
///
/// | Setting | Default | Range |
/// |---|---|---|
/// | [`built_in`](Self::built_in), [`from_table`](Self::from_table) or [`own`](Self::own) | | |
/// | [`and`](Self::and) | no further belief | each parameter in at most one |
/// | [`widened`](Self::widened) | 1 | above 0 |
///
/// # Errors
///
/// [`SpecBuilder::build`](crate::SpecBuilder::build) refuses a setting out of range, and a belief of your own about a
/// parameter that the model lacks.
///
/// # Examples
///
/// ```
/// use models::{Period, Prior, Spec};
///
/// # let values = [("mu", 0.0), ("omega", 0.02), ("alpha1", 0.08), ("beta1", 0.9)];
/// # let returns = Spec::garch().build()?.model(&values, 1.0)?.filter().simulate(300, &mut models::stream(1, 0))?;
/// // `returns` are 300 draws from GARCH(1,1) with alpha1 0.08 and beta1 0.9.
/// let plain = Spec::garch().build()?.fit(&returns)?;
/// let shrunk = Spec::garch().prior(Prior::built_in(Period::Day)).build()?.fit(&returns)?;
/// assert!(shrunk.log_likelihood() < plain.log_likelihood() && shrunk.log_prior().is_some());
/// assert!((shrunk.estimate("beta1").unwrap().value - 0.9).abs() < 0.05);
/// # Ok::<(), models::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Prior {
    pub(super) table: Option<Arc<PriorTable>>,
    pub(super) is_built_in: bool,
    pub(super) period: Period,
    pub(super) own: Vec<Belief>,
    /// Every spread is multiplied by this.
    pub(super) width: f64,
    /// For a sample with a clear drift, the spread of `mu` about zero, in place of what the table says.
    pub(super) drift: Option<f64>,
}

/// Which prior a model was fitted with.
///
/// ```
/// use models::{Period, Prior, Spec};
///
/// # let values = [("mu", 0.0), ("omega", 0.02), ("alpha1", 0.08), ("beta1", 0.9)];
/// # let returns = Spec::garch().build()?.model(&values, 1.0)?.filter().simulate(300, &mut models::stream(1, 0))?;
/// let fit = Spec::garch().prior(Prior::built_in(Period::Week)).build()?.fit(&returns)?;
/// assert_eq!(fit.model().prior().unwrap().name, "built-in, for weekly returns");
/// # Ok::<(), models::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct PriorSummary {
    /// Where it comes from, and which returns it is for.
    pub name: String,
    /// The parameters that it covers.
    pub parameters: Vec<String>,
}

impl Prior {
    /// The prior that was estimated from many real series. Daily, weekly and monthly returns each have their own.
    /// Other periods get the nearest of those, made weaker.
    pub fn built_in(period: Period) -> Prior {
        Prior {
            table: Some(BUILT_IN.clone()),
            is_built_in: true,
            period,
            own: Vec::new(),
            width: 1.0,
            drift: None,
        }
    }

    /// As [`Prior::built_in`], with other numbers. [`PriorTable`] has an example.
    pub fn from_table(table: PriorTable, period: Period) -> Prior {
        Prior {
            table: Some(Arc::new(table)),
            is_built_in: false,
            period,
            own: Vec::new(),
            width: 1.0,
            drift: None,
        }
    }

    /// Your own belief alone. [`Belief`] has an example.
    pub fn own(belief: Belief) -> Prior {
        Prior {
            table: None,
            is_built_in: false,
            period: Period::Day,
            own: vec![belief],
            width: 1.0,
            drift: None,
        }
    }

    /// Adds a belief that is independent of the rest. It replaces what a table says of its parameters.
    pub fn and(mut self, belief: Belief) -> Prior {
        self.own.push(belief);
        self
    }

    pub(crate) fn for_period(self, period: Period) -> Prior {
        Prior { period, ..self }
    }

    /// Multiplies every spread by a factor. Above 1, the sample counts for more.
    pub fn widened(self, factor: f64) -> Prior {
        Prior { width: self.width * factor, ..self }
    }
}
