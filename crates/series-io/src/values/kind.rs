//! What kind of thing a cell holds.

use super::number;
use crate::cell::Cell;
use crate::time::{clock, written};

/// The cell's number, with a decimal point or failing that a decimal comma. It serves to judge a column's shape,
/// before its mark is decided.
pub(crate) fn rough_number(cell: Cell<'_>) -> Option<f64> {
    match cell {
        Cell::Number(value) => Some(value),
        Cell::Text(text) => number::parse_either(text),
        _ => None,
    }
}

pub(crate) fn is_number(cell: Cell<'_>) -> bool {
    rough_number(cell).is_some()
}

/// Whether the cell is a date, or reads as one in some order of day, month and year.
pub(crate) fn is_date(cell: Cell<'_>) -> bool {
    match cell {
        Cell::Date(_) => true,
        Cell::Text(text) => written::is_date(text),
        _ => false,
    }
}

/// Whether the cell holds a time of day, with no date.
pub(crate) fn is_time(cell: Cell<'_>) -> bool {
    match cell {
        Cell::Time(_) => true,
        Cell::Text(text) => clock::is_time(text),
        _ => false,
    }
}

/// Whether the cell holds a number or a date.
pub(crate) fn is_value(cell: Cell<'_>) -> bool {
    is_number(cell) || is_date(cell)
}

/// How many digits and letters a cell shows. A typo changes them little, and a label has few digits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Spelling {
    digits: usize,
    letters: usize,
}

impl Spelling {
    /// A typo puts no more than this many letters among digits.
    const TYPO_LETTERS: usize = 2;

    pub(crate) fn of(cell: Cell<'_>) -> Spelling {
        let text = cell.to_string();
        Spelling {
            digits: text.chars().filter(|c| c.is_numeric()).count(),
            letters: text.chars().filter(|c| c.is_alphabetic()).count(),
        }
    }

    /// Whether a cell holds one like this and more numbers after it, as a row with another separator does.
    pub(crate) fn runs_on_in(self, cell: Cell<'_>) -> bool {
        let other = Spelling::of(cell);
        let opens_with_digit = cell.text().is_some_and(|text| text.starts_with(char::is_numeric));
        opens_with_digit
            && other.digits > self.digits
            && other.letters <= self.letters + Spelling::TYPO_LETTERS
    }

    /// Whether a cell that is no value was meant as one like this.
    pub(crate) fn is_mistyped_as(self, cell: Cell<'_>) -> bool {
        let other = Spelling::of(cell);
        let has_few_letters =
            other.letters <= Spelling::TYPO_LETTERS || self.letters > Spelling::TYPO_LETTERS;
        let has_most_digits = other.digits > 1 && 2 * other.digits > self.digits;
        has_most_digits && (has_few_letters || other.digits >= self.digits.max(2 * other.letters))
    }
}
