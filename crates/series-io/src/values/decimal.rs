//! Whether a column's decimal mark is a comma or a point.

use std::ops::Range;

use super::number::{parse, parse_either};
use super::sample::{SAMPLE_ROWS, median, spread};
use crate::cell::Cell;
use crate::grid::{Grid, NO_SEPARATOR, WHITE_SPACE};

/// About this many cells vote first, which spares reading a long column twice.
const FIRST_VOTERS: usize = 30;
/// The numbers just short of needing a thousands mark.
const HUNDREDS: Range<f64> = 100.0..1000.0;

/// What a column's numbers say of their decimal mark.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Mark {
    Comma,
    /// A point, or none at all.
    Point,
    /// Nothing tells a decimal mark from a thousands mark, as in this row of the grid.
    InDoubt(usize),
}

impl Mark {
    fn comma_if(is_comma: bool) -> Mark {
        if is_comma { Mark::Comma } else { Mark::Point }
    }
}

/// Decides the mark of a column's text, on these rows of the grid. If each cell reads both ways, the column's typed
/// numbers decide, or else the other columns.
pub(crate) fn detect(grid: &Grid, rows: &[u32], column: usize) -> Mark {
    let text = |place: usize| grid.cell(rows[place] as usize, column).text().unwrap_or_default();
    let first_votes: Vec<i64> = spread(rows.len(), FIRST_VOTERS).map(|place| vote(text(place))).collect();
    if first_votes.contains(&1) != first_votes.contains(&-1) {
        return Mark::comma_if(first_votes.contains(&1));
    }

    let texts = || (0..rows.len()).map(text);
    let Some(first_marked) = texts().position(|text| has_mark(text) && parse_either(text).is_some()) else {
        return Mark::Point;
    };
    let votes: i64 = texts().map(vote).sum();
    if votes != 0 {
        return Mark::comma_if(votes > 0);
    }
    if let Some(mark) = nearest_to_typed(grid, rows, column, text(first_marked)) {
        return mark;
    }
    let neighbours = rows.iter().take(SAMPLE_ROWS).flat_map(|&row| grid.cells(row as usize));
    let votes: i64 = neighbours.filter_map(Cell::text).map(vote).sum();
    if votes != 0 {
        return Mark::comma_if(votes > 0);
    }

    let has_point = text(first_marked).contains('.');
    if crosses_a_thousand(texts) {
        // The mark that is there groups thousands, so the decimal mark is the other.
        return Mark::comma_if(has_point);
    }
    // Semicolons are the custom where the decimal mark is a comma. These separators are not.
    let suggests_point =
        matches!(grid.separator, None | Some(b',' | b'\t' | b'|' | NO_SEPARATOR | WHITE_SPACE));
    if has_point && suggests_point { Mark::Point } else { Mark::InDoubt(rows[first_marked] as usize) }
}

fn has_mark(text: &str) -> bool {
    text.bytes().any(|byte| byte == b',' || byte == b'.')
}

/// 1 if the text reads only with a decimal comma, −1 if only with a decimal point, and otherwise 0.
fn vote(text: &str) -> i64 {
    if !has_mark(text) {
        return 0;
    }
    i64::from(parse(text, true).is_some()) - i64::from(parse(text, false).is_some())
}

/// The mark under which a text is nearest in size to the column's typed numbers, if it has any.
fn nearest_to_typed(grid: &Grid, rows: &[u32], column: usize, text: &str) -> Option<Mark> {
    let typed = rows.iter().filter_map(|&row| match grid.cell(row as usize, column) {
        Cell::Number(value) if value != 0.0 => Some(value.abs()),
        _ => None,
    });
    let size = median(typed.take(SAMPLE_ROWS));
    if size == 0.0 {
        return None;
    }
    let distance = |comma: bool| Some((parse(text, comma)?.abs() / size).ln().abs());
    Some(Mark::comma_if(distance(true)? < distance(false)?))
}

/// Whether such cells as "998" and "1.002" are both there.
fn crosses_a_thousand<'a, I: Iterator<Item = &'a str>>(texts: impl Fn() -> I) -> bool {
    let is_below = |text: &str| !has_mark(text) && parse(text, false).is_some_and(|x| HUNDREDS.contains(&x));
    let is_above = |text: &str| text.starts_with("1.") || text.starts_with("1,");
    texts().any(is_below) && texts().any(is_above)
}
