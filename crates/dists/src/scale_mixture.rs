//! Finite scale mixtures of normals.

use std::sync::Arc;

use garch_core::choose;
use garch_core::numeric::invert;
use garch_core::{Expr, Parameter, Real, Score};
use rand::Rng;

use crate::check::{above, unpack};
use crate::delegate::delegate;
use crate::normal::LN_ROOT_TAU;
use crate::symmetric::Base;
use crate::two_piece::{TwoPiece, Unskewed, check_skew, moment_factor, skew_parameter, unskew};
use crate::{Error, Innovation, Normal, Predictive};

/// Quadrature could step over a component narrower than this, so it gets breakpoints of its own.
const NARROW_SCALE: f64 = 0.05;
/// A normal component has no mass to speak of beyond this many of its scales.
const COMPONENT_REACH: f64 = 8.0;
/// A total this near to 1 is 1 but for rounding. Not dividing by it lets a saved law load to the bit.
const UNIT_TOLERANCE: f64 = 1e-13;

/// A mixture of normals with mode 0 and variance 1, perhaps skewed: the law of SNM-GARCH, the model with a
/// scale normal mixture.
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
    /// The weighted sum of a function of the scale.
    fn sum(&self, f: impl Fn(f64) -> f64) -> f64 {
        self.scales.iter().zip(&self.weights).map(|(&scale, weight)| weight * f(scale)).sum()
    }

    fn absolute_moment(&self, order: f64) -> f64 {
        self.sum(|scale| scale.powf(order)) * Normal::absolute_moment(order, &[])
    }

    /// The log density. The widest component is taken out of the sum, which then cannot underflow.
    fn formula<R: Real>(&self, u: R) -> R {
        let rate = |scale: f64| -0.5 / (scale * scale);
        let last = self.scales.len() - 1;
        let square = u.square();
        let widest = rate(self.scales[last]);
        let mut sum = u.constant(self.weights[last] / self.scales[last]);
        for (&scale, weight) in self.scales[..last].iter().zip(&self.weights) {
            sum = sum + (square * (rate(scale) - widest)).exp() * (weight / scale);
        }
        sum.ln() + square * widest - LN_ROOT_TAU
    }

    /// The mean of `1/scale²`, given the point `u`.
    fn precision<R: Real>(&self, u: R) -> R {
        let widest = self.scales[self.scales.len() - 1];
        let mut density = u.constant(0.0);
        let mut weighted = u.constant(0.0);
        for (&scale, weight) in self.scales.iter().zip(&self.weights) {
            let term =
                (u.square() * (0.5 / (widest * widest) - 0.5 / (scale * scale))).exp() * (weight / scale);
            density = density + term;
            weighted = weighted + term / (scale * scale);
        }
        weighted / density
    }

    /// The variance of the mixture once it is skewed.
    fn variance_with<R: Real>(&self, skew: R) -> R {
        moment_factor(2, skew) * self.absolute_moment(2.0)
            - (moment_factor(1, skew) * self.absolute_moment(1.0)).square()
    }
}

/// Divides the values by a total, unless it is 1 but for rounding.
fn normalize(values: &mut [f64], total: f64) {
    if (total - 1.0).abs() > UNIT_TOLERANCE {
        for value in values {
            *value /= total;
        }
    }
}

impl Predictive for Normals {
    fn ln_pdf(&self, x: f64) -> f64 {
        self.formula(x)
    }

