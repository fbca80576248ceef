//! Tests on the probability transforms: each day's forecast cdf at that day's return.

use std::f64::consts::SQRT_2;

use garch_core::{Level, Position};
use statrs::function::erf::erfc_inv;

use crate::error::{check, require};
use crate::numeric::{Regression, dot, ln_choose, mean};
use crate::{Error, Test};

fn check_transforms(transforms: &[f64]) -> Result<(), Error> {
    check(&[("the transform", transforms)], 10)?;
    require("the transform", transforms, |u| (0.0..=1.0).contains(&u), "from 0 to 1")
}

/// Berkowitz's (2001) test that the transforms' normal scores have mean 0, variance 1 and no
/// first-order autocorrelation, given the first. Transforms are kept 1e-16 from 0 and 1.
///
/// Fails on fewer than 10, and on one outside [0, 1].
pub fn berkowitz(transforms: &[f64]) -> Result<Test, Error> {
    check_transforms(transforms)?;
    let scores: Vec<f64> =
        transforms.iter().map(|u| -SQRT_2 * erfc_inv(2.0 * u.clamp(1e-16, 1.0 - 1e-16))).collect();
    let later = &scores[1..];
    let len = scores.len() - 1;
    let variance = Regression::new(later.to_vec(), vec![vec![1.0; len], scores[..len].to_vec()])
        .residual_squares
        / len as f64;
    Ok(Test::chi_squared(dot(later, later) - len as f64 * (variance.ln() + 1.0), 3))
}

/// Du and Escanciano's (2017) test of expected shortfall. A violation counts for how deep into the
/// tail it fell, from 0 to 1, and the statistic is the standardised mean of those depths: positive
/// when losses were worse than forecast. The p-value is two-sided, and exact for up to 15 expected
/// violations. Fails as [`berkowitz`] does.
pub fn shortfall_test(transforms: &[f64], level: Level, position: Position) -> Result<Test, Error> {
    check_transforms(transforms)?;
    let p = level.probability();
    let days = transforms.len();
    let depth = |&u: &f64| (1.0 - if position == Position::Long { u } else { 1.0 - u } / p).max(0.0);
    let average = mean(&transforms.iter().map(depth).collect::<Vec<f64>>());
    let len = days as f64;
    let statistic = (average - 0.5 * p) * (len / (p * (1.0 / 3.0 - 0.25 * p))).sqrt();
    if len * p > 15.0 {
        return Ok(Test { statistic, p_value: libm::erfc(statistic.abs() / SQRT_2) });
    }
    // The total is a binomial number of uniforms. Their cdf has a recursion with no cancellation.
    let total = average * len;
    let mut cdf: Vec<f64> = (0..=101).map(|j| f64::from(total >= f64::from(j))).collect();
    let mut below = 0.0;
    for k in 0..=days.min(100) {
        below += cdf[0] * (ln_choose(days, k) + k as f64 * p.ln() + (days - k) as f64 * (-p).ln_1p()).exp();
        let next = (k + 1) as f64;
        for j in 0..101 {
            let x = (total - j as f64).clamp(0.0, next);
            cdf[j] = (x * cdf[j] + (next - x) * cdf[j + 1]) / next;
        }
    }
    let above = if total > 0.0 { 1.0 - below } else { 1.0 };
    Ok(Test { statistic, p_value: (2.0 * below.min(above)).clamp(0.0, 1.0) })
}
