//! Yang's test of normal shocks against the NLN mixture.

use dists::Normal;
use garch_core::stream;
use rayon::prelude::*;

use crate::error::{Error, within};
use crate::inference::likelihood_ratio::LikelihoodRatio;
use crate::sample::quantile;
use crate::spec::checked::Spec;
use crate::spec::kinship::built_in_law;

/// The size of both steps of the test.
const SIZE: f64 = 0.05;
/// With fewer replicates than this, no simulated p-value can be as low as that size.
const LEAST_REPLICATES: usize = 19;
/// Each replicate is two fits, and this many give a p-value to three places.
const MOST_REPLICATES: usize = 100_000;
/// Ratios this close are equal but for the optimiser's tolerance, as those of zero are.
const TIE: f64 = 1e-6;
/// The quantiles that are the critical values at 10%, 5% and 1%.
const CRITICAL_QUANTILES: [f64; 3] = [0.9, 0.95, 0.99];

/// The test of normal shocks, `shape = 0`, against the NLN mixture.
///
/// ```
/// # let values = [("mu", 0.0), ("omega", 0.1), ("alpha1", 0.1), ("beta1", 0.8), ("shape", 5.0)];
/// # let truth = models::Spec::garch().law(models::dists::StudentT::default()).build()?.model(&values, 1.0)?;
/// # let returns = truth.filter().simulate(2000, &mut models::stream(1, 0))?;
/// // `returns` are 2,000 draws from GARCH(1,1) with alpha1 0.1, beta1 0.8 and t shocks of shape 5.
/// let spec = models::Spec::garch().law(models::dists::Nln::default()).build()?;
/// let test = models::nln::mixture_test(&spec, &returns, 199, 0)?;
/// assert!(test.rejected && test.simulated.is_none());
/// # Ok::<(), models::Error>(())
/// ```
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
///
/// ```
/// # let values = [("mu", 0.0), ("omega", 0.1), ("alpha1", 0.1), ("beta1", 0.8)];
/// # let model = models::Spec::garch().build()?.model(&values, 1.0)?;
/// # let returns = model.filter().simulate(2000, &mut models::stream(1, 0))?;
/// // `returns` are 2,000 draws from GARCH(1,1) with omega 0.1, alpha1 0.1, beta1 0.8 and normal shocks.
/// let spec = models::Spec::garch().law(models::dists::Nln::default()).build()?;
/// let null = models::nln::mixture_test(&spec, &returns[..300], 19, 0)?.simulated.unwrap();
/// assert!(null.p_value > 0.05 && null.critical_values.is_sorted());
/// # Ok::<(), models::Error>(())
/// ```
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

/// Runs Yang's two-step test. [`MixtureTest`] has an example.
///
/// # Errors
///
/// Unless the spec has the NLN law with nothing fixed in it, if a fit of the data fails, and with under 19
/// replicates.
pub fn mixture_test(
    spec: &Spec,
    returns: &[f64],
    replicates: usize,
    seed: u64,
) -> Result<MixtureTest, Error> {
    within("the number of replicates", replicates, LEAST_REPLICATES, MOST_REPLICATES)?;
    let layout = &spec.layout;
    let is_law_free = layout.laws[0].clone().all(|i| layout.is_free(i));
    if built_in_law(&*layout.family) != Some("nln") || layout.laws.len() > 1 || !is_law_free {
        return Err(Error::invalid(
            "the mixture test needs one component and the nln law, with its shape and skew free",
        ));
    }
    if layout.has_measure {
        return Err(Error::invalid(
            "the mixture test's null is simulated without a measure: drop the measure",
        ));
    }
    let normal = spec.to_builder().law(Normal).build()?;
    let skew = layout.parameters[layout.len() - 1].name();
    let without_skew = spec.to_builder().fix(skew, 0.0).build()?;

    let null = normal.fit(returns)?.accepted()?;
    let symmetric = LikelihoodRatio::new(peak_value(&without_skew, returns)? - null.log_likelihood(), 1);
    let statistic = (2.0 * (peak_value(spec, returns)? - null.log_likelihood())).max(symmetric.statistic);
    if symmetric.p_value < SIZE {
        return Ok(MixtureTest { symmetric, statistic, simulated: None, rejected: true });
    }

    let replicate = |index: usize| {
        let drawn =
            null.opening().filter().simulate(null.observations(), &mut stream(seed, index as u64)).ok()?;
        let (series, _) = null.lead().history_with(&drawn);
        Some(2.0 * (peak_value(spec, &series).ok()? - peak_value(&normal, &series).ok()?))
    };
    let mut ratios: Vec<f64> = (0..replicates).into_par_iter().filter_map(replicate).collect();
    if 2 * ratios.len() < replicates {
        return Err(Error::failed("over half of the mixture test's replicates could not be fitted"));
    }
    let as_large = ratios.iter().filter(|&&ratio| ratio >= statistic - TIE).count();
    let p_value = (as_large + 1) as f64 / (ratios.len() + 1) as f64;
    let critical_values = CRITICAL_QUANTILES.map(|p| quantile(&mut ratios, p));
    let simulated = Some(SimulatedNull { critical_values, p_value, failed: replicates - ratios.len() });
    Ok(MixtureTest { symmetric, statistic, simulated, rejected: p_value <= SIZE })
}

fn peak_value(spec: &Spec, returns: &[f64]) -> Result<f64, Error> {
    Ok(spec.fit(returns)?.accepted()?.log_likelihood())
}
