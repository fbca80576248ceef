//! Johnson's (1949) SU law.

use std::sync::Arc;

use garch_core::{Expr, Parameter, Real, Scale};
use rand::Rng;

use crate::check::{above, unpack};
use crate::normal::LN_ROOT_TAU;
use crate::{Error, Innovation, Normal, Predictive};

/// At this shape the kurtosis passes 10⁴⁰, and at a smaller one it would soon overflow.
const LEAST_SHAPE: f64 = 0.2;
/// A fit keeps the shape above this, where the kurtosis is already in the millions.
const LEAST_FITTED_SHAPE: f64 = 0.5;
/// At this shape no sample can tell the law from the normal.
const GREATEST_FITTED_SHAPE: f64 = 1e4;
/// At this skew the law is in effect a log-normal one, and the likelihood no longer moves.
const GREATEST_SKEW: f64 = 20.0;
/// Below this, four terms of the series for `exp(x) − 1` are nearer than the subtraction is.
const SERIES_BELOW: f64 = 1e-3;
/// Beyond this the square of a point could overflow, and the density is zero.
const FARTHEST_POINT: f64 = 1e100;

/// Johnson's SU law: `sinh((N + skew)/shape)` for a normal `N`, shifted and scaled to mean 0 and variance 1, as in
/// R's rugarch. Its tails are heavier than exponential ones, but it has every moment.
///
/// ```
/// use dists::{JohnsonSu, Normal, Predictive};
///
/// let law = JohnsonSu::new(1.5, -0.2)?;
/// assert!(law.quantile(0.01) < Normal.quantile(0.01));
/// # Ok::<(), dists::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct JohnsonSu {
    shape: f64,
    skew: f64,
    raw: Raw<f64>,
}

/// The moments of the law before it is standardised.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Raw<R> {
    /// `exp(1/shape²) − 1`.
    growth: R,
    mean: R,
    std_dev: R,
}

impl<R: Real> Raw<R> {
    fn new(shape: R, skew: R) -> Self {
        let x = shape.square().recip();
        let series = x * (x * (x * (x / 24.0 + 1.0 / 6.0) + 0.5) + 1.0);
        let growth = (x - SERIES_BELOW).if_negative(series, x.exp() - 1.0);
        let tilt = (skew / shape).exp();
        let mean = (x * 0.5).exp() * (tilt - tilt.recip()) * 0.5;
        let variance = growth * ((growth + 1.0) * (tilt.square() + tilt.square().recip()) * 0.5 + 1.0) * 0.5;
        Raw { growth, mean, std_dev: variance.sqrt() }
    }

    /// The normal value that `z` came from, and the log of one plus the square of its `sinh`.
    fn normal_point(&self, z: R, shape: R, skew: R) -> (R, R) {
        let x = self.mean + self.std_dev * z;
        // `asinh`, in the form that keeps its digits near zero and in both tails.
        let size = (x.abs() + x.square() / ((x.square() + 1.0).sqrt() + 1.0)).ln_1p();
        (x.if_negative(-shape, shape) * size - skew, x.square().ln_1p())
    }

    fn log_density(&self, z: R, shape: R, skew: R) -> R {
        let (point, ln_stretch) = self.normal_point(z, shape, skew);
        (point.square() + ln_stretch) * -0.5 + ((shape * self.std_dev).ln() - LN_ROOT_TAU)
    }
}

impl JohnsonSu {
    /// A smaller `shape` gives heavier tails, and a negative `skew` makes the left one the longer.
    ///
    /// # Errors
    ///
    /// Unless `shape` is finite and above 0.2, and `skew` is from −20 to 20.
    pub fn new(shape: f64, skew: f64) -> Result<JohnsonSu, Error> {
        let shape = above("shape", shape, LEAST_SHAPE)?;
        if !(skew.abs() <= GREATEST_SKEW) {
            return Err(Error::out_of_range("skew", skew, "from -20 to 20"));
        }
        Ok(JohnsonSu { shape, skew, raw: Raw::new(shape, skew) })
    }

    fn to_normal(self, z: f64) -> f64 {
        self.shape * (self.raw.mean + self.raw.std_dev * z).asinh() - self.skew
    }

    fn of_normal(self, point: f64) -> f64 {
        (((point + self.skew) / self.shape).sinh() - self.raw.mean) / self.raw.std_dev
    }

