//! A symmetric law with one half stretched and the other shrunk.

use garch_core::{Parameter, Real, Scale};
use rand::{Rng, RngExt};

use crate::check::above;
use crate::moments::Moments;
use crate::{Error, Predictive};

/// At this skew the right half has 1e-12 of the mass, so a smaller one is lost to rounding.
const LEAST_SKEW: f64 = 1e-6;
/// At this skew the left half has 1e-12 of the mass, so a greater one is lost to rounding.
const GREATEST_SKEW: f64 = 1e6;
/// A fit may stretch either half by this factor, which leaves the other 1% of the mass.
const GREATEST_FITTED_SKEW: f64 = 10.0;

/// `(x − shift)/scale`, where `x` has a symmetric law with its right half stretched by `skew` and
/// its left half shrunk by as much.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct TwoPiece<L> {
    pub(crate) base: L,
    pub(crate) skew: f64,
    shift: f64,
    scale: f64,
    /// The moments of `x`.
    moments: Moments,
}

/// The part of a [`TwoPiece`] law that lies beyond a point, away from the mode.
struct Tail {
    is_left: bool,
    mass: f64,
    /// The integral of `x` times its density over the tail.
    partial_mean: f64,
}

/// `E x^order` over the symmetric law's absolute moment: `(γ^(k+1) + (−1)^k/γ^(k+1))/(γ + 1/γ)`.
pub(crate) fn moment_factor<R: Real>(order: i32, skew: R) -> R {
    let mut power = skew;
    for _ in 0..order {
        power = power * skew;
    }
    (power + power.recip() * (-1f64).powi(order)) / (skew + skew.recip())
}

/// Where a point of the skewed law came from.
pub(crate) struct Unskewed<R> {
    /// The point of the symmetric law.
    pub(crate) point: R,
    /// What skewing adds to the log density.
    pub(crate) ln_factor: R,
}

/// Takes `x` back to the symmetric law.
pub(crate) fn unskew<R: Real>(x: R, skew: R) -> Unskewed<R> {
    Unskewed { point: x * x.if_negative(skew, skew.recip()), ln_factor: -((skew + skew.recip()) * 0.5).ln() }
}

impl<L: Predictive> TwoPiece<L> {
    /// The law with its mode at zero. `absolute_moment` gives those of the base, by order.
    pub(crate) fn new(base: L, skew: f64, absolute_moment: impl Fn(f64) -> f64) -> Self {
        let raw = [1, 2, 3, 4].map(|order| {
            let exists = base.tail_index() > f64::from(order);
            if exists { Some(absolute_moment(f64::from(order)) * moment_factor(order, skew)) } else { None }
        });
        TwoPiece { base, skew, shift: 0.0, scale: 1.0, moments: Moments::from_raw(raw) }
    }

    /// The law shifted to mean 0 and scaled to variance 1, where it has those moments.
    pub(crate) fn standardized(self) -> Self {
        let shift = self.moments.mean.unwrap_or(0.0);
        let scale = self.moments.variance.unwrap_or(1.0).sqrt();
        TwoPiece { shift, scale, ..self }
    }

    /// The mass left of the mode.
    fn left_mass(&self) -> f64 {
        1.0 / (1.0 + self.skew * self.skew)
    }

    /// The tail beyond `z`. Either tail is a stretched copy of the base's left one.
    fn tail(&self, z: f64) -> Tail {
        let x = self.shift + self.scale * z;
        let is_left = x < 0.0;
        let stretch = if is_left { self.skew.recip() } else { -self.skew };
        let weight =
            if is_left { 2.0 * self.left_mass() } else { 2.0 * self.left_mass() * self.skew * self.skew };
        let of_base = self.base.partial_mean(x / stretch).unwrap_or(f64::NAN);
        Tail { is_left, mass: weight * self.base.cdf(x / stretch), partial_mean: weight * stretch * of_base }
    }
}

impl<L: Predictive> Predictive for TwoPiece<L> {
    fn ln_pdf(&self, z: f64) -> f64 {
        let Unskewed { point, ln_factor } = unskew(self.shift + self.scale * z, self.skew);
        self.base.ln_pdf(point) + ln_factor + self.scale.ln()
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
        let tail = self.tail(z);
        if tail.is_left { tail.mass } else { 1.0 - tail.mass }
    }

    fn sf(&self, z: f64) -> f64 {
        let tail = self.tail(z);
        if tail.is_left { 1.0 - tail.mass } else { tail.mass }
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
        let mean = self.mean()?;
        let tail = self.tail(z);
        let beyond = (tail.partial_mean - self.shift * tail.mass) / self.scale;
        Some(if tail.is_left { beyond } else { mean - beyond })
    }

    fn mean(&self) -> Option<f64> {
        Some((self.moments.mean? - self.shift) / self.scale)
    }

    fn variance(&self) -> Option<f64> {
        Some(self.moments.variance? / (self.scale * self.scale))
    }

    fn skewness(&self) -> Option<f64> {
        self.moments.skewness
    }

    fn excess_kurtosis(&self) -> Option<f64> {
        self.moments.excess_kurtosis
    }

    fn sample(&self, rng: &mut dyn Rng) -> f64 {
        let size = self.base.sample(rng).abs();
        let x = if rng.random::<f64>() < self.left_mass() { -size / self.skew } else { size * self.skew };
        (x - self.shift) / self.scale
    }
}

/// `skew`, if a law can have it.
pub(crate) fn check_skew(skew: f64) -> Result<f64, Error> {
    if above("skew", skew, LEAST_SKEW)? >= GREATEST_SKEW {
        return Err(Error::out_of_range("skew", skew, "below 1e6"));
    }
    Ok(skew)
}

/// The skew as a parameter to fit.
pub(crate) fn skew_parameter(start: f64) -> Parameter {
    let skew = Parameter::new("skew", start).between(1.0 / GREATEST_FITTED_SKEW, GREATEST_FITTED_SKEW);
    skew.on_scale(Scale::Log).neutral_at(1.0)
}
