//! Finite scale mixtures of normals.

use std::sync::Arc;

use garch_core::choose;
use garch_core::numeric::invert;
use garch_core::{Expr, Parameter, Real};
use rand::Rng;

use crate::family::{above, delegate, unpack};
use crate::normal::LN_ROOT_TAU;
use crate::skewed::{Base, TwoPiece, check_skew, moment_factor, skew_parameter, unskew};
use crate::{Error, Innovation, Normal, Predictive};

/// A mixture of normals with mode 0 and variance 1, perhaps skewed: the law of SNM-GARCH.
///
/// Skewing keeps the mode at 0, so the mean is not 0. As an [`Innovation`] its one parameter is the
/// skew, if it has one.
///
/// ```
/// use dists::{Predictive, ScaleMixture};
///
/// let law = ScaleMixture::new(&[1.0, 3.0], &[0.9, 0.1])?.skewed(0.9)?;
/// assert!((law.variance().unwrap() - 1.0).abs() < 1e-12);
/// assert!(law.mean().unwrap() < 0.0);
/// # Ok::<(), dists::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct ScaleMixture {
    law: TwoPiece<Normals>,
    skewed: bool,
}

/// The symmetric mixture, narrowest first.
#[derive(Clone, Debug, PartialEq)]
struct Normals {
    scales: Vec<f64>,
    weights: Vec<f64>,
}

impl Normals {
    fn sum(&self, f: impl Fn(f64) -> f64) -> f64 {
        self.scales.iter().zip(&self.weights).map(|(&scale, weight)| weight * f(scale)).sum()
    }

    fn absolute_moment(&self, order: f64) -> f64 {
        self.sum(|scale| scale.powf(order)) * Normal::absolute_moment(order, &[])
    }

    /// The widest component is taken out of the sum, which then cannot underflow.
    fn formula<R: Real>(&self, u: R) -> R {
        let rate = |scale: f64| -0.5 / (scale * scale);
        let last = self.scales.len() - 1;
        let square = u.square();
        let widest = rate(self.scales[last]);
        let first = u.constant(self.weights[last] / self.scales[last]);
        let rest = self.scales[..last].iter().zip(&self.weights);
        let sum = rest.fold(first, |sum, (&scale, weight)| {
            sum + (square * (rate(scale) - widest)).exp() * (weight / scale)
        });
        sum.ln() + square * widest - LN_ROOT_TAU
    }

    fn variance_with<R: Real>(&self, skew: R) -> R {
        moment_factor(2, skew) * self.absolute_moment(2.0)
            - (moment_factor(1, skew) * self.absolute_moment(1.0)).square()
    }
}

impl Predictive for Normals {
    fn ln_pdf(&self, x: f64) -> f64 {
        self.formula(x)
    }

    fn breakpoints(&self) -> Vec<f64> {
        let narrow = self.scales.iter().filter(|&&scale| scale < 0.05);
        narrow.flat_map(|scale| [-8.0 * scale, 8.0 * scale]).chain([0.0]).collect()
    }

    fn cdf(&self, x: f64) -> f64 {
        self.sum(|scale| Normal.cdf(x / scale))
    }

    fn sf(&self, x: f64) -> f64 {
        self.cdf(-x)
    }

    fn quantile(&self, p: f64) -> f64 {
        invert(self, p, Normal.quantile(p), 1.0)
    }

    fn partial_mean(&self, x: f64) -> Option<f64> {
        Some(-self.sum(|scale| scale * Normal.pdf(x / scale)))
    }

    fn sample(&self, rng: &mut dyn Rng) -> f64 {
        let chosen = choose(self.weights.iter().copied(), rng);
        self.scales[chosen.unwrap_or(0)] * Normal.sample(rng)
    }
}

impl ScaleMixture {
    /// The mixture whose scales and weights are in these proportions. Fails unless there are as
    /// many of each, at least one, and all are positive.
    pub fn new(scales: &[f64], weights: &[f64]) -> Result<ScaleMixture, Error> {
        ScaleMixture::with_skew(scales, weights, None)
    }

    /// The same proportions under Fernández–Steel skewing. Fails unless `skew` is positive.
    pub fn skewed(&self, skew: f64) -> Result<ScaleMixture, Error> {
        ScaleMixture::with_skew(self.scales(), self.weights(), Some(skew))
    }

    /// [`ScaleMixture::new`] and [`ScaleMixture::skewed`] at once. Numbers that already describe a
    /// law of variance 1 are kept to the bit.
    #[doc(hidden)]
    pub fn with_skew(scales: &[f64], weights: &[f64], skew: Option<f64>) -> Result<ScaleMixture, Error> {
        Error::check_count("weights", scales.len(), weights.len())?;
        above("the number of components", scales.len() as f64, 0.0)?;
        let checked =
            |(&scale, &weight)| Ok((above("a scale", scale, 0.0)?, above("a weight", weight, 0.0)?));
        let mut points = scales.iter().zip(weights).map(checked).collect::<Result<Vec<_>, Error>>()?;
        points.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (scales, weights) = points.into_iter().unzip();
        let mut base = Normals { scales, weights };
        let gamma = check_skew(skew.unwrap_or(1.0))?;
        let divide = |values: &mut [f64], by: f64| {
            for value in values.iter_mut().filter(|_| (by - 1.0).abs() > 1e-13) {
                *value /= by;
            }
        };
        let total = base.sum(|_| 1.0);
        divide(&mut base.weights, total);
        let spread = above("the mixture's spread", base.variance_with(gamma).sqrt(), 0.0)?;
        divide(&mut base.scales, spread);
        let law = TwoPiece::new(base.clone(), gamma, |order| base.absolute_moment(order));
        Ok(ScaleMixture { law, skewed: skew.is_some() })
    }

    /// The components' scales, in increasing order.
    pub fn scales(&self) -> &[f64] {
        &self.law.base.scales
    }

    /// The components' weights.
    pub fn weights(&self) -> &[f64] {
        &self.law.base.weights
    }

    /// The skew, if the law has been skewed.
    pub fn skew(&self) -> Option<f64> {
        self.skewed.then_some(self.law.skew)
    }
}

impl Predictive for ScaleMixture {
    delegate!(law);
}

impl Innovation for ScaleMixture {
    fn name(&self) -> &str {
        "scale-mixture"
    }

    fn parameters(&self) -> Vec<Parameter> {
        self.skew().map(skew_parameter).into_iter().collect()
    }

    fn values(&self) -> Vec<f64> {
        self.skew().into_iter().collect()
    }

    fn with_values(&self, values: &[f64]) -> Result<Arc<dyn Innovation>, Error> {
        Ok(Arc::new(if self.skewed {
            self.skewed(unpack::<1>(values)?[0])?
        } else {
            unpack::<0>(values).map(|_| self.clone())?
        }))
    }

    fn log_density<'g>(&self, z: Expr<'g>, parameters: &[Expr<'g>]) -> Expr<'g> {
        let skew = parameters.first().copied().unwrap_or(z.constant(1.0));
        let spread = self.law.base.variance_with(skew).sqrt();
        let (u, factor) = unskew(z * spread, skew);
        self.law.base.formula(u) + factor + spread.ln()
    }

    fn scales_and_weights(&self) -> Option<(&[f64], &[f64])> {
        Some((self.scales(), self.weights()))
    }
}
