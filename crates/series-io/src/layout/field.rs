//! What each of the file's columns is called, and what it holds.

use std::collections::HashSet;
use std::sync::OnceLock;

use crate::cell::Cell;
use crate::grid::Grid;
use crate::values::decimal::Mark;
use crate::values::kind::{is_date, is_number, is_time};
use crate::values::markers::Markers;
use crate::values::sample::{mostly, rows_for_width, spread};

/// What most of a column's cells are, of those that are not missing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Holds {
    Nothing,
    Numbers,
    Dates,
    /// Times of day.
    Times,
    /// Formulas with no saved values.
    Unsaved,
    Text,
}

/// A column as the file has it.
#[derive(Clone, Debug)]
pub(crate) struct Field {
    /// The name that it goes by, which is not empty.
    pub(crate) name: String,
    /// How many bytes of that come from the header. A number after them tells it from an earlier column.
    pub(super) header_len: usize,
    /// Its cells in the header rows, top first.
    pub(crate) parts: Vec<String>,
    pub(crate) holds: Holds,
    /// Some of the grid's rows, spread over the table, on which it is not missing.
    pub(super) sample: Vec<u32>,
    /// Whether a lone capital letter marks a missing value, as it does among CRSP's returns.
    pub(crate) letters_are_missing: bool,
    /// Whether its cells were let go, to save memory.
    pub(super) is_dropped: bool,
    pub(super) mark: OnceLock<Mark>,
    /// Its typed cells as text, for each of the grid's rows.
    pub(super) texts: OnceLock<Vec<String>>,
}

/// Describes each column of a table, given its cells in the header rows.
pub(super) fn describe(grid: &Grid, rows: &[u32], names: &[Vec<String>], markers: &Markers) -> Vec<Field> {
    let count = rows_for_width(names.len());
    let mut fields = Vec::with_capacity(names.len());
    let mut taken = HashSet::new();
    let shared = shared_parts(names);
    for (place, parts) in names.iter().enumerate() {
        let is_present = |&row: &u32| !markers.is_missing(grid.cell(row as usize, place));
        let mut sample: Vec<u32> = spread(rows.len(), count).map(|at| rows[at]).filter(is_present).collect();
        if 4 * sample.len() < count {
            sample = rows.iter().copied().filter(is_present).take(count).collect();
        }
        let holds = holds(sample.iter().map(|&row| grid.cell(row as usize, place)));

        let own: Vec<&str> = parts.iter().filter(|part| !shared.contains(part)).map(String::as_str).collect();
        let mut name = if own.is_empty() { parts.join(" ") } else { own.join(" ") };
        let header_len = name.len();
        if name.is_empty() {
            name = format!("column{}", place + 1);
        } else if !taken.insert(name.clone()) {
            name = format!("{name}.{}", place + 1);
        }
        fields.push(Field {
            name,
            header_len,
            parts: parts.clone(),
            holds,
            sample,
            letters_are_missing: false,
            is_dropped: false,
            mark: OnceLock::new(),
            texts: OnceLock::new(),
        });
    }
    fields
}

fn holds<'a>(sample: impl Iterator<Item = Cell<'a>> + Clone) -> Holds {
    if sample.clone().next().is_none() {
        Holds::Nothing
    } else if mostly(sample.clone(), is_number) {
        Holds::Numbers
    } else if mostly(sample.clone(), is_date) {
        Holds::Dates
    } else if mostly(sample.clone(), is_time) {
        Holds::Times
    } else if mostly(sample, |cell| cell == Cell::Unsaved) {
        Holds::Unsaved
    } else {
        Holds::Text
    }
}

/// The header cells that are over every column, as a ticker may be. They tell none apart.
fn shared_parts(names: &[Vec<String>]) -> Vec<&String> {
    match names {
        [_, second, rest @ ..] if !rest.is_empty() => {
            second.iter().filter(|part| rest.iter().all(|other| other.contains(part))).collect()
        }
        _ => Vec::new(),
    }
}
