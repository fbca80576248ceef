//! From text to cells, given the separator.
//!
//! The cells are written over the text as it is read, so that a file is held only once. A cell is never longer than
//! the text that it came from, so the writing never overtakes the reading.

use std::ops::Range;

use memchr::{memchr, memchr_iter, memchr2, memchr3, memrchr};

use super::alignment::Alignment;
use crate::Error;
use crate::cell::{Cell, trim};
use crate::grid::{END_OF_TEXT, Grid, Index, WHITE_SPACE};
use crate::limits::{MAX_CELLS, MAX_FILE_ROWS, MAX_LINE, limit, reserve};
use crate::values::kind::is_value;

/// A quoted title or note may run over some lines. One with more than this many is a stray quote.
const MOST_LINES_IN_CELL: usize = 100;

/// The cells of a text in UTF-8, under a separator that may be [`WHITE_SPACE`]. `first_line` is the number in the file
/// of the text's first line.
pub(super) fn split(text: Vec<u8>, separator: u8, first_line: usize) -> Result<Grid, Error> {
    let mut splitter = Splitter::new(text, separator, first_line)?;
    splitter.split_rows()?;
    Ok(splitter.into_grid())
}

/// The cells of a file's first lines, up to any fault: the sample may end within a quote.
pub(super) fn split_sample(sample: &[u8], separator: u8) -> Result<Grid, Error> {
    let mut splitter = Splitter::new(sample.to_vec(), separator, 1)?;
    match splitter.split_rows() {
        Ok(()) | Err(Error::BadRow { .. }) => Ok(splitter.into_grid()),
        Err(error) => Err(error),
    }
}

struct Splitter {
    /// The cells so far, and then the text that is left. That ends with a line feed.
    bytes: Vec<u8>,
    /// Where the cells so far end.
    written: usize,
    /// Where the text that is left starts.
    read: usize,
    /// The number in the file of the line that is being read.
    line: usize,
    separator: u8,
    alignment: Alignment,
    index: Index,
    continued_lines: Vec<Range<usize>>,
}

impl Splitter {
    fn new(mut bytes: Vec<u8>, separator: u8, line: usize) -> Result<Splitter, Error> {
        if bytes.last() != Some(&b'\n') {
            reserve(&mut bytes, 1)?;
            bytes.push(b'\n');
        }
        let lines = memchr_iter(b'\n', &bytes).count();
        let cells =
            if separator == WHITE_SPACE { lines } else { lines + memchr_iter(separator, &bytes).count() };
        let index = Index::with_room(lines.min(MAX_FILE_ROWS + 1), cells.min(MAX_CELLS))?;
        let alignment = if separator == WHITE_SPACE { Alignment::of(&bytes) } else { Alignment::default() };
        Ok(Splitter {
            bytes,
            written: 0,
            read: 0,
            line,
            separator,
            alignment,
            index,
            continued_lines: Vec::new(),
        })
    }

    fn into_grid(mut self) -> Grid {
        self.bytes.truncate(self.written);
        let mut grid = Grid::of_text(self.bytes, self.index, self.separator);
        grid.continued_lines = self.continued_lines;
        grid
    }

    fn split_rows(&mut self) -> Result<(), Error> {
        while self.read < self.bytes.len() {
            let text_start = self.read;
            let row_start = self.written;
            let number = self.line;
            if self.separator == WHITE_SPACE {
                self.split_at_white_space()?;
            } else {
                self.split_at_separator(row_start)?;
            }
            limit("bytes in a line", self.read - text_start - 1, MAX_LINE)?;
            self.line += 1;
            if self.line > number + 1 {
                self.continued_lines.push(number + 1..self.line);
            }
            self.drop_empty_cells(row_start);
            if self.written > row_start {
                self.index.add_row(&self.bytes, row_start..self.written, number)?;
            }
        }
        Ok(())
    }

    /// Writes a span of the text that is left.
    fn write(&mut self, span: Range<usize>) {
        let len = span.len();
        if span.start != self.written {
            self.bytes.copy_within(span, self.written);
        }
        self.written += len;
    }

    fn write_byte(&mut self, byte: u8) {
        self.bytes[self.written] = byte;
        self.written += 1;
    }

