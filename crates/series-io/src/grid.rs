//! A file's cells, in little more memory than the file takes.
//!
//! All cells lie in one list of bytes, row after row. Text ends with a zero, which no table's text holds. A typed
//! cell is a tag, which no UTF-8 text opens with, and then a fixed count of bytes. Nothing is parsed until it is
//! asked for, so a column that is not needed costs almost no time.

use std::ops::Range;

use crate::cell::{Cell, trim};
use crate::limits::{MAX_CELLS, MAX_COLUMNS, MAX_TEXT, grow, limit, limit_file_rows, reserve};
use crate::{Date, Error};

/// The byte after each text.
pub(crate) const END_OF_TEXT: u8 = 0;
/// Eight bytes follow this tag: the number.
const NUMBER: u8 = 0xff;
/// Ten bytes follow this tag: the microseconds by the file's clock, and the zone's minutes.
const DATE: u8 = 0xfe;
/// Eight bytes follow this tag: the microseconds.
const TIME: u8 = 0xfd;
/// Nothing follows this tag.
const UNSAVED: u8 = 0xfc;

/// A [`Mark`] places this many cells. The index then takes a byte and a half for each.
const CELLS_PER_MARK: usize = 8;
/// The end of a cell that is too far from its mark to be told in a byte.
const FAR: u8 = u8::MAX;

/// As a separator, this stands for any run of white space.
pub(crate) const WHITE_SPACE: u8 = b' ';
/// As a separator, this leaves each line whole, since no text holds it.
pub(crate) const NO_SEPARATOR: u8 = 0;

/// The rows of a file that are not empty.
#[derive(Clone, Debug, Default)]
pub(crate) struct Grid {
    bytes: Vec<u8>,
    index: Index,
    /// The separator, if the cells came from text.
    pub(crate) separator: Option<u8>,
    /// Whether the format itself says that the first row is the header.
    pub(crate) opens_with_header: bool,
    /// The numbers of the lines that go on with a quoted cell of the line before.
    pub(crate) continued_lines: Vec<Range<usize>>,
}

/// Where the rows and the cells are among a grid's bytes.
#[derive(Clone, Debug, Default)]
pub(crate) struct Index {
    marks: Vec<Mark>,
    rows: Vec<Row>,
    cells: usize,
}

/// Where some cells are that follow each other.
#[derive(Clone, Copy, Debug)]
struct Mark {
    /// Where the first starts.
    start: u32,
    /// How far from there each ends, or [`FAR`].
    ends: [u8; CELLS_PER_MARK],
}

#[derive(Clone, Copy, Debug)]
struct Row {
    /// How many cells come before its first.
    first_cell: u32,
    /// Its number in the file.
    number: u32,
}

impl Index {
    /// An index with room for this many rows and cells.
    pub(crate) fn with_room(rows: usize, cells: usize) -> Result<Index, Error> {
        let mut index = Index::default();
        reserve(&mut index.rows, rows)?;
        reserve(&mut index.marks, cells / CELLS_PER_MARK + 1)?;
        Ok(index)
    }

    /// Adds the row whose cells are in this span of the bytes, right after the last row's.
    pub(crate) fn add_row(&mut self, bytes: &[u8], span: Range<usize>, number: usize) -> Result<(), Error> {
        let first_cell = self.cells;
        let mut at = span.start;
        while at < span.end {
            if self.cells.is_multiple_of(CELLS_PER_MARK) {
                grow(&mut self.marks, 1)?;
            }
            let end = after_cell(bytes, at);
            self.add_cell(at..end);
            at = end;
        }
        grow(&mut self.rows, 1)?;
        self.rows.push(Row { first_cell: first_cell as u32, number: number as u32 });
        limit("columns", self.cells - first_cell, MAX_COLUMNS)?;
        limit("bytes of text", span.end, MAX_TEXT)?;
        limit("cells", self.cells, MAX_CELLS)?;
        limit_file_rows(self.rows.len())
    }

    #[inline]
    fn add_cell(&mut self, span: Range<usize>) {
        if self.cells.is_multiple_of(CELLS_PER_MARK) {
            self.marks.push(Mark { start: span.start as u32, ends: [FAR; CELLS_PER_MARK] });
        }
        let mark = &mut self.marks[self.cells / CELLS_PER_MARK];
        mark.ends[self.cells % CELLS_PER_MARK] = u8::try_from(span.end - mark.start as usize).unwrap_or(FAR);
        self.cells += 1;
    }

