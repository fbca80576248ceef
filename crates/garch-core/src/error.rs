//! What can go wrong.

/// A value that a recursion or a law cannot take.
///
/// ```
/// use garch_core::{Error, Garch};
///
/// let error = Garch::new(0, 1).unwrap_err();
/// assert!(matches!(error, Error::OutOfRange { .. }));
/// assert_eq!(error.to_string(), "the order p is 0, but it must be from 1 to 20");
/// ```
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A parameter or a setting is out of range.
    #[error("{name} is {value}, but it must be {expected}")]
    #[non_exhaustive]
    OutOfRange {
        /// What was being set.
        name: String,
        /// The value given.
        value: f64,
        /// The values allowed, in words.
        expected: String,
    },
    /// A list has the wrong length.
    #[error("expected {expected} {what}, but got {found}")]
    #[non_exhaustive]
    WrongCount {
        /// What was being counted.
        what: String,
        /// The length needed.
        expected: usize,
        /// The length given.
        found: usize,
    },
    /// A series holds NaN or an infinity.
    #[error("{what} at index {index} is {value}: remove it, or fill it in")]
    #[non_exhaustive]
    NotFinite {
        /// What the series holds.
        what: String,
        /// The position, from 0.
        index: usize,
        /// The value there.
        value: f64,
    },
    /// A name is not one of those known.
    #[error("'{text}' is not {what}: use {expected}")]
    #[non_exhaustive]
    Unknown {
        /// What was being named.
        what: String,
        /// The text given.
        text: String,
        /// The forms allowed, in words.
        expected: String,
    },
    /// The parameters lead to a variance that is not a positive number.
    #[error("the variance at index {index} is {value}: these parameters do not keep it positive and finite")]
    #[non_exhaustive]
    BadVariance {
        /// The position, from 0.
        index: usize,
        /// The value there.
        value: f64,
    },
}

impl Error {
    /// The error for a value that is out of range, for use in a law or recursion of your own.
    pub fn out_of_range(name: impl Into<String>, value: f64, expected: impl Into<String>) -> Error {
        Error::OutOfRange { name: name.into(), value, expected: expected.into() }
    }

    /// The error for a name that is none of these forms.
    pub fn unknown(what: &str, text: &str, forms: &[&str]) -> Error {
        let expected = match forms {
            [first @ .., last] if !first.is_empty() => format!("{} or {last}", first.join(", ")),
            _ => forms.concat(),
        };
        Error::Unknown { what: what.into(), text: text.into(), expected }
    }

    /// Checks that no value is NaN or infinite.
    ///
    /// ```
    /// use garch_core::Error;
    ///
    /// let outcome = Error::check_finite("the return", &[0.5, f64::NAN]);
    /// assert!(matches!(outcome, Err(Error::NotFinite { index: 1, .. })));
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::NotFinite`], with the first value that is.
    pub fn check_finite(what: &str, values: &[f64]) -> Result<(), Error> {
        match values.iter().position(|value| !value.is_finite()) {
            Some(index) => Err(Error::NotFinite { what: what.into(), index, value: values[index] }),
            None => Ok(()),
        }
    }

    /// Checks the length of a list.
    ///
    /// ```
    /// let error = garch_core::Error::check_count("parameters", 3, 2).unwrap_err();
    /// assert_eq!(error.to_string(), "expected 3 parameters, but got 2");
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::WrongCount`], unless it is the one expected.
    pub fn check_count(what: &str, expected: usize, found: usize) -> Result<(), Error> {
        if expected == found { Ok(()) } else { Err(Error::WrongCount { what: what.into(), expected, found }) }
    }
}
