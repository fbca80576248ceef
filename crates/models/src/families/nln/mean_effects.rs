//! The split of the volatility's effect on the mean.

use crate::inference::estimate::Estimate;
use crate::model::fit::Fit;

/// The two parts of the mean's slope on the volatility.
///
/// ```
/// # let values = [("mu", 0.0), ("omega", 0.1), ("alpha1", 0.1), ("beta1", 0.8), ("shape", 5.0)];
/// # let truth = models::Spec::garch().law(models::dists::StudentT::default()).build()?.model(&values, 1.0)?;
/// # let returns = truth.filter().simulate(2000, &mut models::stream(1, 0))?;
/// // `returns` are 2,000 draws from GARCH(1,1) with alpha1 0.1, beta1 0.8 and t shocks of shape 5.
/// let fit = models::Spec::nln_egarch().build()?.fit(&returns)?;
/// let effects = models::nln::mean_effects(&fit).unwrap();
/// // These returns have no risk premium, and symmetric shocks.
/// assert!(effects.risk_premium.z.unwrap().abs() < 3.0 && effects.leverage.z.unwrap().abs() < 3.0);
/// # Ok::<(), models::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct MeanEffects {
    /// δ, the reward for risk that is known beforehand. It is `in_mean`.
    pub risk_premium: Estimate,
    /// c₁, which comes from the correlation between the shock and the same day's variance.
    pub leverage: Estimate,
}

/// The risk premium and the leverage term, with standard errors by the delta method. `None` unless
/// the fit has the NLN law, the damped recursion, and volatility in the mean.
///
/// [`MeanEffects`] has an example.
pub fn mean_effects(fit: &Fit) -> Option<MeanEffects> {
    let leverage = Estimate { name: "leverage".into(), ..fit.lead().review().raw_mean.clone()? };
    let premium = &fit.estimates()[fit.spec().layout.places.in_mean?];
    Some(MeanEffects { risk_premium: Estimate { name: "risk_premium".into(), ..premium.clone() }, leverage })
}
