//! The generalised error law.

use std::f64::consts::LN_2;
use std::sync::Arc;

use garch_core::{Expr, Parameter, Real, Scale};
use rand::{Rng, RngExt};
use statrs::function::gamma::gamma_ur;

use crate::family::{above, standard_moments, unpack};
use crate::skewed::Base;
use crate::{Error, Innovation, Predictive, Symmetric};

/// The law with density proportional to `exp(−|z/λ|^shape)`. Shape 2 is normal, and 1 is Laplace.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Ged {
    shape: f64,
}

impl Ged {
    /// Fails unless `shape` is above 0.05.
    pub fn new(shape: f64) -> Result<Ged, Error> {
        Ok(Ged { shape: above("shape", shape, 0.05)? })
    }

    /// The share of `E |z|^order` that lies beyond `|x|`.
    fn beyond(&self, order: f64, x: f64) -> f64 {
        upper_gamma((order + 1.0) / self.shape, (x.abs() / ln_scale(self.shape).exp()).powf(self.shape))
    }
}

/// The regularised upper incomplete gamma function, on the closed half-line.
pub(crate) fn upper_gamma(a: f64, x: f64) -> f64 {
    match x {
        ..=0.0 => 1.0,
        ..1e-12 => 1.0 - (a * x.ln() - libm::lgamma(a + 1.0)).exp(),
        f64::INFINITY => 0.0,
        _ => gamma_ur(a, x),
    }
}

/// Shape 1.4.
impl Default for Ged {
    fn default() -> Ged {
        Ged { shape: 1.4 }
    }
}

/// `ln λ`, where `λ² = Γ(1/ν)/Γ(3/ν)`.
fn ln_scale<R: Real>(shape: R) -> R {
    (shape.recip().ln_gamma() - (shape.recip() * 3.0).ln_gamma()) * 0.5
}

impl Symmetric for Ged {}

impl Base for Ged {
    const SKEWED_NAME: &str = "skew-ged";

    fn build(values: &[f64]) -> Result<Ged, Error> {
        Ged::new(unpack::<1>(values)?[0])
    }

    fn formula<R: Real>(z: R, parameters: &[R]) -> R {
        let shape = parameters[0];
        let ln_scale = ln_scale(parameters[0]);
        let peak = shape.ln() - ln_scale - shape.recip().ln_gamma() - LN_2;
        peak - z.abs().powf(shape) * (-ln_scale * shape).exp()
    }

    fn absolute_moment<R: Real>(order: R, parameters: &[R]) -> R {
        let shape = parameters[0];
        (ln_scale(shape) * order + ((order + 1.0) / shape).ln_gamma() - shape.recip().ln_gamma()).exp()
    }
}

impl Predictive for Ged {
    standard_moments!(|law| Some(0.0), Some(Ged::absolute_moment(4.0, &[law.shape]) - 3.0));

    fn ln_pdf(&self, x: f64) -> f64 {
        Ged::formula(x, &[self.shape])
    }

    fn cdf(&self, x: f64) -> f64 {
        let tail = 0.5 * self.beyond(0.0, x);
        if x < 0.0 { tail } else { 1.0 - tail }
    }

    fn sf(&self, x: f64) -> f64 {
        self.cdf(-x)
    }

    fn partial_mean(&self, x: f64) -> Option<f64> {
        Some(-0.5 * Ged::absolute_moment(1.0, &[self.shape]) * self.beyond(1.0, x))
    }

    fn sample(&self, rng: &mut dyn Rng) -> f64 {
        // The law is a mixture of uniforms, whose half-width to the power ν is Gamma(1 + 1/ν).
        let gamma = rand_distr::Gamma::new(1.0 + 1.0 / self.shape, 1.0).expect("the shape is positive");
        let width: f64 = rng.sample(gamma);
        ln_scale(self.shape).exp() * width.powf(1.0 / self.shape) * rng.random_range(-1.0..1.0)
    }
}

impl Innovation for Ged {
    fn name(&self) -> &str {
        "ged"
    }

    fn parameters(&self) -> Vec<Parameter> {
        vec![Parameter::new("shape", self.shape).between(0.4, 20.0).on_scale(Scale::Log).neutral_at(2.0)]
    }

    fn values(&self) -> Vec<f64> {
        vec![self.shape]
    }

    fn with_values(&self, values: &[f64]) -> Result<Arc<dyn Innovation>, Error> {
        Ok(Arc::new(Ged::build(values)?))
    }

    fn log_density<'g>(&self, z: Expr<'g>, parameters: &[Expr<'g>]) -> Expr<'g> {
        Ged::formula(z, parameters)
    }
}
