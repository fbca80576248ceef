//! Student's t.

use std::f64::consts::{LN_2, PI};
use std::sync::Arc;

use garch_core::numeric::{expectation, invert};
use garch_core::{Expr, Parameter, Real, Scale, Score};
use rand::{Rng, RngExt};
use statrs::function::beta::beta_reg;

use crate::check::{above, unpack};
use crate::normal::LN_ROOT_TAU;
use crate::symmetric::Base;
use crate::{Error, Innovation, Normal, Predictive, Symmetric};

/// At this many degrees of freedom no sample can tell the law from the normal.
const GREATEST_SHAPE: f64 = 1e6;
/// A fit keeps the shape above this, since at 2 there is no variance to scale by.
const LEAST_FITTED_SHAPE: f64 = 2.05;
/// From this argument, four terms of the series for a ratio of gamma functions reach rounding error.
const SERIES_FROM: f64 = 20.0;
/// Above this shape the incomplete beta function loses digits to its own log gammas, so the cdf is
/// integrated.
const QUADRATURE_ABOVE: f64 = 300.0;
/// Below this `x²`, the density is so flat that one Gauss point gives the mass between 0 and `x`.
const FLAT_BELOW: f64 = 1e-8;
/// Below this `x²`, the mass between 0 and `x` is found with more digits than the tail is.
const CENTRAL_BELOW: f64 = 0.5;

/// Student's t with `shape` degrees of freedom, scaled to variance 1.
///
/// ```
/// use dists::{Predictive, StudentT};
///
/// // The tables give 3.365 for five degrees of freedom, where the variance is 5/3.
/// let law = StudentT::new(5.0)?;
/// assert!((law.quantile(0.99) * (5.0f64 / 3.0).sqrt() - 3.365).abs() < 1e-3);
/// # Ok::<(), dists::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct StudentT {
    shape: f64,
    ln_peak: f64,
    sampler: rand_distr::StudentT<f64>,
}

impl StudentT {
    /// The law with `shape` degrees of freedom.
    ///
    /// # Errors
    ///
    /// Unless `shape` is finite and above 2.
    ///
    /// # Examples
    ///
    /// ```
    /// use dists::{Predictive, StudentT};
    ///
    /// assert_eq!(StudentT::new(10.0)?.excess_kurtosis(), Some(1.0));
    /// assert_eq!(StudentT::new(4.0)?.excess_kurtosis(), None);
    /// assert!(StudentT::new(2.0).is_err());
    /// # Ok::<(), dists::Error>(())
    /// ```
    pub fn new(shape: f64) -> Result<StudentT, Error> {
        let shape = above("shape", shape, 2.0)?;
        let sampler =
            rand_distr::StudentT::new(shape).map_err(|_| Error::out_of_range("shape", shape, "above 2"))?;
        Ok(StudentT { shape, ln_peak: ln_peak(shape), sampler })
    }

    /// The mass above `|x|`.
    fn tail(&self, x: f64) -> f64 {
        let square = x * x;
        let scale = self.shape - 2.0;
        if self.shape > QUADRATURE_ABOVE {
            expectation(self, &|_| 1.0, x.abs(), f64::INFINITY)
        } else if square < FLAT_BELOW {
            0.5 - x.abs() * self.pdf(x / 3f64.sqrt())
        } else if square < CENTRAL_BELOW {
            0.5 - 0.5 * beta_reg(0.5, 0.5 * self.shape, square / (scale + square))
        } else {
            0.5 * beta_reg(0.5 * self.shape, 0.5, scale / (scale + square))
        }
    }
}

/// Seven degrees of freedom.
impl Default for StudentT {
    fn default() -> StudentT {
        StudentT::new(7.0).expect("7 is above 2")
    }
}

/// `ln Γ(a + ½) − ln Γ(a) − ½ ln a`. For large `a` the terms cancel, and Stirling's series takes over.
fn gamma_ratio<R: Real>(a: R) -> R {
    let x = a.recip();
    let square = a.recip().square();
    let series = x * (((square * (17.0 / 14336.0) - 1.0 / 640.0) * square + 1.0 / 192.0) * square - 0.125);
    (a - SERIES_FROM).if_negative((a + 0.5).ln_gamma() - a.ln_gamma() - a.ln() * 0.5, series)
}

/// The log density at zero.
fn ln_peak<R: Real>(shape: R) -> R {
    gamma_ratio(shape * 0.5) - (shape.recip() * -2.0).ln_1p() * 0.5 - LN_ROOT_TAU
}

/// The log density at `z`, less that at zero.
fn decay<R: Real>(z: R, shape: R) -> R {
    (z.square() / (shape - 2.0)).ln_1p() * ((shape + 1.0) * -0.5)
}

impl Symmetric for StudentT {}

impl Base for StudentT {
    const SKEWED_NAME: &str = "skew-t";

    fn build(values: &[f64]) -> Result<StudentT, Error> {
        let [shape] = unpack(values)?;
        StudentT::new(shape)
    }

    fn formula<R: Real>(z: R, parameters: &[R]) -> R {
        ln_peak(parameters[0]) + decay(z, parameters[0])
    }

    fn weight<'g>(z: Expr<'g>, parameters: &[Expr<'g>]) -> Option<Expr<'g>> {
        let shape = parameters[0];
        Some((shape + 1.0) / (z.square() + (shape - 2.0)))
    }

    fn absolute_moment<R: Real>(order: R, parameters: &[R]) -> R {
        let shape = parameters[0];
        let first = ln_peak(shape).exp() * (shape - 2.0) / (shape - 1.0) * 2.0;
        let ratio = ((shape - order) * 0.5).ln_gamma() - (shape * 0.5).ln_gamma();
        let ln_rest = ((order + 1.0) * 0.5).ln_gamma() + ((shape * 0.5 - 1.0).ln() + LN_2) * order * 0.5;
        // The first moment has a form of its own, which keeps its digits as the shape grows.
        (order - 1.5).if_negative(first, (ratio + ln_rest).exp() / PI.sqrt())
    }
}

impl Predictive for StudentT {
    fn mean(&self) -> Option<f64> {
        Some(0.0)
    }

    fn variance(&self) -> Option<f64> {
        Some(1.0)
    }

    fn skewness(&self) -> Option<f64> {
        if self.shape > 3.0 { Some(0.0) } else { None }
    }

    fn excess_kurtosis(&self) -> Option<f64> {
        if self.shape > 4.0 { Some(6.0 / (self.shape - 4.0)) } else { None }
    }

    fn ln_pdf(&self, x: f64) -> f64 {
        self.ln_peak + decay(x, self.shape)
    }

    fn tail_index(&self) -> f64 {
        self.shape
    }

    fn cdf(&self, x: f64) -> f64 {
        if x.is_nan() {
            return x;
        }
        let tail = self.tail(x);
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
        let shape = Parameter::new("shape", self.shape).between(LEAST_FITTED_SHAPE, GREATEST_SHAPE);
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

    fn score<'g>(&self, z: Expr<'g>, parameters: &[Expr<'g>]) -> Option<Score<'g>> {
        let weight = StudentT::weight(z, parameters)?;
        let shape = parameters[0];
        // This is `weight·z² − 1`, in the form that has the simpler derivatives.
        Some(Score::new(shape - (shape - 2.0) * weight, weight))
    }
}
