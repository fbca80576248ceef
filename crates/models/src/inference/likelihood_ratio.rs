//! The likelihood-ratio statistic and its p-value.

use statrs::function::gamma::gamma_ur;

/// A likelihood-ratio test.
///
/// ```
/// use models::{Spec, dists::StudentT};
///
/// # let values = [("mu", 0.0), ("omega", 0.1), ("alpha1", 0.1), ("beta1", 0.8), ("shape", 5.0)];
/// # let truth = models::Spec::garch().law(models::dists::StudentT::default()).build()?.model(&values, 1.0)?;
/// # let returns = truth.filter().simulate(2000, &mut models::stream(1, 0))?;
/// // `returns` are 2,000 draws from GARCH(1,1) with alpha1 0.1, beta1 0.8 and t shocks of shape 5.
/// let normal = Spec::garch().build()?.fit(&returns)?;
/// let student = Spec::garch().law(StudentT::default()).build()?.fit(&returns)?;
/// let test = student.likelihood_ratio(&normal)?;
/// assert!(test.degrees_of_freedom == 1 && test.p_value < 0.001);
/// # Ok::<(), models::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct LikelihoodRatio {
    /// Twice the gain in log-likelihood.
    pub statistic: f64,
    /// How many more parameters are free.
    pub degrees_of_freedom: usize,
    /// From the χ² law. It is too high where the smaller model lies on a bound, as the normal does in
    /// the t.
    pub p_value: f64,
    /// Whether that law holds. It does not where the smaller model leaves a parameter with no meaning,
    /// as it does in a mixture: the p-value may then be too low, and is no test. Nor is it known to hold for a user's
    /// law against the normal one, unless that law is normal at its neutral values.
    pub is_regular: bool,
}

impl LikelihoodRatio {
    /// From the gain in log-likelihood.
    pub(crate) fn new(gain: f64, degrees_of_freedom: usize) -> LikelihoodRatio {
        let p_value = if gain == f64::INFINITY {
            0.0
        } else if gain > 0.0 {
            gamma_ur(0.5 * degrees_of_freedom as f64, gain)
        } else {
            1.0
        };
        LikelihoodRatio { statistic: 2.0 * gain.max(0.0), degrees_of_freedom, p_value, is_regular: true }
    }
}
