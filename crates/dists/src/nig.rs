//! The normal inverse Gaussian law.

use std::f64::consts::PI;
use std::sync::Arc;

use garch_core::{Expr, Parameter, Real, Scale};
use rand::{Rng, RngExt};
use rand_distr::InverseGaussian;

use crate::bessel::ln_scaled_k1;
use crate::family::{above, correlation, standard_moments, unpack};
use crate::{Error, Innovation, Normal, Predictive};

const GREATEST_SHAPE: f64 = 1e7;

/// NIG with `shape` ζ = δ√(α² − β²) and `skew` ρ = β/α, as in R's rugarch.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Nig {
    shape: f64,
    skew: f64,
}

impl Nig {
    /// Fails unless `shape` is above 1e-6 and `skew` is between −1 and 1.
    pub fn new(shape: f64, skew: f64) -> Result<Nig, Error> {
        Ok(Nig { shape: above("shape", shape, 1e-6)?, skew: correlation("skew", skew)? })
    }
}

/// Shape 2, and no skew.
impl Default for Nig {
    fn default() -> Nig {
        Nig { shape: 2.0, skew: 0.0 }
    }
}

fn formula<R: Real>(z: R, zeta: R, rho: R) -> R {
    let narrowing = -rho.square() + 1.0;
    let alpha = zeta.sqrt() / narrowing;
    let delta_squared = zeta * narrowing;
    let distance = z + rho * zeta.sqrt();
    let radius = (delta_squared + distance.square()).sqrt();
    // ζ + β(z − μ) − α·radius, without the cancellation.
    let exponent = -z.square() * (zeta / narrowing) / (alpha * (radius + rho * distance) + zeta);
    let bessel = (alpha * radius).call(ln_scaled_k1, [z.constant(0.0); 2]);
    exponent + bessel - radius.ln() * 1.5 + ((alpha * delta_squared).ln() * 0.5 - PI.ln())
}

impl Predictive for Nig {
    standard_moments!(
        |law| Some(3.0 * law.skew / law.shape.sqrt()),
        Some(3.0 * (1.0 + 4.0 * law.skew * law.skew) / law.shape)
    );

    fn ln_pdf(&self, x: f64) -> f64 {
        if x.abs() > 1e150 { f64::NEG_INFINITY } else { formula(x, self.shape, self.skew) }
    }

    fn breakpoints(&self) -> Vec<f64> {
        vec![(-self.skew * self.shape.sqrt()).clamp(-3.0, 3.0)]
    }

    fn sample(&self, rng: &mut dyn Rng) -> f64 {
        let mixing = InverseGaussian::new(1.0, self.shape).expect("the shape is positive");
        let (v, rho): (f64, f64) = (rng.sample(mixing), self.skew);
        rho * self.shape.sqrt() * (v - 1.0) + (v * (1.0 - rho * rho)).sqrt() * Normal.sample(rng)
    }
}

impl Innovation for Nig {
    fn name(&self) -> &str {
        "nig"
    }

    fn parameters(&self) -> Vec<Parameter> {
        let shape = Parameter::new("shape", self.shape).between(0.02, GREATEST_SHAPE);
        let skew = Parameter::new("skew", self.skew).between(-0.99, 0.99).neutral_at(0.0);
        vec![shape.on_scale(Scale::InverseRoot).neutral_at(GREATEST_SHAPE), skew]
    }

    fn values(&self) -> Vec<f64> {
        vec![self.shape, self.skew]
    }

    fn with_values(&self, values: &[f64]) -> Result<Arc<dyn Innovation>, Error> {
        let [shape, skew] = unpack(values)?;
        Ok(Arc::new(Nig::new(shape, skew)?))
    }

    fn log_density<'g>(&self, z: Expr<'g>, parameters: &[Expr<'g>]) -> Expr<'g> {
        formula(z, parameters[0], parameters[1])
    }
}
