//! What stands for a missing value.

use super::kind::{is_value, rough_number};
use super::number::{self, parse, parse_either};
use crate::cell::{Cell, trim};

/// The numbers with which data files mark a missing value.
const USUAL_NUMBERS: [f64; 4] = [-99.99, -999.0, -9999.0, -999.99];

/// The markers of a missing number that are also words, or a sign.
const LABELS: [&str; 7] = ["none", "nil", "nd", "-", "holiday", "bank holiday", "closed"];

/// The usual markers, and the user's.
#[derive(Clone, Debug)]
pub(crate) struct Markers {
    stated: Vec<String>,
}

impl Markers {
    pub(crate) fn new(stated: &[String]) -> Markers {
        Markers { stated: stated.iter().map(|marker| trim(marker).to_owned()).collect() }
    }

    /// Whether the cell is empty, or is a marker that is no number.
    pub(crate) fn is_missing(&self, cell: Cell<'_>) -> bool {
        let Cell::Text(text) = cell else { return false };
        number::is_missing(text) || (self.is_stated(text) && parse_either(text).is_none())
    }

    /// Whether a cell in a column of labels is missing. There "none" or "-" may well name a group.
    pub(crate) fn is_missing_label(&self, cell: Cell<'_>) -> bool {
        let text = cell.to_string();
        let is_number = rough_number(cell).is_some_and(|value| self.numbers(false).contains(&value));
        let may_be_label = LABELS.iter().any(|label| label.eq_ignore_ascii_case(&text));
        is_number || self.is_stated(&text) || (number::is_missing(&text) && !may_be_label)
    }

    /// Whether the cell is text that is neither a value nor a marker.
    pub(crate) fn is_text(&self, cell: Cell<'_>) -> bool {
        cell.text().is_some() && !self.is_missing(cell) && !is_value(cell)
    }

    /// Whether the user gave this very text as a marker.
    pub(crate) fn is_stated(&self, text: &str) -> bool {
        self.stated.iter().any(|marker| marker.eq_ignore_ascii_case(text))
    }

    /// The numbers that are markers in a column with this decimal mark. A column of single precision holds them
    /// rounded, so they are there in that form too.
    pub(crate) fn numbers(&self, comma: bool) -> Vec<f64> {
        let stated =
            self.stated.iter().filter_map(|marker| parse(marker, comma).or_else(|| parse_either(marker)));
        let mut numbers = Vec::new();
        for marker in USUAL_NUMBERS.into_iter().chain(stated) {
            numbers.push(marker);
            if marker.fract() != 0.0 {
                numbers.push(f64::from(marker as f32));
            }
        }
        numbers
    }
}
