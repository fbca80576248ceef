//! Reading a column's numbers.

use super::frame::Frame;
use crate::Error;
use crate::cell::Cell;
use crate::error::excerpt;
use crate::limits::with_room;
use crate::values::decimal::Mark;
use crate::values::number::{parse, parse_plain};

/// This many cells of a column are found before any is parsed, so that the waits for memory overlap.
const ROWS_PER_BATCH: usize = 64;

fn has_percent_sign(text: &str) -> bool {
    text.contains(['%', '％'])
}

fn is_plus_infinity(cell: Cell<'_>) -> bool {
    let text = cell.to_string().to_lowercase();
    ["inf", "infinity", "∞", "1.#inf"].contains(&text.trim().trim_start_matches('+'))
}

/// A number from [`Numbers::on`], unless it is missing.
pub(crate) fn if_present(value: f64) -> Option<f64> {
    (!value.is_nan()).then_some(value)
}

/// Reads the numbers of one column.
pub(crate) struct Numbers<'a> {
    frame: &'a Frame,
    field: usize,
    comma: bool,
    /// The numbers that mark a missing value.
    markers: Vec<f64>,
    /// Whether some of its cells are typed numbers.
    is_typed: bool,
    /// Whether its numbers have percent signs.
    pub(crate) in_percent: bool,
    /// Whether plus infinity counts as missing. Otherwise it is refused.
    pub(crate) skips_infinite: bool,
}

impl<'a> Numbers<'a> {
    /// Decides how a column's numbers are written.
    pub(crate) fn of(frame: &'a Frame, field: usize) -> Result<Numbers<'a>, Error> {
        let name = excerpt(&frame.fields[field].name);
        if frame.is_dropped(field) {
            return Err(Error::unreadable(format!("column {name} is not among those that were kept")));
        }
        let comma = match frame.mark(field) {
            Mark::Comma => true,
            Mark::Point => false,
            Mark::InDoubt(row) => {
                let question = format!(
                    "the mark in '{}' (row {}, column {name}) may be a decimal or a thousands mark",
                    excerpt(frame.text(row as u32, field)),
                    frame.row_number(row as u32)
                );
                return Err(Error::Ambiguous { question, option: "--decimal comma or --decimal point" });
            }
        };
        let sample = frame.sample(field);
        let is_typed = sample.iter().any(|cell| matches!(cell, Cell::Number(_)));
        let has_percent_signs = sample.iter().filter_map(|cell| cell.text()).any(has_percent_sign);
        let markers = frame.markers.numbers(comma);
        Ok(Numbers {
            frame,
            field,
            comma,
            markers,
            is_typed,
            in_percent: has_percent_signs && !is_typed,
            skips_infinite: false,
        })
    }

    /// The number on each of these rows, or NaN where it is missing. Any other is finite.
    pub(crate) fn on(&self, rows: &[u32]) -> Result<Vec<f64>, Error> {
        let highest_marker = self.markers.iter().copied().fold(f64::NEG_INFINITY, f64::max);
        let is_ordinary =
            |value: &f64| value.is_finite() && (*value > highest_marker || !self.markers.contains(value));
        let mut values = with_room(rows.len())?;
        let mut texts = Vec::with_capacity(ROWS_PER_BATCH);
        for batch in rows.chunks(ROWS_PER_BATCH) {
            texts.extend(batch.iter().map(|&row| self.frame.raw_text(row, self.field)));
            for (text, &row) in texts.drain(..).zip(batch) {
                // Most cells hold a plain number, and need not be decoded.
                values.push(match parse_plain(text, self.comma).filter(is_ordinary) {
                    Some(value) => value,
                    None => self.read(row)?.unwrap_or(f64::NAN),
                });
            }
        }
        if self.in_percent {
            self.check_all_in_percent(rows, &values)?;
        }
        Ok(values)
    }

    /// Refuses a column in which only some numbers have a percent sign: the others may be percent or decimals.
    fn check_all_in_percent(&self, rows: &[u32], values: &[f64]) -> Result<(), Error> {
        for (&row, value) in rows.iter().zip(values) {
            let cell = self.frame.cell(row, self.field);
            if value.abs() > 0.0 && !cell.text().is_some_and(has_percent_sign) {
                let reason = format!(
                    "'{cell}' in column {} has no percent sign, and others have: write them all one way",
                    excerpt(&self.frame.fields[self.field].name)
                );
                return Err(Error::BadRow { row: self.frame.row_number(row), reason });
            }
        }
        Ok(())
    }

    /// The number on a row, or `None` if it is missing.
    #[inline(never)]
    fn read(&self, row: u32) -> Result<Option<f64>, Error> {
        let cell = self.frame.cell(row, self.field);
        let value = match cell {
            Cell::Number(value) if value.is_finite() => Some(value),
            // A spreadsheet holds 1% as 0.01.
            Cell::Text(text) if self.is_typed && has_percent_sign(text) => {
                parse(text, self.comma).map(|x| x / 100.0)
            }
            Cell::Text(text) => parse(text, self.comma),
            _ => None,
        };
        match value {
            Some(value) if self.markers.contains(&value) => Ok(None),
            Some(value) => Ok(Some(value)),
            None if self.is_marker(cell) || (self.skips_infinite && is_plus_infinity(cell)) => Ok(None),
            None => Err(self.refusal(row, cell)),
        }
    }

    fn is_marker(&self, cell: Cell<'_>) -> bool {
        let is_letter = |text: &str| matches!(text.as_bytes(), [letter] if letter.is_ascii_uppercase());
        self.frame.is_missing(cell)
            || self.frame.markers.is_stated(&cell.to_string())
            || (self.frame.fields[self.field].letters_are_missing && cell.text().is_some_and(is_letter))
    }

    fn refusal(&self, row: u32, cell: Cell<'_>) -> Error {
        let shown = excerpt(&cell.to_string());
        let name = excerpt(&self.frame.fields[self.field].name);
        let reason = match cell {
            Cell::Unsaved => return self.frame.unsaved(row, self.field),
            Cell::Date(_) | Cell::Time(_) => format!(
                "'{shown}' in column {name} is not a number but a date or a time, which a spreadsheet may have made of one: correct it"
            ),
            _ => format!(
                "'{shown}' in column {name} is not a number: correct it, or if it marks a missing value, pass it to --missing"
            ),
        };
        Error::BadRow { row: self.frame.row_number(row), reason }
    }
}
