//! Finding the sheet of a workbook that holds the data.

use std::io::Cursor;

use calamine::{Reader, SheetType, SheetVisible, Sheets, Xlsx};

use super::sheet::{self, damaged};
use crate::Error;
use crate::error::{excerpt, list};
use crate::grid::Grid;
use crate::values::kind::is_number;

/// The search for the sheet with the data stops after this many, which bounds its time.
const MOST_SHEETS: usize = 200;
/// A sheet with fewer rows of numbers than this is taken for notes, if another has more.
const FEWEST_DATA_ROWS: usize = 20;

#[derive(Clone, Copy, Debug)]
pub(super) enum Format {
    Xlsx,
    Xls,
    Ods,
}

type Workbook<'a> = Sheets<Cursor<&'a [u8]>>;

fn open(bytes: &[u8], format: Format) -> Result<Workbook<'_>, Error> {
    let bytes = Cursor::new(bytes);
    match format {
        Format::Xlsx => Xlsx::new(bytes).map(Sheets::Xlsx).map_err(damaged),
        #[cfg(feature = "xls")]
        Format::Xls => calamine::Xls::new(bytes).map(Sheets::Xls).map_err(damaged),
        #[cfg(not(feature = "xls"))]
        Format::Xls => Err(super::foreign::not_built("an xls workbook, or one with a password", "xls")),
        #[cfg(feature = "ods")]
        Format::Ods => calamine::Ods::new(bytes).map(Sheets::Ods).map_err(damaged),
        #[cfg(not(feature = "ods"))]
        Format::Ods => Err(super::foreign::not_built("an ods workbook", "ods")),
    }
}

fn read_sheet(book: &mut Workbook<'_>, name: &str) -> Result<Grid, Error> {
    match book {
        Sheets::Xlsx(book) => sheet::from_xlsx(book, name),
        _ => sheet::from_range(&book.worksheet_range(name).map_err(damaged)?),
    }
}

/// Reads the sheet that is `wanted`, or else the one that holds the data. If there are others, `choices` is told.
pub(super) fn read(
    bytes: &[u8],
    format: Format,
    wanted: Option<&str>,
    choices: &mut Vec<String>,
) -> Result<Grid, Error> {
    let mut book = open(bytes, format)?;
    let mut names = book.sheet_names();
    let (name, grid) = match wanted {
        None => read_data_sheet(&mut book)?,
        Some(wanted) => {
            let Some(name) = names.iter().find(|name| name.to_lowercase() == wanted.to_lowercase()) else {
                return Err(Error::unreadable(format!(
                    "it has no sheet named '{}': choose one of {} with --sheet",
                    excerpt(wanted),
                    list(&names)
                )));
            };
            (name.clone(), read_sheet(&mut book, name)?)
        }
    };
    names.retain(|other| *other != name);
    if !names.is_empty() {
        choices.push(format!("sheet {} (not {})", excerpt(&name), list(&names)));
    }
    Ok(grid)
}

/// Reads the visible sheet with the most rows of numbers, unless several have many or a hidden one has far more.
fn read_data_sheet(book: &mut Workbook<'_>) -> Result<(String, Grid), Error> {
    let mut sheets = book.sheets_metadata().to_vec();
    sheets.retain(|sheet| sheet.typ == SheetType::WorkSheet);
    sheets.truncate(MOST_SHEETS);

    let mut best = (String::new(), Grid::default());
    let mut most_rows = 0;
    let mut most_hidden_rows = 0;
    let mut data_sheets = 0;
    let mut descriptions = Vec::new();
    for sheet in sheets {
        let grid = read_sheet(book, &sheet.name)?;
        let rows = (0..grid.len()).filter(|&row| grid.cells(row).any(is_number)).count();
        let is_visible = sheet.visible == SheetVisible::Visible;
        let hidden = if is_visible { "" } else { ", hidden" };
        descriptions.push(format!("{} ({rows} rows of numbers{hidden})", excerpt(&sheet.name)));
        if !is_visible {
            most_hidden_rows = most_hidden_rows.max(rows);
            continue;
        }
        data_sheets += usize::from(rows >= FEWEST_DATA_ROWS);
        if rows > most_rows {
            most_rows = rows;
            best = (sheet.name, grid);
        }
    }
    let is_summary = most_hidden_rows > 2 * most_rows;
    if data_sheets > 1 || is_summary {
        let cause =
            if is_summary { "a hidden sheet holds most of the data" } else { "several sheets hold data" };
        let question = format!("{cause}; the sheets are {}", descriptions.join(", "));
        return Err(Error::Ambiguous { question, option: "--sheet NAME" });
    }
    Ok(best)
}
