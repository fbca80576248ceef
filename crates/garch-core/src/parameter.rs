//! How a part of a model describes its parameters to an estimator.

use crate::{Error, Real};

/// The scale on which an estimator moves a parameter. Choose the one on which the log-likelihood
/// is nearest to a parabola.
///
/// ```
/// use garch_core::Scale;
///
/// assert_eq!(Scale::Reciprocal.coordinate(f64::INFINITY), 0.0);
/// assert_eq!(Scale::Reciprocal.value(0.125), 8.0);
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Scale {
    /// The parameter itself.
    #[default]
    Linear,
    /// Its logarithm.
    Log,
    /// Its reciprocal, which puts an infinite limit within reach.
    Reciprocal,
    /// The reciprocal of its square root.
    InverseRoot,
    /// Its square, for a parameter whose effect starts at second order.
    Square,
    /// The log of its odds, for a parameter between 0 and 1.
    Logit,
}

impl Scale {
    /// The position of a value on this scale.
    pub fn coordinate(self, value: f64) -> f64 {
        match self {
            Scale::Linear => value,
            Scale::Log => value.ln(),
            Scale::Reciprocal => value.recip(),
            Scale::InverseRoot => value.sqrt().recip(),
            Scale::Square => value * value,
            Scale::Logit => (value / (1.0 - value)).ln(),
        }
    }

    /// The value at a position on this scale.
    pub fn value<R: Real>(self, coordinate: R) -> R {
        match self {
            Scale::Linear => coordinate,
            Scale::Log => coordinate.exp(),
            Scale::Reciprocal => coordinate.recip(),
            Scale::InverseRoot => coordinate.square().recip(),
            Scale::Square => coordinate.sqrt(),
            Scale::Logit => ((-coordinate).exp() + 1.0).recip(),
        }
    }
}

/// A parameter's name, range and starting value, for returns of variance 1.
///
/// | Setting | Default | Range | Meaning |
/// |---|---|---|---|
/// | [`new`](Parameter::new) | | a finite start | its name, and the value that a fit starts from |
/// | [`between`](Parameter::between) | no bounds | lower ≤ upper | the least and the greatest estimate |
/// | [`on_scale`](Parameter::on_scale) | linear | any [`Scale`] that can take the start | the scale on which it moves |
/// | [`neutral_at`](Parameter::neutral_at) | none | within the bounds | where the model becomes a simpler one |
///
/// [`check`](Parameter::check) tests the start, the bounds and the scale.
///
/// ```
/// use garch_core::{Parameter, Scale};
///
/// let shape = Parameter::new("shape", 8.0).between(2.01, 1e6).on_scale(Scale::Reciprocal);
/// assert_eq!(shape.bounds(), (2.01, 1e6));
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Parameter {
    name: String,
    start: f64,
    bounds: (f64, f64),
    scale: Scale,
    neutral: Option<f64>,
}

impl Parameter {
    /// A parameter with no bounds.
    pub fn new(name: impl Into<String>, start: f64) -> Self {
        let bounds = (f64::NEG_INFINITY, f64::INFINITY);
        Parameter { name: name.into(), start, bounds, scale: Scale::Linear, neutral: None }
    }

    /// Keeps the estimate in a closed interval. A model is refused if `lower` is above `upper`.
    #[must_use]
    pub fn between(self, lower: f64, upper: f64) -> Self {
        Parameter { bounds: (lower, upper), ..self }
    }

    /// Sets the scale on which it moves. Any but the linear one keeps it from being negative.
    #[must_use]
    pub fn on_scale(self, scale: Scale) -> Self {
        Parameter { scale, ..self }
    }

    /// Names the value at which the model becomes a simpler one. Where a fit is in doubt, the
    /// estimator also climbs from that model's optimum, so that it never scores below it.
    #[must_use]
    pub fn neutral_at(self, value: f64) -> Self {
        Parameter { neutral: Some(value), ..self }
    }

    /// The same parameter under another name.
    #[must_use]
    pub fn renamed(self, name: impl Into<String>) -> Self {
        Parameter { name: name.into(), ..self }
    }

    /// The name, as it appears in results.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The starting value.
    pub fn start(&self) -> f64 {
        self.start
    }

    /// The least and the greatest estimate.
    pub fn bounds(&self) -> (f64, f64) {
        self.bounds
    }

    /// The scale on which it moves.
    pub fn scale(&self) -> Scale {
        self.scale
    }

    /// The value at which the model becomes a simpler one, if there is one.
    pub fn neutral(&self) -> Option<f64> {
        self.neutral
    }

    /// Checks the description.
    ///
    /// ```
    /// use garch_core::{Parameter, Scale};
    ///
    /// assert!(Parameter::new("rate", 0.0).check().is_ok());
    /// assert!(Parameter::new("rate", 0.0).on_scale(Scale::Log).check().is_err());
    /// ```
    ///
    /// # Errors
    ///
    /// On bounds that are swapped or NaN, and on a start that its scale cannot take.
    pub fn check(&self) -> Result<(), Error> {
        let name = &self.name;
        let (lower, upper) = self.bounds;
        if !(lower <= upper) {
            let expected = format!("at most its upper bound, {upper}");
            return Err(Error::out_of_range(format!("the lower bound of {name}"), lower, expected));
        }
        let start = self.start.max(lower).min(upper);
        let negative = self.scale != Scale::Linear && start < 0.0;
        if !self.start.is_finite() || negative || !self.scale.coordinate(start).is_finite() {
            let expected =
                if self.scale == Scale::Linear { "finite" } else { "finite and, on its scale, positive" };
            return Err(Error::out_of_range(format!("the start of {name}"), self.start, expected));
        }
        Ok(())
    }
}
