//! Whether VaR is exceeded as often as it should be.

use std::fmt;

use garch_core::{Level, Position};

use crate::error::{at_least, check};
use crate::numeric::{ln_choose, x_ln_y};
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

/// The three statistics of a sequence with these counts of violations and of runs of them, given
/// whether it opens and closes with one.
fn statistics(days: usize, hits: usize, runs: usize, ends: (usize, usize), p: f64) -> [f64; 3] {
    let fitted = |yes: f64, no: f64| x_ln_y(yes, yes / (yes + no)) + x_ln_y(no, no / (yes + no));
    let (yes, no) = (hits as f64, (days - hits) as f64);
    let unconditional = 2.0 * (fitted(yes, no) - yes * p.ln() - no * (-p).ln_1p());
    let (onto, off, again) = ((runs - ends.0) as f64, (runs - ends.1) as f64, (hits - runs) as f64);
    let calm = (days - 1) as f64 - onto - off - again;
    let independence = 2.0 * (fitted(onto, calm) + fitted(again, off) - fitted(onto + again, calm + off));
    let [unconditional, independence] =
        [unconditional, independence].map(|x| if x > 1e-11 { x } else { 0.0 });
    [unconditional, independence, unconditional + independence]
}

fn observed(hits: &[bool], level: Level) -> Result<[f64; 3], Error> {
    at_least("days", hits.len(), 2)?;
    let runs = hits.chunk_by(|a, b| a == b).filter(|run| run[0]).count();
    let ends = (usize::from(hits[0]), usize::from(hits[hits.len() - 1]));
    Ok(statistics(hits.len(), count(hits), runs, ends, level.probability()))
}

/// The three tests, with p-values from the χ² law. Fails on fewer than two days.
pub fn christoffersen(hits: &[bool], level: Level) -> Result<Christoffersen, Error> {
    let [unconditional, independence, conditional] = observed(hits, level)?;
    let test = Test::chi_squared;
    Ok(Christoffersen {
        unconditional: test(unconditional, 1),
        independence: test(independence, 1),
        conditional: test(conditional, 2),
    })
}

/// The same tests with exact p-values, which matter when violations are few. The statistics depend on
/// a sequence only through its counts of violations and runs, so this sums over those. Fails on fewer
/// than two days, and where over 2,000 violations are expected.
pub fn christoffersen_exact(hits: &[bool], level: Level) -> Result<Christoffersen, Error> {
    let (seen, days, p) = (observed(hits, level)?, hits.len(), level.probability());
    if days as f64 * p > 2000.0 {
        return Err(garch_core::Error::out_of_range(
            "the expected number of violations",
            days as f64 * p,
            "at most 2,000 for exact p-values",
        )
        .into());
    }
    // The ways to cut `total` days into `runs` runs.
    let cuts = |total: usize, runs: usize| match (total, runs) {
        (0, 0) => Some(0.0),
        _ => (1..=total).contains(&runs).then(|| ln_choose(total - 1, runs - 1)),
    };
    let mut tails = [0.0; 3];
    for count in 0..=days {
        let each = count as f64 * p.ln() + (days - count) as f64 * (-p).ln_1p();
        let counts_of_runs = if each + ln_choose(days, count) > -60.0 { 0..count + 1 } else { 0..0 };
        for (runs, ends) in
            counts_of_runs.flat_map(|runs| [(0, 0), (0, 1), (1, 0), (1, 1)].map(|ends| (runs, ends)))
        {
            let gaps = (runs + 1).checked_sub(ends.0 + ends.1).filter(|_| runs >= ends.0.max(ends.1));
            if let Some((a, b)) = cuts(count, runs).zip(gaps.and_then(|gaps| cuts(days - count, gaps))) {
                let statistics = statistics(days, count, runs, ends, p);
                (0..3)
                    .filter(|&i| statistics[i] >= seen[i] - 1e-9)
                    .for_each(|i| tails[i] += (each + a + b).exp());
            }
        }
    }
    let [unconditional, independence, conditional] =
        std::array::from_fn(|i| Test { statistic: seen[i], p_value: f64::min(tails[i], 1.0) });
    Ok(Christoffersen { unconditional, independence, conditional })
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
    let (days, p) = (hits.len(), level.probability());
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
