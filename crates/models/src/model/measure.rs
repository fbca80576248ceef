//! The model of a measure of the variance, for the days that have none yet.

use dists::Normal;
use garch_core::Predictive;
use garch_core::recursion::MeasurePoint;
use newton::linear::Regression;
use rand::Rng;
use serde::{Deserialize, Serialize};

use crate::error::Error;
use crate::likelihood::measured_days::is_present;
use crate::sample::mean;

/// Each round of the regression gains about a digit.
const ROUNDS: usize = 6;
/// The day's variance keeps at least this weight, so that every expected measure is above zero.
const LEAST_OF_VARIANCE: f64 = 1e-3;
/// A term that adds less than this share of its sum of squares to the terms before it is left out.
const NOTHING_NEW: f64 = 1e-10;
/// With more noise than this, a draw could overflow. Real measures have under 1.5.
const GREATEST_NOISE: f64 = 5.0;

/// How a model reads a measure of each day's variance, and how it expects that measure to go on.
///
/// The values that are given are multiplied by `scale`. On a day of variance `h` and residual `e`, the scaled
/// measure is taken to be `(constant + of_variance·h + of_square·e²)·η`, where `η` is log-normal with mean 1. Forecasts of
/// several days and simulations draw it so. That law is fitted after the returns' model, and is no part of the
/// log-likelihood, which can therefore be compared with that of a model with no measure.
///
/// ```
/// use models::{Spec, stream};
///
/// let values = [("mu", 0.0), ("omega", 0.05), ("alpha1", 0.1), ("beta1", 0.85)];
/// let model = Spec::garch().build()?.model(&values, 1.0)?;
/// let returns = model.filter().simulate(2000, &mut stream(1, 0))?;
/// // A perfect measure, in other units: a hundredth of each day's true variance.
/// let (days, _) = model.apply(&returns, &[])?;
/// let measured: Vec<f64> = days.volatilities().iter().map(|volatility| volatility.powi(2) / 100.0).collect();
///
/// let fit = Spec::garch().measure("truth", &measured).build()?.fit(&returns)?;
/// let measure = fit.model().measure().expect("it has one");
/// assert!((measure.scale - 100.0).abs() < 10.0 && measure.of_square < 0.02);
/// # Ok::<(), models::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Measure {
    /// Its name.
    pub name: String,
    /// What makes its mean that of the squared returns.
    pub scale: f64,
    /// The part of its expected value that is the same on every day.
    pub constant: f64,
    /// The weight of the day's variance in its expected value.
    pub of_variance: f64,
    /// The weight of the day's squared residual.
    pub of_square: f64,
    /// The standard deviation of `ln η`.
    pub noise: f64,
}

/// A day with a measure, which is scaled.
struct MeasuredDay {
    variance: f64,
    residual: f64,
    measure: f64,
}

impl Measure {
    /// A measure that is taken to be the day's variance, until its law is fitted.
    pub(crate) fn new(name: &str, scale: f64) -> Measure {
        Measure { name: name.into(), scale, constant: 0.0, of_variance: 1.0, of_square: 0.0, noise: 0.0 }
    }

    /// Fits the law to the values that were given, and to each day's residual and variance. The mean comes from a
    /// regression whose errors are in proportion to it, which is right whatever the law of `η`.
    pub(crate) fn fit_law(&mut self, given: &[f64], days: impl Iterator<Item = (f64, f64)>) {
        let mut measured = Vec::new();
        for (&given, (residual, variance)) in given.iter().zip(days) {
            if is_present(given) {
                measured.push(MeasuredDay { variance, residual, measure: self.scale * given });
            }
        }
        for _ in 0..ROUNDS {
            self.reweigh(&measured);
        }
        // The mean of √η is exp(−noise²/8), and no one wild day can move it far.
        let roots: Vec<f64> = measured.iter().map(|day| self.surprise(day).sqrt()).collect();
        self.noise = (-8.0 * mean(&roots).ln()).max(0.0).sqrt().min(GREATEST_NOISE);
    }

    /// One round of least squares, each day weighed by one over the square of its expected measure. A term whose
    /// weight comes out negative is dropped. The result is scaled so that `η` has mean 1.
    fn reweigh(&mut self, days: &[MeasuredDay]) {
        let column = |term: fn(&MeasuredDay) -> f64| -> Vec<f64> {
            days.iter().map(|day| term(day) / self.expected(day.variance, day.residual)).collect()
        };
        let response = column(|day| day.measure);
        let terms = [column(|day| day.variance), column(|day| day.residual.powi(2)), column(|_| 1.0)];
        let mut kept: Vec<usize> = (0..terms.len()).collect();
        let mut weights = [0.0; 3];
        while !kept.is_empty() {
            let columns: Vec<&[f64]> = kept.iter().map(|&i| &terms[i][..]).collect();
            let found = Regression::new(&response, &columns, NOTHING_NEW).coefficients();
            if let Some(negative) = found.iter().rposition(|&weight| !(weight >= 0.0)) {
                kept.remove(negative);
                continue;
            }
            for (&i, weight) in kept.iter().zip(found) {
                weights[i] = weight;
            }
            break;
        }
        [self.of_variance, self.of_square, self.constant] = weights;
        self.of_variance = self.of_variance.max(LEAST_OF_VARIANCE);

        let factor = days.iter().map(|day| self.surprise(day)).sum::<f64>() / days.len() as f64;
        for weight in [&mut self.constant, &mut self.of_variance, &mut self.of_square] {
            *weight *= factor;
        }
    }

    /// The day's `η`.
    fn surprise(&self, day: &MeasuredDay) -> f64 {
        day.measure / self.expected(day.variance, day.residual)
    }

    /// The mean of the scaled measure on a day with this variance and residual.
    pub(crate) fn expected(&self, variance: f64, residual: f64) -> f64 {
        self.constant + self.of_variance * variance + self.of_square * residual * residual
    }

    /// A draw of `η`.
    pub(crate) fn draw_noise(&self, rng: &mut dyn Rng) -> f64 {
        (self.noise * (Normal.sample(rng) - 0.5 * self.noise)).exp()
    }

    /// Three values that stand for its law: the Gauss–Hermite rule for `ln η`, scaled to keep the mean exact.
    pub(crate) fn points(&self) -> Vec<MeasurePoint> {
        let rule = [(-(3f64.sqrt()), 1.0 / 6.0), (0.0, 2.0 / 3.0), (3f64.sqrt(), 1.0 / 6.0)];
        let mean: f64 = rule.iter().map(|(z, probability)| probability * (self.noise * z).exp()).sum();
        let point = |(z, probability): (f64, f64)| {
            let eta = (self.noise * z).exp() / mean;
            MeasurePoint {
                probability,
                constant: eta * self.constant,
                of_variance: eta * self.of_variance,
                of_square: eta * self.of_square,
            }
        };
        rule.map(point).into()
    }

    pub(crate) fn check(&self) -> Result<(), Error> {
        for (name, value) in [("scale", self.scale), ("of_variance", self.of_variance)] {
            if !(value > 0.0 && value.is_finite()) {
                return Err(Error::range(format!("the measure's {name}"), value, "positive and finite"));
            }
        }
        for (name, value) in [("constant", self.constant), ("of_square", self.of_square)] {
            if !(value >= 0.0 && value.is_finite()) {
                return Err(Error::range(format!("the measure's {name}"), value, "finite and not negative"));
            }
        }
        if !(0.0..=GREATEST_NOISE).contains(&self.noise) {
            return Err(Error::range("the measure's noise", self.noise, "from 0 to 5"));
        }
        Ok(())
    }
}
