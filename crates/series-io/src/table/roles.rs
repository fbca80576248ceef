//! What each column is for. A name alone never sets one aside: its numbers must have the shape that the name suggests.

use super::column::Usage;
use crate::account::Fate;
use crate::layout::field::Holds;
use crate::layout::frame::Frame;
use crate::series::content::moves_like_price;
use crate::time::order::Steps;
use crate::values::kind::{is_number, rough_number};
use crate::values::names::{self, Meaning, Role};
use crate::values::sample::mostly;

/// A volume mostly differs from the day before's by more than this share, and a price does not.
const JUMPY: f64 = 0.1;
/// Fewer numbers than this may be the same by chance.
const FEWEST_CONSTANT: usize = 20;

/// The use of each of the file's columns. Those that have a fate already give the time, or name the series.
pub(super) fn assign(frame: &Frame, taken: &[Option<Fate>]) -> Vec<Usage> {
    let mut meanings: Vec<Meaning> = frame.fields.iter().map(|field| names::meaning(&field.name)).collect();
    // A price with more faults than numbers is still the price, to be refused for them.
    let is_faulty_price =
        |field: usize| meanings[field].role <= Role::Price && frame.sample(field).into_iter().any(is_number);
    let numeric: Vec<usize> = (0..frame.fields.len())
        .filter(|&field| taken[field].is_none() && (frame.is_numeric(field) || is_faulty_price(field)))
        .collect();
    forget_chance_words(frame, &mut meanings, &numeric);
    forget_tickers(&mut meanings, &numeric);
    if let Some(close) = unnamed_close(frame, &numeric) {
        meanings[close].role = Role::Close;
    }
    let has_named_price = numeric.iter().any(|&field| meanings[field].role <= Role::Price);

    let mut usages: Vec<Usage> = Vec::new();
    for (field, own) in frame.fields.iter().enumerate() {
        let fate = taken[field].unwrap_or(if own.holds == Holds::Nothing { Fate::Empty } else { Fate::Text });
        usages.push(Usage::set_aside(fate));
    }
    for &field in &numeric {
        let role = confirmed_role(frame, field, meanings[field], has_named_price);
        let may_be_set_aside = numeric.len() > 1 && matches!(role, Role::Unknown | Role::Tally);
        let fate = if may_be_set_aside && counts_rows(frame, field) {
            Fate::RowNumbers
        } else if meanings[field].role == Role::Tally
            && is_tally(frame, field, meanings[field], has_named_price)
        {
            Fate::Tally
        } else if may_be_set_aside && is_constant(frame, field) {
            Fate::Constant
        } else {
            Fate::OtherSeries
        };
        usages[field] = Usage { role: if fate == Fate::OtherSeries { role } else { Role::Tally }, fate };
    }
    usages
}

/// Takes short names in capitals for tickers, unless most of them spell roles, as CRSP's PRC, RET and VOL do.
fn forget_tickers(meanings: &mut [Meaning], numeric: &[usize]) {
    let short: Vec<usize> = numeric.iter().copied().filter(|&field| meanings[field].may_be_ticker).collect();
    let with_roles = short.iter().filter(|&&field| meanings[field].role != Role::Unknown).count();
    let has_price = short.iter().any(|&field| meanings[field].role <= Role::Price);
    if with_roles > 1 && has_price && 2 * with_roles > short.len() {
        return;
    }
    for field in short {
        // VOL may still show by its numbers that it is a volume.
        meanings[field].is_pure = false;
        if meanings[field].role != Role::Tally {
            meanings[field].role = Role::Unknown;
        }
    }
}

/// Takes the claim to be the main series from a name that only has such a word among others: from "Close Yield" beside
/// "Price", and from "Close Brothers" among other firms.
fn forget_chance_words(frame: &Frame, meanings: &mut [Meaning], numeric: &[usize]) {
    let is_claim = |meaning: Meaning| meaning.role <= Role::Price;
    let doubtful: Vec<usize> = numeric
        .iter()
        .copied()
        .filter(|&field| is_claim(meanings[field]) && !meanings[field].is_pure)
        .collect();
    if doubtful.is_empty() {
        return;
    }
    let has_plain_claim = numeric
        .iter()
        .any(|&field| is_claim(meanings[field]) && meanings[field].is_pure && !frame.counts_by_ones(field));
    let is_other_price = |&&field: &&usize| {
        meanings[field].role == Role::Unknown && moves_like_price(&frame.first_numbers(field))
    };
    let is_among_prices = numeric.iter().all(|&field| !meanings[field].is_pure)
        && numeric.iter().filter(is_other_price).nth(1).is_some();
    for field in doubtful {
        let role = meanings[field].role;
        let is_adjusted_price =
            role == Role::AdjustedClose && !names::quote(&frame.fields[field].name).may_be_factor;
        // A return has its role for more than the claim: it says what the column holds.
        if (has_plain_claim || is_among_prices) && !is_adjusted_price && role != Role::Return {
            meanings[field].role = Role::Unknown;
        }
    }
}

