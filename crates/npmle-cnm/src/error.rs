//! What can go wrong.

/// Data or settings from which no mixing law can be estimated.
///
/// ```
/// use npmle_cnm::{Error, kernels};
///
/// let error = kernels::poisson(&[1.0, 2.5], None).unwrap_err();
/// assert!(matches!(error, Error::BadValue { index: 1, .. }));
/// assert!(error.to_string().starts_with("the count at index 1 is 2.5"));
/// ```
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

/// The square of a value under this, or of its reciprocal, is still finite.
const HUGE: f64 = 1e150;
const TINY: f64 = 1e-150;
/// Up to this, `f64` holds every whole number and its neighbours exactly.
const GREATEST_COUNT: f64 = 1e15;

/// Above this, a rate's edge would be so near zero that its inverse square could overflow.
const GREATEST_EXPOSURE: f64 = 1e100;

/// What a list's values must be.
pub(crate) struct Rule {
    /// The values allowed, in words.
    expected: &'static str,
    allows: fn(f64) -> bool,
}

pub(crate) const FINITE: Rule =
    Rule { expected: "finite, and under 1e150 in size", allows: |x| x.abs() < HUGE };
pub(crate) const POSITIVE: Rule = Rule { expected: "positive and finite", allows: |x| TINY < x && x < HUGE };
pub(crate) const EXPOSURE: Rule =
    Rule { expected: "positive, and under 1e100", allows: |x| TINY < x && x < GREATEST_EXPOSURE };
/// The cube of such a value, or of its reciprocal, is finite with room to spare.
pub(crate) const MODERATE: Rule =
    Rule { expected: "positive, from 1e-60 to 1e60", allows: |x| (1e-60..=1e60).contains(&x) };
pub(crate) const NON_NEGATIVE: Rule =
    Rule { expected: "finite and not negative", allows: |x| (0.0..HUGE).contains(&x) };
pub(crate) const COUNT: Rule = Rule {
    expected: "a whole number from 0 to 1e15",
    allows: |x| (0.0..=GREATEST_COUNT).contains(&x) && x.fract() == 0.0,
};
/// A likelihood may be of any finite size, since each row of them is scaled before it is used.
pub(crate) const LIKELIHOOD: Rule =
    Rule { expected: "finite and not negative", allows: |x| x >= 0.0 && x.is_finite() };
pub(crate) const LOG_LIKELIHOOD: Rule =
    Rule { expected: "a number or minus infinity", allows: |x| x < f64::INFINITY };

impl Rule {
    /// Checks that there are `len` values, at least one, and that each obeys the rule.
    #[inline]
    pub(crate) fn check(&self, what: &str, values: &[f64], len: usize) -> Result<(), Error> {
        check_count("values in each list", len, values.len())?;
        if values.is_empty() {
            return Err(Error::Empty);
        }
        match values.iter().position(|&value| !(self.allows)(value)) {
            Some(index) => Err(Error::bad_value(what, index, values[index], self.expected)),
            None => Ok(()),
        }
    }

    /// The checked values, or all ones.
    pub(crate) fn or_ones(&self, what: &str, values: Option<&[f64]>, len: usize) -> Result<Vec<f64>, Error> {
        let values = match values {
            Some(values) => values.to_vec(),
            None => vec![1.0; len],
        };
        self.check(what, &values, len)?;
        Ok(values)
    }
}

pub(crate) fn check_count(what: &str, expected: usize, found: usize) -> Result<(), Error> {
    if expected == found { Ok(()) } else { Err(Error::WrongCount { what: what.into(), expected, found }) }
}

/// Checks the probability that an interval is to have.
pub(crate) fn check_level(level: f64) -> Result<(), Error> {
    if 0.0 < level && level < 1.0 {
        return Ok(());
    }
    Err(Error::unsolvable(&format!(
        "an interval's level is {level}, but it must be between 0 and 1, such as 0.9"
    )))
}

/// Checks counts of successes against their trials.
pub(crate) fn check_trials(successes: &[f64], trials: &[f64]) -> Result<(), Error> {
    let what = "the number of successes";
    COUNT.check(what, successes, successes.len())?;
    COUNT.check("the number of trials", trials, successes.len())?;
    POSITIVE.check("the number of trials", trials, successes.len())?;
    match successes.iter().zip(trials).position(|(successes, trials)| successes > trials) {
        Some(index) => Err(Error::bad_value(what, index, successes[index], "at most the number of trials")),
        None => Ok(()),
    }
}

/// Checked frequencies, of which some are positive.
pub(crate) fn frequencies(values: Option<&[f64]>, len: usize) -> Result<Vec<f64>, Error> {
    let values = NON_NEGATIVE.or_ones("the frequency", values, len)?;
    if values.iter().any(|&value| value > 0.0) { Ok(values) } else { Err(Error::Empty) }
}
