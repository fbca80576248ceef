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
/// That of levels which soon return to their mean, with an autocorrelation of 0.5, is about this share.
const SLOW_STEP_OVER_SPREAD: f64 = 1.0;
/// With this many values, independent ones next to never come under that share.
const MANY_VALUES: usize = 200;
/// No returns have one sign this often.
const ONE_SIDED: f64 = 0.85;
/// With fewer values than this that are not zero, they may have by chance.
const FEWEST_SIGNS: f64 = 40.0;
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

/// Why it is not clear what a column holds.
pub(crate) struct Doubt {
    /// Words that follow the column's name.
    pub(crate) words: &'static str,
    /// The options that settle it.
    pub(crate) option: &'static str,
}

fn prices_or_returns(words: &'static str) -> Doubt {
    Doubt { words, option: "--input prices or --input returns" }
}

/// What a column holds, by its name's role, its values, and whether they have percent signs. Levels that can be
/// negative are never taken for returns, nor made into changes unasked.
pub(crate) fn detect(role: Role, values: &[f64], percent: bool) -> Result<Input, Doubt> {
    let input = prices_or_else_returns(role, values, percent)?;
    if input == Input::Returns && !matches!(role, Role::Return | Role::Change) && are_levels(values) {
        return Err(LEVELS);
    }
    Ok(input)
}

const LEVELS: Doubt = Doubt {
    words: "looks like levels that can be negative, such as yields or power prices, and not like returns",
    option: "--input changes, to model their differences",
};

/// Whether the values stay near the last one, or on one side of zero, as returns do not.
pub(crate) fn are_levels(values: &[f64]) -> bool {
    let gains = values.iter().filter(|&&x| x > 0.0).count() as f64;
    let losses = values.iter().filter(|&&x| x < 0.0).count() as f64;
    let is_one_sided = gains + losses >= FEWEST_SIGNS && gains.max(losses) > ONE_SIDED * (gains + losses);
    let most_step = if values.len() >= MANY_VALUES { SLOW_STEP_OVER_SPREAD } else { STEP_OVER_SPREAD };
    is_one_sided || (values.len() >= FEWEST_VALUES && wanders(values, most_step))
}

fn prices_or_else_returns(role: Role, values: &[f64], percent: bool) -> Result<Input, Doubt> {
    let share =
        |test: fn(f64) -> bool| values.iter().filter(|&&x| test(x)).count() as f64 / values.len() as f64;
    let positive = share(|x| x > 0.0);
    let negative = share(|x| x < 0.0);
    let has_enough = values.len() >= FEWEST_VALUES;
    let moves_like_price = LazyCell::new(|| has_enough && wanders(values, STEP_OVER_SPREAD));
    let like_gross_returns = has_enough
        && share(|x| (x - 1.0).abs() < GROSS_RETURN_REACH) > NEARLY_ALL
        && SHARE_OF_GAINS.contains(&share(|x| x > 1.0))
        && !*moves_like_price;

    if matches!(role, Role::Return | Role::Change) {
        if positive == 1.0 && *moves_like_price {
            return Err(prices_or_returns("is named as returns but moves like a price"));
        }
        if like_gross_returns {
            return Err(prices_or_returns("looks like gross returns, which need 1 taken off"));
        }
        return Ok(Input::Returns);
    }
    if percent && !*moves_like_price {
        return Ok(Input::Returns);
    }
    if matches!(role, Role::Unknown | Role::Tally) {
        if like_gross_returns && share(|x| x == 1.0) < PEGGED_SHARE {
            return Err(prices_or_returns("may be prices, or gross returns, which need 1 taken off"));
        }
        if positive < NEARLY_ALL && negative > 0.0 && *moves_like_price {
            return Err(LEVELS);
        }
        if positive < NEARLY_ALL || (negative > 0.0 && !*moves_like_price) {
            return Ok(Input::Returns);
        }
    }
    if negative > MOST_NEGATIVE_PRICES && !*moves_like_price { Ok(Input::Returns) } else { Ok(Input::Prices) }
}

/// Whether the values wander as a price does: each is much nearer to the last than to the rest.
fn wanders(values: &[f64], most_step_over_spread: f64) -> bool {
    let sample = || spread(values.len() - 1, SAMPLE_VALUES);
    let centre = median(sample().map(|t| values[t]));
    let distance = median(sample().map(|t| (values[t] - centre).abs()));
    let step = median(sample().map(|t| (values[t + 1] - values[t]).abs()));
    step < most_step_over_spread * distance
}

/// Whether some values are enough to show that they are positive, and wander.
pub(crate) fn moves_like_price(values: &[f64]) -> bool {
    values.len() >= FEWEST_VALUES
        && values.iter().all(|&value| value > 0.0)
        && wanders(values, STEP_OVER_SPREAD)
}
