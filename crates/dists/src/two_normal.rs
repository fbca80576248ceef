//! A narrow normal with a share of a wide one.

use std::sync::Arc;

use garch_core::{Expr, Parameter, Real};

use crate::family::{delegate, unpack};
use crate::normal::LN_ROOT_TAU;
use crate::{Error, Innovation, Predictive, ScaleMixture};

/// With probability `weight`, a normal whose variance is `ratio` times that of the other.
#[derive(Clone, Debug, PartialEq)]
pub struct TwoNormal {
    law: ScaleMixture,
    values: [f64; 2],
}

impl TwoNormal {
    /// Fails unless `weight` is between 0 and 1, and `ratio` is above 0 and at most 1.
    pub fn new(weight: f64, ratio: f64) -> Result<TwoNormal, Error> {
        if !(0.0 < weight && weight < 1.0) {
            return Err(Error::out_of_range("weight", weight, "between 0 and 1"));
        }
        if !(0.0 < ratio && ratio <= 1.0) {
            return Err(Error::out_of_range("ratio", ratio, "above 0 and at most 1"));
        }
        let law = ScaleMixture::new(&[ratio.sqrt(), 1.0], &[weight, 1.0 - weight])?;
        Ok(TwoNormal { law, values: [weight, ratio] })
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
            Parameter::new("weight", self.values[0]).between(0.5, 0.9999),
            Parameter::new("ratio", self.values[1]).between(0.001, 1.0).neutral_at(1.0),
        ]
    }

    fn values(&self) -> Vec<f64> {
        self.values.to_vec()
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
