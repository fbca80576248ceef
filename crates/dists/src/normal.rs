//! The normal law.

use std::f64::consts::{FRAC_1_SQRT_2, LN_2, PI, SQRT_2};
use std::sync::Arc;

use garch_core::{Expr, Parameter, Real, Score};
use rand::{Rng, RngExt};
use rand_distr::StandardNormal;
use statrs::function::erf::erfc_inv;

use crate::check::unpack;
use crate::symmetric::Base;
use crate::{Error, Innovation, Predictive, Symmetric};

/// `ln √(2π)`.
pub(crate) const LN_ROOT_TAU: f64 = 0.918_938_533_204_672_8;

/// The standard normal law.
///
/// ```
/// use dists::{Level, Normal, Position, Predictive};
///
/// let risk = Normal.risk(Level::new(0.025)?, Position::Long);
/// assert!((risk.var - 1.960).abs() < 1e-3);
/// assert!((risk.es.unwrap() - 2.338).abs() < 1e-3);
/// # Ok::<(), dists::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Normal;

impl Symmetric for Normal {}

impl Base for Normal {
    const SKEWED_NAME: &str = "skew-normal";

    fn build(values: &[f64]) -> Result<Normal, Error> {
        unpack::<0>(values)?;
        Ok(Normal)
    }

    fn formula<R: Real>(z: R, _: &[R]) -> R {
        z.square() * -0.5 - LN_ROOT_TAU
    }

    fn weight<'g>(z: Expr<'g>, _: &[Expr<'g>]) -> Option<Expr<'g>> {
        Some(z.constant(1.0))
    }

    fn absolute_moment<R: Real>(order: R, _: &[R]) -> R {
        (order * (0.5 * LN_2) + ((order + 1.0) * 0.5).ln_gamma()).exp() / PI.sqrt()
    }
}

impl Predictive for Normal {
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
        Some(0.0)
    }

    fn ln_pdf(&self, x: f64) -> f64 {
        Normal::formula(x, &[])
    }

    fn cdf(&self, x: f64) -> f64 {
        0.5 * libm::erfc(-x * FRAC_1_SQRT_2)
    }

    fn sf(&self, x: f64) -> f64 {
        self.cdf(-x)
    }

    fn quantile(&self, p: f64) -> f64 {
        if p.is_nan() { p } else { -SQRT_2 * erfc_inv(2.0 * p) }
    }

    fn partial_mean(&self, x: f64) -> Option<f64> {
        Some(-self.pdf(x))
    }

    fn sample(&self, rng: &mut dyn Rng) -> f64 {
        rng.sample(StandardNormal)
    }
}

impl Innovation for Normal {
    fn name(&self) -> &str {
        "normal"
    }

    fn parameters(&self) -> Vec<Parameter> {
        Vec::new()
    }

    fn values(&self) -> Vec<f64> {
        Vec::new()
    }

    fn with_values(&self, values: &[f64]) -> Result<Arc<dyn Innovation>, Error> {
        Ok(Arc::new(Normal::build(values)?))
    }

    fn log_density<'g>(&self, z: Expr<'g>, parameters: &[Expr<'g>]) -> Expr<'g> {
        Normal::formula(z, parameters)
    }

    fn score<'g>(&self, z: Expr<'g>, _: &[Expr<'g>]) -> Option<Score<'g>> {
        Some(Score::normal(z))
    }
}
