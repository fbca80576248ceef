//! Long tables, which have a row for each date and name.

use std::collections::HashMap;

use crate::error::{excerpt, list};
use crate::layout::field::Holds;
use crate::layout::frame::Frame;
use crate::limits::{MAX_COLUMNS, limit, with_room};
use crate::time::order::{Steps, at};
use crate::values::names;
use crate::{Date, Error, Warning};

/// Names explain the repeats of dates if they leave no more than one in this many.
const REPEATS_PER_LEFT: usize = 10;

/// The series that a column of names makes of some rows.
pub(super) struct Groups {
    pub(super) field: usize,
    /// In the order in which they first come.
    pub(super) names: Vec<String>,
    /// Each name's places among the rows.
    pub(super) places: Vec<Vec<u32>>,
}

impl Groups {
    pub(super) fn by(frame: &Frame, rows: &[u32], field: usize) -> Result<Groups, Error> {
        let mut groups = Groups { field, names: Vec::new(), places: Vec::new() };
        let mut known: HashMap<String, usize> = HashMap::new();
        for (place, &row) in rows.iter().enumerate() {
            let cell = frame.cell(row, field);
            // NA and NULL are tickers too, so only an empty cell is no name.
            if cell.is_empty() {
                let name = excerpt(&frame.fields[field].name);
                let reason =
                    format!("column {name} does not say which series the row belongs to: fill it in");
                return Err(Error::BadRow { row: frame.row_number(row), reason });
            }
            let group = match cell.text().and_then(|name| known.get(name)) {
                Some(&group) => group,
                None => *known.entry(cell.to_string()).or_insert(groups.names.len()),
            };
            if group == groups.names.len() {
                limit("series", group + 1, MAX_COLUMNS)?;
                groups.names.push(cell.to_string());
                groups.places.push(Vec::new());
            }
            groups.places[group].push(place as u32);
        }
        Ok(groups)
    }

    /// Whether each name has its rows in one run.
    fn are_runs(&self) -> bool {
        self.places.iter().all(|places| (places[places.len() - 1] - places[0]) as usize + 1 == places.len())
    }
}

/// What a table's columns of names say, where the user has not said.
pub(super) enum Finding {
    Long(Groups),
    /// One name follows another in time, as when a ticker changes.
    Succession(Warning),
    Nothing,
}

/// How many of the dates are the same as another.
fn repeats(dates: impl ExactSizeIterator<Item = Date> + Clone) -> Result<usize, Error> {
    let steps = Steps::of(dates.clone());
    if steps.contrary() == 0 {
        return Ok(dates.len().saturating_sub(1 + steps.up + steps.down));
    }
    let mut sorted: Vec<i64> = with_room(dates.len())?;
    sorted.extend(dates.map(Date::instant));
    sorted.sort_unstable();
    Ok(sorted.windows(2).filter(|pair| pair[0] == pair[1]).count())
}

/// Finds a column that plainly parts the rows into series: one that explains why dates repeat, or that is named as
/// an identifier.
pub(super) fn find(
    frame: &Frame,
    rows: &[u32],
    dates: Option<&[Date]>,
    is_time: &[bool],
) -> Result<Finding, Error> {
    let is_identifier = |field: usize| names::is_identifier(&frame.fields[field].name);
    let may_name = |&field: &usize| match frame.fields[field].holds {
        Holds::Text => !is_time[field],
        Holds::Numbers => {
            !is_time[field] && is_identifier(field) && names::meaning(&frame.fields[field].name).is_pure
        }
        _ => false,
    };
    let mut fields: Vec<usize> = (0..frame.fields.len()).filter(may_name).collect();
    if fields.is_empty() {
        return Ok(Finding::Nothing);
    }
    fields.sort_by_key(|&field| (!is_identifier(field), frame.fields[field].holds == Holds::Numbers));
    let all_repeats = match dates {
        Some(dates) => repeats(dates.iter().copied())?,
        None => 0,
    };

    let mut best: Option<Groups> = None;
    let mut succession = None;
    for field in fields.into_iter().filter(|&field| all_repeats > 0 || is_identifier(field)) {
        let Ok(groups) = Groups::by(frame, rows, field) else { continue };
        if groups.names.len() < 2 || 2 * groups.names.len() > rows.len() {
            continue;
        }
        let mut left = 0;
        for places in &groups.places {
            left += dates.map_or(Ok(0), |dates| repeats(at(dates, places)))?;
        }
        // A row or two that stand twice do not make a long table of one with a column of notes.
        let are_many = is_identifier(field) || REPEATS_PER_LEFT * all_repeats > rows.len();
        let explains_repeats = all_repeats > 0 && are_many && REPEATS_PER_LEFT * left <= all_repeats;
        if explains_repeats || (is_identifier(field) && (dates.is_none() || !groups.are_runs())) {
            // A company may change its ticker, but not its number.
            let is_better = |best: &Groups| is_identifier(field) && groups.names.len() < best.names.len();
            if best.as_ref().is_none_or(is_better) {
                best = Some(groups);
            }
        } else if is_identifier(field) {
            let column = frame.fields[field].name.clone();
            succession.get_or_insert(Warning::SeveralNames { column, names: list(&groups.names) });
        }
    }
    Ok(best.map(Finding::Long).or(succession.map(Finding::Succession)).unwrap_or(Finding::Nothing))
}