    /// Which of all the cells are a row's.
    #[inline]
    fn cells_of(&self, row: usize) -> Range<usize> {
        let end = self.rows.get(row + 1).map_or(self.cells, |next| next.first_cell as usize);
        self.rows[row].first_cell as usize..end
    }
}

/// Where the cell that starts here ends.
#[inline]
fn after_cell(bytes: &[u8], at: usize) -> usize {
    match bytes[at] {
        END_OF_TEXT | UNSAVED => at + 1,
        NUMBER | TIME => at + 9,
        DATE => at + 11,
        _ => at + text_len(&bytes[at..]) + 1,
    }
}

/// How many bytes come before the first [`END_OF_TEXT`]. Cells are so short that a call of `memchr` takes several
/// times as long as this look at 16 bytes at once.
#[inline]
fn text_len(bytes: &[u8]) -> usize {
    const LOWEST_BITS: u128 = u128::from_le_bytes([0x01; 16]);
    const HIGHEST_BITS: u128 = u128::from_le_bytes([0x80; 16]);
    let mut len = 0;
    while let Some(&chunk) = bytes[len..].first_chunk() {
        // Taking one from each byte turns on the highest bit of the first that is zero, and of none before it.
        let word = u128::from_le_bytes(chunk);
        let zeros = word.wrapping_sub(LOWEST_BITS) & !word & HIGHEST_BITS;
        if zeros != 0 {
            return len + (zeros.trailing_zeros() / u8::BITS) as usize;
        }
        len += chunk.len();
    }
    len + bytes[len..].iter().take_while(|&&byte| byte != END_OF_TEXT).count()
}

/// The bytes of the cell that comes after this many.
#[cold]
fn nth_cell(bytes: &[u8], before: usize) -> &[u8] {
    let start = (0..before).fold(0, |at, _| after_cell(bytes, at));
    &bytes[start..after_cell(bytes, start)]
}

/// The cell that these bytes hold.
#[inline]
fn decode(bytes: &[u8]) -> Cell<'_> {
    let word = || bytes[1..].first_chunk::<8>().copied().unwrap_or_default();
    match *bytes {
        [NUMBER, ..] => Cell::Number(f64::from_le_bytes(word())),
        [TIME, ..] => Cell::Time(i64::from_le_bytes(word())),
        [DATE, .., low, high] => match Date::from_microseconds(i64::from_le_bytes(word())) {
            Some(local) => Cell::Date(local.in_zone(i16::from_le_bytes([low, high]))),
            None => Cell::EMPTY,
        },
        [UNSAVED] => Cell::Unsaved,
        _ => Cell::Text(trim(str::from_utf8(&bytes[..bytes.len() - 1]).unwrap_or_default())),
    }
}

fn encode(cell: Cell<'_>, bytes: &mut Vec<u8>) {
    match cell {
        Cell::Text(text) => {
            bytes.extend(text.bytes().filter(|&byte| byte != END_OF_TEXT));
            bytes.push(END_OF_TEXT);
        }
        Cell::Number(value) => {
            bytes.push(NUMBER);
            bytes.extend(value.to_le_bytes());
        }
        Cell::Date(date) => {
            bytes.push(DATE);
            bytes.extend(date.local().to_le_bytes());
            bytes.extend(date.offset_minutes().to_le_bytes());
        }
        Cell::Time(time) => {
            bytes.push(TIME);
            bytes.extend(time.to_le_bytes());
        }
        Cell::Unsaved => bytes.push(UNSAVED),
    }
}

/// A row that is put together cell by cell, from left to right.
#[derive(Default)]
pub(crate) struct NewRow {
    bytes: Vec<u8>,
    width: usize,
}

impl NewRow {
    /// Sets the cell in this column, counted from 0. Those that were passed over are empty.
    pub(crate) fn set(&mut self, column: usize, cell: Cell<'_>) -> Result<(), Error> {
        if cell.text().is_some_and(|text| trim(text).is_empty()) {
            return Ok(());
        }
        limit("columns", column + 1, MAX_COLUMNS)?;
        let Some(passed_over) = column.checked_sub(self.width) else {
            return Err(Error::unreadable("its cells are stored out of order: save it again, or as CSV"));
        };
        self.bytes.resize(self.bytes.len() + passed_over, END_OF_TEXT);
        encode(cell, &mut self.bytes);
        self.width = column + 1;
        limit("bytes of text", self.bytes.len(), MAX_TEXT)
    }
}

