//! A joint law for some of a model's parameters.

use garch_core::Scale;
use newton::linear::Cholesky;
use serde::{Deserialize, Serialize};

use crate::error::Error;

/// Correlations with a smaller pivot than this tie some parameter to the others exactly.
const LEAST_PIVOT: f64 = 1e-9;

/// A normal or Student-t law for some parameters, each on a [`Scale`] of its own. It is one part of a
/// [`Prior`](crate::Prior).
///
/// Values are in standard units: those of returns whose variance is 1, and of regressors whose mean square is 1. So
/// the same belief serves percentages and decimals.
///
/// | Setting | Default | Range |
/// |---|---|---|
/// | [`about`](Self::about) | no parameter | a centre that the scale can take, and a positive spread |
/// | [`correlations`](Self::correlations) | all zero | those of a positive definite matrix |
/// | [`degrees_of_freedom`](Self::degrees_of_freedom) | none: a normal law | above 0 |
///
/// # Errors
///
/// [`SpecBuilder::build`](crate::SpecBuilder::build) refuses a setting out of range.
///
/// # Examples
///
/// ```
/// use models::garch_core::Scale;
/// use models::{Belief, Prior, Spec};
///
/// // Alpha is within a factor of about 1.5 of 0.08. If it is higher, beta is likely to be lower.
/// let belief = Belief::new()
///     .about("alpha1", Scale::Log, 0.08, 0.4)
///     .about("beta1", Scale::Logit, 0.9, 0.5)
///     .correlations(&[-0.8])
///     .degrees_of_freedom(5.0);
/// assert!(Spec::garch().prior(Prior::own(belief)).build().is_ok());
/// ```
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[must_use]
pub struct Belief {
    pub(crate) terms: Vec<Term>,
    /// Below the diagonal, by rows. It is empty if all are zero.
    correlations: Vec<f64>,
    pub(crate) degrees_of_freedom: Option<f64>,
}

/// What is believed of one parameter.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Term {
    pub(crate) name: String,
    #[serde(with = "scale_names")]
    pub(crate) scale: Scale,
    /// A value of the parameter itself.
    pub(crate) centre: f64,
    /// On the scale.
    pub(crate) spread: f64,
}

impl Belief {
    /// A belief about nothing yet.
    pub fn new() -> Belief {
        Belief::default()
    }

    /// Adds a parameter. `centre` is its likeliest value, and `spread` its standard deviation on `scale`.
    pub fn about(mut self, name: impl Into<String>, scale: Scale, centre: f64, spread: f64) -> Belief {
        self.terms.push(Term { name: name.into(), scale, centre, spread });
        self
    }

    /// Sets the correlations on those scales, as they stand below the diagonal, by rows: the second parameter's with
    /// the first, then the third's with the first and the second, and so on.
    pub fn correlations(self, below_diagonal: &[f64]) -> Belief {
        Belief { correlations: below_diagonal.to_vec(), ..self }
    }

    /// Makes the law Student's t, whose heavy tails let a sample that disagrees with it have its way.
    pub fn degrees_of_freedom(self, count: f64) -> Belief {
        Belief { degrees_of_freedom: Some(count), ..self }
    }

    /// The covariances of some of its terms, by rows.
    pub(crate) fn covariance(&self, kept: &[usize]) -> Vec<f64> {
        let entry = |i: usize, j: usize| {
            let [row, column] = [i.max(j), i.min(j)];
            let correlation = if row == column {
                1.0
            } else {
                self.correlations.get(row * (row - 1) / 2 + column).copied().unwrap_or(0.0)
            };
            correlation * self.terms[i].spread * self.terms[j].spread
        };
        kept.iter().flat_map(|&i| kept.iter().map(move |&j| entry(i, j))).collect()
    }

    pub(crate) fn check(&self) -> Result<(), Error> {
        for Term { name, scale, centre, spread } in &self.terms {
            let is_negative = *scale != Scale::Linear && *centre < 0.0;
            if is_negative || !scale.coordinate(*centre).is_finite() {
                return Err(Error::range(
                    format!("the prior's centre for {name}"),
                    *centre,
                    "within its scale",
                ));
            }
            if !(*spread > 0.0 && spread.is_finite()) {
                return Err(Error::range(
                    format!("the prior's spread for {name}"),
                    *spread,
                    "positive and finite",
                ));
            }
        }
        if let Some(count) = self.degrees_of_freedom.filter(|&count| !(count > 0.0 && count.is_finite())) {
            return Err(Error::range("the prior's degrees of freedom", count, "positive and finite"));
        }
        if self.correlations.is_empty() {
            return Ok(());
        }
        let size = self.terms.len();
        garch_core::Error::check_count(
            "correlations",
            size * size.saturating_sub(1) / 2,
            self.correlations.len(),
        )?;
        garch_core::Error::check_finite("the correlation", &self.correlations)?;
        let all: Vec<usize> = (0..size).collect();
        if !(Cholesky::new(self.covariance(&all), size).least_pivot() > LEAST_PIVOT) {
            return Err(Error::invalid(
                "the prior's correlations cannot all hold at once: their matrix is not positive definite",
            ));
        }
        Ok(())
    }
}

mod scale_names {
    use garch_core::Scale;
    use serde::de::Error;
    use serde::{Deserialize, Deserializer, Serializer};

    const NAMES: [(Scale, &str); 6] = [
        (Scale::Linear, "linear"),
        (Scale::Log, "log"),
        (Scale::Logit, "logit"),
        (Scale::Reciprocal, "reciprocal"),
        (Scale::InverseRoot, "inverse-root"),
        (Scale::Square, "square"),
    ];

    pub(super) fn serialize<S: Serializer>(scale: &Scale, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(NAMES.iter().find(|(known, _)| known == scale).map_or("", |(_, name)| name))
    }

    pub(super) fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Scale, D::Error> {
        let text = String::deserialize(deserializer)?;
        let found = NAMES.iter().find(|(_, name)| *name == text);
        found.map(|(scale, _)| *scale).ok_or_else(|| D::Error::custom(format!("'{text}' is not a scale")))
    }
}
