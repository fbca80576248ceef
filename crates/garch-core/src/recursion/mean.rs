//! The conditional mean.

use std::fmt;
use std::str::FromStr;

use super::order::{check_order, greatest_coefficient};
use crate::{Error, Parameter};

/// The location of each return: `mu + Σ arᵢ·r[t−i] + Σ maⱼ·e[t−j] + in_mean·σ[t]`.
///
/// Returns before the sample count as the sample's mean, and residuals before it as zero.
///
/// | Setting | Default | Range | Meaning |
/// |---|---|---|---|
/// | [`zero`](Mean::zero), [`constant`](Mean::constant) | constant | | whether there is a `mu` |
/// | [`arma`](Mean::arma) | (0, 0) | each from 0 to 20 | the autoregressive (AR) and moving-average (MA) orders |
/// | [`with_in_mean`](Mean::with_in_mean) | off | on or off | whether the day's volatility is in the mean |
///
/// ```
/// use garch_core::Mean;
///
/// let mean: Mean = "arma:1,1".parse()?;
/// assert_eq!(mean, Mean::arma(1, 1)?);
/// assert!(mean.with_in_mean(true).has_in_mean());
/// # Ok::<(), garch_core::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Mean {
    intercept: bool,
    ar: usize,
    ma: usize,
    in_mean: bool,
}

impl Default for Mean {
    fn default() -> Mean {
        Mean::constant()
    }
}

impl Mean {
    /// No mean.
    pub fn zero() -> Mean {
        Mean { intercept: false, ar: 0, ma: 0, in_mean: false }
    }

    /// A constant, `mu`.
    pub fn constant() -> Mean {
        Mean { intercept: true, ..Mean::zero() }
    }

    /// A constant, `ar` past returns and `ma` past residuals.
    ///
    /// ```
    /// let parameters = garch_core::Mean::arma(2, 1)?.parameters();
    /// assert!(parameters.iter().map(|parameter| parameter.name()).eq(["mu", "ar1", "ar2", "ma1"]));
    /// # Ok::<(), garch_core::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// On an order above [`MAX_ORDER`](crate::MAX_ORDER).
    pub fn arma(ar: usize, ma: usize) -> Result<Mean, Error> {
        check_order("the AR order", ar, 0)?;
        check_order("the MA order", ma, 0)?;
        Ok(Mean { ar, ma, ..Mean::constant() })
    }

    /// Adds, or drops, the term in the day's volatility.
    #[must_use]
    pub fn with_in_mean(self, in_mean: bool) -> Mean {
        Mean { in_mean, ..self }
    }

    /// Whether there is a `mu`.
    pub fn has_intercept(&self) -> bool {
        self.intercept
    }

    /// Whether the day's volatility is in the mean.
    pub fn has_in_mean(&self) -> bool {
        self.in_mean
    }

    /// The AR and MA orders.
    pub fn order(&self) -> (usize, usize) {
        (self.ar, self.ma)
    }

    /// The parameters, in the order of the formula.
    pub fn parameters(&self) -> Vec<Parameter> {
        let mut all = Vec::new();
        if self.intercept {
            all.push(Parameter::new("mu", 0.0));
        }
        for (name, order) in [("ar", self.ar), ("ma", self.ma)] {
            for lag in 1..=order {
                let limit = greatest_coefficient(order, lag);
                all.push(Parameter::new(format!("{name}{lag}"), 0.0).between(-limit, limit).neutral_at(0.0));
            }
        }
        if self.in_mean {
            all.push(Parameter::new("in_mean", 0.0).neutral_at(0.0));
        }
        all
    }
}

/// `zero`, `constant`, `ar:P` or `arma:P,Q`. The in-mean term is not part of the name.
impl fmt::Display for Mean {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.intercept, self.ar, self.ma) {
            (false, ..) => f.write_str("zero"),
            (_, 0, 0) => f.write_str("constant"),
            (_, ar, 0) => write!(f, "ar:{ar}"),
            (_, ar, ma) => write!(f, "arma:{ar},{ma}"),
        }
    }
}

impl FromStr for Mean {
    type Err = Error;

    fn from_str(text: &str) -> Result<Mean, Error> {
        let unknown = || Error::unknown("a mean", text, &["constant", "zero", "ar:P", "arma:P,Q"]);
        let order = |digits: &str| digits.trim().parse().map_err(|_| unknown());
        match text.split_once(':') {
            None if text == "zero" => Ok(Mean::zero()),
            None if text == "constant" => Ok(Mean::constant()),
            Some(("ar", ar)) => Mean::arma(order(ar)?, 0),
            Some(("arma", orders)) => {
                let (ar, ma) = orders.split_once(',').ok_or_else(unknown)?;
                Mean::arma(order(ar)?, order(ma)?)
            }
            _ => Err(unknown()),
        }
    }
}
