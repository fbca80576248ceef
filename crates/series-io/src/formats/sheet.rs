//! The cells of one sheet, each with the type that the workbook gives it.

use std::io::Cursor;

use calamine::{Data, ExcelDateTime, Range, Xlsx};

use crate::cell::Cell;
use crate::grid::{Grid, NewRow};
use crate::time::numeric::{microseconds_in, serial_date};
use crate::{DateOrder, Error, time};

/// A Mac's workbook may count its days from 1904, which is this many days after the usual start.
const DAYS_TO_1904: f64 = 1462.0;

pub(super) fn damaged(error: impl std::fmt::Display) -> Error {
    Error::unreadable(format!(
        "it is a workbook that cannot be read ({error}): save it again as xlsx or CSV, with no password"
    ))
}

/// Puts cells that come row by row into a grid.
#[derive(Default)]
struct Filler {
    grid: Grid,
    row: NewRow,
    /// The row that is being filled, from 0.
    place: u32,
}

impl Filler {
    fn add(&mut self, (row, column): (u32, u32), cell: Cell<'_>) -> Result<(), Error> {
        if row != self.place {
            self.grid.push(self.place as usize + 1, &mut self.row)?;
            if row < self.place {
                return Err(damaged("its rows are stored out of order"));
            }
            self.place = row;
        }
        self.row.set(column as usize, cell)
    }

    fn finish(mut self) -> Result<Grid, Error> {
        self.grid.push(self.place as usize + 1, &mut self.row)?;
        Ok(self.grid)
    }
}

/// Reads a sheet cell by cell, since a dense range could be vast for two cells far apart.
pub(super) fn from_xlsx(book: &mut Xlsx<Cursor<&[u8]>>, name: &str) -> Result<Grid, Error> {
    let mut reader = book.worksheet_cells_reader(name).map_err(damaged)?;
    let mut filler = Filler::default();
    while let Some(record) = reader.next_cell_with_formula_metadata().map_err(damaged)? {
        let value = Data::from(record.value);
        let is_unsaved = record.formula.is_some() && value == Data::Empty;
        filler.add(record.pos, if is_unsaved { Cell::Unsaved } else { typed(&value) })?;
    }
    filler.finish()
}

pub(super) fn from_range(range: &Range<Data>) -> Result<Grid, Error> {
    let (top, left) = range.start().unwrap_or_default();
    let mut filler = Filler::default();
    for (row, column, value) in range.used_cells() {
        filler.add((top + row as u32, left + column as u32), typed(value))?;
    }
    filler.finish()
}

fn typed(value: &Data) -> Cell<'_> {
    match value {
        Data::Int(value) => Cell::Number(*value as f64),
        Data::Float(value) => Cell::Number(*value),
        Data::String(text) => Cell::Text(text),
        Data::Bool(true) => Cell::Text("true"),
        Data::Bool(false) => Cell::Text("false"),
        Data::DateTime(stamp) => date_or_time(stamp),
        // These two formats store a date in ISO form, which leaves nothing to detect.
        Data::DateTimeIso(text) => match time::written::parse(text, DateOrder::YearFirst) {
            Some(stamp) => Cell::Date(stamp.date),
            None => Cell::Text(text),
        },
        Data::DurationIso(text) => match text.parse::<jiff::SignedDuration>() {
            Ok(duration) => Cell::Time(duration.as_micros() as i64),
            Err(_) => Cell::Text(text),
        },
        Data::Error(_) => Cell::Text("#N/A"),
        Data::Empty => Cell::EMPTY,
    }
}

fn date_or_time(stamp: &ExcelDateTime) -> Cell<'static> {
    let days = stamp.as_f64();
    if (0.0..1.0).contains(&days) {
        return Cell::Time(microseconds_in(days));
    }
    let counts_from_1904 = *stamp == ExcelDateTime::new(days, calamine::ExcelDateTimeType::DateTime, true);
    match serial_date(if counts_from_1904 { days + DAYS_TO_1904 } else { days }) {
        Some(date) if stamp.is_datetime() => Cell::Date(date),
        _ => Cell::Number(days),
    }
}
