//! Tests of a VaR for several days that is made anew each day.
//!
//! Such forecasts overlap, so one fall makes a run of violations, and their count varies far more than a binomial one.

use std::f64::consts::{PI, SQRT_2};

use garch_core::{Level, Position};
use statrs::function::beta::beta_reg;
use statrs::function::erf::erfc_inv;

use crate::coverage::{
    Christoffersen, TrafficLight, christoffersen, christoffersen_exact, count, count_repeats, traffic_light,
    violations,
};
use crate::error::{at_least, check};
use crate::loss::quantile_losses;
use crate::numeric::mean;
use crate::summary::{SIGNIFICANCE, VarSummary, check_sign_and_units, summarize_var};
use crate::{Error, Test};

/// A jump stays in a sum for all of its days, so heavy tails make longer runs than normal returns do. The runs are
/// taken to be longer by this share of the most that they could be, which keeps the test near its size under both.
const HEAVY_TAIL_ALLOWANCE: f64 = 0.125;
/// The midpoint rule gives the chance of two violations to four digits with this many points.
const POINTS: u32 = 50;
/// A number of runs that is less likely than e to this power adds nothing to a probability.
const NEGLIGIBLE_LN_PROBABILITY: f64 = -40.0;

/// The law of the number of violations of a right VaR: a Poisson number of runs, each of a geometric length. This is
/// the Pólya–Aeppli law.
struct Runs {
    expected: f64,
    mean_length: f64,
}

impl Runs {
    fn new(days: usize, level: Level, horizon: usize) -> Runs {
        let p = level.probability();
        let dispersion = (1.0 - p) * variance_ratio(p, horizon);
        let mean_length = (0.5 * (1.0 + dispersion)).max(1.0);
        Runs { expected: days as f64 * p / mean_length, mean_length }
    }

    /// The probability of at most this many violations.
    fn cdf(&self, violations: usize) -> f64 {
        let mut ln_mass = -self.expected;
        let mut total = ln_mass.exp();
        for runs in 1..=violations {
            ln_mass += (self.expected / runs as f64).ln();
            if ln_mass > NEGLIGIBLE_LN_PROBABILITY {
                // The chance that this many runs have all ended within that many violations.
                let have_ended =
                    beta_reg(runs as f64, (violations - runs + 1) as f64, 1.0 / self.mean_length);
                total += ln_mass.exp() * have_ended;
            }
        }
        total.min(1.0)
    }

    /// Twice the smaller tail, in which the count itself weighs half. Where even no violation at all would not be
    /// rejected, the test can only find too many, and takes the upper tail alone.
    fn p_value(&self, violations: usize) -> f64 {
        let fewer = violations.checked_sub(1).map_or(0.0, |fewer| self.cdf(fewer));
        let below = 0.5 * (fewer + self.cdf(violations));
        if 2.0 * self.cdf(0) >= SIGNIFICANCE { 1.0 - below } else { 2.0 * below.min(1.0 - below) }
    }
}

/// The variance of the number of violations, over that of a binomial count.
fn variance_ratio(p: f64, horizon: usize) -> f64 {
    let z = SQRT_2 * erfc_inv(2.0 * p);
    // Plackett's formula for the covariance of two normal variables' passing z.
    let covariance = |correlation: f64| {
        let step = correlation.asin() / f64::from(POINTS);
        let term = |i: u32| (-z * z / (1.0 + ((f64::from(i) + 0.5) * step).sin())).exp();
        (0..POINTS).map(term).sum::<f64>() * step / (2.0 * PI)
    };
    let days = horizon as f64;
    let covariances: f64 = (1..horizon).map(|lag| covariance(1.0 - lag as f64 / days)).sum();
    let if_normal = 1.0 + 2.0 * covariances / (p * (1.0 - p));
    if_normal + HEAVY_TAIL_ALLOWANCE * (days - if_normal)
}

/// Christoffersen's test on each set of forecasts that are a horizon apart, and so do not overlap. The p-value of the
/// worst is multiplied by the number of sets, by Bonferroni's rule.
fn independence(hits: &[bool], level: Level, horizon: usize) -> Result<Test, Error> {
    let set = |first: usize| -> Vec<bool> { hits.iter().copied().skip(first).step_by(horizon).collect() };
    let mut worst = (0, Test { statistic: 0.0, p_value: 1.0 });
    for first in 0..horizon {
        let test = christoffersen(&set(first), level)?.independence;
        if test.statistic > worst.1.statistic {
            worst = (first, test);
        }
    }
    let (first, asymptotic) = worst;
    let test = christoffersen_exact(&set(first), level).map_or(asymptotic, |exact| exact.independence);
    Ok(Test { p_value: (horizon as f64 * test.p_value).min(1.0), ..test })
}

