//! What Yang's paper adds to [`Spec::nln_egarch`]: the split of the volatility's effect on the
//! mean, the test for a mixture, and the regression for a cross-section.

use garch_core::{Day, Dynamics, Expr, Parameter, Real, Variance};
use rayon::prelude::*;

use crate::error::within;
use crate::kinship::built_in_law;
use crate::{Error, Estimate, Fit, LikelihoodRatio, Spec, SpecBuilder, stream};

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
    let premium = &fit.estimates()[fit.spec().layout.parts.in_mean?];
    Some(MeanEffects { risk_premium: Estimate { name: "risk_premium".into(), ..premium.clone() }, leverage })
}

/// The regression `y = mu + Σ slope·x + exp(omega/2)·v`, where `v` is NLN with mean zero. Add the
/// regressors with [`SpecBuilder::mean_regressor`]. Another law gives the paper's comparators.
///
/// ```
/// let x: Vec<f64> = (0..100).map(|i| f64::from(i % 7)).collect();
/// let y: Vec<f64> = (0..100).map(|i| 2.0 * f64::from(i % 7) + f64::from(i).sin().powi(3)).collect();
/// let fit = models::nln::cross_section().mean_regressor("x", &x).build()?.fit(&y)?;
/// assert!((fit.estimate("mean.x").unwrap().value - 2.0).abs() < 0.1);
/// # Ok::<(), models::Error>(())
/// ```
pub fn cross_section() -> SpecBuilder {
    Spec::garch().variance(Constant).law(dists::Nln::default())
}

/// A log variance that never moves.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Constant;

impl Variance for Constant {
    fn name(&self) -> &str {
        "constant"
    }

    fn order(&self) -> (usize, usize) {
        (1, 0)
    }

    fn parameters(&self) -> Vec<Parameter> {
        vec![Parameter::new("omega", 0.0).between(-30.0, 30.0)]
    }

    fn news<'g>(&self, parameters: &[Expr<'g>], _: usize, _: Day<'g>) -> Expr<'g> {
        parameters[0].constant(0.0)
    }

    fn step<'g>(&self, parameters: &[Expr<'g>], news: Expr<'g>, _: &[Expr<'g>]) -> Expr<'g> {
        parameters[0] + news
    }

    fn rescale<'g>(&self, parameters: &mut [Expr<'g>], factor: f64) {
        parameters[0] = parameters[0] + 2.0 * factor.ln();
    }

    fn variance<'g>(&self, _: &[Expr<'g>], state: Expr<'g>) -> Expr<'g> {
        state.exp()
    }

    fn state<'g>(&self, _: &[Expr<'g>], variance: Expr<'g>) -> Expr<'g> {
        variance.ln()
    }

    fn dynamics(&self) -> Dynamics {
        Dynamics::LogLinear
    }

    fn uses_raw_law(&self) -> bool {
        true
    }
}

/// The test of normal shocks, `shape = 0`, against the NLN mixture.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct MixtureTest {
    /// The first step: against the mixture with no skew, by χ²(1). A rejection at 5% settles it.
    pub symmetric: LikelihoodRatio,
    /// The likelihood ratio against the full mixture. It is not χ², since `skew` has no meaning
    /// under the null.
    pub statistic: f64,
    /// Where the first step does not settle it, that ratio's simulated law.
    pub simulated: Option<SimulatedNull>,
    /// Whether normal shocks are rejected at 5%.
    pub rejected: bool,
}

/// The likelihood ratio on series drawn from the normal fit.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct SimulatedNull {
    /// The critical values at 10%, 5% and 1%.
    pub critical_values: [f64; 3],
    /// The share of ratios at least as large as the sample's.
    pub p_value: f64,
    /// How many replicates could not be fitted. They are left out.
    pub failed: usize,
}

/// Runs Yang's two-step test. Fails unless the spec has the NLN law with nothing fixed in it, if a
/// fit of the data fails, and with under 19 replicates.
pub fn mixture_test(
    spec: &Spec,
    returns: &[f64],
    replicates: usize,
    seed: u64,
) -> Result<MixtureTest, Error> {
    within("the number of replicates", replicates, 19, 100_000)?;
    let layout = &spec.layout;
    if built_in_law(&*layout.family) != Some("nln")
        || layout.laws.len() > 1
        || layout.fixed[layout.parts.len..].iter().any(Option::is_some)
    {
        return Err(Error::invalid(
            "the mixture test needs one component and the nln law, with its shape and skew free",
        ));
    }
    let normal = spec.to_builder().law(dists::Normal).build()?;
    let skew = layout.parameters[layout.len() - 1].name();
    let symmetric = spec.to_builder().fix(skew, 0.0).build()?;
    let fit = |spec: &Spec, returns: &[f64]| spec.fit(returns)?.accepted();
    let null = fit(&normal, returns)?;
    let symmetric =
        LikelihoodRatio::new(fit(&symmetric, returns)?.log_likelihood() - null.log_likelihood(), 1);
    let statistic =
        (2.0 * (fit(spec, returns)?.log_likelihood() - null.log_likelihood())).max(symmetric.statistic);
    if symmetric.p_value < 0.05 {
        return Ok(MixtureTest { symmetric, statistic, simulated: None, rejected: true });
    }
    let replicate = |index: usize| {
        let drawn =
            null.opening().filter().simulate(null.observations(), &mut stream(seed, index as u64)).ok()?;
        let (series, _) = null.lead().history_with(&drawn);
        Some(2.0 * (fit(spec, &series).ok()?.log_likelihood() - fit(&normal, &series).ok()?.log_likelihood()))
    };
    let mut ratios: Vec<f64> = (0..replicates).into_par_iter().filter_map(replicate).collect();
    if 2 * ratios.len() < replicates {
        return Err(Error::failed("over half of the mixture test's replicates could not be fitted"));
    }
    let p_value = (1 + ratios.iter().filter(|&&ratio| ratio >= statistic - 1e-6).count()) as f64
        / (ratios.len() + 1) as f64;
    let critical_values = [0.9, 0.95, 0.99].map(|p| crate::predict::sample::quantile(&mut ratios, p));
    let simulated = Some(SimulatedNull { critical_values, p_value, failed: replicates - ratios.len() });
    Ok(MixtureTest { symmetric, statistic, simulated, rejected: p_value <= 0.05 })
}
