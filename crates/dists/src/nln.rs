//! Yang's normal log-normal mixture.

use std::sync::Arc;

use garch_core::{Expr, Parameter, Real};
use rand::Rng;

use crate::family::{correlation, describe, standard_moments, unpack};
use crate::normal::LN_ROOT_TAU;
use crate::{Error, Innovation, Normal, Predictive, nln_rule, romberg};

/// The law of `u = exp(η/2)·ε`, standardised. `ε` is standard normal, `η` is normal with standard
/// deviation `shape`, and their correlation is `skew`.
///
/// ```
/// use dists::{Nln, Predictive};
///
/// let law = Nln::new(1.0886, -0.5009)?;
/// assert!((law.excess_kurtosis().unwrap() - 18.909).abs() < 1e-3);
/// assert!((law.ln_pdf_within(0.5, 1e-6)? - law.ln_pdf(0.5)).abs() < 1e-6);
/// # Ok::<(), dists::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Nln {
    shape: f64,
    skew: f64,
}

/// The mean and variance of `u`: the paper's c₁ and c₂.
fn raw_moments<R: Real>(sigma: R, rho: R) -> (R, R) {
    let square = sigma.square();
    let drift = rho * sigma;
    let mean = drift * (square * 0.125).exp() * 0.5;
    (mean, (square * 0.5).exp() * (drift.square() + 1.0) - mean.square())
}

impl Nln {
    /// Fails unless `shape` is from 0 to 5 and `skew` is between −1 and 1.
    pub fn new(shape: f64, skew: f64) -> Result<Nln, Error> {
        if !(0.0..=5.0).contains(&shape) {
            return Err(Error::out_of_range("shape", shape, "from 0 to 5"));
        }
        Ok(Nln { shape, skew: correlation("skew", skew)? })
    }

    /// The mean of `u`, before it is standardised.
    pub fn raw_mean(&self) -> f64 {
        raw_moments(self.shape, self.skew).0
    }

    /// The variance of `u`, before it is standardised.
    pub fn raw_variance(&self) -> f64 {
        raw_moments(self.shape, self.skew).1
    }

    /// The log density by Romberg quadrature, to this absolute tolerance. Fails on a `z` that is
    /// not finite, and on a tolerance that is not positive.
    pub fn ln_pdf_within(&self, z: f64, tolerance: f64) -> Result<f64, Error> {
        let u = self.raw(z);
        let ln_term = |y: f64| -0.5 * (y * (y + self.shape) + self.shock(u, y).powi(2));
        let (_, nodes) = nln_rule::nodes(u.abs(), self.shape, self.skew);
        let peak = nodes.map(ln_term).fold(f64::NEG_INFINITY, f64::max);
        let (range, _) = nln_rule::range_and_step(u.abs(), self.shape, self.skew);
        let integral = romberg(|y| (ln_term(y) - peak).exp(), -range, range, tolerance)?;
        let scale = self.raw_variance() / (1.0 - self.skew * self.skew);
        Ok(integral.value.ln() + peak + 0.5 * scale.ln() - 2.0 * LN_ROOT_TAU)
    }

    fn raw(&self, z: f64) -> f64 {
        self.raw_mean() + self.raw_variance().sqrt() * z
    }

    /// The part of `ε` that is independent of `η = shape·y`, standardised.
    fn shock(&self, u: f64, y: f64) -> f64 {
        (u * (-0.5 * self.shape * y).exp() - self.skew * y) / (1.0 - self.skew * self.skew).sqrt()
    }

    /// The mean over `y` of a function of `y` and of the shock that gives `z`.
    fn average(&self, z: f64, f: impl Fn(f64, f64) -> f64) -> f64 {
        let u = self.raw(z);
        let (step, nodes) = nln_rule::nodes(u.abs().min(1e12), self.shape, self.skew);
        step * nodes.map(|y| Normal.pdf(y) * f(y, self.shock(u, y))).sum::<f64>()
    }

