//! The blank cells of a table whose columns are lined up with spaces.

use std::ops::Range;

use memchr::memchr;

use super::words::words;
use crate::cell::Cell;
use crate::values::kind::is_value;
use crate::values::sample::{SAMPLE_ROWS, spread};

/// Where the cells of a full row stand in its line.
#[derive(Default)]
pub(super) struct Alignment {
    columns: Vec<Range<usize>>,
}

/// The cells of a line, if at least half are values, as those of a title or a header are not.
fn cells_of_row(line: &str) -> Option<Vec<Range<usize>>> {
    let cells = words(line);
    let values = cells.iter().filter(|&cell| is_value(Cell::Text(&line[cell.clone()]))).count();
    (2 * values >= cells.len()).then_some(cells)
}

impl Alignment {
    /// From the widest of some rows, spread over the text, that is as wide as the next.
    pub(super) fn of(text: &[u8]) -> Alignment {
        let mut widest = Vec::new();
        let mut seen_to = 0;
        for place in spread(text.len(), SAMPLE_ROWS) {
            if place < seen_to {
                continue;
            }
            seen_to = memchr(b'\n', &text[place..]).map_or(text.len(), |len| place + len + 1);
            let lines = text[seen_to..].split(|&byte| byte == b'\n');
            let mut rows = lines.map(|line| cells_of_row(str::from_utf8(line).ok()?));
            if let (Some(Some(row)), Some(Some(next))) = (rows.next(), rows.next())
                && row.len() == next.len()
                && row.len() > widest.len()
            {
                widest = row;
            }
        }
        Alignment { columns: widest }
    }

    /// A line's cells. A short row gets an empty one wherever it has only spaces in the place of a column.
    pub(super) fn cells(&self, line: &str) -> Vec<Range<usize>> {
        let mut cells = words(line);
        if cells.len() >= self.columns.len() || cells_of_row(line).is_none() {
            return cells;
        }
        for column in &self.columns {
            let with_margins = line.as_bytes().get(column.start.saturating_sub(1)..=column.end);
            if with_margins.is_some_and(|bytes| bytes.iter().all(|&byte| byte == b' '))
                && cells.len() < self.columns.len()
            {
                let place = cells.partition_point(|cell| cell.start < column.start);
                cells.insert(place, column.start..column.start);
            }
        }
        cells
    }
}
