//! Budd's shifted gamma law.

use std::sync::Arc;

use garch_core::numeric::expectation;
use garch_core::{Expr, Parameter, Real, Scale};
use rand::{Rng, RngExt};

use crate::check::{above, unpack};
use crate::incomplete_gamma::{lower_gamma, upper_gamma};
use crate::normal::LN_ROOT_TAU;
use crate::{Error, Innovation, Predictive};

/// At this shape the skewness is 2e-5, and the law is in effect normal.
const GREATEST_SHAPE: f64 = 1e10;
/// A fit keeps the shape above this, since at 1 the density no longer falls to zero at its end.
const LEAST_FITTED_SHAPE: f64 = 1.1;
/// The incomplete gamma function needs √shape terms and loses digits, so above this shape the cdf is
/// integrated.
const QUADRATURE_ABOVE: f64 = 300.0;
/// Below this `|w|`, `ln(1 + w) − w` cancels, and its series to the eighth power takes over.
const LOG_SERIES_BELOW: f64 = 0.01;
/// From this shape, four terms of Stirling's series reach rounding error.
const STIRLING_FROM: f64 = 30.0;
/// Quadrature is cut at the centre, past the bulk of a near-normal law, and past that of an exponential one.
const BREAKPOINTS: [f64; 5] = [-40.0, -8.0, 0.0, 8.0, 40.0];

/// `(Gamma(shape, 1) − shape)/√shape`, which lies above `−√shape`; or its mirror image.
///
/// ```
/// use dists::{Predictive, ShiftedGamma};
///
/// let law = ShiftedGamma::new(16.0)?;
/// assert_eq!(law.support(), (-4.0, f64::INFINITY));
/// assert_eq!(law.cdf(-4.0), 0.0);
/// # Ok::<(), dists::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ShiftedGamma {
    shape: f64,
    /// 1, or −1 for the mirror image.
    sign: f64,
}

impl ShiftedGamma {
    /// The law with skewness `2/√shape`, whose long tail is on the right.
    ///
    /// # Errors
    ///
    /// Unless `shape` is finite and above 1.
    ///
    /// # Examples
    ///
    /// ```
    /// use dists::{Predictive, ShiftedGamma};
    ///
    /// assert_eq!(ShiftedGamma::new(16.0)?.skewness(), Some(0.5));
    /// assert!(ShiftedGamma::new(1.0).is_err());
    /// # Ok::<(), dists::Error>(())
    /// ```
    pub fn new(shape: f64) -> Result<ShiftedGamma, Error> {
        Ok(ShiftedGamma { shape: above("shape", shape, 1.0)?, sign: 1.0 })
    }

    /// The law of `−z`.
    ///
    /// ```
    /// use dists::{Predictive, ShiftedGamma};
    ///
    /// let law = ShiftedGamma::new(16.0)?;
    /// assert_eq!(law.mirrored().cdf(-2.0), law.sf(2.0));
    /// # Ok::<(), dists::Error>(())
    /// ```
    #[must_use]
    pub fn mirrored(self) -> ShiftedGamma {
        ShiftedGamma { sign: -self.sign, ..self }
    }

    /// The mass on one side of `z`.
    fn mass(&self, z: f64, below: bool) -> f64 {
        let x = self.shape + self.sign * z * self.shape.sqrt();
        if x.is_nan() {
            return x;
        }
        if self.shape > QUADRATURE_ABOVE {
            let is_left = z < 0.0;
            let tail = if is_left {
                expectation(self, &|_| 1.0, f64::NEG_INFINITY, z)
            } else {
                expectation(self, &|_| 1.0, z, f64::INFINITY)
            };
            return if below == is_left { tail } else { 1.0 - tail };
        }
        let is_mirrored = self.sign < 0.0;
        if below == is_mirrored { upper_gamma(self.shape, x) } else { lower_gamma(self.shape, x) }
    }
}

