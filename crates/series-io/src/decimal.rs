//! Whether a column's decimal mark is a comma or a point.

use std::ops::Range;

use crate::grid::{Grid, NO_SEPARATOR, SAMPLE_ROWS, WHITE_SPACE};
use crate::number::{is_number, parse};

/// About this many cells vote first, which spares reading a long column twice.
const FIRST_VOTERS: usize = 500;
/// The numbers just short of needing a thousands mark.
const HUNDREDS: Range<f64> = 100.0..1000.0;

/// What a column's numbers say of their decimal mark.
pub(crate) enum Mark {
    Comma,
    /// A point, or none at all.
    Point,
    /// Nothing tells a decimal mark from a thousands mark, as in the cell at this place.
    InDoubt(usize),
}

/// Decides the mark of a column's `cells`. If each reads both ways, the rest of the table's `rows` decide.
pub(crate) fn detect(cells: &[&str], grid: &Grid, rows: &[usize]) -> Mark {
    let Some(first_marked) = cells.iter().position(|cell| has_mark(cell) && is_number(cell)) else {
        return Mark::Point;
    };
    let mut votes: i64 = cells.iter().copied().step_by(cells.len() / FIRST_VOTERS + 1).map(vote).sum();
    if votes == 0 {
        votes = cells.iter().copied().map(vote).sum();
    }
    if votes == 0 {
        votes = rows.iter().take(SAMPLE_ROWS).flat_map(|&row| grid.cells(row)).map(vote).sum();
    }
    if votes != 0 {
        return if votes > 0 { Mark::Comma } else { Mark::Point };
    }

    let has_point = cells[first_marked].contains('.');
    if crosses_a_thousand(cells) {
        // The mark that is there groups thousands, so the decimal mark is the other.
        return if has_point { Mark::Comma } else { Mark::Point };
    }
    // Semicolons are the custom where the decimal mark is a comma. These separators are not.
    let suggests_point =
        matches!(grid.separator, None | Some(b',' | b'\t' | b'|' | NO_SEPARATOR | WHITE_SPACE));
    if has_point && suggests_point { Mark::Point } else { Mark::InDoubt(first_marked) }
}

fn has_mark(cell: &str) -> bool {
    cell.contains([',', '.'])
}

/// 1 if the cell reads only with a decimal comma, −1 if only with a decimal point, and otherwise 0.
fn vote(cell: &str) -> i64 {
    if !has_mark(cell) {
        return 0;
    }
    i64::from(parse(cell, true).is_some()) - i64::from(parse(cell, false).is_some())
}

/// Whether such cells as "998" and "1.002" are both there.
fn crosses_a_thousand(cells: &[&str]) -> bool {
    let is_below = |cell: &&str| !has_mark(cell) && parse(cell, false).is_some_and(|x| HUNDREDS.contains(&x));
    let is_above = |cell: &&str| cell.starts_with("1.") || cell.starts_with("1,");
    cells.iter().any(is_below) && cells.iter().any(is_above)
}
