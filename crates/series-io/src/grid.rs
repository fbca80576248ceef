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
const MAX_CELLS: usize = 50_000_000;

/// All cells share one string, so memory is little more than the file's size.
#[derive(Clone, Debug, Default)]
pub(crate) struct Grid {
    text: String,
    /// Where each cell ends in the text.
    ends: Vec<u32>,
    /// Each row's first cell, its width without empty cells at its end, and its number in the file.
    rows: Vec<[u32; 3]>,
    /// The separator, if the cells came from text.
    pub(crate) separator: Option<u8>,
}

pub(crate) fn limit(what: &'static str, found: usize, limit: usize) -> Result<(), Error> {
    if found > limit { Err(Error::TooLarge { what, limit }) } else { Ok(()) }
}

pub(crate) fn trim(cell: &str) -> &str {
    let cell = cell.trim_matches(|c: char| {
        c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}' | '\u{200e}' | '\u{200f}' | '\u{1a}')
    });
    let quoted = [("=\"", '"'), ("\"", '"'), ("'", '\'')]
        .into_iter()
        .find_map(|(open, close)| cell.strip_prefix(open)?.strip_suffix(close));
    quoted.map_or(cell, str::trim)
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
                limit("bytes of text", self.text.len() + cell.len(), 2 * MAX_BYTES)?;
                self.ends.resize(first + i, self.text.len() as u32);
                self.text.push_str(cell);
                self.ends.push(self.text.len() as u32);
                width = i + 1;
            }
        }
        if width > 0 {
            self.rows.push([first, width, number].map(|x| x as u32));
        }
        limit("rows", self.rows.len(), MAX_ROWS).and(limit("cells", self.ends.len(), MAX_CELLS))
    }

    pub(crate) fn len(&self) -> usize {
        self.rows.len()
    }

    pub(crate) fn width(&self, row: usize) -> usize {
        self.rows[row][1] as usize
    }

    /// The row's number in the file.
    pub(crate) fn number(&self, row: usize) -> usize {
        self.rows[row][2] as usize
    }

    pub(crate) fn cell(&self, row: usize, column: usize) -> &str {
        if column >= self.width(row) {
            return "";
        }
        let at = self.rows[row][0] as usize + column;
        &self.text[at.checked_sub(1).map_or(0, |before| self.ends[before] as usize)..self.ends[at] as usize]
    }

    pub(crate) fn cells(&self, row: usize) -> impl Iterator<Item = &str> {
        (0..self.width(row)).map(move |column| self.cell(row, column))
    }
}
