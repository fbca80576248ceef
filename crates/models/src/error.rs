//! What can go wrong.

use crate::model::saved::version::FORMAT_VERSION;

/// Why a model could not be specified, fitted, loaded or run.
///
/// ```
/// use models::{Error, Spec};
///
/// let error = Spec::garch().build()?.fit(&[0.5, -1.0, 0.2]).unwrap_err();
/// assert!(matches!(error, Error::TooFew { found: 3, needed: 30, .. }));
/// # Ok::<(), models::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A value is out of range or not finite, or a list has the wrong length.
    #[error(transparent)]
    Value(#[from] garch_core::Error),
    /// The sample is too short.
    #[error("{found} returns are too few: a model with {parameters} parameters needs at least {needed}")]
    #[non_exhaustive]
    TooFew {
        /// How many returns there are to fit.
        found: usize,
        /// How many are needed: 30, and three for each parameter.
        needed: usize,
        /// How many parameters the model has.
        parameters: usize,
    },
    /// A series does not vary.
    #[error("{what} is {value} at every index from 0 to {last}, so there is no variation to model")]
    #[non_exhaustive]
    NoVariation {
        /// The series.
        what: String,
        /// Its one value.
        value: f64,
        /// Its last index.
        last: usize,
    },
    /// A name is not one of the model's parameters.
    #[error("the model has no parameter '{name}': it has {}", known.join(", "))]
    #[non_exhaustive]
    UnknownParameter {
        /// The name given.
        name: String,
        /// The model's parameters.
        known: Vec<String>,
    },
    /// What was asked for has no meaning, such as two settings that exclude each other.
    #[error("{reason}")]
    #[non_exhaustive]
    Invalid {
        /// Why, and what to do.
        reason: String,
    },
    /// The estimator found no usable parameters.
    #[error("the fit failed: {reason}")]
    #[non_exhaustive]
    Failed {
        /// Why.
        reason: String,
    },
    /// A saved model cannot be read.
    #[error("the saved model is damaged: {reason}")]
    #[non_exhaustive]
    Damaged {
        /// What is wrong with it.
        reason: String,
    },
    /// A saved model comes from a later release.
    #[error(
        "the saved model has format version {found}, but this release reads up to {}: upgrade to open it",
        FORMAT_VERSION
    )]
    #[non_exhaustive]
    NewerFormat {
        /// Its version.
        found: u64,
    },
}

impl Error {
    pub(crate) fn invalid(reason: impl Into<String>) -> Error {
        Error::Invalid { reason: reason.into() }
    }

    pub(crate) fn failed(reason: &str) -> Error {
        Error::Failed { reason: reason.into() }
    }

    /// The failure of a search in which no climb could begin.
    pub(crate) fn infeasible() -> Error {
        Error::failed(
            "no start gives a finite likelihood within the constraints; check the fixed values and the cap on \
             persistence",
        )
    }

    pub(crate) fn range(name: impl Into<String>, value: f64, expected: impl Into<String>) -> Error {
        garch_core::Error::out_of_range(name, value, expected).into()
    }
}

/// Checks a whole number against its limits.
pub(crate) fn within(name: &str, value: usize, least: usize, most: usize) -> Result<(), Error> {
    if (least..=most).contains(&value) {
        Ok(())
    } else {
        Err(Error::range(name, value as f64, format!("from {least} to {most}")))
    }
}
