//! Telling prices from returns.

use std::cell::LazyCell;
use std::ops::Range;

use crate::Input;
use crate::values::names::Role;
use crate::values::sample::{median, spread};

/// Fewer values than this say nothing by the way in which they move.
const FEWEST_VALUES: usize = 20;
/// About this many values show how they all move.
const SAMPLE_VALUES: usize = 500;
/// The median step of independent values is about 1.4 times their spread. A price's is under this share.
const STEP_OVER_SPREAD: f64 = 0.6;
/// A day's gross return is seldom further than this from 1.
const GROSS_RETURN_REACH: f64 = 0.1;
/// The share that counts as nearly all, which leaves room for some faulty values.
const NEARLY_ALL: f64 = 0.9;
/// The shares of days on which a return may be a gain: about half.
const SHARE_OF_GAINS: Range<f64> = 0.3..0.7;
/// A column that is exactly 1 for this share of days is a pegged price, not a gross return.
const PEGGED_SHARE: f64 = 0.5;
/// With a greater share of negative values, a column may hold returns even if it is named as a price.
const MOST_NEGATIVE_PRICES: f64 = 0.2;

/// What a column holds, by its name's role, its values, and whether they have percent signs. The error says
/// what is in doubt, in words that follow the column's name.
pub(crate) fn detect(role: Role, values: &[f64], percent: bool) -> Result<Input, &'static str> {
    let share =
        |test: fn(f64) -> bool| values.iter().filter(|&&x| test(x)).count() as f64 / values.len() as f64;
    let positive = share(|x| x > 0.0);
    let negative = share(|x| x < 0.0);
    let has_enough = values.len() >= FEWEST_VALUES;
    let moves_like_price = LazyCell::new(|| has_enough && wanders(values));
    let like_gross_returns = has_enough
        && share(|x| (x - 1.0).abs() < GROSS_RETURN_REACH) > NEARLY_ALL
        && SHARE_OF_GAINS.contains(&share(|x| x > 1.0))
        && !*moves_like_price;

    if matches!(role, Role::Return | Role::Change) {
        if positive == 1.0 && *moves_like_price {
            return Err("is named as returns but moves like a price");
        }
        if like_gross_returns {
            return Err("looks like gross returns, which need 1 taken off");
        }
        return Ok(Input::Returns);
    }
    if percent && !*moves_like_price {
        return Ok(Input::Returns);
    }
    if matches!(role, Role::Unknown | Role::Tally) {
        if like_gross_returns && share(|x| x == 1.0) < PEGGED_SHARE {
            return Err("may be prices, or gross returns, which need 1 taken off");
        }
        if positive < NEARLY_ALL && negative > 0.0 && *moves_like_price {
            return Err("moves like a price but is often negative");
        }
        if positive < NEARLY_ALL || (negative > 0.0 && !*moves_like_price) {
            return Ok(Input::Returns);
        }
    }
    if negative > MOST_NEGATIVE_PRICES && !*moves_like_price { Ok(Input::Returns) } else { Ok(Input::Prices) }
}

/// Whether the values wander as a price does: each is much nearer to the last than to the rest.
fn wanders(values: &[f64]) -> bool {
    let sample = || spread(values.len() - 1, SAMPLE_VALUES);
    let centre = median(sample().map(|t| values[t]));
    let distance = median(sample().map(|t| (values[t] - centre).abs()));
    let step = median(sample().map(|t| (values[t + 1] - values[t]).abs()));
    step < STEP_OVER_SPREAD * distance
}

/// Whether some values are enough to show that they are positive, and wander.
pub(crate) fn moves_like_price(values: &[f64]) -> bool {
    values.len() >= FEWEST_VALUES && values.iter().all(|&value| value > 0.0) && wanders(values)
}
