//! From text to cells, given the separator.

use std::ops::Range;

use crate::Error;
use crate::cell::opens_like_value;
use crate::clock::is_time;
use crate::grid::{Grid, WHITE_SPACE};

/// A quoted title or note may run over some lines. One with more than this many is a stray quote.
const MOST_LINES_IN_CELL: usize = 20;

/// The cells under a separator, which may be [`WHITE_SPACE`]. `first_line` is the number in the file of
/// the text's first line.
pub(crate) fn split(text: &str, separator: u8, first_line: usize) -> Result<Grid, Error> {
    let mut grid = Grid::default();
    grid.separator = Some(separator);
    if separator == WHITE_SPACE {
        for (i, line) in text.lines().enumerate() {
            grid.push(first_line + i, words(line).into_iter())?;
        }
        return Ok(grid);
    }

    let mut reader = csv::ReaderBuilder::new()
        .has_headers(false)
        .flexible(true)
        .delimiter(separator)
        .from_reader(text.as_bytes());
    let not_a_table = |error: csv::Error| Error::unreadable(format!("it is not a table: {error}"));
    let mut record = csv::StringRecord::new();
    let mut next_line = first_line;
    let mut bytes_read = 0;
    while reader.read_record(&mut record).map_err(not_a_table)? {
        // The bytes of a record include the empty lines before it.
        let raw = &text.as_bytes()[bytes_read..reader.position().byte() as usize];
        let row = next_line + raw.iter().take_while(|&&byte| byte == b'\n').count();
        next_line += raw.iter().filter(|&&byte| byte == b'\n').count();
        bytes_read += raw.len();
        let spans_lines = next_line > row + 1;
        if spans_lines && record.iter().any(|cell| swallows_rows(cell, separator)) {
            return Err(Error::BadRow { row, reason: "a quotation mark is never closed: remove it".into() });
        }
        grid.push(row, record.iter())?;
    }
    Ok(grid)
}

/// Whether a cell holds the rows that follow it, as a stray quote makes it do.
fn swallows_rows(cell: &str, separator: u8) -> bool {
    let is_row = |line: &str| opens_like_value(line) && line.contains(separator as char);
    cell.lines().skip(1).any(is_row) || cell.lines().count() > MOST_LINES_IN_CELL
}

/// Splits at runs of white space, but not within quotes, nor between a date and its time.
fn words(line: &str) -> Vec<&str> {
    let mut words: Vec<Range<usize>> = Vec::new();
    let mut word_start = None;
    let mut quoted = false;
    // One more space ends the last word, even if its quote is still open.
    for (i, c) in line.char_indices().chain([(line.len(), ' ')]) {
        if c == '"' {
            quoted = !quoted;
        }
        let is_gap = matches!(c, ' ' | '\t') && (!quoted || i == line.len());
        if !is_gap {
            word_start.get_or_insert(i);
        } else if let Some(start) = word_start.take() {
            match words.last_mut() {
                Some(last) if continues_cell(&line[start..i]) => last.end = i,
                _ => words.push(start..i),
            }
        }
    }
    words.into_iter().map(|word| &line[word]).collect()
}

/// Whether a word belongs to the cell before it.
fn continues_cell(word: &str) -> bool {
    is_time(word) || matches!(word, "AM" | "PM" | "%")
}
