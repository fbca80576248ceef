//! From an xlsx workbook to cells.

use std::io::{Cursor, Read};

use calamine::{DataRef, Reader, SheetVisible, Xlsx};

use crate::grid::{Grid, MAX_BYTES, MAX_COLUMNS, limit};
use crate::{Error, Options, number};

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
        (&mut part).take(4096).read_to_end(&mut head).map_err(damaged)?;
        total += head.len() + std::io::copy(&mut part, &mut std::io::sink()).map_err(damaged)? as usize;
        limit("bytes when unpacked", total, MAX_BYTES)?;
        // The reader reserves room for as many strings as the workbook claims to have.
        let head = String::from_utf8_lossy(&head);
        let claimed =
            head.split("uniqueCount=").nth(1).and_then(|rest| rest.split(['"', '\'']).nth(1)?.parse().ok());
        limit("strings", claimed.unwrap_or(0), 10_000_000)?;
    }
    Ok(())
}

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
        DataRef::DateTime(stamp) if (0.0..3e6).contains(&stamp.as_f64()) => {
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

/// Cell by cell, since a dense range could be vast for two cells far apart.
fn sheet(book: &mut Xlsx<Cursor<&[u8]>>, name: &str, comma: bool) -> Result<Grid, Error> {
    let mut reader = book.worksheet_cells_reader(name).map_err(damaged)?;
    let mut grid = Grid::default();
    let mut row = 0;
    let mut cells = Vec::<String>::new();
    while let Some(cell) = reader.next_cell().map_err(damaged)? {
        let at = cell.get_position().0 as usize;
        let column = cell.get_position().1 as usize;
        let text = text(cell.get_value(), comma);
        if at != row {
            grid.push(row + 1, cells.drain(..))?;
            row = at;
        }
        if !text.is_empty() {
            limit("columns", column + 1, MAX_COLUMNS)?;
            cells.resize(cells.len().max(column + 1), String::new());
            cells[column] = text;
        }
    }
    grid.push(row + 1, cells.into_iter()).map(|()| grid)
}

pub(crate) fn read(bytes: &[u8], options: &Options) -> Result<Grid, Error> {
    check_size(bytes)?;
    let mut book = Xlsx::new(Cursor::new(bytes)).map_err(damaged)?;
    let comma = options.decimal_comma == Some(true);
    let list = |names: &[String]| {
        names.iter().map(|name| crate::error::excerpt(name)).collect::<Vec<_>>().join(", ")
    };
    if let Some(wanted) = &options.sheet {
        let names = book.sheet_names();
        let found = names.iter().find(|name| name.eq_ignore_ascii_case(wanted));
        let missing = || {
            Error::unreadable(format!(
                "it has no sheet named '{wanted}': choose one of {} with --sheet",
                list(&names)
            ))
        };
        return sheet(&mut book, found.ok_or_else(missing)?, comma);
    }
    let visible = book.sheets_metadata().iter().filter(|sheet| {
        sheet.visible == SheetVisible::Visible && sheet.typ == calamine::SheetType::WorkSheet
    });
    let mut best = (0, Grid::default());
    let mut names = Vec::new();
    for name in visible.map(|sheet| sheet.name.clone()).take(200).collect::<Vec<_>>() {
        let grid = sheet(&mut book, &name, comma)?;
        let rows = (0..grid.len()).filter(|&row| grid.cells(row).any(number::is_number)).count();
        if rows >= 20 {
            names.push(name);
        }
        best = if rows > best.0 { (rows, grid) } else { best };
    }
    match names.len() {
        0 | 1 => Ok(best.1),
        _ => Err(Error::Ambiguous {
            question: format!("several sheets hold data ({})", list(&names)),
            option: "--sheet",
        }),
    }
}
