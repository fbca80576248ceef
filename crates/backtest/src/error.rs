//! What can go wrong.

/// Why a test or a rolling run has no result.
///
/// ```
/// use backtest::{Error, duration_test};
///
/// let error = duration_test(&[false, true, false]).unwrap_err();
/// assert!(matches!(error, Error::TooFew { found: 1, needed: 3, .. }));
/// ```
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A value is out of range or not finite, or two lists differ in length.
    #[error(transparent)]
    Value(#[from] garch_core::Error),
    /// There is too little to go on.
    #[error("there are {found} {what}, but at least {needed} are needed")]
    #[non_exhaustive]
    TooFew {
        /// What was being counted.
        what: String,
        /// How many there are.
        found: usize,
        /// How many are needed.
        needed: usize,
    },
    /// The statistic would divide by zero.
    #[error("the {what} do not vary, so the statistic is undefined")]
    #[non_exhaustive]
    NoVariation {
        /// What is constant.
        what: String,
    },
    /// Most of the VaR figures are negative.
    #[error(
        "{negative} of the {days} VaR figures are negative, but VaR is positive for a loss: change their sign"
    )]
    #[non_exhaustive]
    WrongSign {
        /// How many are negative.
        negative: usize,
        /// How many there are.
        days: usize,
    },
    /// The VaR figures are not on the scale of the returns.
    #[error(
        "the typical VaR is {ratio:.3} times what the returns' spread implies, so the two are not in the same units: put both in percent, or both in decimals"
    )]
    #[non_exhaustive]
    WrongUnits {
        /// The median VaR over that of a normal law with the returns' spread.
        ratio: f64,
    },
    /// No window of a rolling run could be fitted.
    #[error("no window could be fitted; the first said: {cause}")]
    #[non_exhaustive]
    NoFit {
        /// The first window's error.
        cause: String,
    },
}

/// Checks that there are at least `needed` of `what`.
pub(crate) fn at_least(what: &'static str, found: usize, needed: usize) -> Result<(), Error> {
    if found >= needed { Ok(()) } else { Err(Error::TooFew { what: what.into(), found, needed }) }
}

/// An [`Error::Value`] that says what `value` should have been.
pub(crate) fn out_of_range(what: impl Into<String>, value: f64, expected: impl Into<String>) -> Error {
    garch_core::Error::out_of_range(what, value, expected).into()
}

/// Checks that the columns are finite, and of one length of at least `needed`.
pub(crate) fn check(columns: &[(&'static str, &[f64])], needed: usize) -> Result<(), Error> {
    let (_, first) = columns[0];
    for &(what, values) in columns {
        garch_core::Error::check_count("values in each list", first.len(), values.len())?;
        garch_core::Error::check_finite(what, values)?;
    }
    at_least("days", first.len(), needed)
}

/// Names the first value that breaks a rule.
pub(crate) fn require(
    what: &str,
    values: &[f64],
    rule: impl Fn(f64) -> bool,
    expected: &str,
) -> Result<(), Error> {
    for (i, &value) in values.iter().enumerate() {
        if !rule(value) {
            return Err(out_of_range(format!("{what} at index {i}"), value, expected));
        }
    }
    Ok(())
}
