//! Whether VaR is exceeded as often as it should be.

use std::fmt;

use garch_core::{Level, Position};

use crate::error::{at_least, check};
use crate::numeric::{ln_choose, reaches, x_ln_y};
use crate::{Error, Test};

/// For each day, whether the position lost more than its VaR. Fails on lists that are empty, unequal
/// or not finite.
pub fn violations(returns: &[f64], var: &[f64], position: Position) -> Result<Vec<bool>, Error> {
    check(&[("the return", returns), ("the VaR", var)], 1)?;
    Ok(returns.iter().zip(var).map(|(&value, &var)| position.loss(value) > var).collect())
}

/// Christoffersen's (1998) likelihood-ratio tests.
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

pub(crate) fn count(hits: &[bool]) -> usize {
    hits.iter().filter(|&&hit| hit).count()
}

/// On how many days a violation followed another.
pub(crate) fn count_repeats(hits: &[bool]) -> usize {
    hits.windows(2).filter(|pair| pair[0] && pair[1]).count()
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
    fn all(days: usize, violations: usize) -> impl Iterator<Item = (Pattern, f64)> {
        let with_runs = move |runs| {
            [(0, 0), (0, 1), (1, 0), (1, 1)].map(|(opens, closes)| Pattern {
                days,
                violations,
                runs,
                opens,
                closes,
            })
        };
        // Repeats vary less than a Poisson count with their mean.
        let repeats = (violations as f64).powi(2) / days as f64;
        let reach = 10.0 * repeats.sqrt() + 20.0;
        let [fewest, most] =
            [repeats + reach, repeats - reach].map(|repeats| violations.saturating_sub(repeats as usize));
        (fewest..=most).flat_map(with_runs).filter_map(|pattern| Some((pattern, pattern.ln_sequences()?)))
    }

    /// The log of the number of sequences with this pattern. `None` if there are none.
    fn ln_sequences(self) -> Option<f64> {
        let ln_ways_to_cut = |total: usize, runs: usize| match (total, runs) {
            (0, 0) => Some(0.0),
            _ => (1..=total).contains(&runs).then(|| ln_choose(total - 1, runs - 1)),
        };
        if self.runs < self.opens.max(self.closes) {
            return None;
        }
        let calm_runs = self.runs + 1 - self.opens - self.closes;
        Some(
            ln_ways_to_cut(self.violations, self.runs)?
                + ln_ways_to_cut(self.days - self.violations, calm_runs)?,
        )
    }

    /// The statistics of the rate, of independence and of both, where the rate should be `p`.
    fn statistics(self, p: f64) -> [f64; 3] {
        let fitted = |yes: f64, no: f64| x_ln_y(yes, yes / (yes + no)) + x_ln_y(no, no / (yes + no));
        let yes = self.violations as f64;
        let no = (self.days - self.violations) as f64;
        let unconditional = 2.0 * (fitted(yes, no) - yes * p.ln() - no * (-p).ln_1p());
        let onto = (self.runs - self.opens) as f64;
        let off = (self.runs - self.closes) as f64;
        let again = (self.violations - self.runs) as f64;
        let calm = (self.days - 1) as f64 - onto - off - again;
        let independence = 2.0 * (fitted(onto, calm) + fitted(again, off) - fitted(onto + again, calm + off));
        let [unconditional, independence] =
            [unconditional, independence].map(|x| if x > 1e-11 { x } else { 0.0 });
        [unconditional, independence, unconditional + independence]
    }
}

/// The three tests, with the textbook p-values from the χ² law. Those are rough where violations are
/// few, so judge by [`christoffersen_exact`]. Fails on fewer than two days.
pub fn christoffersen(hits: &[bool], level: Level) -> Result<Christoffersen, Error> {
    let [unconditional, independence, conditional] = Pattern::of(hits)?.statistics(level.probability());
    let test = Test::chi_squared;
    Ok(Christoffersen {
        unconditional: test(unconditional, 1),
        independence: test(independence, 1),
        conditional: test(conditional, 2),
    })
}

/// The same tests with exact p-values, which matter when violations are few. The statistics depend on
/// a sequence only through its counts of violations and runs, so this sums over those.
///
/// The test of independence takes the number of violations as given, so a wrong rate does not make
/// it reject. Fails on fewer than two days, and where over 2,000 violations are expected.
pub fn christoffersen_exact(hits: &[bool], level: Level) -> Result<Christoffersen, Error> {
    /// A count of violations whose log probability is below this adds nothing to a p-value.
    const NEGLIGIBLE: f64 = -60.0;
    let days = hits.len();
    let p = level.probability();
    let [unconditional, independence, conditional] = Pattern::of(hits)?.statistics(p);
    if days as f64 * p > 2000.0 {
        return Err(garch_core::Error::out_of_range(
            "the expected number of violations",
            days as f64 * p,
            "at most 2,000 for exact p-values",
        )
        .into());
    }
    let mut p_unconditional = 0.0;
    let mut p_conditional = 0.0;
    for violations in 0..=days {
        let ln_each = violations as f64 * p.ln() + (days - violations) as f64 * (-p).ln_1p();
        if ln_each + ln_choose(days, violations) <= NEGLIGIBLE {
            continue;
        }
        for (pattern, ln_sequences) in Pattern::all(days, violations) {
            let [of_rate, _, of_both] = pattern.statistics(p);
            let probability = (ln_each + ln_sequences).exp();
            if reaches(of_rate, unconditional) {
                p_unconditional += probability;
            }
            if reaches(of_both, conditional) {
                p_conditional += probability;
            }
        }
    }
    let ln_all_sequences = ln_choose(days, count(hits));
    let p_independence = Pattern::all(days, count(hits))
        .filter(|(pattern, _)| reaches(pattern.statistics(p)[1], independence))
        .map(|(_, ln_sequences)| (ln_sequences - ln_all_sequences).exp())
        .sum();
    let test = |statistic: f64, p_value: f64| Test { statistic, p_value: p_value.min(1.0) };
    Ok(Christoffersen {
        unconditional: test(unconditional, p_unconditional),
        independence: test(independence, p_independence),
        conditional: test(conditional, p_conditional),
    })
}

/// A zone of the Basel traffic light.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Zone {
    /// The cumulative probability is below 95%.
    Green,
    /// It is below 99.99%.
    Yellow,
    /// It is higher.
    Red,
}

impl fmt::Display for Zone {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(["green", "yellow", "red"][*self as usize])
    }
}

/// The result of [`traffic_light`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct TrafficLight {
    /// The zone.
    pub zone: Zone,
    /// The probability of at most this many violations, if the VaR is right.
    pub cumulative_probability: f64,
}

/// The Basel Committee's zones, for any number of days. For 250 days at 1%, green is up to 4
/// violations and red is from 10. Fails on no days.
pub fn traffic_light(hits: &[bool], level: Level) -> Result<TrafficLight, Error> {
    at_least("days", hits.len(), 1)?;
    let days = hits.len();
    let p = level.probability();
    let mass = |k: usize| (ln_choose(days, k) + k as f64 * p.ln() + (days - k) as f64 * (-p).ln_1p()).exp();
    let cumulative_probability = (0..=count(hits)).map(mass).sum::<f64>().min(1.0);
    let zone = match cumulative_probability {
        _ if count(hits) == 0 => Zone::Green,
        ..0.95 => Zone::Green,
        ..0.9999 => Zone::Yellow,
        _ => Zone::Red,
    };
    Ok(TrafficLight { zone, cumulative_probability })
}
