//! Fernández and Steel's (1998) skewing of a symmetric law.

use std::sync::Arc;

use garch_core::{Expr, Parameter, Real, Scale};
use rand::{Rng, RngExt};

use crate::family::{above, delegate, describe};
use crate::{Error, Innovation, Predictive};

/// A law that [`Skewed`] can skew: [`Normal`](crate::Normal), [`StudentT`](crate::StudentT) or
/// [`Ged`](crate::Ged).
pub trait Symmetric: Base {}

#[allow(unreachable_pub)]
pub trait Base: Innovation + Clone + Default + 'static {
    const SKEWED_NAME: &str;

    fn build(values: &[f64]) -> Result<Self, Error>;
    /// The log density.
    fn formula<R: Real>(z: R, parameters: &[R]) -> R;
    /// `E |z|^order`, for a whole order.
    fn absolute_moment<R: Real>(order: R, parameters: &[R]) -> R;
}

/// `(x − shift)/scale`, where `x` has a symmetric law with its right half stretched by `skew` and
/// its left half shrunk by as much.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct TwoPiece<L> {
    pub(crate) base: L,
    pub(crate) skew: f64,
    shift: f64,
    scale: f64,
    /// The mean, variance, skewness and excess kurtosis of `x`.
    moments: [Option<f64>; 4],
}

/// `E x^order` over the symmetric law's absolute moment.
pub(crate) fn moment_factor<R: Real>(order: i32, skew: R) -> R {
    let power = (0..order).fold(skew, |power, _| power * skew);
    (power + power.recip() * (-1f64).powi(order)) / (skew + skew.recip())
}

/// The point of the symmetric law that `x` came from, and the log of the density's factor.
pub(crate) fn unskew<R: Real>(x: R, skew: R) -> (R, R) {
    (x * x.if_negative(skew, skew.recip()), -((skew + skew.recip()) * 0.5).ln())
}

impl<L: Predictive> TwoPiece<L> {
    /// With the mode at zero. `absolute` gives the base's absolute moments.
    pub(crate) fn new(base: L, skew: f64, absolute: impl Fn(f64) -> f64) -> Self {
        let raw = [1, 2, 3, 4].map(|order| {
            (base.tail_index() > order.into()).then(|| absolute(order.into()) * moment_factor(order, skew))
        });
        TwoPiece { base, skew, shift: 0.0, scale: 1.0, moments: describe(raw) }
    }

    fn standardized(self) -> Self {
        let [mean, variance, ..] = self.moments;
        TwoPiece { shift: mean.unwrap_or(0.0), scale: variance.unwrap_or(1.0).sqrt(), ..self }
    }

    fn left_mass(&self) -> f64 {
        1.0 / (1.0 + self.skew * self.skew)
    }

    /// Whether `z` is left of the mode, and the mass and the sum of `x` that lie beyond it.
    fn tail(&self, z: f64) -> (bool, f64, f64) {
        let x = self.shift + self.scale * z;
        let (mass, stretch) = if x < 0.0 {
            (2.0 * self.left_mass(), self.skew.recip())
        } else {
            (2.0 * self.left_mass() * self.skew * self.skew, -self.skew)
        };
        let sum = self.base.partial_mean(x / stretch).unwrap_or(f64::NAN);
        (x < 0.0, mass * self.base.cdf(x / stretch), mass * stretch * sum)
    }
}

impl<L: Predictive> Predictive for TwoPiece<L> {
    fn ln_pdf(&self, z: f64) -> f64 {
        let (u, factor) = unskew(self.shift + self.scale * z, self.skew);
        self.base.ln_pdf(u) + factor + self.scale.ln()
    }

    fn breakpoints(&self) -> Vec<f64> {
        let sides = self.base.breakpoints().into_iter();
        let stretched = sides.map(|u| if u < 0.0 { u / self.skew } else { u * self.skew });
        stretched.map(|x| (x - self.shift) / self.scale).collect()
    }

    fn tail_index(&self) -> f64 {
        self.base.tail_index()
    }

    fn cdf(&self, z: f64) -> f64 {
        let (left, mass, _) = self.tail(z);
        if left { mass } else { 1.0 - mass }
    }

    fn sf(&self, z: f64) -> f64 {
        let (left, mass, _) = self.tail(z);
        if left { 1.0 - mass } else { mass }
    }

