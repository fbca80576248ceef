//! The Cauchy law.

use std::f64::consts::PI;
use std::sync::Arc;

use garch_core::{Expr, Parameter, Real};

use crate::check::unpack;
use crate::{Error, Innovation, Predictive};

/// The standard Cauchy law. It has no mean and no variance, so under it a recursion gives a squared
/// scale, and there is no expected shortfall.
///
/// ```
/// use dists::{Cauchy, Predictive};
///
/// assert!((Cauchy.quantile(0.75) - 1.0).abs() < 1e-15);
/// assert_eq!(Cauchy.variance(), None);
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Cauchy;

/// The log density.
fn formula<R: Real>(z: R) -> R {
    -z.square().ln_1p() - PI.ln()
}

impl Predictive for Cauchy {
    fn ln_pdf(&self, x: f64) -> f64 {
        formula(x)
    }

    fn tail_index(&self) -> f64 {
        1.0
    }

    fn cdf(&self, x: f64) -> f64 {
        1f64.atan2(-x) / PI
    }

    fn sf(&self, x: f64) -> f64 {
        self.cdf(-x)
    }

    fn quantile(&self, p: f64) -> f64 {
        if p > 0.5 { -self.quantile(1.0 - p) } else { -(PI * p.clamp(0.0, 0.5)).tan().recip() }
    }
}

impl Innovation for Cauchy {
    fn name(&self) -> &str {
        "cauchy"
    }

    fn parameters(&self) -> Vec<Parameter> {
        Vec::new()
    }

    fn values(&self) -> Vec<f64> {
        Vec::new()
    }

    fn with_values(&self, values: &[f64]) -> Result<Arc<dyn Innovation>, Error> {
        unpack::<0>(values)?;
        Ok(Arc::new(Cauchy))
    }

    fn log_density<'g>(&self, z: Expr<'g>, _: &[Expr<'g>]) -> Expr<'g> {
        formula(z)
    }
}