    /// `exp(1/shape²)` and `skew/shape`, in which the higher moments are written.
    fn moment_terms(&self) -> (f64, f64) {
        (self.raw.growth + 1.0, self.skew / self.shape)
    }
}

/// Shape 2, and no skew.
impl Default for JohnsonSu {
    fn default() -> JohnsonSu {
        JohnsonSu { shape: 2.0, skew: 0.0, raw: Raw::new(2.0, 0.0) }
    }
}

impl Predictive for JohnsonSu {
    fn ln_pdf(&self, x: f64) -> f64 {
        if (x * self.raw.std_dev).abs() > FARTHEST_POINT {
            return f64::NEG_INFINITY;
        }
        self.raw.log_density(x, self.shape, self.skew)
    }

    fn breakpoints(&self) -> Vec<f64> {
        [-1.0, 0.0, 1.0].map(|point| self.of_normal(point)).into()
    }

    fn cdf(&self, x: f64) -> f64 {
        Normal.cdf(self.to_normal(x))
    }

    fn sf(&self, x: f64) -> f64 {
        Normal.sf(self.to_normal(x))
    }

    fn quantile(&self, p: f64) -> f64 {
        self.of_normal(Normal.quantile(p))
    }

    fn partial_mean(&self, x: f64) -> Option<f64> {
        let (w, tilt) = self.moment_terms();
        let point = self.to_normal(x);
        // Above the median it is minus the mean beyond `x`, which keeps its digits there.
        let side = if point > 0.0 { -1.0 } else { 1.0 };
        let mass = |shift: f64| Normal.cdf(side * (point + shift));
        let rising = tilt.exp() * mass(-1.0 / self.shape);
        let falling = (-tilt).exp() * mass(1.0 / self.shape);
        Some(side * (0.5 * w.sqrt() * (rising - falling) - self.raw.mean * mass(0.0)) / self.raw.std_dev)
    }

    fn mean(&self) -> Option<f64> {
        Some(0.0)
    }

    fn variance(&self) -> Option<f64> {
        Some(1.0)
    }

    fn skewness(&self) -> Option<f64> {
        let (w, tilt) = self.moment_terms();
        let terms = w * (w + 2.0) * (3.0 * tilt).sinh() + 3.0 * tilt.sinh();
        Some(0.25 * w.sqrt() * self.raw.growth.powi(2) * terms / self.raw.std_dev.powi(3))
    }

    fn excess_kurtosis(&self) -> Option<f64> {
        let (w, tilt) = self.moment_terms();
        let fourth = w * w * (w.powi(4) + 2.0 * w.powi(3) + 3.0 * w * w - 3.0) * (4.0 * tilt).cosh();
        let second = 4.0 * w * w * (w + 2.0) * (2.0 * tilt).cosh();
        let ratio = self.raw.growth / self.raw.std_dev.powi(2);
        Some(0.125 * ratio * ratio * (fourth + second + 3.0 * (2.0 * w + 1.0)) - 3.0)
    }

    fn sample(&self, rng: &mut dyn Rng) -> f64 {
        self.of_normal(Normal.sample(rng))
    }
}

impl Innovation for JohnsonSu {
    fn name(&self) -> &str {
        "jsu"
    }

    fn parameters(&self) -> Vec<Parameter> {
        let shape = Parameter::new("shape", self.shape).between(LEAST_FITTED_SHAPE, GREATEST_FITTED_SHAPE);
        vec![
            shape.on_scale(Scale::Reciprocal).neutral_at(GREATEST_FITTED_SHAPE),
            Parameter::new("skew", self.skew).between(-GREATEST_SKEW, GREATEST_SKEW).neutral_at(0.0),
        ]
    }

    fn values(&self) -> Vec<f64> {
        vec![self.shape, self.skew]
    }

    fn with_values(&self, values: &[f64]) -> Result<Arc<dyn Innovation>, Error> {
        let [shape, skew] = unpack(values)?;
        Ok(Arc::new(JohnsonSu::new(shape, skew)?))
    }

    fn log_density<'g>(&self, z: Expr<'g>, parameters: &[Expr<'g>]) -> Expr<'g> {
        let [shape, skew] = [parameters[0], parameters[1]];
        Raw::new(shape, skew).log_density(z, shape, skew)
    }
}
