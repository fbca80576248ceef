//! Signs that a series will ruin a fit.

use super::warning::{SHORT_SAMPLE, Warning};
use crate::Date;
use crate::account::Fate;
use crate::date::DAY;
use crate::layout::frame::Frame;
use crate::values::sample::{median, spread};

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
/// A gap is more than this many median steps, and as many days, so that no holiday is one.
const GAP_IN_STEPS: f64 = 20.0;
/// A few gaps show what is wrong with a file, so no more than this many are named.
const MOST_GAPS: usize = 3;
/// The numbers with which some vendors mark a missing return, but which others could mean.
const SUSPECT_MARKERS: [f64; 11] =
    [-55.0, -66.0, -77.0, -88.0, -99.0, -99.9, -99_999.0, 99.99, 999.0, 9999.0, 99_999.0];
/// The median of about this many values is near enough to that of all.
const MEDIAN_SAMPLE: usize = 10_000;

/// The spikes and splits among the percent log returns of some prices. `place` names a return by its index.
pub(crate) fn of_prices(returns: &[f64], place: &dyn Fn(usize) -> String) -> Vec<Warning> {
    let least_jump = 100.0 * SPLIT_RATIOS[0].ln() - GREATEST_SPLIT_BLUR;
    if returns.iter().all(|r| r.abs() < least_jump) {
        return Vec::new();
    }
    let median_move =
        median(spread(returns.len(), MEDIAN_SAMPLE).map(|t| returns[t].abs()).filter(|&r| r > 0.0));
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
    let zeros = returns.iter().filter(|&&r| r == 0.0).count();
    let share = zeros as f64 / returns.len() as f64;
    // Filled weekends explain the zeros, and have a better cure than an atom.
    if zeros >= FEWEST_WEEKEND_ZEROS
        && let Some(filled) = filled_weekends(returns, dates)
    {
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
    // One zero on a weekend is far quicker to look for than the weekday of every return.
    returns.iter().zip(dates).find(|&(&value, date)| value == 0.0 && date.is_weekend())?;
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
    if dates.windows(2).all(|pair| pair[1].instant() - pair[0].instant() <= GAP_IN_STEPS as i64 * DAY) {
        return Vec::new();
    }
    let steps = dates.windows(2).map(|pair| pair[1].since(pair[0]));
    let sample = spread(dates.len() - 1, MEDIAN_SAMPLE).map(|t| dates[t + 1].since(dates[t]));
    let longest_step = GAP_IN_STEPS * median(sample).max(1.0);
    let gaps = steps.enumerate().filter(|&(_, days)| days > longest_step).take(MOST_GAPS);
    gaps.map(|(t, days)| Warning::Gap { place: place(t + 1), days }).collect()
}

/// The first of some returns that is a usual marker of a missing value. `place` names a return by its index.
pub(crate) fn suspect_marker(returns: &[f64], place: &dyn Fn(usize) -> String) -> Option<Warning> {
    let t = returns.iter().position(|value| SUSPECT_MARKERS.contains(value))?;
    let usual = median(spread(returns.len(), MEDIAN_SAMPLE).map(|t| returns[t].abs()));
    // Profits in whole units of money meet these numbers by chance.
    (returns[t].abs() > SPLIT_IN_MOVES * usual)
        .then(|| Warning::SuspectMarker { place: place(t), value: returns[t] })
}

/// The rows of numbers that were set aside, but may be data. `labelled` are more such rows of the grid.
pub(crate) fn of_layout(frame: &Frame, labelled: &[u32]) -> Vec<Warning> {
    let last_row = frame.rows.last().copied().unwrap_or(0);
    let mut after = 0;
    let mut others = labelled.to_vec();
    for &(row, fate) in &frame.set_aside {
        match fate {
            Fate::OtherTable if row > last_row => after += 1,
            Fate::OtherTable | Fate::NoDate => others.push(row),
            _ => {}
        }
    }
    let mut warnings = Vec::new();
    if let Some(&first) = others.iter().min() {
        warnings.push(Warning::RowsSetAside { rows: others.len(), first: frame.row_number(first) });
    }
    if after > 0 {
        warnings.push(Warning::RowsAfterTable { rows: after });
    }
    warnings
}
