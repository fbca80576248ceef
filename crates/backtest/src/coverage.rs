//! Whether VaR is exceeded as often as it should be.

use std::fmt;

use garch_core::{Level, Position};

use crate::error::{at_least, check, out_of_range};
use crate::numeric::{binomial_mass, ln_choose, reaches, x_ln_y};
use crate::{Error, Test};

/// A likelihood ratio this small is the rounding error of one that is zero.
const ZERO_RATIO: f64 = 1e-11;
/// The work for exact p-values grows with the expected violations. By this many, the χ² law is accurate.
const MOST_EXPECTED_VIOLATIONS: f64 = 2000.0;
/// A count of violations whose log probability is below this adds nothing to a p-value.
const NEGLIGIBLE_LN_PROBABILITY: f64 = -60.0;
/// Counts of repeats are summed to this many standard deviations from their mean, which leaves out under
/// 1e-20 of the sequences.
const REPEAT_DEVIATIONS: f64 = 10.0;
/// The sum takes this many more counts of repeats, for the long tail that a small mean gives.
const REPEAT_MARGIN: f64 = 20.0;
/// The cumulative probability at which the Basel Committee's yellow zone starts.
const YELLOW_FROM: f64 = 0.95;
/// The cumulative probability at which the Basel Committee's red zone starts.
const RED_FROM: f64 = 0.9999;

/// For each day, whether the position lost more than its VaR.
///
/// # Errors
///
/// If the lists are empty or differ in length, or a value is not finite.
///
/// # Examples
///
/// ```
/// use backtest::{Position, violations};
///
/// let returns = [-3.0, -2.0, 2.5];
/// assert_eq!(violations(&returns, &[2.0; 3], Position::Long)?, [true, false, false]);
/// assert_eq!(violations(&returns, &[2.0; 3], Position::Short)?, [false, false, true]);
/// # Ok::<(), backtest::Error>(())
/// ```
pub fn violations(returns: &[f64], var: &[f64], position: Position) -> Result<Vec<bool>, Error> {
    check(&[("the return", returns), ("the VaR", var)], 1)?;
    Ok(returns.iter().zip(var).map(|(&value, &var)| position.loss(value) > var).collect())
}

/// Christoffersen's (1998) likelihood-ratio tests.
///
/// ```
/// use backtest::{Level, christoffersen};
///
/// // Five violations in 500 days is the right rate, but these come in a row.
/// let hits: Vec<bool> = (0..500).map(|day| (100..105).contains(&day)).collect();
/// let tests = christoffersen(&hits, Level::new(0.01)?)?;
/// assert!(tests.unconditional.p_value > 0.99);
/// assert!(tests.independence.p_value < 0.001 && tests.conditional.p_value < 0.001);
/// # Ok::<(), backtest::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Christoffersen {
    /// Whether violations come at the stated rate: Kupiec's test.
    pub unconditional: Test,
    /// Whether one makes another more likely the next day.
    pub independence: Test,
    /// Both at once. Its statistic is the sum of theirs.
    pub conditional: Test,
}

/// How many violations there are.
pub(crate) fn count(hits: &[bool]) -> usize {
    hits.iter().filter(|&&hit| hit).count()
}

/// On how many days a violation followed another.
pub(crate) fn count_repeats(hits: &[bool]) -> usize {
    hits.windows(2).filter(|pair| pair[0] && pair[1]).count()
}

/// The likelihood ratios behind the fields of [`Christoffersen`].
#[derive(Clone, Copy)]
struct Ratios {
    unconditional: f64,
    independence: f64,
    conditional: f64,
}

/// All that the three statistics see of a sequence of violations.
#[derive(Clone, Copy)]
struct Pattern {
    days: usize,
    violations: usize,
    /// How many runs of consecutive violations there are.
    runs: usize,
    /// Whether the first day is a violation, as 1 or 0.
    opens: usize,
    /// Whether the last day is a violation, as 1 or 0.
    closes: usize,
}

impl Pattern {
    fn of(hits: &[bool]) -> Result<Pattern, Error> {
        at_least("days", hits.len(), 2)?;
        Ok(Pattern {
            days: hits.len(),
            violations: count(hits),
            runs: count(hits) - count_repeats(hits),
            opens: usize::from(hits[0]),
            closes: usize::from(hits[hits.len() - 1]),
        })
    }

