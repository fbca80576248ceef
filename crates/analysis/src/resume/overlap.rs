//! Whether a file is more of a saved model's series, by the returns that both have.

use std::ops::Range;

use crate::error::Error;
use crate::resume::calendar::Calendar;
use crate::resume::source::KEPT_RETURNS;

/// Two downloads of one series differ by rounding, and simple returns from log ones, by less than this share.
const SAME_RETURNS: f64 = 0.05;
/// A factor in this range is too near to 1 to be a change of units.
const SAME_UNITS: Range<f64> = 0.5..2.0;
/// The factors between percent and decimals.
const USUAL_FACTORS: [f64; 3] = [0.01, 1.0, 100.0];
/// Fewer shared returns than this can have a common factor by chance.
const ENOUGH_SHARED: usize = 3;
/// How far back the model's last returns are looked for. It allows for dates that only the file has.
const SEARCHED_RETURNS: usize = 2 * KEPT_RETURNS;

/// One date's return, as the model saw it and as the file has it.
struct SharedReturn {
    saved: f64,
    found: f64,
}

/// Whether the model can carry on from its last date. If not, `warnings` gains the reason.
///
/// Fails if the file is the model's series in other units.
pub(super) fn continues_series(
    calendar: &Calendar<'_>,
    returns: &[f64],
    warnings: &mut Vec<String>,
) -> Result<bool, Error> {
    let Calendar { source, last, dates, .. } = *calendar;
    if calendar.first_new() == 0 {
        return Ok(true);
    }
    let factor = common_factor(&shared_returns(calendar, returns));
    if let Some(factor) = factor
        && !SAME_UNITS.contains(&factor)
    {
        return Err(Error::OtherUnits { factor, units: source.units.clone() });
    }
    let ends_early = dates[dates.len() - 1].days_since(last) < 0.0;
    if ends_early {
        warnings.push(format!(
            "the file ends before {last}, up to which the model was fitted, so it has seen the future"
        ));
        return Ok(false);
    }
    let is_same_series = factor.is_some_and(|factor| (factor - 1.0).abs() < SAME_RETURNS);
    if !is_same_series {
        warnings.push(format!(
            "the returns up to {last} are not those of {}, for which the model was saved: it is run over this file \
             from the start",
            source.name
        ));
    }
    Ok(is_same_series)
}

fn shared_returns(calendar: &Calendar<'_>, returns: &[f64]) -> Vec<SharedReturn> {
    let mut shared = Vec::new();
    for (date, saved) in &calendar.source.last_returns {
        let mut latest = (0..calendar.first_new()).rev().take(SEARCHED_RETURNS);
        if let Some(day) = latest.find(|&day| calendar.dates[day].to_string() == *date) {
            shared.push(SharedReturn { saved: *saved, found: returns[day] });
        }
    }
    shared
}

/// The factor that takes each saved return to the file's, if there is one.
fn common_factor(shared: &[SharedReturn]) -> Option<f64> {
    if shared.is_empty() {
        return None;
    }
    let saved_size: f64 = shared.iter().map(|pair| pair.saved.abs()).sum();
    let found_size: f64 = shared.iter().map(|pair| pair.found.abs()).sum();
    if saved_size == 0.0 || found_size == 0.0 {
        return if saved_size == found_size { Some(1.0) } else { None };
    }
    let factor = found_size / saved_size;
    let misfit: f64 = shared.iter().map(|pair| (pair.found - factor * pair.saved).abs()).sum();
    let fits = misfit < SAME_RETURNS * found_size;
    let is_usual = USUAL_FACTORS.iter().any(|usual| (factor / usual - 1.0).abs() < SAME_RETURNS);
    let is_no_accident = is_usual || shared.len() >= ENOUGH_SHARED;
    if fits && is_no_accident { Some(factor) } else { None }
}
