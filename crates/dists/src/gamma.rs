//! Budd's shifted gamma law.

use std::sync::Arc;

use garch_core::numeric::expectation;
use garch_core::{Expr, Parameter, Real, Scale};
use rand::{Rng, RngExt};
use statrs::function::gamma::gamma_lr;

use crate::family::{above, standard_moments, unpack};
use crate::ged::upper_gamma;
use crate::normal::LN_ROOT_TAU;
use crate::{Error, Innovation, Predictive};

/// At this shape the skewness is 2e-5, and the law is in effect normal.
const GREATEST_SHAPE: f64 = 1e10;

/// `(Gamma(shape, 1) − shape)/√shape`, which lies above `−√shape`; or its mirror image.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ShiftedGamma {
    shape: f64,
    sign: f64,
}

impl ShiftedGamma {
    /// Fails unless `shape` is above 1.
    pub fn new(shape: f64) -> Result<ShiftedGamma, Error> {
        Ok(ShiftedGamma { shape: above("shape", shape, 1.0)?, sign: 1.0 })
    }

    /// The law of `−z`.
    #[must_use]
    pub fn mirrored(self) -> ShiftedGamma {
        ShiftedGamma { sign: -self.sign, ..self }
    }

    /// The mass on one side of `z`.
    fn mass(&self, z: f64, below: bool) -> f64 {
        let x = self.shape + self.sign * z * self.shape.sqrt();
        match x {
            _ if x.is_nan() => x,
            // The incomplete gamma function needs √shape terms, and loses digits.
            _ if self.shape > 300.0 => {
                let (lower, upper) = if z < 0.0 { (f64::NEG_INFINITY, z) } else { (z, f64::INFINITY) };
                let tail = expectation(self, &|_| 1.0, lower, upper);
                if below == (z < 0.0) { tail } else { 1.0 - tail }
            }
            _ if below != (self.sign > 0.0) => upper_gamma(self.shape, x),
            ..=0.0 => 0.0,
            f64::INFINITY => 1.0,
            _ => gamma_lr(self.shape, x),
        }
    }
}

/// Shape 100.
impl Default for ShiftedGamma {
    fn default() -> ShiftedGamma {
        ShiftedGamma { shape: 100.0, sign: 1.0 }
    }
}

/// Written around the normal limit, so that no digits are lost as the shape grows.
fn formula<R: Real>(z: R, a: R) -> R {
    let w = z / a.sqrt();
    let x = a.recip();
    let series = (2..=8).rev().fold(z.constant(0.0), |sum, k| -sum * w - 1.0 / f64::from(k));
    let body = (w.abs() - 0.01).if_negative(series * z.square(), (w.ln_1p() - w) * a);
    let stirling = x
        * (((x.square() * (-1.0 / 1680.0) + 1.0 / 1260.0) * x.square() - 1.0 / 360.0) * x.square()
            + 1.0 / 12.0);
    let constant = (a - 30.0).if_negative(a.ln_gamma() - (a - 0.5) * a.ln() + a, stirling + LN_ROOT_TAU);
    body - w.ln_1p() - constant
}

impl Predictive for ShiftedGamma {
    standard_moments!(|law| Some(2.0 * law.sign / law.shape.sqrt()), Some(6.0 / law.shape));

    fn ln_pdf(&self, x: f64) -> f64 {
        match formula(self.sign * x, self.shape) {
            outside if outside.is_nan() && !x.is_nan() => f64::NEG_INFINITY,
            value => value,
        }
    }

    fn support(&self) -> (f64, f64) {
        let end = self.shape.sqrt();
        if self.sign > 0.0 { (-end, f64::INFINITY) } else { (f64::NEG_INFINITY, end) }
    }

    fn breakpoints(&self) -> Vec<f64> {
        vec![-40.0, -8.0, 0.0, 8.0, 40.0]
    }

    fn cdf(&self, x: f64) -> f64 {
        self.mass(x, true)
    }

    fn sf(&self, x: f64) -> f64 {
        self.mass(x, false)
    }

    fn partial_mean(&self, x: f64) -> Option<f64> {
        Some(match self.pdf(x) {
            0.0 => 0.0,
            density => -density * (1.0 + self.sign * x / self.shape.sqrt()),
        })
    }

    fn sample(&self, rng: &mut dyn Rng) -> f64 {
        let gamma = rand_distr::Gamma::new(self.shape, 1.0).expect("the shape is above 1");
        self.sign * (rng.sample(gamma) - self.shape) / self.shape.sqrt()
    }
}

impl Innovation for ShiftedGamma {
    fn name(&self) -> &str {
        if self.sign > 0.0 { "gamma" } else { "mirrored-gamma" }
    }

    fn parameters(&self) -> Vec<Parameter> {
        let shape = Parameter::new("shape", self.shape).between(1.1, GREATEST_SHAPE);
        vec![shape.on_scale(Scale::InverseRoot).neutral_at(GREATEST_SHAPE)]
    }

    fn values(&self) -> Vec<f64> {
        vec![self.shape]
    }

    fn with_values(&self, values: &[f64]) -> Result<Arc<dyn Innovation>, Error> {
        Ok(Arc::new(ShiftedGamma { sign: self.sign, ..ShiftedGamma::new(unpack::<1>(values)?[0])? }))
    }

    fn log_density<'g>(&self, z: Expr<'g>, parameters: &[Expr<'g>]) -> Expr<'g> {
        formula(z * self.sign, parameters[0])
    }
}