    /// Takes the empty cells off the end of the row that starts here.
    fn drop_empty_cells(&mut self, row_start: usize) {
        while self.written > row_start {
            let cells = &self.bytes[row_start..self.written - 1];
            if cells.last().is_some_and(u8::is_ascii_alphanumeric) {
                return;
            }
            let last_start = memrchr(END_OF_TEXT, cells).map_or(0, |end| end + 1);
            if !trim(&String::from_utf8_lossy(&cells[last_start..])).is_empty() {
                return;
            }
            self.written = row_start + last_start;
        }
    }

    fn split_at_white_space(&mut self) -> Result<(), Error> {
        let start = self.read;
        let len = memchr(b'\n', &self.bytes[start..]).unwrap_or(0);
        limit("bytes in a line", len, MAX_LINE)?;
        for word in self.alignment.cells(str::from_utf8(&self.bytes[start..start + len]).unwrap_or_default())
        {
            self.write(start + word.start..start + word.end);
            self.write_byte(END_OF_TEXT);
        }
        self.read += len + 1;
        Ok(())
    }

    fn split_at_separator(&mut self, row_start: usize) -> Result<(), Error> {
        loop {
            // Up to the next quote, each separator ends a cell. That is the whole row, in most files.
            let len = memchr2(b'"', b'\n', &self.bytes[self.read..]).unwrap_or(0);
            let stop = self.read + len;
            let ends_row = self.bytes[stop] == b'\n';
            let run_start = self.written;
            self.write(self.read..stop);
            let separator = self.separator;
            for byte in &mut self.bytes[run_start..self.written] {
                *byte = if *byte == separator { END_OF_TEXT } else { *byte };
            }
            self.read = stop + 1;
            if ends_row {
                self.write_byte(END_OF_TEXT);
                return Ok(());
            }
            // A quote within a cell, as in 5" disks, is only a character.
            let before = self.bytes[row_start..self.written].iter().rev().find(|&&byte| byte != b' ');
            if before.is_none_or(|&byte| byte == END_OF_TEXT) {
                self.copy_quoted(row_start)?;
            } else {
                self.write_byte(b'"');
            }
        }
    }

    /// Copies what stands between a quote and the one that closes it. Two quotes stand for one.
    fn copy_quoted(&mut self, row_start: usize) -> Result<(), Error> {
        let first_line = self.line;
        let cell_start = self.written;
        let never_closed = || Error::BadRow {
            row: first_line,
            reason: "a quotation mark is never closed: remove it".into(),
        };
        loop {
            let Some(len) = memchr2(b'"', b'\n', &self.bytes[self.read..]) else {
                return Err(never_closed());
            };
            let stop = self.read + len;
            let is_line_end = self.bytes[stop] == b'\n';
            let is_doubled = !is_line_end && self.bytes[stop + 1] == b'"';
            if !is_line_end && !is_doubled {
                self.write(self.read..stop);
                self.read = stop + 1;
                break;
            }
            self.write(self.read..stop + 1);
            self.read = stop + 1 + usize::from(is_doubled);
            self.line += usize::from(is_line_end);
            if self.line > first_line + MOST_LINES_IN_CELL {
                return Err(never_closed());
            }
        }
        if self.line > first_line && (!self.is_at_cell_end() || self.swallows_rows(row_start, cell_start)) {
            return Err(never_closed());
        }
        Ok(())
    }

    /// Whether only spaces come before the next separator or the end of the line.
    fn is_at_cell_end(&self) -> bool {
        let rest = &self.bytes[self.read..];
        let len = memchr3(self.separator, b'\n', b'"', rest).unwrap_or(0);
        rest[len] != b'"' && rest[..len].iter().all(|&byte| byte == b' ')
    }

    /// Whether the quoted cell that was just written holds a row like its own, as two stray quotes make it do.
    fn swallows_rows(&self, row_start: usize, cell_start: usize) -> bool {
        let text = |span: Range<usize>| String::from_utf8_lossy(&self.bytes[span]);
        let are_values = |text: &str, separator: u8| -> Vec<bool> {
            text.split(char::from(separator)).map(|cell| is_value(Cell::Text(trim(cell)))).collect()
        };
        let own_row = text(row_start..self.written);
        let own_line = own_row.lines().next().unwrap_or_default();
        let own = are_values(&own_line.replace(char::from(self.separator), "\0"), END_OF_TEXT);
        let is_row = |line: &str| {
            let cells = are_values(line, self.separator);
            // The cell with the quote may be a note, which other rows lack.
            let compared = (own.len() - 1).max(1);
            own.contains(&true) && cells.get(..compared) == own.get(..compared) && cells.contains(&true)
        };
        text(cell_start..self.written).lines().skip(1).any(is_row)
    }
}
