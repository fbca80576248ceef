//! Yang's normal log-normal (NLN) mixture.

use std::sync::Arc;

use garch_core::{Expr, Parameter, Real, Score};
use rand::Rng;

use crate::check::{correlation, unpack};
use crate::moments::Moments;
use crate::nln_rule::{self, Rule};
use crate::normal::LN_ROOT_TAU;
use crate::{Error, Innovation, Normal, Predictive, romberg};

/// At this shape the kurtosis is already over 1e11.
const GREATEST_SHAPE: f64 = 5.0;
/// A fit keeps the shape below this, where the kurtosis is already over 1,500.
const GREATEST_FITTED_SHAPE: f64 = 2.5;
/// A fit keeps the skew within this, since the rule needs ever more nodes as `1 − ρ²` nears zero.
const GREATEST_FITTED_SKEW: f64 = 0.95;
/// The tolerance of the log density where Romberg's rule gives it: ten digits and one to spare.
const DENSITY_TOLERANCE: f64 = 1e-11;
/// From here out the density underflows, and the trapezoid rule's few digits of its logarithm are enough.
const FAR_POINT: f64 = 1e3;
/// From here out the density is taken to be zero, and the rule's range stops growing.
const FARTHEST_POINT: f64 = 1e12;

/// The normal log-normal mixture: the law of `u = exp(η/2)·ε`, standardised. `ε` is standard normal, `η` is
/// normal with standard deviation `shape`, and their correlation is `skew`.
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

/// The moments of `u`, before it is standardised.
struct RawMoments<R> {
    /// Yang's c₁.
    mean: R,
    /// Yang's c₂.
    variance: R,
}

fn raw_moments<R: Real>(sigma: R, rho: R) -> RawMoments<R> {
    let square = sigma.square();
    let covariance = rho * sigma;
    let mean = covariance * (square * 0.125).exp() * 0.5;
    let variance = (square * 0.5).exp() * (covariance.square() + 1.0) - mean.square();
    RawMoments { mean, variance }
}

impl Nln {
    /// The law with this shape and skew. A shape of 0 gives the normal law.
    ///
    /// # Errors
    ///
    /// Unless `shape` is from 0 to 5 and `skew` is between −1 and 1.
    ///
    /// # Examples
    ///
    /// ```
    /// use dists::{Nln, Predictive};
    ///
    /// // With no skew, the kurtosis is 3·exp(shape²).
    /// let law = Nln::new(1.0, 0.0)?;
    /// assert!((law.excess_kurtosis().unwrap() + 3.0 - 3.0 * 1f64.exp()).abs() < 1e-12);
    /// # Ok::<(), dists::Error>(())
    /// ```
    pub fn new(shape: f64, skew: f64) -> Result<Nln, Error> {
        if !(0.0..=GREATEST_SHAPE).contains(&shape) {
            return Err(Error::out_of_range("shape", shape, "from 0 to 5"));
        }
        Ok(Nln { shape, skew: correlation("skew", skew)? })
    }

    /// The mean of `u`, before it is standardised.
    ///
    /// ```
    /// let law = dists::Nln::new(1.0, -0.5)?;
    /// assert!((law.raw_mean() + 0.25 * 0.125f64.exp()).abs() < 1e-15);
    /// # Ok::<(), dists::Error>(())
    /// ```
    pub fn raw_mean(&self) -> f64 {
        raw_moments(self.shape, self.skew).mean
    }

    /// The variance of `u`, before it is standardised.
    ///
    /// ```
    /// let law = dists::Nln::new(1.0, 0.0)?;
    /// assert!((law.raw_variance() - 0.5f64.exp()).abs() < 1e-15);
    /// # Ok::<(), dists::Error>(())
    /// ```
    pub fn raw_variance(&self) -> f64 {
        raw_moments(self.shape, self.skew).variance
    }

