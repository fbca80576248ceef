//! The settings of an SNM law.

use std::ops::RangeInclusive;
use std::sync::Arc;

use dists::{Innovation, Skewed, StudentT};

use crate::error::Error;

/// The lowest floor on the scales. The fourth powers in a Hessian stay finite down to here.
pub(crate) const LEAST_FLOOR: f64 = 1e-8;
/// A law of variance 1 needs room for scales on both sides of 1.
const HIGHEST_FLOOR: f64 = 0.9;
/// Low enough for the calm days of real series, and high enough that tied returns make no spike.
const DEFAULT_FLOOR: f64 = 0.1;
/// The manual's page on risk gives the scores behind this share.
const DEFAULT_TAIL_GUARD: f64 = 0.85;

/// Priors worth from 100 to 1,000 returns forecast about equally well.
pub(crate) const USUAL_WORTH: f64 = 300.0;
/// Below this worth the prior does next to nothing, and above it the law is the t.
const WORTHS: RangeInclusive<f64> = 1.0..=1e6;

/// A scale normal mixture (SNM) whose mixing law is estimated with no assumption on its shape.
///
/// | Setting | Default | Range |
/// |---|---|---|
/// | [`symmetric`](Self::symmetric) or [`skewed`](Self::skewed) | | |
/// | [`min_scale`](Self::min_scale) | 0.1 | 1e-8 to 0.9 |
/// | [`tail_guard`](Self::tail_guard) | 0.85 | at least 0 and below 1 |
/// | [`shrink`](Self::shrink) | none; 300 under a [prior](crate::SpecBuilder::prior) | 1 to 1e6 |
///
/// # Errors
///
/// [`SpecBuilder::build`](crate::SpecBuilder::build) refuses a setting out of range.
///
/// # Examples
///
/// ```
/// use models::{Snm, Spec};
///
/// # let values = [("mu", 0.0), ("omega", 0.1), ("alpha1", 0.1), ("beta1", 0.8), ("shape", 5.0)];
/// # let truth = models::Spec::garch().law(models::dists::StudentT::default()).build()?.model(&values, 1.0)?;
/// # let returns = truth.filter().simulate(2000, &mut models::stream(1, 0))?;
/// // `returns` are 2,000 draws from GARCH(1,1) with alpha1 0.1, beta1 0.8 and t shocks of shape 5.
/// let fit = Spec::garch().snm(Snm::symmetric().tail_guard(0.0)).build()?.fit(&returns)?;
/// assert!(fit.mixing().unwrap().scales().len() > 1);
/// assert!(fit.model().tail_guard().is_none());
/// # Ok::<(), models::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Snm {
    pub(crate) skewed: bool,
    pub(crate) min_scale: f64,
    pub(crate) tail_guard: f64,
    pub(crate) worth: Option<f64>,
}

impl Snm {
    /// The symmetric law.
    pub fn symmetric() -> Snm {
        Snm { skewed: false, min_scale: DEFAULT_FLOOR, tail_guard: DEFAULT_TAIL_GUARD, worth: None }
    }

    /// The law with a `skew` parameter. Its mode is zero, so `mu` is the mode and not the mean.
    pub fn skewed() -> Snm {
        Snm { skewed: true, ..Snm::symmetric() }
    }

    /// The floor on the scales, for a law of variance 1. Without one the likelihood has no bound.
    /// The default is 0.1. Where a jump holds most of the variance, it applies to the other days.
    #[must_use]
    pub fn min_scale(self, min_scale: f64) -> Snm {
        Snm { min_scale, ..self }
    }

    /// The share, in forecasts, of the same model fitted with Student-t shocks, which are skewed if
    /// this law is. It guards against returns larger than any seen. The default is 0.85, and 0 gives
    /// the plain mixture. It changes no estimate.
    #[must_use]
    pub fn tail_guard(self, tail_guard: f64) -> Snm {
        Snm { tail_guard, ..self }
    }

    /// Shrinks the mixing law toward that of a Student-t law, by a Dirichlet prior that is worth this many returns.
    ///
    /// The model is first fitted with t shocks, which are skewed if this law is, and keeps those estimates. The weights
    /// are then the posterior mode for its shocks, on a grid of scales. The law has the t's tails, so it takes no tail
    /// guard. Its variance is left as the weights make it, near 1.
    ///
    /// ```
    /// use models::{Snm, Spec, dists::StudentT};
    ///
    /// # let values = [("mu", 0.0), ("omega", 0.1), ("alpha1", 0.1), ("beta1", 0.8), ("shape", 5.0)];
    /// # let truth = Spec::garch().law(StudentT::default()).build()?.model(&values, 1.0)?;
    /// # let returns = truth.filter().simulate(2000, &mut models::stream(1, 0))?;
    /// // `returns` are 2,000 draws from GARCH(1,1) with t shocks of shape 5.
    /// let student = Spec::garch().law(StudentT::default()).build()?.fit(&returns)?;
    /// let shrunk = Spec::garch().snm(Snm::symmetric().shrink(300.0)).build()?.fit(&returns)?;
    /// assert!(shrunk.log_likelihood() > student.log_likelihood() && shrunk.max_gradient() < Some(1e-4));
    /// # Ok::<(), models::Error>(())
    /// ```
    #[must_use]
    pub fn shrink(self, worth: f64) -> Snm {
        Snm { worth: Some(worth), ..self }
    }

    /// The t law that is as skewed as this law may be.
    pub(crate) fn student(&self) -> Arc<dyn Innovation> {
        if self.skewed { Arc::new(Skewed::<StudentT>::default()) } else { Arc::new(StudentT::default()) }
    }

    pub(crate) fn check(&self) -> Result<(), Error> {
        if let Some(worth) = self.worth.filter(|worth| !WORTHS.contains(worth)) {
            return Err(Error::range("the worth of the mixing law's prior", worth, "from 1 to 1e6"));
        }
        if !(LEAST_FLOOR..=HIGHEST_FLOOR).contains(&self.min_scale) {
            return Err(Error::range("the floor on scales", self.min_scale, "from 1e-8 to 0.9"));
        }
        if !(0.0..1.0).contains(&self.tail_guard) {
            return Err(Error::range("the tail guard's share", self.tail_guard, "at least 0 and below 1"));
        }
        Ok(())
    }
}
