//! Signs that a series will ruin a fit.

use std::fmt;

use crate::Date;

/// A few faulty prices show what is wrong with a file, so no more than this many are named.
const MOST_JUMPS: usize = 10;
/// A percent log return above this, a factor of 2.7, is a faulty price if the next return takes it back.
const SPIKE_SIZE: f64 = 100.0;
/// A spike is taken back if under this share of it is left.
const SPIKE_LEFT: f64 = 0.2;
/// The ratios of splits that are small enough to pass for a day's move.
const SPLIT_RATIOS: [f64; 4] = [1.5, 2.0, 3.0, 4.0];
/// The day's own move blurs a split's ratio by up to this many median moves.
const SPLIT_BLUR_IN_MOVES: f64 = 4.0;
/// The least blur of a split's ratio, in percent, since even a quiet price moves on such a day.
const LEAST_SPLIT_BLUR: f64 = 2.0;
/// The greatest blur of a split's ratio, in percent, or any crash would be near some ratio.
const GREATEST_SPLIT_BLUR: f64 = 6.0;
/// A split is more than this many median moves, which a market's own move seldom is.
const SPLIT_IN_MOVES: f64 = 12.0;
/// A percent log return above this, a factor of 4.5, is suspect whatever its ratio.
const ANY_SPLIT_SIZE: f64 = 150.0;
/// Filled weekends need this many zeros: four weekends, so that chance cannot do it.
const FEWEST_WEEKEND_ZEROS: usize = 8;
/// Where weekends are filled, more than this share of their returns are zero.
const WEEKEND_ZERO_SHARE: f64 = 0.9;
/// With this share of zeros on weekdays too, the price is stale, and weekends are not the cause.
const WEEKDAY_ZERO_SHARE: f64 = 0.5;
/// From this share of zeros, a continuous law is distorted.
const MANY_ZEROS: f64 = 0.05;
/// Estimates need about a year of trading days.
const SHORT_SAMPLE: usize = 250;
/// A gap is more than this many median steps, and as many days, so that no holiday is one.
const GAP_IN_STEPS: f64 = 20.0;
/// A few gaps show what is wrong with a file, so no more than this many are named.
const MOST_GAPS: usize = 3;

/// Something to look at before trusting a fit. A place is a date, or a row if there are none.
///
/// ```
/// use series_io::{Options, Table, Warning};
///
/// let text = "Close\n100\n101\n10100\n102\n101\n";
/// let table = Table::from_bytes(text.as_bytes(), &Options::new())?;
/// let warnings = table.returns(0)?.warnings;
/// assert!(matches!(&warnings[0], Warning::Spike { place, .. } if place == "row 4"));
/// # Ok::<(), series_io::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Warning {
    /// A price jumps, and then goes back.
    #[non_exhaustive]
    Spike {
        /// Where.
        place: String,
        /// The price over the one before.
        ratio: f64,
    },
    /// A price jumps, as by a split or a change of units.
    #[non_exhaustive]
    Split {
        /// Where.
        place: String,
        /// The price over the one before.
        ratio: f64,
    },
    /// Many returns are exactly zero.
    #[non_exhaustive]
    ManyZeros {
        /// Their share of all.
        share: f64,
        /// Where the first is.
        place: String,
    },
    /// Nearly every return on a Saturday or a Sunday is zero, as when Friday's price is copied.
    #[non_exhaustive]
    FilledWeekends {
        /// How many such returns there are.
        returns: usize,
    },
    /// There are few returns.
    #[non_exhaustive]
    Short {
        /// How many.
        len: usize,
    },
    /// A return spans far more days than the others.
    #[non_exhaustive]
    Gap {
        /// Where.
        place: String,
        /// How many days.
        days: f64,
    },
    /// Rows of numbers follow the table, and were not read.
    #[non_exhaustive]
    RowsAfterTable {
        /// How many.
        rows: usize,
    },
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Warning::Spike { place, ratio } => write!(
                f,
                "{place}: the price is {} times its neighbours; check for a slipped decimal mark or other units",
                three_digits(*ratio)
            ),
            Warning::Split { place, ratio } => write!(
                f,
                "{place}: the price jumps to {} times the one before, like an unadjusted split or a change of units; use adjusted prices",
                three_digits(*ratio)
            ),
            Warning::ManyZeros { share, place } => write!(
                f,
                "{:.1}% of the returns are exactly zero (the first: {place}), which distorts a continuous law; consider --zero-mass",
                100.0 * share
            ),
            Warning::FilledWeekends { returns } => write!(
                f,
                "the weekends look filled: {returns} returns on Saturdays and Sundays are exactly zero, which distorts any model; pass --drop-weekends"
            ),
            Warning::Short { len } => {
                write!(
                    f,
                    "{len} returns are a short sample: estimates from under {SHORT_SAMPLE} are unreliable"
                )
            }
            Warning::Gap { place, days } => write!(f, "{place}: this return spans a gap of {days:.0} days"),
            Warning::RowsAfterTable { rows } => write!(
                f,
                "{rows} rows of numbers after the table were not read; a second table needs a file of its own"
            ),
        }
    }
}

