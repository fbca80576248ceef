//! Fernández and Steel's (1998) skewing of a symmetric law.

use std::sync::Arc;

use garch_core::{Expr, Parameter, Real, Score};

use crate::delegate::delegate;
use crate::symmetric::{Base, Symmetric};
use crate::two_piece::{TwoPiece, Unskewed, check_skew, skew_parameter, unskew};
use crate::{Error, Innovation, Predictive};

/// A symmetric law with one side stretched, then shifted and scaled to mean 0 and variance 1, as
/// in R's fGarch. A `skew` below 1 makes the left tail the longer.
///
/// ```
/// use dists::{Predictive, Skewed, StudentT};
///
/// let law = Skewed::new(StudentT::new(5.0)?, 0.8)?;
/// assert!(-law.quantile(0.01) > law.quantile(0.99));
/// assert!((law.variance().unwrap() - 1.0).abs() < 1e-12);
/// # Ok::<(), dists::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Skewed<L> {
    law: TwoPiece<L>,
}

impl<L: Symmetric> Skewed<L> {
    /// Stretches the right half of `base` by `skew`, and shrinks the left half by as much.
    ///
    /// # Errors
    ///
    /// Unless `skew` is between 1e-6 and 1e6.
    ///
    /// # Examples
    ///
    /// ```
    /// use dists::{Normal, Predictive, Skewed};
    ///
    /// let unskewed = Skewed::new(Normal, 1.0)?;
    /// assert!((unskewed.cdf(-1.0) - Normal.cdf(-1.0)).abs() < 1e-12);
    /// assert!(Skewed::new(Normal, 0.0).is_err());
    /// # Ok::<(), dists::Error>(())
    /// ```
    pub fn new(base: L, skew: f64) -> Result<Self, Error> {
        Ok(Self::unchecked(base, check_skew(skew)?))
    }

    fn unchecked(base: L, skew: f64) -> Self {
        let values = base.values();
        let law = TwoPiece::new(base, skew, |order| L::absolute_moment(order, &values));
        Skewed { law: law.standardized() }
    }
}

/// The mean and the standard deviation that skewing gives a symmetric law.
fn shift_and_scale<L: Base, R: Real>(base: &[R], skew: R) -> (R, R) {
    let mean = L::absolute_moment(skew.constant(1.0), base) * (skew - skew.recip());
    (mean, (skew.square() + skew.square().recip() - 1.0 - mean.square()).sqrt())
}

/// The log density of a [`Skewed`] law.
pub(crate) fn formula<L: Base, R: Real>(z: R, base: &[R], skew: R) -> R {
    let (mean, scale) = shift_and_scale::<L, R>(base, skew);
    let Unskewed { point, ln_factor } = unskew(mean + scale * z, skew);
    L::formula(point, base) + (ln_factor + scale.ln())
}

/// The score of a [`Skewed`] law, whose weight is the symmetric law's at the point that the shock came from. Skewing
/// moves the peak away from zero, so a cusp there would leave the score with no bound.
pub(crate) fn score<'g, L: Base>(z: Expr<'g>, base: &[Expr<'g>], skew: Expr<'g>) -> Option<Score<'g>> {
    let (mean, scale) = shift_and_scale::<L, _>(base, skew);
    let x = mean + scale * z;
    let stretch = x.if_negative(skew, skew.recip());
    let point = (x * stretch).junction();
    let weight = L::weight(point, base)?;
    Some(Score::new(weight * point * (stretch * (scale * z)) - 1.0, weight))
}

/// The base's default, not yet skewed.
impl<L: Symmetric> Default for Skewed<L> {
    fn default() -> Self {
        Self::unchecked(L::default(), 1.0)
    }
}

impl<L: Symmetric> Predictive for Skewed<L> {
    delegate!(law);
}

impl<L: Symmetric> Innovation for Skewed<L> {
    fn name(&self) -> &str {
        L::SKEWED_NAME
    }

    fn parameters(&self) -> Vec<Parameter> {
        [self.law.base.parameters(), vec![skew_parameter(self.law.skew)]].concat()
    }

    fn values(&self) -> Vec<f64> {
        [self.law.base.values(), vec![self.law.skew]].concat()
    }

    fn with_values(&self, values: &[f64]) -> Result<Arc<dyn Innovation>, Error> {
        let last = self.law.base.values().len();
        Error::check_count("parameters of the law", last + 1, values.len())?;
        Ok(Arc::new(Skewed::new(L::build(&values[..last])?, values[last])?))
    }

    fn log_density<'g>(&self, z: Expr<'g>, parameters: &[Expr<'g>]) -> Expr<'g> {
        let last = parameters.len() - 1;
        formula::<L, _>(z, &parameters[..last], parameters[last])
    }

    fn score<'g>(&self, z: Expr<'g>, parameters: &[Expr<'g>]) -> Option<Score<'g>> {
        let last = parameters.len() - 1;
        score::<L>(z, &parameters[..last], parameters[last])
    }
}