    /// Each pattern with this many violations, and the log of the number of sequences that have it. Those
    /// that together have under 1e-20 of the sequences are left out.
    fn all(days: usize, violations: usize) -> Vec<(Pattern, f64)> {
        // Repeats vary less than a Poisson count with their mean.
        let mean_repeats = (violations as f64).powi(2) / days as f64;
        let reach = REPEAT_DEVIATIONS * mean_repeats.sqrt() + REPEAT_MARGIN;
        let fewest_runs = violations.saturating_sub((mean_repeats + reach) as usize);
        let most_runs = violations.saturating_sub((mean_repeats - reach) as usize);
        let mut patterns = Vec::with_capacity(4 * (most_runs - fewest_runs + 1));
        for runs in fewest_runs..=most_runs {
            for (opens, closes) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
                let pattern = Pattern { days, violations, runs, opens, closes };
                if let Some(ln_sequences) = pattern.ln_sequences() {
                    patterns.push((pattern, ln_sequences));
                }
            }
        }
        patterns
    }

    /// The log of the number of sequences with this pattern. `None` if there are none.
    fn ln_sequences(self) -> Option<f64> {
        if self.runs < self.opens.max(self.closes) {
            return None;
        }
        let calm_runs = self.runs + 1 - self.opens - self.closes;
        let of_violations = ln_ways_to_cut(self.violations, self.runs)?;
        let of_calm_days = ln_ways_to_cut(self.days - self.violations, calm_runs)?;
        Some(of_violations + of_calm_days)
    }

    /// The likelihood ratios, where the rate of violations should be `p`.
    fn ratios(self, p: f64) -> Ratios {
        let hits = self.violations as f64;
        let misses = (self.days - self.violations) as f64;
        let unconditional = 2.0 * (best_log_likelihood(hits, misses) - hits * p.ln() - misses * (-p).ln_1p());

        // `nᵢⱼ` counts the days in state `j` that follow one in state `i`, where 1 is a violation.
        let n01 = (self.runs - self.opens) as f64;
        let n10 = (self.runs - self.closes) as f64;
        let n11 = (self.violations - self.runs) as f64;
        let n00 = (self.days - 1) as f64 - n01 - n10 - n11;
        let markov = best_log_likelihood(n01, n00) + best_log_likelihood(n11, n10);
        let independence = 2.0 * (markov - best_log_likelihood(n01 + n11, n00 + n10));

        let without_noise = |ratio: f64| if ratio > ZERO_RATIO { ratio } else { 0.0 };
        let unconditional = without_noise(unconditional);
        let independence = without_noise(independence);
        Ratios { unconditional, independence, conditional: unconditional + independence }
    }
}

/// The log of the number of ways to cut `days` into this many runs. `None` if there is no way.
fn ln_ways_to_cut(days: usize, runs: usize) -> Option<f64> {
    if days == 0 && runs == 0 {
        Some(0.0)
    } else if (1..=days).contains(&runs) {
        Some(ln_choose(days - 1, runs - 1))
    } else {
        None
    }
}

/// The log-likelihood of independent trials, at the rate that fits them best.
fn best_log_likelihood(hits: f64, misses: f64) -> f64 {
    let trials = hits + misses;
    x_ln_y(hits, hits / trials) + x_ln_y(misses, misses / trials)
}

/// Christoffersen's three tests, with the textbook p-values from the χ² law. Those are rough where
/// violations are few, so judge by [`christoffersen_exact`].
///
/// # Errors
///
/// [`Error::TooFew`] on fewer than two days.
///
/// # Examples
///
/// ```
/// use backtest::{Level, christoffersen};
///
/// // With no violation in n days, Kupiec's statistic is −2·n·ln(1 − p).
/// let tests = christoffersen(&[false; 250], Level::new(0.01)?)?;
/// assert!((tests.unconditional.statistic + 500.0 * 0.99f64.ln()).abs() < 1e-12);
/// # Ok::<(), backtest::Error>(())
/// ```
pub fn christoffersen(hits: &[bool], level: Level) -> Result<Christoffersen, Error> {
    let ratios = Pattern::of(hits)?.ratios(level.probability());
    Ok(Christoffersen {
        unconditional: Test::chi_squared(ratios.unconditional, 1),
        independence: Test::chi_squared(ratios.independence, 1),
        conditional: Test::chi_squared(ratios.conditional, 2),
    })
}