/// As [`summarize_var`], for a VaR of the sum of `horizon` days' returns that is made each day. `returns` are those sums.
///
/// The rate and the traffic light are judged by a law that allows for runs of violations, and independence on forecasts
/// that do not overlap. The joint p-value is twice the lesser of the two. `asymptotic` and `exact` hold the same tests,
/// and there is no dynamic quantile or duration test.
///
/// # Errors
///
/// As [`summarize_var`], and if there are fewer than twice as many days as the horizon has.
///
/// # Examples
///
/// ```
/// use backtest::{Level, Position, summarize_overlapping_var, summarize_var};
///
/// // Three bad spells in four years, each of which stays in the ten-day return for six days.
/// let sums: Vec<f64> = (0..1000).map(|t| if t % 350 < 6 { -9.0 } else { 2.0 }).collect();
/// let level = Level::new(0.01)?;
/// assert!(summarize_overlapping_var(&sums, &[7.4; 1000], level, Position::Long, 10)?.passed());
/// assert!(!summarize_var(&sums, &[7.4; 1000], level, Position::Long)?.passed());
/// # Ok::<(), backtest::Error>(())
/// ```
pub fn summarize_overlapping_var(
    returns: &[f64],
    var: &[f64],
    level: Level,
    position: Position,
    horizon: usize,
) -> Result<VarSummary, Error> {
    at_least("days in the horizon", horizon, 1)?;
    if horizon == 1 {
        return summarize_var(returns, var, level, position);
    }
    check(&[("the return", returns), ("the VaR", var)], horizon.saturating_mul(2))?;
    check_sign_and_units(returns, var, level)?;

    let hits = violations(returns, var, position)?;
    let violations = count(&hits);
    let runs = Runs::new(hits.len(), level, horizon);
    let ratio = christoffersen(&hits, level)?.unconditional.statistic;
    let unconditional = Test {
        statistic: ratio / variance_ratio(level.probability(), horizon),
        p_value: runs.p_value(violations),
    };
    let independence = independence(&hits, level, horizon)?;
    let conditional = Test {
        statistic: unconditional.statistic + independence.statistic,
        p_value: (2.0 * unconditional.p_value.min(independence.p_value)).min(1.0),
    };
    let tests = Christoffersen { unconditional, independence, conditional };
    Ok(VarSummary {
        level,
        position,
        days: hits.len(),
        violations,
        repeats: count_repeats(&hits),
        quantile_loss: mean(&quantile_losses(returns, var, level, position)?),
        asymptotic: tests,
        exact: Some(tests),
        dynamic_quantile: None,
        duration: None,
        traffic_light: TrafficLight::of(violations, runs.cdf(violations)),
        shortfall: None,
        joint_loss: None,
    })
}

/// As [`traffic_light`], for the violations of a VaR of `horizon` days that is made each day.
///
/// # Errors
///
/// If the horizon has no days, or more than there are.
///
/// # Examples
///
/// ```
/// use backtest::{Level, Zone, overlapping_traffic_light};
///
/// let one_spell: Vec<bool> = (0..250).map(|t| t < 6).collect();
/// assert_eq!(overlapping_traffic_light(&one_spell, Level::new(0.01)?, 1)?.zone, Zone::Yellow);
/// assert_eq!(overlapping_traffic_light(&one_spell, Level::new(0.01)?, 10)?.zone, Zone::Green);
/// # Ok::<(), backtest::Error>(())
/// ```
pub fn overlapping_traffic_light(hits: &[bool], level: Level, horizon: usize) -> Result<TrafficLight, Error> {
    at_least("days in the horizon", horizon, 1)?;
    if horizon == 1 {
        return traffic_light(hits, level);
    }
    at_least("days", hits.len(), horizon)?;
    let violations = count(hits);
    Ok(TrafficLight::of(violations, Runs::new(hits.len(), level, horizon).cdf(violations)))
}
