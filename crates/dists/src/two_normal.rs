//! A narrow normal with a share of a wide one.

use std::sync::Arc;

use garch_core::{Expr, Parameter, Real};

use crate::check::unpack;
use crate::delegate::delegate;
use crate::normal::LN_ROOT_TAU;
use crate::{Error, Innovation, Predictive, ScaleMixture};

/// A fit gives the narrow component at least half the mass, so that the wide one stands for rare shocks.
const LEAST_FITTED_WEIGHT: f64 = 0.5;
/// A fit leaves the wide component at least one day in 10,000.
const GREATEST_FITTED_WEIGHT: f64 = 0.9999;
/// A fit keeps the ratio above this, or the narrow component could collapse onto repeated returns.
const LEAST_FITTED_RATIO: f64 = 0.001;

/// With probability `weight`, a normal whose variance is `ratio` times that of the other.
///
/// ```
/// use dists::{Predictive, TwoNormal};
///
/// // One day in ten has five times the variance of the rest.
/// let law = TwoNormal::new(0.9, 0.2)?;
/// let kurtosis = 3.0 * (0.9 + 0.1 * 25.0) / (0.9 + 0.1 * 5.0f64).powi(2);
/// assert!((law.excess_kurtosis().unwrap() - (kurtosis - 3.0)).abs() < 1e-12);
/// # Ok::<(), dists::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct TwoNormal {
    law: ScaleMixture,
    weight: f64,
    ratio: f64,
}

impl TwoNormal {
    /// The mixture, scaled to variance 1.
    ///
    /// # Errors
    ///
    /// Unless `weight` is between 0 and 1, and `ratio` is above 0 and at most 1.
    ///
    /// # Examples
    ///
    /// ```
    /// use dists::{Normal, Predictive, TwoNormal};
    ///
    /// assert!((TwoNormal::new(0.9, 1.0)?.pdf(1.0) - Normal.pdf(1.0)).abs() < 1e-12);
    /// assert!(TwoNormal::new(0.9, 2.0).is_err());
    /// # Ok::<(), dists::Error>(())
    /// ```
    pub fn new(weight: f64, ratio: f64) -> Result<TwoNormal, Error> {
        if !(0.0 < weight && weight < 1.0) {
            return Err(Error::out_of_range("weight", weight, "between 0 and 1"));
        }
        if !(0.0 < ratio && ratio <= 1.0) {
            return Err(Error::out_of_range("ratio", ratio, "above 0 and at most 1"));
        }
        let law = ScaleMixture::new(&[ratio.sqrt(), 1.0], &[weight, 1.0 - weight])?;
        Ok(TwoNormal { law, weight, ratio })
    }
}

/// Weight 0.9 and ratio 0.2.
impl Default for TwoNormal {
    fn default() -> TwoNormal {
        TwoNormal::new(0.9, 0.2).expect("both are in range")
    }
}

impl Predictive for TwoNormal {
    delegate!(law);
}

impl Innovation for TwoNormal {
    fn name(&self) -> &str {
        "two-normal"
    }

    fn parameters(&self) -> Vec<Parameter> {
        vec![
            Parameter::new("weight", self.weight).between(LEAST_FITTED_WEIGHT, GREATEST_FITTED_WEIGHT),
            Parameter::new("ratio", self.ratio).between(LEAST_FITTED_RATIO, 1.0).neutral_at(1.0),
        ]
    }

    fn values(&self) -> Vec<f64> {
        vec![self.weight, self.ratio]
    }

    fn with_values(&self, values: &[f64]) -> Result<Arc<dyn Innovation>, Error> {
        let [weight, ratio] = unpack(values)?;
        Ok(Arc::new(TwoNormal::new(weight, ratio)?))
    }

    fn log_density<'g>(&self, z: Expr<'g>, parameters: &[Expr<'g>]) -> Expr<'g> {
        let weight = parameters[0];
        let ratio = parameters[1];
        // The wide component's precision.
        let precision = weight * ratio + (1.0 - weight);
        let wide = z.square() * (precision * -0.5);
        let narrow = (wide * (ratio.recip() - 1.0)).exp() * (weight / ratio.sqrt());
        wide + (narrow + (1.0 - weight)).ln() + (precision.ln() * 0.5 - LN_ROOT_TAU)
    }
}
