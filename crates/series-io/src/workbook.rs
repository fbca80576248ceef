//! From an xlsx workbook to cells.

use std::io::{Cursor, Read};

use calamine::{DataRef, Reader, SheetType, SheetVisible, Xlsx};

use crate::error::excerpt;
use crate::grid::{Grid, MAX_BYTES, MAX_COLUMNS, limit};
use crate::{Error, Options, number};

/// The table of strings states its size within this many bytes of its start.
const HEAD_BYTES: u64 = 4096;
/// The most strings that a workbook may claim. The reader reserves room for them all: 240 MB for this many.
const MAX_STRINGS: usize = 10_000_000;
/// A spreadsheet's dates end with the year 9999, just short of this count of days.
const END_OF_SERIALS: f64 = 3e6;
/// The search for the sheet with the data stops after this many, which bounds its time.
const MOST_SHEETS: usize = 200;
/// A sheet with fewer rows of numbers than this is taken for notes, if another has more.
const FEWEST_DATA_ROWS: usize = 20;

type Workbook<'a> = Xlsx<Cursor<&'a [u8]>>;

fn damaged(error: impl std::fmt::Display) -> Error {
    Error::unreadable(format!(
        "it is a zip archive but not a readable xlsx workbook ({error}): unpack it, or save it again as xlsx or CSV"
    ))
}

/// An archive can lie about its sizes, so this unpacks it once, to nowhere.
fn check_size(bytes: &[u8]) -> Result<(), Error> {
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    let mut total = 0;
    for index in 0..archive.len() {
        let mut part = archive.by_index(index).map_err(damaged)?.take(MAX_BYTES as u64 + 1);
        let mut head = Vec::new();
        (&mut part).take(HEAD_BYTES).read_to_end(&mut head).map_err(damaged)?;
        total += head.len() + std::io::copy(&mut part, &mut std::io::sink()).map_err(damaged)? as usize;
        limit("bytes when unpacked", total, MAX_BYTES)?;
        limit("strings", claimed_strings(&String::from_utf8_lossy(&head)).unwrap_or(0), MAX_STRINGS)?;
    }
    Ok(())
}

/// How many strings a part of the workbook says that it has.
fn claimed_strings(head: &str) -> Option<usize> {
    let attribute = head.split("uniqueCount=").nth(1)?;
    attribute.split(['"', '\'']).nth(1)?.parse().ok()
}

/// A cell as a text file would hold it, with a comma or a point as its decimal mark.
fn text(value: &DataRef<'_>, comma: bool) -> String {
    match value {
        DataRef::Int(value) => value.to_string(),
        // In exponent form, a number cannot be taken for one with a thousands mark.
        DataRef::Float(value) if value.fract() != 0.0 && comma => format!("{value:e}").replace('.', ","),
        DataRef::Float(value) if value.fract() != 0.0 => format!("{value:e}"),
        DataRef::Float(value) => value.to_string(),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => text.clone(),
        DataRef::SharedString(text) => (*text).into(),
        DataRef::Bool(value) => value.to_string(),
        DataRef::DateTime(stamp) if (0.0..END_OF_SERIALS).contains(&stamp.as_f64()) => {
            let (year, month, day, hour, minute, second, _) = stamp.to_ymd_hms_milli();
            let date =
                if stamp.as_f64() < 1.0 { String::new() } else { format!("{year:04}-{month:02}-{day:02} ") };
            format!("{date}{hour:02}:{minute:02}:{second:02}")
        }
        DataRef::DateTime(stamp) => stamp.as_f64().to_string(),
        DataRef::Error(_) => "#N/A".into(),
        DataRef::Empty => String::new(),
    }
}

/// Reads a sheet cell by cell, since a dense range could be vast for two cells far apart.
fn read_sheet(book: &mut Workbook<'_>, name: &str, comma: bool) -> Result<Grid, Error> {
    let mut reader = book.worksheet_cells_reader(name).map_err(damaged)?;
    let mut grid = Grid::default();
    let mut row = 0;
    let mut cells = Vec::<String>::new();
    while let Some(cell) = reader.next_cell().map_err(damaged)? {
        let cell_row = cell.get_position().0 as usize;
        let column = cell.get_position().1 as usize;
        let text = text(cell.get_value(), comma);
        if cell_row != row {
            grid.push(row + 1, cells.drain(..))?;
            row = cell_row;
        }
        if !text.is_empty() {
            limit("columns", column + 1, MAX_COLUMNS)?;
            cells.resize(cells.len().max(column + 1), String::new());
            cells[column] = text;
        }
    }
    grid.push(row + 1, cells.into_iter())?;
    Ok(grid)
}

/// Reads the sheet that the options name, or else the one that holds the data.
pub(crate) fn read(bytes: &[u8], options: &Options) -> Result<Grid, Error> {
    check_size(bytes)?;
    let mut book = Xlsx::new(Cursor::new(bytes)).map_err(damaged)?;
    let comma = options.decimal_comma == Some(true);
    let Some(wanted) = &options.sheet else { return read_data_sheet(&mut book, comma) };
    let names = book.sheet_names();
    match names.iter().find(|name| name.eq_ignore_ascii_case(wanted)) {
        Some(name) => read_sheet(&mut book, name, comma),
        None => Err(Error::unreadable(format!(
            "it has no sheet named '{wanted}': choose one of {} with --sheet",
            list(&names)
        ))),
    }
}

/// Reads the visible sheet with the most rows of numbers, unless several have many.
fn read_data_sheet(book: &mut Workbook<'_>, comma: bool) -> Result<Grid, Error> {
    let visible: Vec<String> = book
        .sheets_metadata()
        .iter()
        .filter(|sheet| sheet.visible == SheetVisible::Visible && sheet.typ == SheetType::WorkSheet)
        .map(|sheet| sheet.name.clone())
        .take(MOST_SHEETS)
        .collect();
    let mut best = Grid::default();
    let mut most_rows = 0;
    let mut data_sheets = Vec::new();
    for name in visible {
        let grid = read_sheet(book, &name, comma)?;
        let rows = (0..grid.len()).filter(|&row| grid.cells(row).any(number::is_number)).count();
        if rows >= FEWEST_DATA_ROWS {
            data_sheets.push(name);
        }
        if rows > most_rows {
            most_rows = rows;
            best = grid;
        }
    }
    if data_sheets.len() > 1 {
        let question = format!("several sheets hold data ({})", list(&data_sheets));
        return Err(Error::Ambiguous { question, option: "--sheet" });
    }
    Ok(best)
}

/// Sheets' names, for a message.
fn list(names: &[String]) -> String {
    names.iter().map(|name| excerpt(name)).collect::<Vec<_>>().join(", ")
}
