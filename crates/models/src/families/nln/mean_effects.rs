//! The split of the volatility's effect on the mean.

use crate::inference::estimate::Estimate;
use crate::model::fit::Fit;

/// The two parts of the mean's slope on the volatility.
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
pub fn mean_effects(fit: &Fit) -> Option<MeanEffects> {
    let leverage = Estimate { name: "leverage".into(), ..fit.lead().review().raw_mean.clone()? };
    let premium = &fit.estimates()[fit.spec().layout.places.in_mean?];
    Some(MeanEffects { risk_premium: Estimate { name: "risk_premium".into(), ..premium.clone() }, leverage })
}
