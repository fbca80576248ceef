//! Whether violations could have been foreseen.

use garch_core::Level;
use rand::rngs::Xoshiro256PlusPlus;
use rand::{Rng, RngExt, SeedableRng};

use crate::coverage::count;
use crate::error::{at_least, check};
use crate::numeric::{Regression, mean, normalized, simulated_p_value};
use crate::{Error, Test};

/// How many draws make a simulated null law.
const DRAWS: usize = 999;
/// The dynamic quantile test turns on pairs of violations a few days apart. Its χ² law holds once this
/// many pairs are expected at each lag.
const ENOUGH_PAIRS: f64 = 10.0;

/// Draws of a statistic under the null. The seed is fixed, so the same data always give the same p-value.
fn null_law(mut draw: impl FnMut(&mut dyn Rng) -> f64) -> Vec<f64> {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
    (0..DRAWS).map(|_| draw(&mut rng)).collect()
}

/// The days of violations that each come with probability `p`, in order.
fn days_at_rate(days: usize, p: f64, rng: &mut dyn Rng) -> Vec<usize> {
    let mut gap = || ((1.0 - rng.random::<f64>()).ln() / (-p).ln_1p()).min(days as f64) as usize;
    std::iter::successors(Some(gap()), |t| Some(t + 1 + gap())).take_while(|&t| t < days).collect()
}

/// This many of the days, chosen at random, in order.
fn days_at_random(days: usize, count: usize, rng: &mut dyn Rng) -> Vec<usize> {
    let mut chosen = rand::seq::index::sample(rng, days, count).into_vec();
    chosen.sort_unstable();
    chosen
}

fn days_of(hits: &[bool]) -> Vec<usize> {
    (0..hits.len()).filter(|&t| hits[t]).collect()
}

/// Engle and Manganelli's (2004) test: the violations, less their rate, regressed on a constant, the
/// VaR and their own `lags`. The p-value is simulated unless violations are so many that its χ² law
/// holds.
///
/// Fails on lists that are unequal, not finite or shorter than `2·lags + 10`, and above 50 lags.
pub fn dynamic_quantile_test(hits: &[bool], var: &[f64], level: Level, lags: usize) -> Result<Test, Error> {
    garch_core::Error::check_count("values in each list", hits.len(), var.len())?;
    if lags > 50 {
        return Err(garch_core::Error::out_of_range("the number of lags", lags as f64, "at most 50").into());
    }
    check(&[("the VaR", var)], 2 * lags + 10)?;
    let len = hits.len();
    let p = level.probability();
    let var = crate::numeric::centred(&normalized(&var[lags..]));
    let rows = (len - lags) as f64;
    let spread = crate::numeric::dot(&var, &var);
    // Days with no violation within reach differ only in their VaR, so two rows stand for them all.
    let fit = |days: &[usize]| {
        let mut near: Vec<usize> =
            days.iter().flat_map(|&t| t..=t + lags).filter(|t| (lags..len).contains(t)).collect();
        near.sort_unstable();
        near.dedup();
        let own: Vec<f64> = near.iter().map(|t| var[t - lags]).collect();
        let rest = (rows - near.len() as f64).sqrt();
        let sum = -own.iter().sum::<f64>();
        let along = if rest > 0.0 { sum / rest } else { 0.0 };
        let across = (spread - crate::numeric::dot(&own, &own) - along * along).max(0.0).sqrt();
        let hit = |lag: usize, less: f64| {
            near.iter()
                .map(|t| f64::from(days.binary_search(&(t - lag)).is_ok()) - less)
                .chain([-less * rest, 0.0])
                .collect()
        };
        let columns =
            [[vec![1.0; near.len()], vec![rest, 0.0]].concat(), [own, vec![along, across]].concat()];
        let (sum, rank) = Regression::new(
            hit(0, p),
            columns.into_iter().chain((1..=lags).map(|lag| hit(lag, 0.0))).collect(),
        )
        .explained(0);
        Test::chi_squared(sum / (p * (1.0 - p)), rank)
    };
    let test = fit(&days_of(hits));
    if len as f64 * p * p >= ENOUGH_PAIRS {
        return Ok(test);
    }
    let draws = null_law(|rng| fit(&days_at_rate(len, p, rng)).statistic);
    Ok(Test { p_value: simulated_p_value(test.statistic, &draws), ..test })
}

/// Christoffersen and Pelletier's (2004) test that the waits between violations have no memory,
/// against a Weibull law. The first and last waits are censored. Fails with fewer than 3 violations.
///
/// The statistic is their likelihood ratio. Waits are whole days, which a Weibull law takes for a
/// memory, so the ratio is not χ² however many there are. The p-value therefore compares its signed
/// root, on both sides, with that of as many violations placed at random.
pub fn duration_test(hits: &[bool]) -> Result<Test, Error> {
    let days = hits.len();
    let violations = count(hits);
    at_least("violations", violations, 3)?;
    let root = weibull_root(&days_of(hits), days);
    let draws = null_law(|rng| weibull_root(&days_at_random(days, violations, rng), days));
    let centre = mean(&draws);
    let distances: Vec<f64> = draws.iter().map(|draw| (draw - centre).abs()).collect();
    Ok(Test { statistic: root * root, p_value: simulated_p_value((root - centre).abs(), &distances) })
}

/// The root of the likelihood ratio of Weibull waits against exponential ones. It is negative when the
/// shape is below 1, as clusters make it.
fn weibull_root(violation_days: &[usize], days: usize) -> f64 {
    /// Evenly spaced violations have no finite best shape.
    const GREATEST_SHAPE: f64 = 10.0;
    let mut waits: Vec<usize> = violation_days.windows(2).map(|pair| pair[1] - pair[0]).collect();
    let complete = waits.len() as f64;
    let sum_of_logs: f64 = waits.iter().map(|&wait| (wait as f64).ln()).sum();
    let censored = [violation_days[0], days - 1 - violation_days[violation_days.len() - 1]];
    waits.extend(censored.into_iter().filter(|&wait| wait > 0));
    // Many waits are equal, so each length is taken once, as its log and its frequency.
    waits.sort_unstable();
    let lengths: Vec<(f64, f64)> =
        waits.chunk_by(|a, b| a == b).map(|equal| ((equal[0] as f64).ln(), equal.len() as f64)).collect();
    // Σ wait^shape, and its first two derivatives by the shape.
    let sums = |shape: f64| {
        let mut sums = [0.0; 3];
        for &(log, frequency) in &lengths {
            let term = frequency * (shape * log).exp();
            sums = [sums[0] + term, sums[1] + term * log, sums[2] + term * log * log];
        }
        sums
    };
    // The scale has a closed form, and what is left is concave in the shape, so Newton's method serves.
    let profile = |shape: f64| complete * (shape / sums(shape)[0]).ln() + shape * sum_of_logs;
    let mut shape = 1.0f64;
    for _ in 0..8 {
        let [mass, first, second] = sums(shape);
        let slope = 1.0 / shape + sum_of_logs / complete - first / mass;
        let curvature = shape.powi(-2) + second / mass - (first / mass).powi(2);
        shape = (shape + slope / curvature).clamp(0.3 * shape, GREATEST_SHAPE);
    }
    (2.0 * (profile(shape) - profile(1.0))).max(0.0).sqrt().copysign(shape - 1.0)
}
