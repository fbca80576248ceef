//! What each column of a table is called, and what it holds.

use std::collections::HashSet;

use crate::Options;
use crate::cell::mostly;
use crate::grid::{Grid, SAMPLE_ROWS};
use crate::layout::Body;
use crate::names::{self, Role};
use crate::number::{is_missing, is_number};

#[derive(Clone, Debug)]
pub(crate) struct Column {
    /// The name that it goes by, which is not empty.
    pub(crate) name: String,
    /// Its cells in the header rows, top first.
    pub(crate) parts: Vec<String>,
    pub(crate) role: Role,
    /// Whether it mostly holds numbers, and is not the time.
    pub(crate) numeric: bool,
}

/// Describes each column of a table.
pub(crate) fn describe(grid: &Grid, body: &Body, time_columns: &[usize], options: &Options) -> Vec<Column> {
    let mut columns = Vec::with_capacity(body.names.len());
    let mut taken = HashSet::new();
    for (place, parts) in body.names.iter().enumerate() {
        let present = body.rows.iter().map(|&row| grid.cell(row, place)).filter(|cell| !is_missing(cell));
        let numeric = !time_columns.contains(&place) && mostly(present.take(SAMPLE_ROWS), is_number);
        let mut name = own_name(parts, &body.names);
        let role = if options.keep_rows { Role::Unknown } else { names::role(&name) };
        if name.is_empty() {
            name = format!("column{}", place + 1);
        } else if !taken.insert(name.clone()) {
            name = format!("{name}.{}", place + 1);
        }
        columns.push(Column { name, parts: parts.clone(), role, numeric });
    }

    // A column that counts the rows is no series, unless there is no other.
    let has_several = columns.iter().filter(|column| column.numeric).count() > 1;
    if has_several && !options.keep_rows {
        for (place, column) in columns.iter_mut().enumerate() {
            if column.numeric && column.role == Role::Unknown && counts_rows(grid, body, place) {
                column.role = Role::Count;
            }
        }
    }
    columns
}

/// A column's header cells as one name. One that is over every column, such as a ticker, tells none apart,
/// and is left out if others remain.
fn own_name(parts: &[String], all: &[Vec<String>]) -> String {
    let is_shared = |part: &String| all.len() > 2 && all[1..].iter().all(|other| other.contains(part));
    let own: Vec<&str> =
        parts.iter().filter(|part| parts.len() == 1 || !is_shared(part)).map(String::as_str).collect();
    if own.is_empty() { parts.join(" ") } else { own.join(" ") }
}

/// Whether a column's whole numbers run one way: by ones, or by any steps if it comes first and is named so.
fn counts_rows(grid: &Grid, body: &Body, place: usize) -> bool {
    let values: Option<Vec<i64>> = body.rows.iter().map(|&row| grid.cell(row, place).parse().ok()).collect();
    let Some(values) = values else { return false };
    let steps = || values.windows(2).map(|pair| pair[1].saturating_sub(pair[0]));
    let runs_one_way = steps().all(|step| step > 0) || steps().all(|step| step < 0);
    let by_ones = steps().all(|step| step.unsigned_abs() == 1);
    let named_as_counter = place == 0 && names::is_counter(&body.names[place].join(" "));
    runs_one_way && (by_ones || named_as_counter)
}