    fn moments(&self) -> [Option<f64>; 4] {
        describe([1.0, 2.0, 3.0, 4.0].map(|k: f64| {
            let m = 0.5 * k * self.shape * self.skew;
            let shifted = [m, m * m + 1.0, m * (m * m + 3.0), m * m * (m * m + 6.0) + 3.0][k as usize - 1];
            Some(((k * self.shape).powi(2) / 8.0).exp() * shifted)
        }))
    }
}

/// Shape 0.7, and no skew.
impl Default for Nln {
    fn default() -> Nln {
        Nln { shape: 0.7, skew: 0.0 }
    }
}

impl Predictive for Nln {
    standard_moments!(|law| law.moments()[2], law.moments()[3]);

    fn ln_pdf(&self, x: f64) -> f64 {
        match x.abs() {
            // Out here the density underflows, and a few digits of its logarithm are enough.
            1e12.. => f64::NEG_INFINITY,
            1e3.. => {
                self.raw(x).call(nln_rule::ln_density, [self.shape, self.skew])
                    + 0.5 * self.raw_variance().ln()
            }
            _ => self.ln_pdf_within(x, 1e-11).unwrap_or(f64::NAN),
        }
    }

    fn cdf(&self, x: f64) -> f64 {
        self.average(x, |_, shock| Normal.cdf(shock)).clamp(0.0, 1.0)
    }

    fn sf(&self, x: f64) -> f64 {
        self.average(x, |_, shock| Normal.sf(shock)).clamp(0.0, 1.0)
    }

    fn partial_mean(&self, x: f64) -> Option<f64> {
        let mean = self.raw_mean();
        let spread = (1.0 - self.skew * self.skew).sqrt();
        // With a mean of zero, either tail gives the answer. The nearer one gives more digits.
        let side = if x < 0.0 { 1.0 } else { -1.0 };
        let sum = self.average(x, |y, shock| {
            let scale = (0.5 * self.shape * y).exp();
            side * (scale * self.skew * y - mean) * Normal.cdf(side * shock)
                - scale * spread * Normal.pdf(shock)
        });
        Some(sum / self.raw_variance().sqrt())
    }

    fn sample(&self, rng: &mut dyn Rng) -> f64 {
        let y = Normal.sample(rng);
        let epsilon = self.skew * y + (1.0 - self.skew * self.skew).sqrt() * Normal.sample(rng);
        let (mean, variance) = raw_moments(self.shape, self.skew);
        ((0.5 * self.shape * y).exp() * epsilon - mean) / variance.sqrt()
    }
}

impl Innovation for Nln {
    fn name(&self) -> &str {
        "nln"
    }

    fn parameters(&self) -> Vec<Parameter> {
        vec![
            Parameter::new("shape", self.shape).between(0.0, 2.5).neutral_at(0.0),
            Parameter::new("skew", self.skew).between(-0.95, 0.95).neutral_at(0.0),
        ]
    }

    fn values(&self) -> Vec<f64> {
        vec![self.shape, self.skew]
    }

    fn with_values(&self, values: &[f64]) -> Result<Arc<dyn Innovation>, Error> {
        let [shape, skew] = unpack(values)?;
        Ok(Arc::new(Nln::new(shape, skew)?))
    }

    fn log_density<'g>(&self, z: Expr<'g>, parameters: &[Expr<'g>]) -> Expr<'g> {
        let (mean, variance) = raw_moments(parameters[0], parameters[1]);
        let u = mean + variance.sqrt() * z;
        u.call(nln_rule::ln_density, [parameters[0], parameters[1]]) + variance.ln() * 0.5
    }

    fn raw_moments<'g>(&self, parameters: &[Expr<'g>]) -> Option<(Expr<'g>, Expr<'g>)> {
        Some(raw_moments(parameters[0], parameters[1]))
    }
}