/// Shape 100.
impl Default for ShiftedGamma {
    fn default() -> ShiftedGamma {
        ShiftedGamma { shape: 100.0, sign: 1.0 }
    }
}

/// The log density at shape `a`. It is written around the normal limit, so that no digits are lost as the
/// shape grows.
fn formula<R: Real>(z: R, a: R) -> R {
    let w = z / a.sqrt();
    let x = a.recip();
    // The series of (ln(1 + w) − w)/w², by Horner's rule.
    let mut series = z.constant(0.0);
    for k in (2..=8).rev() {
        series = -series * w - 1.0 / f64::from(k);
    }
    let body = (w.abs() - LOG_SERIES_BELOW).if_negative(series * z.square(), (w.ln_1p() - w) * a);
    let square = x.square();
    let stirling =
        x * (((square * (-1.0 / 1680.0) + 1.0 / 1260.0) * square - 1.0 / 360.0) * square + 1.0 / 12.0);
    let direct = a.ln_gamma() - (a - 0.5) * a.ln() + a;
    let constant = (a - STIRLING_FROM).if_negative(direct, stirling + LN_ROOT_TAU);
    body - w.ln_1p() - constant
}

impl Predictive for ShiftedGamma {
    fn mean(&self) -> Option<f64> {
        Some(0.0)
    }

    fn variance(&self) -> Option<f64> {
        Some(1.0)
    }

    fn skewness(&self) -> Option<f64> {
        Some(2.0 * self.sign / self.shape.sqrt())
    }

    fn excess_kurtosis(&self) -> Option<f64> {
        Some(6.0 / self.shape)
    }

    fn ln_pdf(&self, x: f64) -> f64 {
        let value = formula(self.sign * x, self.shape);
        let outside_support = value.is_nan() && !x.is_nan();
        if outside_support { f64::NEG_INFINITY } else { value }
    }

    fn support(&self) -> (f64, f64) {
        let end = self.shape.sqrt();
        if self.sign > 0.0 { (-end, f64::INFINITY) } else { (f64::NEG_INFINITY, end) }
    }

    fn breakpoints(&self) -> Vec<f64> {
        BREAKPOINTS.to_vec()
    }

    fn cdf(&self, x: f64) -> f64 {
        self.mass(x, true)
    }

    fn sf(&self, x: f64) -> f64 {
        self.mass(x, false)
    }

    fn partial_mean(&self, x: f64) -> Option<f64> {
        let density = self.pdf(x);
        if density == 0.0 {
            return Some(0.0);
        }
        Some(-density * (1.0 + self.sign * x / self.shape.sqrt()))
    }

    fn sample(&self, rng: &mut dyn Rng) -> f64 {
        let gamma = rand_distr::Gamma::new(self.shape, 1.0).expect("the shape is above 1");
        self.sign * (rng.sample(gamma) - self.shape) / self.shape.sqrt()
    }
}

impl Innovation for ShiftedGamma {
    fn name(&self) -> &str {
        if self.sign > 0.0 { "gamma" } else { "mirrored-gamma" }
    }

    fn parameters(&self) -> Vec<Parameter> {
        let shape = Parameter::new("shape", self.shape).between(LEAST_FITTED_SHAPE, GREATEST_SHAPE);
        vec![shape.on_scale(Scale::InverseRoot).neutral_at(GREATEST_SHAPE)]
    }

    fn values(&self) -> Vec<f64> {
        vec![self.shape]
    }

    fn with_values(&self, values: &[f64]) -> Result<Arc<dyn Innovation>, Error> {
        let [shape] = unpack(values)?;
        Ok(Arc::new(ShiftedGamma { sign: self.sign, ..ShiftedGamma::new(shape)? }))
    }

    fn log_density<'g>(&self, z: Expr<'g>, parameters: &[Expr<'g>]) -> Expr<'g> {
        formula(z * self.sign, parameters[0])
    }
}
