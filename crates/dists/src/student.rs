//! Student's t.

use std::f64::consts::{LN_2, PI};
use std::sync::Arc;

use garch_core::numeric::{expectation, invert};
use garch_core::{Expr, Parameter, Real, Scale};
use rand::{Rng, RngExt};
use statrs::function::beta::beta_reg;

use crate::family::{above, standard_moments, unpack};
use crate::normal::LN_ROOT_TAU;
use crate::skewed::Base;
use crate::{Error, Innovation, Normal, Predictive, Symmetric};

/// At this many degrees of freedom no sample can tell the law from the normal.
const GREATEST_SHAPE: f64 = 1e6;

/// Student's t with `shape` degrees of freedom, scaled to variance 1.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct StudentT {
    shape: f64,
    ln_peak: f64,
    sampler: rand_distr::StudentT<f64>,
}

impl StudentT {
    /// Fails unless `shape` is above 2.
    pub fn new(shape: f64) -> Result<StudentT, Error> {
        let shape = above("shape", shape, 2.0)?;
        let sampler =
            rand_distr::StudentT::new(shape).map_err(|_| Error::out_of_range("shape", shape, "above 2"))?;
        Ok(StudentT { shape, ln_peak: ln_peak(shape), sampler })
    }
}

/// Seven degrees of freedom.
impl Default for StudentT {
    fn default() -> StudentT {
        StudentT::new(7.0).expect("7 is above 2")
    }
}

/// `ln Γ(a + ½) − ln Γ(a) − ½ ln a`. For large `a` the terms cancel, and a series takes over.
fn gamma_ratio<R: Real>(a: R) -> R {
    let x = a.recip();
    let square = a.recip().square();
    let series = x * (((square * (17.0 / 14336.0) - 1.0 / 640.0) * square + 1.0 / 192.0) * square - 0.125);
    (a - 20.0).if_negative((a + 0.5).ln_gamma() - a.ln_gamma() - a.ln() * 0.5, series)
}

fn ln_peak<R: Real>(shape: R) -> R {
    gamma_ratio(shape * 0.5) - (shape.recip() * -2.0).ln_1p() * 0.5 - LN_ROOT_TAU
}

fn decay<R: Real>(z: R, shape: R) -> R {
    (z.square() / (shape - 2.0)).ln_1p() * ((shape + 1.0) * -0.5)
}

impl Symmetric for StudentT {}

impl Base for StudentT {
    const SKEWED_NAME: &str = "skew-t";

    fn build(values: &[f64]) -> Result<StudentT, Error> {
        StudentT::new(unpack::<1>(values)?[0])
    }

    fn formula<R: Real>(z: R, parameters: &[R]) -> R {
        ln_peak(parameters[0]) + decay(z, parameters[0])
    }

    fn absolute_moment<R: Real>(order: R, parameters: &[R]) -> R {
        let shape = parameters[0];
        let first = ln_peak(shape).exp() * (shape - 2.0) / (shape - 1.0) * 2.0;
        let ratio = ((shape - order) * 0.5).ln_gamma() - (shape * 0.5).ln_gamma();
        let ln_rest = ((order + 1.0) * 0.5).ln_gamma() + ((shape * 0.5 - 1.0).ln() + LN_2) * order * 0.5;
        (order - 1.5).if_negative(first, (ratio + ln_rest).exp() / PI.sqrt())
    }
}

impl Predictive for StudentT {
    standard_moments!(
        |law| (law.shape > 3.0).then_some(0.0),
        (law.shape > 4.0).then(|| 6.0 / (law.shape - 4.0))
    );

    fn ln_pdf(&self, x: f64) -> f64 {
        self.ln_peak + decay(x, self.shape)
    }

    fn tail_index(&self) -> f64 {
        self.shape
    }

    fn cdf(&self, x: f64) -> f64 {
        let square = x * x;
        let scale = self.shape - 2.0;
        let tail = match square {
            _ if x.is_nan() => x,
            // The incomplete beta function loses digits to its own log gammas.
            _ if self.shape > 300.0 => expectation(self, &|_| 1.0, x.abs(), f64::INFINITY),
            ..1e-8 => 0.5 - x.abs() * self.pdf(x / 3f64.sqrt()),
            ..0.5 => 0.5 - 0.5 * beta_reg(0.5, 0.5 * self.shape, square / (scale + square)),
            _ => 0.5 * beta_reg(0.5 * self.shape, 0.5, scale / (scale + square)),
        };
        if x < 0.0 { tail } else { 1.0 - tail }
    }

    fn sf(&self, x: f64) -> f64 {
        self.cdf(-x)
    }

    fn quantile(&self, p: f64) -> f64 {
        invert(self, p, Normal.quantile(p), 1.0)
    }

    fn partial_mean(&self, x: f64) -> Option<f64> {
        let scale = self.shape - 2.0;
        let decay = (x * x / scale).ln_1p() * (1.0 - self.shape) * 0.5;
        Some(-(self.ln_peak + decay).exp() * scale / (self.shape - 1.0))
    }

    fn sample(&self, rng: &mut dyn Rng) -> f64 {
        rng.sample(self.sampler) * (1.0 - 2.0 / self.shape).sqrt()
    }
}

impl Innovation for StudentT {
    fn name(&self) -> &str {
        "t"
    }

    fn parameters(&self) -> Vec<Parameter> {
        let shape = Parameter::new("shape", self.shape).between(2.05, GREATEST_SHAPE);
        vec![shape.on_scale(Scale::Reciprocal).neutral_at(GREATEST_SHAPE)]
    }

    fn values(&self) -> Vec<f64> {
        vec![self.shape]
    }

    fn with_values(&self, values: &[f64]) -> Result<Arc<dyn Innovation>, Error> {
        Ok(Arc::new(StudentT::build(values)?))
    }

    fn log_density<'g>(&self, z: Expr<'g>, parameters: &[Expr<'g>]) -> Expr<'g> {
        StudentT::formula(z, parameters)
    }
}
