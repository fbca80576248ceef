//! Hansen's (1994) skewed t.

use std::sync::Arc;

use garch_core::{Expr, Parameter, Real};

use crate::family::{correlation, delegate, unpack};
use crate::{Error, Innovation, Predictive, Skewed, StudentT, skewed};

/// The t with its sides scaled by `1 − skew` and `1 + skew`. It is the [`Skewed`] t under another
/// parameter: `γ² = (1 + skew)/(1 − skew)`.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct HansenT {
    law: Skewed<StudentT>,
    skew: f64,
}

fn stretch<R: Real>(skew: R) -> R {
    ((skew + 1.0) / (-skew + 1.0)).sqrt()
}

impl HansenT {
    /// Fails unless `shape` is above 2 and `skew` is between −1 and 1.
    pub fn new(shape: f64, skew: f64) -> Result<HansenT, Error> {
        Ok(HansenT { law: Skewed::new(StudentT::new(shape)?, stretch(correlation("skew", skew)?))?, skew })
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
        let skew = Parameter::new("skew", self.skew).between(-0.98, 0.98).neutral_at(0.0);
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
}