    fn breakpoints(&self) -> Vec<f64> {
        let mut points = Vec::new();
        for &scale in &self.scales {
            if scale < NARROW_SCALE {
                points.extend([-COMPONENT_REACH * scale, COMPONENT_REACH * scale]);
            }
        }
        points.push(0.0);
        points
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
    /// The mixture whose scales and weights are in these proportions.
    ///
    /// # Errors
    ///
    /// Unless there are as many scales as weights, at least one, and all are finite and positive.
    ///
    /// # Examples
    ///
    /// ```
    /// let law = dists::ScaleMixture::new(&[7.0, 1.0], &[1.0, 1.0])?;
    /// assert_eq!(law.weights(), [0.5, 0.5]);
    /// assert!((law.scales()[0] - 0.2).abs() < 1e-12 && (law.scales()[1] - 1.4).abs() < 1e-12);
    /// # Ok::<(), dists::Error>(())
    /// ```
    pub fn new(scales: &[f64], weights: &[f64]) -> Result<ScaleMixture, Error> {
        ScaleMixture::with_skew(scales, weights, None)
    }

    /// A mixture in the proportions of this one, under Fernández–Steel skewing.
    ///
    /// # Errors
    ///
    /// Unless `skew` is between 1e-6 and 1e6.
    ///
    /// # Examples
    ///
    /// ```
    /// use dists::{Predictive, ScaleMixture};
    ///
    /// // The mass left of the mode is 1/(1 + skew²).
    /// let law = ScaleMixture::new(&[1.0, 3.0], &[0.9, 0.1])?.skewed(0.5)?;
    /// assert!((law.cdf(0.0) - 0.8).abs() < 1e-12);
    /// # Ok::<(), dists::Error>(())
    /// ```
    pub fn skewed(&self, skew: f64) -> Result<ScaleMixture, Error> {
        ScaleMixture::with_skew(self.scales(), self.weights(), Some(skew))
    }

    /// [`ScaleMixture::new`] and [`ScaleMixture::skewed`] at once. Numbers that already describe a
    /// law of variance 1 are kept to the bit, so this is the way to load a law that was saved.
    ///
    /// # Errors
    ///
    /// - Unless there are as many scales as weights, at least one, and all are finite and positive.
    /// - If there is a `skew`, and it is not between 1e-6 and 1e6.
    ///
    /// # Examples
    ///
    /// ```
    /// use dists::ScaleMixture;
    ///
    /// let law = ScaleMixture::with_skew(&[1.0, 3.0], &[0.9, 0.1], Some(0.9))?;
    /// let loaded = ScaleMixture::with_skew(law.scales(), law.weights(), law.skew())?;
    /// assert_eq!(loaded, law);
    /// # Ok::<(), dists::Error>(())
    /// ```
    pub fn with_skew(scales: &[f64], weights: &[f64], skew: Option<f64>) -> Result<ScaleMixture, Error> {
        Error::check_count("weights", scales.len(), weights.len())?;
        above("the number of components", scales.len() as f64, 0.0)?;
        for (&scale, &weight) in scales.iter().zip(weights) {
            above("a scale", scale, 0.0)?;
            above("a weight", weight, 0.0)?;
        }
        let gamma = check_skew(skew.unwrap_or(1.0))?;

        let mut order: Vec<usize> = (0..scales.len()).collect();
        order.sort_by(|&i, &j| scales[i].total_cmp(&scales[j]));
        let mut base = Normals {
            scales: order.iter().map(|&i| scales[i]).collect(),
            weights: order.iter().map(|&i| weights[i]).collect(),
        };
        let total_weight = base.weights.iter().sum();
        normalize(&mut base.weights, total_weight);
        let spread = above("the mixture's spread", base.variance_with(gamma).sqrt(), 0.0)?;
        normalize(&mut base.scales, spread);

        let law = TwoPiece::new(base.clone(), gamma, |order| base.absolute_moment(order));
        Ok(ScaleMixture { law, skewed: skew.is_some() })
    }

    /// The components' scales, in increasing order.
    pub fn scales(&self) -> &[f64] {
        &self.law.base.scales
    }

    /// The components' weights, in the order of their scales. They sum to 1.
    pub fn weights(&self) -> &[f64] {
        &self.law.base.weights
    }

    /// The skew, if the law has been skewed.
    pub fn skew(&self) -> Option<f64> {
        if self.skewed { Some(self.law.skew) } else { None }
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
        if self.skewed { vec![skew_parameter(self.law.skew)] } else { Vec::new() }
    }

    fn values(&self) -> Vec<f64> {
        if self.skewed { vec![self.law.skew] } else { Vec::new() }
    }

    fn with_values(&self, values: &[f64]) -> Result<Arc<dyn Innovation>, Error> {
        if self.skewed {
            let [skew] = unpack(values)?;
            return Ok(Arc::new(self.skewed(skew)?));
        }
        unpack::<0>(values)?;
        Ok(Arc::new(self.clone()))
    }

    fn log_density<'g>(&self, z: Expr<'g>, parameters: &[Expr<'g>]) -> Expr<'g> {
        let skew = parameters.first().copied().unwrap_or(z.constant(1.0));
        let spread = self.law.base.variance_with(skew).sqrt();
        let Unskewed { point, ln_factor } = unskew(z * spread, skew);
        self.law.base.formula(point) + ln_factor + spread.ln()
    }

    fn score<'g>(&self, z: Expr<'g>, parameters: &[Expr<'g>]) -> Option<Score<'g>> {
        let skew = parameters.first().copied().unwrap_or(z.constant(1.0));
        let variance = self.law.base.variance_with(skew);
        let point = unskew(z * variance.sqrt(), skew).point;
        let precision = self.law.base.precision(point);
        Some(Score::new(precision * point.square() - 1.0, precision * variance))
    }

    fn scales_and_weights(&self) -> Option<(&[f64], &[f64])> {
        Some((self.scales(), self.weights()))
    }
}