/// The last of four columns with no names that are an open, a high, a low and a close by their shape.
fn unnamed_close(frame: &Frame, numeric: &[usize]) -> Option<usize> {
    let fields: [usize; 4] = *numeric.first_chunk()?;
    let bar = |row: u32| {
        let [open, high, low, close] = fields.map(|field| rough_number(frame.cell(row, field)));
        Some((open?, high?, low?, close?))
    };
    let bars: Vec<_> = frame.sample_rows(fields[3]).iter().filter_map(|&row| bar(row)).collect();
    // Four series at different levels may stand in this order too, but further apart.
    let are_bars =
        bars.iter().all(|&(open, high, low, close)| low <= open.min(close) && open.max(close) <= high)
            && mostly(&bars, |&(_, high, low, _)| high - low < JUMPY * low);
    (are_bars && fields.iter().all(|&field| frame.fields[field].parts.is_empty())).then_some(fields[3])
}

/// The role that a name suggests, if the column and its neighbours bear it out.
fn confirmed_role(frame: &Frame, field: usize, meaning: Meaning, has_named_price: bool) -> Role {
    match meaning.role {
        // Formulas with no values come last, since they can only be refused.
        _ if frame.fields[field].holds == Holds::Unsaved => Role::Tally,
        // "High Yield" and "Large Cap" are series like any other, unless they stand beside a close.
        Role::Change | Role::OtherPrice | Role::Tally if !meaning.is_pure && !has_named_price => {
            let has_percent_sign = frame.fields[field].name.contains('%');
            if has_percent_sign { meaning.role } else { Role::Unknown }
        }
        // A total return index is a price.
        Role::Return if !meaning.is_pure || frame.fields[field].name.to_lowercase().contains("total") => {
            if moves_like_price(&frame.first_numbers(field)) {
                Role::Unknown
            } else {
                Role::Return
            }
        }
        // An adjustment stands still between dividends, and an adjusted price does not.
        Role::AdjustedClose if names::quote(&frame.fields[field].name).may_be_factor => {
            let values = frame.first_numbers(field);
            if mostly(values.windows(2), |pair| pair[0] == pair[1]) {
                Role::Tally
            } else {
                Role::AdjustedClose
            }
        }
        role => role,
    }
}

/// Whether a column that is named as a volume or the like has the shape of one.
fn is_tally(frame: &Frame, field: usize, meaning: Meaning, has_named_price: bool) -> bool {
    let values = frame.first_numbers(field);
    let are_whole = values.iter().all(|value| value.fract() == 0.0);
    let is_jumpy = mostly(values.windows(2), |pair| (pair[1] - pair[0]).abs() > JUMPY * pair[0].abs());
    let stands_still = mostly(values.windows(2), |pair| pair[0] == pair[1]);
    let is_never_negative = values.iter().all(|&value| value >= 0.0);
    let is_shaped = is_jumpy || stands_still || (are_whole && meaning.is_pure);
    is_never_negative && is_shaped && (meaning.is_pure || has_named_price || (are_whole && is_jumpy))
}

/// Whether a column's whole numbers run one way: by ones, or by any steps if it comes first and is named so.
fn counts_rows(frame: &Frame, field: usize) -> bool {
    if frame.counts_by_ones(field) {
        return true;
    }
    if field > 0 || !names::is_row_number(&frame.fields[field].parts.join(" ")) {
        return false;
    }
    let whole = |&row: &u32| rough_number(frame.cell(row, field)).filter(|value| value.fract() == 0.0);
    let steps = Steps::of(frame.rows.iter().map_while(whole));
    steps.up.max(steps.down) + 1 == frame.rows.len()
}

fn is_constant(frame: &Frame, field: usize) -> bool {
    let mut numbers = frame.rows.iter().filter_map(|&row| rough_number(frame.cell(row, field)));
    let Some(first) = numbers.next() else { return false };
    let mut count = 1;
    numbers.inspect(|_| count += 1).all(|number| number == first) && count >= FEWEST_CONSTANT
}