    /// The log density by Romberg quadrature, to this absolute tolerance.
    ///
    /// # Errors
    ///
    /// If `z` is not finite, or the tolerance is not positive.
    ///
    /// # Examples
    ///
    /// ```
    /// use dists::{Nln, Normal, Predictive};
    ///
    /// let normal = Nln::new(0.0, 0.0)?;
    /// assert!((normal.ln_pdf_within(1.0, 1e-8)? - Normal.ln_pdf(1.0)).abs() < 1e-8);
    /// # Ok::<(), dists::Error>(())
    /// ```
    pub fn ln_pdf_within(&self, z: f64, tolerance: f64) -> Result<f64, Error> {
        let u = self.raw(z);
        let ln_term = |y: f64| -0.5 * (y * (y + self.shape) + self.shock(u, y).powi(2));
        let rule = Rule::new(u.abs(), self.shape, self.skew);
        let peak = rule.nodes().map(ln_term).fold(f64::NEG_INFINITY, f64::max);
        let integral = romberg(|y| (ln_term(y) - peak).exp(), -rule.range, rule.range, tolerance)?;
        let scale = self.raw_variance() / (1.0 - self.skew * self.skew);
        Ok(integral.value.ln() + peak + 0.5 * scale.ln() - 2.0 * LN_ROOT_TAU)
    }

    /// The `u` that a standardised `z` stands for.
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
        let rule = Rule::new(u.abs().min(FARTHEST_POINT), self.shape, self.skew);
        rule.step * rule.nodes().map(|y| Normal.pdf(y) * f(y, self.shock(u, y))).sum::<f64>()
    }

    /// The moments of `u`, from `E uᵏ = exp(k²σ²/8)·E (ε + m)ᵏ`, where `m = k·σ·ρ/2`.
    fn moments(&self) -> Moments {
        Moments::from_raw([1, 2, 3, 4].map(|order| {
            let k = f64::from(order);
            let m = 0.5 * k * self.shape * self.skew;
            let of_shifted_normal = match order {
                1 => m,
                2 => m * m + 1.0,
                3 => m * (m * m + 3.0),
                _ => m * m * (m * m + 6.0) + 3.0,
            };
            Some(((k * self.shape).powi(2) / 8.0).exp() * of_shifted_normal)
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
    fn mean(&self) -> Option<f64> {
        Some(0.0)
    }

    fn variance(&self) -> Option<f64> {
        Some(1.0)
    }

    fn skewness(&self) -> Option<f64> {
        self.moments().skewness
    }

    fn excess_kurtosis(&self) -> Option<f64> {
        self.moments().excess_kurtosis
    }

    fn ln_pdf(&self, x: f64) -> f64 {
        if x.abs() >= FARTHEST_POINT {
            f64::NEG_INFINITY
        } else if x.abs() >= FAR_POINT {
            self.raw(x).call(nln_rule::ln_density, [self.shape, self.skew]) + 0.5 * self.raw_variance().ln()
        } else {
            self.ln_pdf_within(x, DENSITY_TOLERANCE).unwrap_or(f64::NAN)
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
        let RawMoments { mean, variance } = raw_moments(self.shape, self.skew);
        ((0.5 * self.shape * y).exp() * epsilon - mean) / variance.sqrt()
    }
}

impl Innovation for Nln {
    fn name(&self) -> &str {
        "nln"
    }

    fn parameters(&self) -> Vec<Parameter> {
        vec![
            Parameter::new("shape", self.shape).between(0.0, GREATEST_FITTED_SHAPE).neutral_at(0.0),
            Parameter::new("skew", self.skew)
                .between(-GREATEST_FITTED_SKEW, GREATEST_FITTED_SKEW)
                .neutral_at(0.0),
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
        let RawMoments { mean, variance } = raw_moments(parameters[0], parameters[1]);
        let u = mean + variance.sqrt() * z;
        u.call(nln_rule::ln_density, [parameters[0], parameters[1]]) + variance.ln() * 0.5
    }

    /// The density comes from a quadrature, which has no third derivative for a score's Hessian.
    fn score<'g>(&self, _: Expr<'g>, _: &[Expr<'g>]) -> Option<Score<'g>> {
        None
    }

    fn raw_moments<'g>(&self, parameters: &[Expr<'g>]) -> Option<(Expr<'g>, Expr<'g>)> {
        let RawMoments { mean, variance } = raw_moments(parameters[0], parameters[1]);
        Some((mean, variance))
    }
}
