//! What kind of thing a cell holds.

use crate::calendar::is_date;
use crate::number::{is_missing, is_number};

/// Whether the cell holds a number or a date.
pub(crate) fn is_value(cell: &str) -> bool {
    is_number(cell) || is_date(cell)
}

/// Whether the cell holds neither a value nor the marker of a missing one.
pub(crate) fn is_text(cell: &str) -> bool {
    !is_missing(cell) && !is_value(cell)
}

/// Whether the text opens as a number or a date would.
pub(crate) fn opens_like_value(text: &str) -> bool {
    text.starts_with(|c: char| c.is_ascii_digit() || c == '-')
}

/// Whether more than half of the cells pass the test.
pub(crate) fn mostly<'a>(cells: impl Iterator<Item = &'a str>, test: fn(&str) -> bool) -> bool {
    let mut total = 0usize;
    let mut passed = 0usize;
    for cell in cells {
        total += 1;
        passed += usize::from(test(cell));
    }
    2 * passed > total
}