/// Rounds to three significant digits.
fn three_digits(x: f64) -> f64 {
    format!("{x:.2e}").parse().unwrap_or(x)
}

/// The middle value, or the upper of the two. That of no values is zero.
pub(crate) fn median(values: impl Iterator<Item = f64>) -> f64 {
    let mut values: Vec<f64> = values.collect();
    if values.is_empty() {
        return 0.0;
    }
    let middle = values.len() / 2;
    let (_, &mut median, _) = values.select_nth_unstable_by(middle, f64::total_cmp);
    median
}

/// The spikes and splits among the percent log returns of some prices. `place` names a return by its index.
pub(crate) fn of_prices(returns: &[f64], place: &dyn Fn(usize) -> String) -> Vec<Warning> {
    let median_move = median(returns.iter().map(|r| r.abs()).filter(|&r| r > 0.0));
    let blur = (SPLIT_BLUR_IN_MOVES * median_move).clamp(LEAST_SPLIT_BLUR, GREATEST_SPLIT_BLUR);
    let mut warnings = Vec::new();
    let mut t = 0;
    while t < returns.len() && warnings.len() < MOST_JUMPS {
        let size = returns[t].abs();
        let ratio = (returns[t] / 100.0).exp();
        let goes_back = returns.get(t + 1).is_some_and(|next| (next + returns[t]).abs() < SPIKE_LEFT * size);
        let like_split = size > SPLIT_IN_MOVES * median_move
            && SPLIT_RATIOS.iter().any(|split| (size - 100.0 * split.ln()).abs() < blur);
        if size > SPIKE_SIZE && goes_back {
            warnings.push(Warning::Spike { place: place(t), ratio });
            // The way back is part of the same fault.
            t += 1;
        } else if like_split || size > ANY_SPLIT_SIZE {
            warnings.push(Warning::Split { place: place(t), ratio });
        }
        t += 1;
    }
    warnings
}

/// What is suspect in any returns. `dates` is empty if there are none. `place` names a return by its index.
pub(crate) fn of_returns(returns: &[f64], dates: &[Date], place: &dyn Fn(usize) -> String) -> Vec<Warning> {
    let mut warnings = Vec::new();
    let share = returns.iter().filter(|&&r| r == 0.0).count() as f64 / returns.len() as f64;
    // Filled weekends explain the zeros, and have a better cure than an atom.
    if let Some(filled) = filled_weekends(returns, dates) {
        warnings.push(filled);
    } else if share >= MANY_ZEROS
        && let Some(first) = returns.iter().position(|&r| r == 0.0)
    {
        warnings.push(Warning::ManyZeros { share, place: place(first) });
    }
    if returns.len() < SHORT_SAMPLE {
        warnings.push(Warning::Short { len: returns.len() });
    }
    warnings.extend(gaps(dates, place));
    warnings
}

/// A count of some returns, and of the zeros among them.
#[derive(Default)]
struct Zeros {
    returns: usize,
    zeros: usize,
}

impl Zeros {
    fn share(&self) -> f64 {
        self.zeros as f64 / self.returns as f64
    }
}

fn filled_weekends(returns: &[f64], dates: &[Date]) -> Option<Warning> {
    let mut weekends = Zeros::default();
    let mut weekdays = Zeros::default();
    for (&value, date) in returns.iter().zip(dates) {
        let count = if date.is_weekend() { &mut weekends } else { &mut weekdays };
        count.returns += 1;
        count.zeros += usize::from(value == 0.0);
    }
    let filled = weekends.zeros >= FEWEST_WEEKEND_ZEROS
        && weekends.share() > WEEKEND_ZERO_SHARE
        && weekdays.share() < WEEKDAY_ZERO_SHARE;
    if filled { Some(Warning::FilledWeekends { returns: weekends.zeros }) } else { None }
}

fn gaps(dates: &[Date], place: &dyn Fn(usize) -> String) -> Vec<Warning> {
    let steps = || dates.windows(2).map(|pair| pair[1].since(pair[0]));
    let longest_step = GAP_IN_STEPS * median(steps()).max(1.0);
    let gaps = steps().enumerate().filter(|&(_, days)| days > longest_step).take(MOST_GAPS);
    gaps.map(|(t, days)| Warning::Gap { place: place(t + 1), days }).collect()
}
