//! A file's cells, as text.

use crate::Error;

/// The most bytes in a file, or in a workbook once it is unpacked: 256 MiB.
pub const MAX_BYTES: usize = 256 << 20;
/// The most rows.
pub const MAX_ROWS: usize = 5_000_000;
/// The most columns.
pub const MAX_COLUMNS: usize = 10_000;
/// The most bytes in a line: 1 MiB.
pub const MAX_LINE: usize = 1 << 20;
/// The most cells, whose ends then take 200 MB.
const MAX_CELLS: usize = 50_000_000;
/// The most bytes in all the cells. Text can grow when it is decoded, but its ends must fit in a `u32`.
const MAX_TEXT: usize = 2 * MAX_BYTES;

/// As a separator, this stands for any run of white space.
pub(crate) const WHITE_SPACE: u8 = b' ';
/// As a separator, this leaves each line whole, since no text holds it.
pub(crate) const NO_SEPARATOR: u8 = 0;

/// This many rows show what a column holds, and are quick to look at however long the file is.
pub(crate) const SAMPLE_ROWS: usize = 200;

/// Characters that take no room: a byte order mark, a space of no width, two marks of direction, and the end
/// of a DOS file.
const INVISIBLE: [char; 5] = ['\u{feff}', '\u{200b}', '\u{200e}', '\u{200f}', '\u{1a}'];
/// What may open and close a quoted cell. The first is Excel's way to keep a number as text.
const QUOTES: [(&str, char); 3] = [("=\"", '"'), ("\"", '"'), ("'", '\'')];

/// The rows of a file that are not empty. All cells share one string, so memory is little more than the
/// file's size.
#[derive(Clone, Debug, Default)]
pub(crate) struct Grid {
    text: String,
    /// Where each cell ends in the text.
    ends: Vec<u32>,
    rows: Vec<Row>,
    /// The separator, if the cells came from text.
    pub(crate) separator: Option<u8>,
}

#[derive(Clone, Copy, Debug)]
struct Row {
    /// The place of its first cell in [`Grid::ends`].
    first_cell: u32,
    /// How many cells it has, without the empty ones at its end.
    width: u32,
    /// Its number in the file.
    number: u32,
}

/// The step that spreads a sample of about [`SAMPLE_ROWS`] over this many rows.
pub(crate) fn sample_step(rows: usize) -> usize {
    (rows / SAMPLE_ROWS).max(1)
}

/// Checks that no more of `what` were found than the limit.
pub(crate) fn limit(what: &'static str, found: usize, limit: usize) -> Result<(), Error> {
    if found > limit { Err(Error::TooLarge { what, limit }) } else { Ok(()) }
}

/// A cell without the space and the quotes around it.
pub(crate) fn trim(cell: &str) -> &str {
    let cell = cell.trim_matches(|c: char| c.is_whitespace() || INVISIBLE.contains(&c));
    for (open, close) in QUOTES {
        if let Some(opened) = cell.strip_prefix(open)
            && let Some(inner) = opened.strip_suffix(close)
        {
            return inner.trim();
        }
    }
    cell
}

impl Grid {
    /// Adds a row, unless it is empty.
    pub(crate) fn push(
        &mut self,
        number: usize,
        cells: impl Iterator<Item = impl AsRef<str>>,
    ) -> Result<(), Error> {
        let first = self.ends.len();
        let mut width = 0;
        for (i, cell) in cells.enumerate() {
            let cell = trim(cell.as_ref());
            if !cell.is_empty() {
                limit("columns", i + 1, MAX_COLUMNS)?;
                limit("bytes of text", self.text.len() + cell.len(), MAX_TEXT)?;
                self.ends.resize(first + i, self.text.len() as u32);
                self.text.push_str(cell);
                self.ends.push(self.text.len() as u32);
                width = i + 1;
            }
        }
        if width > 0 {
            self.rows.push(Row { first_cell: first as u32, width: width as u32, number: number as u32 });
        }
        limit("rows", self.rows.len(), MAX_ROWS)?;
        limit("cells", self.ends.len(), MAX_CELLS)
    }

    pub(crate) fn len(&self) -> usize {
        self.rows.len()
    }

    pub(crate) fn width(&self, row: usize) -> usize {
        self.rows[row].width as usize
    }

    /// The row's number in the file.
    pub(crate) fn number(&self, row: usize) -> usize {
        self.rows[row].number as usize
    }

    /// A cell's text, which is empty beyond the row's end.
    pub(crate) fn cell(&self, row: usize, column: usize) -> &str {
        if column >= self.width(row) {
            return "";
        }
        let at = self.rows[row].first_cell as usize + column;
        let start = if at == 0 { 0 } else { self.ends[at - 1] as usize };
        &self.text[start..self.ends[at] as usize]
    }

    pub(crate) fn cells(&self, row: usize) -> impl Iterator<Item = &str> {
        (0..self.width(row)).map(move |column| self.cell(row, column))
    }
}
