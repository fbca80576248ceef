//! The summary of one parameter's draws.

use crate::inference::interval::Interval;
use crate::sample::{mean, variance};

/// The share of the draws that the interval holds.
const COVERAGE: f64 = 0.9;
/// A chain whose draws are still correlated at this lag is of no use, so longer ones are not worth their time.
const LONGEST_LAG: usize = 2000;

/// One parameter's posterior.
///
/// ```
/// # let values = [("mu", 0.0), ("omega", 0.1), ("alpha1", 0.1), ("beta1", 0.8)];
/// # let model = models::Spec::garch().build()?.model(&values, 1.0)?;
/// # let returns = model.filter().simulate(2000, &mut models::stream(1, 0))?;
/// # let fit = models::Spec::garch().build()?.fit(&returns)?;
/// // `fit` is the GARCH(1,1) fit of 2,000 draws with omega 0.1, alpha1 0.1, beta1 0.8 and normal shocks.
/// for posterior in models::mcmc::Sampler::new(1000).run(&fit)? {
///     assert!(posterior.r_hat.unwrap() < 1.05 && posterior.effective_size > 100.0);
/// }
/// # Ok::<(), models::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Posterior {
    /// The name.
    pub name: String,
    /// The draws, one chain after another.
    pub draws: Vec<f64>,
    /// Their mean.
    pub mean: f64,
    /// Their standard deviation.
    pub std_dev: f64,
    /// Their median, and the central 90%.
    pub interval: Interval,
    /// Split R-hat. Above 1.05, the chains disagree: draw more. `None` if no chain moved.
    pub r_hat: Option<f64>,
    /// The effective sample size, by Geyer's initial positive sequence.
    pub effective_size: f64,
}

impl Posterior {
    /// From chains that each have `length` draws.
    pub(super) fn of(name: &str, draws: Vec<f64>, length: usize) -> Posterior {
        let halves: Vec<&[f64]> =
            draws.chunks(length).flat_map(|chain| chain.chunks_exact(length / 2)).collect();
        let means: Vec<f64> = halves.iter().map(|half| mean(half)).collect();
        let variances: Vec<f64> = halves.iter().map(|half| variance(half)).collect();
        let within_halves = mean(&variances);
        let between_halves = variance(&means) * means.len() as f64 / (means.len() - 1) as f64;
        let total = within_halves + between_halves;

        let has_moved = draws.iter().any(|&draw| draw != draws[0]) && within_halves > 0.0;
        let effective_size =
            if has_moved { draws.len() as f64 / autocorrelation_time(&halves, total) } else { 0.0 };
        Posterior {
            name: name.into(),
            mean: mean(&draws),
            std_dev: variance(&draws).sqrt(),
            interval: Interval::of(draws.clone(), COVERAGE),
            r_hat: has_moved.then(|| (total / within_halves).sqrt()),
            effective_size,
            draws,
        }
    }
}

/// How many draws are worth one independent draw, by Geyer's initial positive sequence.
fn autocorrelation_time(chains: &[&[f64]], total_variance: f64) -> f64 {
    let length = chains[0].len();
    // From the variogram, which also counts disagreement between the chains.
    let correlation = |lag: usize| {
        let pairs = chains.iter().flat_map(|chain| chain.iter().zip(&chain[lag..]));
        let squares: f64 = pairs.map(|(earlier, later)| (earlier - later).powi(2)).sum();
        1.0 - squares / (2.0 * total_variance * (chains.len() * (length - lag)) as f64)
    };
    let mut sum = 0.0;
    for i in 0..length.min(LONGEST_LAG) / 2 {
        let pair = correlation(2 * i) + correlation(2 * i + 1);
        if !(pair > 0.0) {
            break;
        }
        sum += pair;
    }
    (2.0 * sum - 1.0).max(1.0)
}
