//! The normal inverse Gaussian law.

use std::f64::consts::PI;
use std::sync::Arc;

use garch_core::{Expr, Parameter, Real, Scale, Score};
use rand::{Rng, RngExt};
use rand_distr::InverseGaussian;

use crate::bessel::{ln_scaled_k1, ln_scaled_k1_slope};
use crate::check::{above, correlation, unpack};
use crate::{Error, Innovation, Normal, Predictive};

/// At this shape the kurtosis is in the millions, and the peak is too narrow for quadrature.
const LEAST_SHAPE: f64 = 1e-6;
/// A fit keeps the shape above this, where the excess kurtosis is already 150.
const LEAST_FITTED_SHAPE: f64 = 0.02;
/// At this shape no sample can tell the law from the normal.
const GREATEST_SHAPE: f64 = 1e7;
/// A fit keeps the skew within this, since the density divides by `1 − ρ²`.
const GREATEST_FITTED_SKEW: f64 = 0.99;
/// Beyond this the square of a point could overflow, and the density is zero.
const FARTHEST_POINT: f64 = 1e150;
/// The law has a sharp peak at its location `μ` only if that is near zero, so the breakpoint is kept within
/// this.
const FARTHEST_BREAKPOINT: f64 = 3.0;

/// The normal inverse Gaussian law, with `shape` ζ = δ√(α² − β²) and `skew` ρ = β/α, as in R's rugarch.
///
/// ```
/// use dists::{Nig, Normal, Predictive};
///
/// let law = Nig::new(1.5, -0.2)?;
/// assert!(law.quantile(0.01) < Normal.quantile(0.01));
/// # Ok::<(), dists::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Nig {
    shape: f64,
    skew: f64,
}

impl Nig {
    /// The law with skewness `3·skew/√shape`. A smaller `shape` gives heavier tails.
    ///
    /// # Errors
    ///
    /// Unless `shape` is finite and above 1e-6, and `skew` is between −1 and 1.
    ///
    /// # Examples
    ///
    /// ```
    /// use dists::{Nig, Predictive};
    ///
    /// assert_eq!(Nig::new(4.0, -0.5)?.skewness(), Some(-0.75));
    /// assert!(Nig::new(4.0, 1.0).is_err());
    /// # Ok::<(), dists::Error>(())
    /// ```
    pub fn new(shape: f64, skew: f64) -> Result<Nig, Error> {
        Ok(Nig { shape: above("shape", shape, LEAST_SHAPE)?, skew: correlation("skew", skew)? })
    }
}

/// Shape 2, and no skew.
impl Default for Nig {
    fn default() -> Nig {
        Nig { shape: 2.0, skew: 0.0 }
    }
}

/// The log density: `ln(α·δ·K₁(α·radius)/(π·radius)) + ζ + β(z − μ)`, where `radius² = δ² + (z − μ)²`.
fn formula<R: Real>(z: R, zeta: R, rho: R) -> R {
    let one_less_rho2 = -rho.square() + 1.0;
    let alpha = zeta.sqrt() / one_less_rho2;
    let delta_squared = zeta * one_less_rho2;
    let distance = z + rho * zeta.sqrt();
    let radius = (delta_squared + distance.square()).sqrt();
    // ζ + β(z − μ) − α·radius, without the cancellation.
    let exponent = -z.square() * (zeta / one_less_rho2) / (alpha * (radius + rho * distance) + zeta);
    let bessel = (alpha * radius).call(ln_scaled_k1, [z.constant(0.0); 2]);
    exponent + bessel - radius.ln() * 1.5 + ((alpha * delta_squared).ln() * 0.5 - PI.ln())
}

/// The derivative of [`formula`] by `z`.
fn slope<R: Real>(z: R, zeta: R, rho: R) -> R {
    let one_less_rho2 = -rho.square() + 1.0;
    let alpha = zeta.sqrt() / one_less_rho2;
    let distance = z + rho * zeta.sqrt();
    let radius = (zeta * one_less_rho2 + distance.square()).sqrt();
    let bessel = (alpha * radius).call(ln_scaled_k1_slope, [z.constant(0.0); 2]);
    alpha * rho + (alpha * (bessel - 1.0) - radius.recip() * 1.5) * distance / radius
}

impl Predictive for Nig {
    fn mean(&self) -> Option<f64> {
        Some(0.0)
    }

    fn variance(&self) -> Option<f64> {
        Some(1.0)
    }

    fn skewness(&self) -> Option<f64> {
        Some(3.0 * self.skew / self.shape.sqrt())
    }

    fn excess_kurtosis(&self) -> Option<f64> {
        Some(3.0 * (1.0 + 4.0 * self.skew * self.skew) / self.shape)
    }

    fn ln_pdf(&self, x: f64) -> f64 {
        if x.abs() > FARTHEST_POINT { f64::NEG_INFINITY } else { formula(x, self.shape, self.skew) }
    }

    fn breakpoints(&self) -> Vec<f64> {
        let location = -self.skew * self.shape.sqrt();
        vec![location.clamp(-FARTHEST_BREAKPOINT, FARTHEST_BREAKPOINT)]
    }

    fn sample(&self, rng: &mut dyn Rng) -> f64 {
        let mixing = InverseGaussian::new(1.0, self.shape).expect("the shape is positive");
        let v: f64 = rng.sample(mixing);
        let rho = self.skew;
        rho * self.shape.sqrt() * (v - 1.0) + (v * (1.0 - rho * rho)).sqrt() * Normal.sample(rng)
    }
}

impl Innovation for Nig {
    fn name(&self) -> &str {
        "nig"
    }

    fn parameters(&self) -> Vec<Parameter> {
        let shape = Parameter::new("shape", self.shape).between(LEAST_FITTED_SHAPE, GREATEST_SHAPE);
        let skew = Parameter::new("skew", self.skew)
            .between(-GREATEST_FITTED_SKEW, GREATEST_FITTED_SKEW)
            .neutral_at(0.0);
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

    fn score<'g>(&self, z: Expr<'g>, parameters: &[Expr<'g>]) -> Option<Score<'g>> {
        Some(Score::of_slope(z, slope(z, parameters[0], parameters[1])))
    }
}
