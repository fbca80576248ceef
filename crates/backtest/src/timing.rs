//! Whether violations could have been foreseen.

use garch_core::Level;
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use crate::coverage::count;
use crate::error::{at_least, check};
use crate::numeric::{Regression, normalized};
use crate::{Error, Test};

/// With fewer violations than this expected, a χ² p-value is too far off, and it is simulated.
const FEW: f64 = 250.0;
const DRAWS: usize = 999;

/// The share of statistics from independent violations that are as large as `test`'s. The seed is
/// fixed, so the same data always give the same p-value.
fn simulated(test: Test, days: usize, p: f64, statistic: impl Fn(&[usize]) -> Option<f64>) -> Test {
    if days as f64 * p >= FEW {
        return test;
    }
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
    let mut draw = || {
        let mut gap = || ((1.0 - rng.random::<f64>()).ln() / (-p).ln_1p()).min(days as f64) as usize;
        statistic(
            &std::iter::successors(Some(gap()), |t| Some(t + 1 + gap()))
                .take_while(|&t| t < days)
                .collect::<Vec<_>>(),
        )
    };
    let null: Vec<f64> = (0..DRAWS).filter_map(|_| draw()).collect();
    let larger = null.iter().filter(|&&other| other >= test.statistic - 1e-9).count();
    Test { p_value: (larger + 1) as f64 / (null.len() + 1) as f64, ..test }
}

fn days_of(hits: &[bool]) -> Vec<usize> {
    (0..hits.len()).filter(|&t| hits[t]).collect()
}

/// Engle and Manganelli's (2004) test: the violations, less their rate, regressed on a constant, the
/// VaR and their own `lags`. The p-value is simulated where under 250 are expected.
///
/// Fails on lists that are unequal, not finite or shorter than `2·lags + 10`, and above 50 lags.
pub fn dynamic_quantile_test(hits: &[bool], var: &[f64], level: Level, lags: usize) -> Result<Test, Error> {
    garch_core::Error::check_count("values in each list", hits.len(), var.len())?;
    if lags > 50 {
        return Err(garch_core::Error::out_of_range("the number of lags", lags as f64, "at most 50").into());
    }
    check(&[("the VaR", var)], 2 * lags + 10)?;
    let (len, p, var) = (hits.len(), level.probability(), crate::numeric::centred(&normalized(&var[lags..])));
    let (rows, spread) = ((len - lags) as f64, crate::numeric::dot(&var, &var));
    // Days with no violation within reach differ only in their VaR, so two rows stand for them all.
    let fit = |days: &[usize]| {
        let mut near: Vec<usize> =
            days.iter().flat_map(|&t| t..=t + lags).filter(|t| (lags..len).contains(t)).collect();
        near.sort_unstable();
        near.dedup();
        let own: Vec<f64> = near.iter().map(|t| var[t - lags]).collect();
        let (rest, sum) = ((rows - near.len() as f64).sqrt(), -own.iter().sum::<f64>());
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
    Ok(simulated(fit(&days_of(hits)), len, p, |days| Some(fit(days).statistic)))
}

/// Christoffersen and Pelletier's (2004) test that the waits between violations have no memory,
/// against a Weibull law. The first and last waits are censored. The p-value is simulated where there
/// are under 250 violations. Fails with fewer than 3.
pub fn duration_test(hits: &[bool]) -> Result<Test, Error> {
    at_least("violations", count(hits), 3)?;
    let ratio = |days: &[usize]| {
        (days.len() >= 3).then_some(())?;
        let waits: Vec<f64> = days.windows(2).map(|pair| ((pair[1] - pair[0]) as f64).ln()).collect();
        let censored = [*days.first()?, hits.len() - 1 - days.last()?].into_iter().filter(|&wait| wait > 0);
        let all: Vec<f64> = censored.map(|wait| (wait as f64).ln()).chain(waits.iter().copied()).collect();
        let (count, total) = (waits.len() as f64, waits.iter().sum::<f64>());
        let moment =
            |shape: f64, power: i32| all.iter().map(|log| (shape * log).exp() * log.powi(power)).sum::<f64>();
        // The scale has a closed form, and what is left is concave in the shape.
        let profile = |shape: f64| count * (shape / moment(shape, 0)).ln() + shape * total;
        let mut shape = 1.0f64;
        for _ in 0..8 {
            let [mass, first, second] = [0, 1, 2].map(|power| moment(shape, power));
            let (slope, bend) = (
                1.0 / shape + total / count - first / mass,
                shape.powi(-2) + second / mass - (first / mass).powi(2),
            );
            shape = (shape + slope / bend).clamp(0.3 * shape, 10.0);
        }
        Some(2.0 * (profile(shape) - profile(1.0)))
    };
    let test = Test::chi_squared(ratio(&days_of(hits)).unwrap_or(0.0), 1);
    Ok(simulated(test, hits.len(), count(hits) as f64 / (hits.len() + 1) as f64, ratio))
}
