//! The generalised error law.

use std::f64::consts::LN_2;
use std::sync::Arc;

use garch_core::{Expr, Parameter, Real, Scale};
use rand::{Rng, RngExt};

use crate::check::{above, unpack};
use crate::incomplete_gamma::upper_gamma;
use crate::symmetric::Base;
use crate::{Error, Innovation, Predictive, Symmetric};

/// At this shape `λ` is already about 1e-32, and it soon underflows.
const LEAST_SHAPE: f64 = 0.05;
/// A fit keeps the shape above this, where the kurtosis is already over 50.
const LEAST_FITTED_SHAPE: f64 = 0.4;
/// A fit keeps the shape below this, where the law is in effect uniform.
const GREATEST_FITTED_SHAPE: f64 = 20.0;

/// The generalised error law, with density proportional to `exp(−|z/λ|^shape)`. Shape 2 is normal, and 1 is
/// Laplace.
///
/// ```
/// use dists::{Ged, Predictive};
///
/// let laplace = Ged::new(1.0)?;
/// assert!((laplace.excess_kurtosis().unwrap() - 3.0).abs() < 1e-9);
/// # Ok::<(), dists::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Ged {
    shape: f64,
}

impl Ged {
    /// The law with this shape, and variance 1.
    ///
    /// # Errors
    ///
    /// Unless `shape` is finite and above 0.05.
    ///
    /// # Examples
    ///
    /// ```
    /// use dists::{Ged, Normal, Predictive};
    ///
    /// assert!((Ged::new(2.0)?.pdf(1.0) - Normal.pdf(1.0)).abs() < 1e-12);
    /// assert!(Ged::new(0.0).is_err());
    /// # Ok::<(), dists::Error>(())
    /// ```
    pub fn new(shape: f64) -> Result<Ged, Error> {
        Ok(Ged { shape: above("shape", shape, LEAST_SHAPE)? })
    }

    /// The share of `E |z|^order` that lies beyond `|x|`.
    fn beyond(&self, order: f64, x: f64) -> f64 {
        upper_gamma((order + 1.0) / self.shape, (x.abs() / ln_scale(self.shape).exp()).powf(self.shape))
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
        let [shape] = unpack(values)?;
        Ged::new(shape)
    }

    fn formula<R: Real>(z: R, parameters: &[R]) -> R {
        let shape = parameters[0];
        let ln_scale = ln_scale(shape);
        let peak = shape.ln() - ln_scale - shape.recip().ln_gamma() - LN_2;
        peak - z.abs().powf(shape) * (-ln_scale * shape).exp()
    }

    fn weight<'g>(_: Expr<'g>, _: &[Expr<'g>]) -> Option<Expr<'g>> {
        None
    }

    fn absolute_moment<R: Real>(order: R, parameters: &[R]) -> R {
        let shape = parameters[0];
        (ln_scale(shape) * order + ((order + 1.0) / shape).ln_gamma() - shape.recip().ln_gamma()).exp()
    }
}

impl Predictive for Ged {
    fn mean(&self) -> Option<f64> {
        Some(0.0)
    }

    fn variance(&self) -> Option<f64> {
        Some(1.0)
    }

    fn skewness(&self) -> Option<f64> {
        Some(0.0)
    }

    fn excess_kurtosis(&self) -> Option<f64> {
        Some(Ged::absolute_moment(4.0, &[self.shape]) - 3.0)
    }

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
        let shape = Parameter::new("shape", self.shape).between(LEAST_FITTED_SHAPE, GREATEST_FITTED_SHAPE);
        vec![shape.on_scale(Scale::Log).neutral_at(2.0)]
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