impl Grid {
    /// The grid of a text whose cells each end with [`END_OF_TEXT`].
    pub(crate) fn of_text(mut bytes: Vec<u8>, index: Index, separator: u8) -> Grid {
        bytes.shrink_to_fit();
        Grid { bytes, index, separator: Some(separator), ..Grid::default() }
    }

    /// Moves a row here, unless it is empty.
    pub(crate) fn push(&mut self, number: usize, row: &mut NewRow) -> Result<(), Error> {
        if row.width == 0 {
            return Ok(());
        }
        let start = self.bytes.len();
        grow(&mut self.bytes, row.bytes.len())?;
        self.bytes.append(&mut row.bytes);
        row.width = 0;
        self.index.add_row(&self.bytes, start..self.bytes.len(), number)
    }

    pub(crate) fn len(&self) -> usize {
        self.index.rows.len()
    }

    /// The memory that its cells take, in bytes.
    pub(crate) fn size(&self) -> usize {
        self.bytes.len()
    }

    /// How many cells the row has, without the empty ones at its end.
    pub(crate) fn width(&self, row: usize) -> usize {
        self.index.cells_of(row).len()
    }

    /// The row's number in the file.
    pub(crate) fn number(&self, row: usize) -> usize {
        self.index.rows[row].number as usize
    }

    /// Whether an empty line comes right before the row.
    pub(crate) fn follows_empty_line(&self, row: usize) -> bool {
        if row == 0 || self.number(row) == self.number(row - 1) + 1 {
            return false;
        }
        self.continued_lines.binary_search_by_key(&self.number(row), |lines| lines.end).is_err()
    }

    /// A cell's bytes. Beyond the row's end they are those of an empty text.
    #[inline(always)]
    fn bytes_of(&self, row: usize, column: usize) -> &[u8] {
        let cells = self.index.cells_of(row);
        if column >= cells.len() {
            return &[END_OF_TEXT];
        }
        let place = cells.start + column;
        let Mark { start, ends } = &self.index.marks[place / CELLS_PER_MARK];
        let (from_mark, before) = (&self.bytes[*start as usize..], place % CELLS_PER_MARK);
        if ends[before] == FAR {
            return nth_cell(from_mark, before);
        }
        let own_start = if before == 0 { 0 } else { ends[before - 1] };
        &from_mark[own_start.into()..ends[before].into()]
    }

    /// A cell, which is empty beyond the row's end.
    #[inline]
    pub(crate) fn cell(&self, row: usize, column: usize) -> Cell<'_> {
        decode(self.bytes_of(row, column))
    }

    /// A cell's text as the file has it, with any space and quotes, and not decoded. A typed cell has none.
    #[inline]
    pub(crate) fn raw_text(&self, row: usize, column: usize) -> &[u8] {
        match self.bytes_of(row, column) {
            [NUMBER | DATE | TIME | UNSAVED, ..] | [] => &[],
            [text @ .., _] => text,
        }
    }

    pub(crate) fn cells(&self, row: usize) -> impl Iterator<Item = Cell<'_>> {
        (0..self.width(row)).map(move |column| self.cell(row, column))
    }

    /// Empties the columns that are not kept, and gives their memory back.
    pub(crate) fn keep_columns(&mut self, is_kept: &[bool]) {
        let new_width = is_kept.iter().rposition(|&kept| kept).map_or(0, |last| last + 1);
        let mut read = 0;
        let mut written = 0;
        let all_cells = std::mem::take(&mut self.index.cells);
        self.index.marks.clear();
        for row in 0..self.len() {
            let next_row = self.index.rows.get(row + 1).map_or(all_cells, |next| next.first_cell as usize);
            let width = next_row - self.index.rows[row].first_cell as usize;
            self.index.rows[row].first_cell = self.index.cells as u32;
            for column in 0..width {
                let cell = read..after_cell(&self.bytes, read);
                read = cell.end;
                if column >= new_width {
                    continue;
                }
                let start = written;
                if is_kept[column] {
                    self.bytes.copy_within(cell.clone(), written);
                    written += cell.len();
                } else {
                    self.bytes[written] = END_OF_TEXT;
                    written += 1;
                }
                self.index.add_cell(start..written);
            }
        }
        self.index.marks.shrink_to_fit();
        self.bytes.truncate(written);
        self.bytes.shrink_to_fit();
    }
}