    fn quantile(&self, p: f64) -> f64 {
        let x = if p < self.left_mass() {
            self.base.quantile(0.5 * p / self.left_mass()) / self.skew
        } else {
            -self.base.quantile(0.5 * (1.0 - p) / (1.0 - self.left_mass())) * self.skew
        };
        (x - self.shift) / self.scale
    }

    fn partial_mean(&self, z: f64) -> Option<f64> {
        let (left, mass, sum) = self.tail(z);
        let beyond = (sum - self.shift * mass) / self.scale;
        self.mean().map(|mean| if left { beyond } else { mean - beyond })
    }

    fn mean(&self) -> Option<f64> {
        Some((self.moments[0]? - self.shift) / self.scale)
    }

    fn variance(&self) -> Option<f64> {
        Some(self.moments[1]? / (self.scale * self.scale))
    }

    fn skewness(&self) -> Option<f64> {
        self.moments[2]
    }

    fn excess_kurtosis(&self) -> Option<f64> {
        self.moments[3]
    }

    fn sample(&self, rng: &mut dyn Rng) -> f64 {
        let size = self.base.sample(rng).abs();
        let x = if rng.random::<f64>() < self.left_mass() { -size / self.skew } else { size * self.skew };
        (x - self.shift) / self.scale
    }
}

/// A symmetric law with one side stretched, then shifted and scaled to mean 0 and variance 1, as
/// in R's fGarch. A `skew` below 1 makes the left tail the longer.
#[derive(Clone, Debug, PartialEq)]
pub struct Skewed<L>(TwoPiece<L>);

impl<L: Symmetric> Skewed<L> {
    /// Fails unless `skew` is between 1e-6 and 1e6.
    pub fn new(base: L, skew: f64) -> Result<Self, Error> {
        Ok(Self::of(base, check_skew(skew)?))
    }

    fn of(base: L, skew: f64) -> Self {
        let values = base.values();
        Skewed(TwoPiece::new(base, skew, |order| L::absolute_moment(order, &values)).standardized())
    }
}

pub(crate) fn check_skew(skew: f64) -> Result<f64, Error> {
    match above("skew", skew, 1e-6)? {
        ..1e6 => Ok(skew),
        _ => Err(Error::out_of_range("skew", skew, "below 1e6")),
    }
}

pub(crate) fn skew_parameter(start: f64) -> Parameter {
    Parameter::new("skew", start).between(0.1, 10.0).on_scale(Scale::Log).neutral_at(1.0)
}

/// The log density of a [`Skewed`] law.
pub(crate) fn formula<L: Base, R: Real>(z: R, base: &[R], skew: R) -> R {
    let mean = L::absolute_moment(z.constant(1.0), base) * (skew - skew.recip());
    let scale = (skew.square() + skew.square().recip() - 1.0 - mean.square()).sqrt();
    let (u, factor) = unskew(mean + scale * z, skew);
    L::formula(u, base) + (factor + scale.ln())
}

/// The base's default, not yet skewed.
impl<L: Symmetric> Default for Skewed<L> {
    fn default() -> Self {
        Self::of(L::default(), 1.0)
    }
}

impl<L: Symmetric> Predictive for Skewed<L> {
    delegate!(0);
}

impl<L: Symmetric> Innovation for Skewed<L> {
    fn name(&self) -> &str {
        L::SKEWED_NAME
    }

    fn parameters(&self) -> Vec<Parameter> {
        [self.0.base.parameters(), vec![skew_parameter(self.0.skew)]].concat()
    }

    fn values(&self) -> Vec<f64> {
        [self.0.base.values(), vec![self.0.skew]].concat()
    }

    fn with_values(&self, values: &[f64]) -> Result<Arc<dyn Innovation>, Error> {
        let last = self.0.base.values().len();
        Error::check_count("parameters of the law", last + 1, values.len())?;
        Ok(Arc::new(Skewed::new(L::build(&values[..last])?, values[last])?))
    }

    fn log_density<'g>(&self, z: Expr<'g>, parameters: &[Expr<'g>]) -> Expr<'g> {
        let last = parameters.len() - 1;
        formula::<L, _>(z, &parameters[..last], parameters[last])
    }
}