/// Christoffersen's three tests with exact p-values, which matter when violations are few. The statistics
/// depend on a sequence only through its counts of violations and runs, so this sums over those.
///
/// The test of independence takes the number of violations as given, so a wrong rate does not make
/// it reject.
///
/// # Errors
///
/// [`Error::TooFew`] on fewer than two days, and [`Error::Value`] if over 2,000 violations are expected.
///
/// # Examples
///
/// ```
/// use backtest::{Level, christoffersen, christoffersen_exact};
///
/// // A right 1% VaR has no violation in 8% of years, yet the χ² law rejects such a year.
/// let level = Level::new(0.01)?;
/// assert!(christoffersen(&[false; 250], level)?.unconditional.p_value < 0.05);
/// assert!(christoffersen_exact(&[false; 250], level)?.unconditional.p_value > 0.08);
/// # Ok::<(), backtest::Error>(())
/// ```
pub fn christoffersen_exact(hits: &[bool], level: Level) -> Result<Christoffersen, Error> {
    let days = hits.len();
    let p = level.probability();
    let observed = Pattern::of(hits)?.ratios(p);
    let expected = days as f64 * p;
    if expected > MOST_EXPECTED_VIOLATIONS {
        let range = "at most 2,000 for exact p-values";
        return Err(out_of_range("the expected number of violations", expected, range));
    }

    let mut p_unconditional = 0.0;
    let mut p_conditional = 0.0;
    for violations in 0..=days {
        let ln_each = violations as f64 * p.ln() + (days - violations) as f64 * (-p).ln_1p();
        if ln_each + ln_choose(days, violations) <= NEGLIGIBLE_LN_PROBABILITY {
            continue;
        }
        for (pattern, ln_sequences) in Pattern::all(days, violations) {
            let ratios = pattern.ratios(p);
            let probability = (ln_each + ln_sequences).exp();
            if reaches(ratios.unconditional, observed.unconditional) {
                p_unconditional += probability;
            }
            if reaches(ratios.conditional, observed.conditional) {
                p_conditional += probability;
            }
        }
    }

    let ln_all_sequences = ln_choose(days, count(hits));
    let p_independence = Pattern::all(days, count(hits))
        .into_iter()
        .filter(|(pattern, _)| reaches(pattern.ratios(p).independence, observed.independence))
        .map(|(_, ln_sequences)| (ln_sequences - ln_all_sequences).exp())
        .sum();

    let test = |statistic: f64, p_value: f64| Test { statistic, p_value: p_value.min(1.0) };
    Ok(Christoffersen {
        unconditional: test(observed.unconditional, p_unconditional),
        independence: test(observed.independence, p_independence),
        conditional: test(observed.conditional, p_conditional),
    })
}

/// A zone of the Basel traffic light.
///
/// ```
/// use backtest::Zone;
///
/// assert!(Zone::Green < Zone::Red);
/// assert_eq!(Zone::Yellow.to_string(), "yellow");
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Zone {
    /// The cumulative probability is below 95%.
    Green,
    /// The cumulative probability is from 95% to below 99.99%.
    Yellow,
    /// The cumulative probability is 99.99% or more.
    Red,
}

impl fmt::Display for Zone {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Zone::Green => "green",
            Zone::Yellow => "yellow",
            Zone::Red => "red",
        })
    }
}

/// The result of [`traffic_light`].
///
/// ```
/// use backtest::{Level, traffic_light};
///
/// let light = traffic_light(&[false; 250], Level::new(0.01)?)?;
/// assert!((light.cumulative_probability - 0.99f64.powi(250)).abs() < 1e-12);
/// # Ok::<(), backtest::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct TrafficLight {
    /// The zone.
    pub zone: Zone,
    /// The probability of at most this many violations, if the VaR is right.
    pub cumulative_probability: f64,
}

/// The Basel Committee's zones, for any number of days. For 250 days at 1%, green is up to 4
/// violations and red is from 10.
///
/// # Errors
///
/// [`Error::TooFew`] if there are no days.
///
/// # Examples
///
/// ```
/// use backtest::{Level, Zone, traffic_light};
///
/// for (violations, zone) in [(4, Zone::Green), (5, Zone::Yellow), (9, Zone::Yellow), (10, Zone::Red)] {
///     let hits: Vec<bool> = (0..250).map(|day| day < violations).collect();
///     assert_eq!(traffic_light(&hits, Level::new(0.01)?)?.zone, zone);
/// }
/// # Ok::<(), backtest::Error>(())
/// ```
pub fn traffic_light(hits: &[bool], level: Level) -> Result<TrafficLight, Error> {
    at_least("days", hits.len(), 1)?;
    let violations = count(hits);
    let masses = (0..=violations).map(|k| binomial_mass(hits.len(), k, level.probability()));
    let cumulative_probability = masses.sum::<f64>().min(1.0);
    Ok(TrafficLight::of(violations, cumulative_probability))
}

impl TrafficLight {
    pub(crate) fn of(violations: usize, cumulative_probability: f64) -> TrafficLight {
        // Over a few days, even no violation has a high cumulative probability.
        let zone = if violations == 0 || cumulative_probability < YELLOW_FROM {
            Zone::Green
        } else if cumulative_probability < RED_FROM {
            Zone::Yellow
        } else {
            Zone::Red
        };
        TrafficLight { zone, cumulative_probability }
    }
}
