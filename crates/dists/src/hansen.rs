//! Hansen's (1994) skewed t.

use std::sync::Arc;

use garch_core::{Expr, Parameter, Real, Score};

use crate::check::{correlation, unpack};
use crate::delegate::delegate;
use crate::{Error, Innovation, Predictive, Skewed, StudentT, skewed};

/// A fit keeps the skew within this, which leaves the shorter side 1% of the mass.
const GREATEST_FITTED_SKEW: f64 = 0.98;

/// The t with its sides scaled by `1 − skew` and `1 + skew`. It is the [`Skewed`] t under another
/// parameter: `γ² = (1 + skew)/(1 − skew)`.
///
/// ```
/// use dists::{HansenT, Predictive, Skewed, StudentT};
///
/// let same = Skewed::new(StudentT::new(6.0)?, 2.0)?;
/// assert!((HansenT::new(6.0, 0.6)?.cdf(-1.0) - same.cdf(-1.0)).abs() < 1e-12);
/// # Ok::<(), dists::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
pub struct HansenT {
    law: Skewed<StudentT>,
    skew: f64,
}

/// Fernández and Steel's `γ`, from Hansen's skew.
fn stretch<R: Real>(skew: R) -> R {
    ((skew + 1.0) / (-skew + 1.0)).sqrt()
}

impl HansenT {
    /// The law with `shape` degrees of freedom. A negative `skew` makes the left tail the longer.
    ///
    /// # Errors
    ///
    /// Unless `shape` is above 2 and `skew` is between −1 and 1.
    ///
    /// # Examples
    ///
    /// ```
    /// use dists::{HansenT, Predictive};
    ///
    /// assert!(HansenT::new(6.0, -0.2)?.skewness().unwrap() < 0.0);
    /// assert!(HansenT::new(6.0, -1.0).is_err());
    /// # Ok::<(), dists::Error>(())
    /// ```
    pub fn new(shape: f64, skew: f64) -> Result<HansenT, Error> {
        let base = StudentT::new(shape)?;
        let skew = correlation("skew", skew)?;
        Ok(HansenT { law: Skewed::new(base, stretch(skew))?, skew })
    }
}

impl Predictive for HansenT {
    delegate!(law);
}

impl Innovation for HansenT {
    fn name(&self) -> &str {
        "hansen-t"
    }

    fn parameters(&self) -> Vec<Parameter> {
        let skew = Parameter::new("skew", self.skew)
            .between(-GREATEST_FITTED_SKEW, GREATEST_FITTED_SKEW)
            .neutral_at(0.0);
        vec![self.law.parameters().swap_remove(0), skew]
    }

    fn values(&self) -> Vec<f64> {
        vec![self.law.values()[0], self.skew]
    }

    fn with_values(&self, values: &[f64]) -> Result<Arc<dyn Innovation>, Error> {
        let [shape, skew] = unpack(values)?;
        Ok(Arc::new(HansenT::new(shape, skew)?))
    }

    fn log_density<'g>(&self, z: Expr<'g>, parameters: &[Expr<'g>]) -> Expr<'g> {
        skewed::formula::<StudentT, _>(z, &parameters[..1], stretch(parameters[1]))
    }

    fn score<'g>(&self, z: Expr<'g>, parameters: &[Expr<'g>]) -> Option<Score<'g>> {
        skewed::score::<StudentT>(z, &parameters[..1], stretch(parameters[1]))
    }
}
