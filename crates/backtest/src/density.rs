//! Tests on the probability transforms: each day's forecast cdf at that day's return.

use std::f64::consts::SQRT_2;

use garch_core::{Level, Position};
use statrs::function::erf::erfc_inv;

use crate::error::{check, require};
use crate::numeric::{binomial_mass, dot, mean};
use crate::regression::regress;
use crate::{Error, Test};

/// Fewer transforms than this say nothing about a forecast law.
const FEWEST_DAYS: usize = 10;
/// Transforms are kept this far from 0 and 1, where the normal score is infinite. It is the spacing of
/// `f64` below 1.
const EDGE: f64 = 1e-16;
/// With more expected violations than this, their total depth is near enough to normal.
const MOST_EXPECTED_FOR_EXACT: f64 = 15.0;
/// Where at most 15 violations are expected, more than this many have no probability to speak of.
const MOST_VIOLATIONS: usize = 100;

fn check_transforms(transforms: &[f64]) -> Result<(), Error> {
    check(&[("the transform", transforms)], FEWEST_DAYS)?;
    require("the transform", transforms, |u| (0.0..=1.0).contains(&u), "from 0 to 1")
}

/// Berkowitz's (2001) test that the transforms' normal scores have mean 0, variance 1 and no
/// first-order autocorrelation, given the first. Transforms are kept 1e-16 from 0 and 1.
///
/// # Errors
///
/// [`Error::TooFew`] on fewer than 10 transforms, and [`Error::Value`] if one is not from 0 to 1.
///
/// # Examples
///
/// ```
/// // Returns that never leave the middle of their forecast laws: those laws are too wide.
/// let transforms: Vec<f64> = (0..100).map(|day| 0.5 + 0.1 * f64::from(day * day).sin()).collect();
/// assert!(backtest::berkowitz(&transforms)?.p_value < 0.001);
/// # Ok::<(), backtest::Error>(())
/// ```
pub fn berkowitz(transforms: &[f64]) -> Result<Test, Error> {
    check_transforms(transforms)?;
    let scores: Vec<f64> =
        transforms.iter().map(|u| -SQRT_2 * erfc_inv(2.0 * u.clamp(EDGE, 1.0 - EDGE))).collect();
    let len = scores.len() - 1;
    let today = &scores[1..];
    let yesterday = &scores[..len];
    let variance = regress(today, &[&vec![1.0; len], yesterday]).residual_squares() / len as f64;
    let likelihood_ratio = dot(today, today) - len as f64 * (variance.ln() + 1.0);
    Ok(Test::chi_squared(likelihood_ratio, 3))
}

/// Du and Escanciano's (2017) test of expected shortfall. A violation counts for how deep into the
/// tail it fell, from 0 to 1, and the statistic is the standardised mean of those depths: positive
/// when losses were worse than forecast. The p-value is two-sided, and exact for up to 15 expected
/// violations.
///
/// # Errors
///
/// [`Error::TooFew`] on fewer than 10 transforms, and [`Error::Value`] if one is not from 0 to 1.
///
/// # Examples
///
/// ```
/// use backtest::{Level, Position, shortfall_test};
///
/// let level = Level::new(0.05)?;
/// let even: Vec<f64> = (0..200).map(|day| (f64::from(day) + 0.5) / 200.0).collect();
/// assert!(shortfall_test(&even, level, Position::Long)?.statistic.abs() < 1e-12);
///
/// let too_low: Vec<f64> = even.iter().map(|u| u * u).collect();
/// let test = shortfall_test(&too_low, level, Position::Long)?;
/// assert!(test.statistic > 0.0 && test.p_value < 0.001);
/// # Ok::<(), backtest::Error>(())
/// ```
pub fn shortfall_test(transforms: &[f64], level: Level, position: Position) -> Result<Test, Error> {
    check_transforms(transforms)?;
    let p = level.probability();
    let depth = |&u: &f64| {
        let tail = if position == Position::Long { u } else { 1.0 - u };
        (1.0 - tail / p).max(0.0)
    };
    let depths: Vec<f64> = transforms.iter().map(depth).collect();
    let average = mean(&depths);
    let days = transforms.len() as f64;
    // Under a right forecast, a day's depth has mean p/2 and this variance.
    let variance = p * (1.0 / 3.0 - 0.25 * p);
    let statistic = (average - 0.5 * p) * (days / variance).sqrt();
    if days * p > MOST_EXPECTED_FOR_EXACT {
        return Ok(Test { statistic, p_value: libm::erfc(statistic.abs() / SQRT_2) });
    }
    let total = average * days;
    let below = total_depth_cdf(total, transforms.len(), p);
    let above = if total > 0.0 { 1.0 - below } else { 1.0 };
    Ok(Test { statistic, p_value: (2.0 * below.min(above)).clamp(0.0, 1.0) })
}

/// The probability that the depths of a right forecast sum to at most `total`.
///
/// The sum is that of a binomial number of uniforms. The cdf `Fₖ` of `k` uniforms has a recursion with no
/// cancellation: `k·Fₖ(x) = x·Fₖ₋₁(x) + (k − x)·Fₖ₋₁(x − 1)`.
fn total_depth_cdf(total: f64, days: usize, p: f64) -> f64 {
    // Entry `j` is `Fₖ(total − j)`, starting from `k = 0`.
    let mut cdf: Vec<f64> = (0..=MOST_VIOLATIONS + 1).map(|j| f64::from(total >= j as f64)).collect();
    let mut probability = 0.0;
    for k in 0..=days.min(MOST_VIOLATIONS) {
        probability += cdf[0] * binomial_mass(days, k, p);
        let next = (k + 1) as f64;
        for j in 0..MOST_VIOLATIONS + 1 {
            let x = (total - j as f64).clamp(0.0, next);
            cdf[j] = (x * cdf[j] + (next - x) * cdf[j + 1]) / next;
        }
    }
    probability
}
