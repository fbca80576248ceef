//! The vocabulary of tail risk.

use std::fmt;

use crate::Error;

/// A tail probability, above 0 and at most ½.
///
/// ```
/// use garch_core::Level;
///
/// assert_eq!(Level::new(0.99)?, Level::new(0.01)?); // a confidence level names the same tail
/// assert!(Level::new(5.0).is_err());
/// # Ok::<(), garch_core::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub struct Level(f64);

impl Level {
    /// Takes a tail probability or its complement.
    ///
    /// # Errors
    ///
    /// Within 1e-10 of 0 or 1, beyond them, and on NaN.
    pub fn new(probability: f64) -> Result<Level, Error> {
        /// Rounding to 13 decimals makes 1 − 0.99 the same number as 0.01.
        const DECIMALS: f64 = 1e13;
        /// A thinner tail would keep under three digits in that rounding.
        const LEAST_TAIL: f64 = 1e-10;
        let tail =
            if probability > 0.5 { ((1.0 - probability) * DECIMALS).round() / DECIMALS } else { probability };
        if tail >= LEAST_TAIL {
            Ok(Level(tail))
        } else {
            Err(Error::out_of_range("the level", probability, "between 0 and 1, such as 0.01 or 0.99"))
        }
    }

    /// The probability of the tail.
    pub fn probability(self) -> f64 {
        self.0
    }
}

impl fmt::Display for Level {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// Which side of the market is held.
///
/// ```
/// use garch_core::Position;
///
/// assert_eq!(Position::BOTH.map(|position| position.loss(-2.0)), [2.0, -2.0]);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Position {
    /// Loses when the return is negative.
    Long,
    /// Loses when the return is positive.
    Short,
}

impl Position {
    /// Long, then short.
    pub const BOTH: [Position; 2] = [Position::Long, Position::Short];

    /// The loss that a return brings.
    pub fn loss(self, value: f64) -> f64 {
        match self {
            Position::Long => -value,
            Position::Short => value,
        }
    }
}

impl fmt::Display for Position {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Position::Long => "long",
            Position::Short => "short",
        })
    }
}

/// Value at risk and expected shortfall: positive for a loss, in the returns' units.
///
/// ```
/// use garch_core::{Level, Position, Predictive};
///
/// /// Uniform from −1 to 1.
/// #[derive(Debug)]
/// struct Uniform;
///
/// impl Predictive for Uniform {
///     fn ln_pdf(&self, x: f64) -> f64 {
///         if x.abs() <= 1.0 { 0.5f64.ln() } else { f64::NEG_INFINITY }
///     }
///     fn support(&self) -> (f64, f64) {
///         (-1.0, 1.0)
///     }
/// }
///
/// let risk = Uniform.risk(Level::new(0.05)?, Position::Short);
/// assert!((risk.var - 0.9).abs() < 1e-9 && (risk.es.unwrap() - 0.95).abs() < 1e-9);
/// # Ok::<(), garch_core::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Risk {
    /// The tail probability.
    pub level: Level,
    /// The side held.
    pub position: Position,
    /// The loss that is exceeded with that probability.
    pub var: f64,
    /// The mean loss in that tail. `None` for a law with no mean.
    pub es: Option<f64>,
}

impl Risk {
    /// Gathers the figures.
    pub fn new(level: Level, position: Position, var: f64, es: Option<f64>) -> Risk {
        Risk { level, position, var, es }
    }
}
