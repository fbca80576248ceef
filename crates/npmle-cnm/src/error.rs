//! What can go wrong.

/// Data or settings from which no mixing law can be estimated.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// There is nothing to fit.
    #[error("there are no observations with a positive frequency")]
    Empty,
    /// A value is not one that its place allows.
    #[error("{what} at index {index} is {value}, but it must be {expected}")]
    #[non_exhaustive]
    BadValue {
        /// What the list holds.
        what: String,
        /// The position, from 0.
        index: usize,
        /// The value there.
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
    /// An observation has likelihood zero whatever the mixing law.
    #[error("the observation in row {index} (from 0) has likelihood zero under every component")]
    #[non_exhaustive]
    Impossible {
        /// The position, from 0.
        index: usize,
    },
    /// A setting, or the data as a whole, allows no estimate.
    #[error("{reason}")]
    #[non_exhaustive]
    Unsolvable {
        /// The cause, and the way out.
        reason: String,
    },
}

impl Error {
    pub(crate) fn bad_value(what: &str, index: usize, value: f64, expected: &str) -> Error {
        Error::BadValue { what: what.into(), index, value, expected: expected.into() }
    }

    pub(crate) fn unsolvable(reason: &str) -> Error {
        Error::Unsolvable { reason: reason.into() }
    }
}

/// What a list's values must be.
pub(crate) struct Rule(pub(crate) &'static str, pub(crate) fn(f64) -> bool);

pub(crate) const FINITE: Rule = Rule("finite, and under 1e150 in size", |x| x.abs() < 1e150);
pub(crate) const POSITIVE: Rule = Rule("positive and finite", |x| 1e-150 < x && x < 1e150);
pub(crate) const NON_NEGATIVE: Rule = Rule("finite and not negative", |x| (0.0..1e150).contains(&x));
pub(crate) const COUNT: Rule =
    Rule("a whole number from 0 to 1e15", |x| (0.0..=1e15).contains(&x) && x.fract() == 0.0);

impl Rule {
    /// Checks that there are `len` values, at least one, and that each obeys the rule.
    pub(crate) fn check(&self, what: &'static str, values: &[f64], len: usize) -> Result<(), Error> {
        check_count("values in each list", len, values.len())?;
        match values.iter().position(|&value| !self.1(value)) {
            Some(index) => Err(Error::bad_value(what, index, values[index], self.0)),
            None if len == 0 => Err(Error::Empty),
            None => Ok(()),
        }
    }

    /// The checked values, or all ones.
    pub(crate) fn or_ones(
        &self,
        what: &'static str,
        values: Option<&[f64]>,
        len: usize,
    ) -> Result<Vec<f64>, Error> {
        let values = values.map_or_else(|| vec![1.0; len], <[f64]>::to_vec);
        self.check(what, &values, len).map(|()| values)
    }
}

pub(crate) fn check_count(what: &'static str, expected: usize, found: usize) -> Result<(), Error> {
    if expected == found { Ok(()) } else { Err(Error::WrongCount { what: what.into(), expected, found }) }
}

/// Checked frequencies, of which some are positive.
pub(crate) fn frequencies(values: Option<&[f64]>, len: usize) -> Result<Vec<f64>, Error> {
    let values = NON_NEGATIVE.or_ones("the frequency", values, len)?;
    if values.iter().any(|&value| value > 0.0) { Ok(values) } else { Err(Error::Empty) }
}
