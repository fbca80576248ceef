//! The numbers of a column that a series is made of.

use crate::account::Fate;
use crate::error::excerpt;
use crate::layout::numbers::Numbers;
use crate::limits::with_room;
use crate::{Error, Table};

/// A column's numbers, without the missing ones and the repeats of a date.
pub(super) struct Observations {
    pub(super) values: Vec<f64>,
    /// The table's row of each, from 0.
    pub(super) rows: Vec<usize>,
    /// The grid's rows that were skipped, and why.
    pub(super) skipped: Vec<(u32, Fate)>,
    pub(super) have_percent_signs: bool,
}

impl Table {
    pub(super) fn observations(&self, column: usize) -> Result<Observations, Error> {
        let (field, strand) = self.parts_of(column)?;
        let numbers = Numbers::of(&self.frame, field)?;
        let mut values = numbers.on(&strand.rows)?;
        let mut rows: Vec<usize> = with_room(strand.rows.len())?;
        let mut skipped: Vec<(u32, Fate)> = strand.weekends.iter().map(|&row| (row, Fate::Weekend)).collect();
        let is_whole = !self.repeats_a_date && values.iter().fold(true, |all, value| all & !value.is_nan());
        if is_whole {
            rows.extend(strand.placed_rows().map(|(place, _)| place));
            return Ok(Observations { values, rows, skipped, have_percent_signs: numbers.in_percent });
        }

        for (own, (place, row)) in strand.placed_rows().enumerate() {
            let value = values[own];
            if value.is_nan() {
                skipped.push((row, Fate::Missing));
                continue;
            }
            if let Some(dates) = &self.dates
                && let Some(&before) = rows.last()
                && dates[before] == dates[place]
            {
                let value_before = values[rows.len() - 1];
                if value != value_before {
                    return Err(self.repeated_date(column, [(before, value_before), (place, value)]));
                }
                skipped.push((row, Fate::Repeated));
                continue;
            }
            values[rows.len()] = value;
            rows.push(place);
        }
        values.truncate(rows.len());
        Ok(Observations { values, rows, skipped, have_percent_signs: numbers.in_percent })
    }

    /// The refusal of two of the table's rows that have one date, with their values.
    fn repeated_date(&self, column: usize, [(first, before), (second, value)]: [(usize, f64); 2]) -> Error {
        let dates = self.dates().unwrap_or_default();
        let repeats = dates.windows(2).filter(|pair| pair[0] == pair[1]).count();
        let way_out = if repeats == 1 {
            "remove one of the two rows"
        } else {
            "if the rows hold several series, name the column that tells them apart with --by; if they are trades, or \
             a clock change repeats them, take them as they stand with --row-order; or else remove the repeats"
        };
        let reason = format!(
            "the date {} is repeated in column {}, with {value} here and {before} in row {}: {way_out}",
            dates[second],
            excerpt(self.name(column)),
            self.row_number(column, first)
        );
        Error::BadRow { row: self.row_number(column, second), reason }
    }
}
