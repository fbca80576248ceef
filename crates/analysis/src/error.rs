//! What can go wrong.

use crate::text::figure;

/// Why a request has no result. Its text is complete, so it has no `source`.
///
/// ```
/// use analysis::{Error, ModelOptions};
///
/// let error = ModelOptions::new().dist("t").min_scale(0.2).check().unwrap_err();
/// assert!(matches!(error, Error::Invalid { .. }));
/// assert!(error.to_string().contains("--min-scale"));
/// ```
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A column could not be found or read.
    #[error(transparent)]
    Table(#[from] series_io::Error),
    /// A model could not be specified, fitted or run.
    #[error(transparent)]
    Model(#[from] models::Error),
    /// Forecasts could not be made or tested.
    #[error(transparent)]
    Backtest(#[from] backtest::Error),
    /// A mixing law could not be estimated.
    #[error(transparent)]
    Npmle(#[from] npmle_cnm::Error),
    /// The settings exclude each other, or do not suit the data.
    #[error("{reason}")]
    #[non_exhaustive]
    Invalid {
        /// Why, and what to do.
        reason: String,
    },
    /// A value in the table is missing or out of range.
    #[error("row {row}: {reason}")]
    #[non_exhaustive]
    BadRow {
        /// The row in the file, from 1.
        row: usize,
        /// What is wrong with it.
        reason: String,
    },
    /// A column beside the returns cannot be used.
    #[error("{role} {name}: {cause}")]
    #[non_exhaustive]
    BadColumn {
        /// What it was to serve as, such as `regressor`.
        role: &'static str,
        /// Its name.
        name: String,
        /// What is wrong with it.
        cause: Box<Error>,
    },
    /// The returns are those of a saved model's series, but in other units.
    #[error(
        "its returns are {} times those that the model saw on the same dates, so they are in other units: \
         rescale them, or refit (the model's units: {units})",
        figure(*factor, 3)
    )]
    #[non_exhaustive]
    OtherUnits {
        /// The returns over those that the model saw.
        factor: f64,
        /// The model's units.
        units: String,
    },
}

impl Error {
    /// Whether an estimator found no usable parameters. Every other error is one of input or usage.
    pub fn is_failed_fit(&self) -> bool {
        matches!(
            self,
            Error::Model(models::Error::Failed { .. }) | Error::Backtest(backtest::Error::NoFit { .. })
        )
    }

    pub(crate) fn invalid(reason: impl Into<String>) -> Error {
        Error::Invalid { reason: reason.into() }
    }

    pub(crate) fn unknown(what: &str, name: &str, known: &[&str]) -> Error {
        Error::invalid(format!("'{name}' is not {what}: use one of {}", known.join(", ")))
    }

    pub(crate) fn in_column(self, role: &'static str, name: &str) -> Error {
        Error::BadColumn { role, name: name.into(), cause: Box::new(self) }
    }
}

impl From<garch_core::Error> for Error {
    fn from(error: garch_core::Error) -> Error {
        Error::Model(error.into())
    }
}
