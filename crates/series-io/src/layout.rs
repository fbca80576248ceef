//! Finding the table in a file.

use std::ops::RangeInclusive;

use crate::Error;
use crate::calendar::is_date;
use crate::cell::{is_text, is_value, mostly};
use crate::grid::{Grid, sample_step};
use crate::header::{self, Header};
use crate::number::{is_missing, is_number};

/// A typo changes the length of a date or a number by at most this many bytes.
const TYPO_BYTES: usize = 2;
/// How the label of a row of totals, or of a note, starts.
const SUMMARIES: &[&str] = &[
    "total",
    "sum",
    "average",
    "avg",
    "mean",
    "median",
    "min",
    "max",
    "high",
    "low",
    "count",
    "std",
    "source",
    "note",
    "summe",
    "gesamt",
    "difference",
    "change",
    "end",
    "page",
    "copyright",
];

/// Where a file's table is.
pub(crate) struct Body {
    /// The rows of values.
    pub(crate) rows: Vec<usize>,
    /// Each column's names from the header rows, top first.
    pub(crate) names: Vec<Vec<String>>,
    /// How many rows with numbers come after the table.
    pub(crate) rows_after: usize,
}

/// Finds the table's rows and its header, among any titles, totals and notes.
pub(crate) fn body(grid: &Grid) -> Result<Body, Error> {
    let pattern = RowPattern::of(grid)?;
    let fits: Vec<bool> = (0..grid.len()).map(|row| pattern.fits(row)).collect();
    let span = pattern.span(&fits);
    let above = header::rows_above(grid, *span.start());

    let mut rows = Vec::new();
    let mut end = span.end() + 1;
    for row in span {
        if fits[row] {
            rows.push(row);
            continue;
        }
        let repeats_header = above.first().is_some_and(|&header| grid.cells(header).eq(grid.cells(row)));
        let is_blank = grid.cells(row).all(is_missing);
        let summarizes = is_summary(grid, row);
        // In a lone column, a row of text is more likely a bad value than a title.
        let is_title = !is_blank
            && !grid.cells(row).any(is_value)
            && (pattern.width > 1 || repeats_header || summarizes);
        if is_title {
            // The same header under a title, or another header, opens another table.
            let opens_table = if repeats_header {
                row > 0 && !fits[row - 1] && !is_summary(grid, row - 1)
            } else {
                grid.width(row) >= pattern.width.max(2) && !summarizes
            };
            if opens_table {
                end = row;
                break;
            }
        } else if !summarizes && (pattern.date_column.is_none() || !is_blank) {
            // The row stays, to be counted as missing or refused by its number.
            rows.push(row);
        }
    }
    if rows.is_empty() {
        return Err(Error::unreadable(
            "it holds no table of numbers: expected a column of prices or returns",
        ));
    }

    let first_series =
        pattern.number_columns.iter().copied().find(|&column| Some(column) != pattern.date_column);
    let opens_with_dates = pattern.date_column == Some(0);
    let header = Header::find(grid, &above, &rows, first_series.unwrap_or(0), opens_with_dates)?;
    let rows_after =
        (end..grid.len()).filter(|&row| grid.cells(row).any(is_number) && !is_summary(grid, row)).count();
    Ok(Body { names: header.names(grid), rows, rows_after })
}

/// What most of a file's rows of numbers look like.
struct RowPattern<'a> {
    grid: &'a Grid,
    /// The width of the widest.
    width: usize,
    /// The first column in which most have a date.
    date_column: Option<usize>,
    /// The columns in which most have a number.
    number_columns: Vec<usize>,
}

impl<'a> RowPattern<'a> {
    fn of(grid: &'a Grid) -> Result<RowPattern<'a>, Error> {
        let spread = (0..grid.len()).step_by(sample_step(grid.len()));
        let sample: Vec<usize> = spread.filter(|&row| grid.cells(row).any(is_number)).collect();
        let Some(width) = sample.iter().map(|&row| grid.width(row)).max() else {
            return Err(Error::unreadable("it holds no numbers: expected a column of prices or returns"));
        };
        let cells = |column: usize| sample.iter().map(move |&row| grid.cell(row, column));
        Ok(RowPattern {
            grid,
            width,
            date_column: (0..width).find(|&column| mostly(cells(column), is_date)),
            number_columns: (0..width).filter(|&column| mostly(cells(column), is_number)).collect(),
        })
    }

    /// Whether a row has a date where most rows do, or failing dates, numbers where most do.
    fn fits(&self, row: usize) -> bool {
        let grid = self.grid;
        if let Some(column) = self.date_column {
            return is_date(grid.cell(row, column));
        }
        let columns = &self.number_columns;
        if columns.is_empty() {
            return grid.cells(row).any(is_number);
        }
        let numbers = columns.iter().filter(|&&column| is_number(grid.cell(row, column))).count();
        if 2 * numbers < columns.len() {
            return false;
        }
        let is_labelled = if columns[0] == 0 {
            columns.len() > 1 && is_text(grid.cell(row, 0))
        } else {
            is_summary(grid, row)
        };
        !is_labelled
    }

    /// From the table's first row to its last, given which rows fit.
    fn span(&self, fits: &[bool]) -> RangeInclusive<usize> {
        let grid = self.grid;
        // A title block can hold a stray value, so the table starts where another row of values follows.
        let is_followed =
            |row: usize| row + 1 == grid.len() || fits[row + 1] || grid.cells(row + 1).any(is_number);
        let followed = (0..grid.len()).find(|&row| fits[row] && is_followed(row));
        let mut first = followed.or_else(|| fits.iter().position(|&fit| fit)).unwrap_or(0);
        let mut last = fits.iter().rposition(|&fit| fit).unwrap_or(0);
        if first == 0 && last > 0 && opens_with_numbered_header(grid) {
            first = 1;
        }
        // A row at either end that looks like the rest but for a typo is the table's, and will be refused.
        if first > 0 && self.is_mistyped(first - 1, first) {
            first -= 1;
        }
        if last + 1 < grid.len() && self.is_mistyped(last + 1, last) {
            last += 1;
        }
        first..=last
    }

    /// Whether a row is as wide as a good one, and its date or first number is as long and two thirds digits.
    fn is_mistyped(&self, row: usize, good_row: usize) -> bool {
        let column = self.date_column.or(self.number_columns.first().copied()).unwrap_or(0);
        let cell = self.grid.cell(row, column);
        let digits = cell.bytes().filter(u8::is_ascii_digit).count();
        self.grid.width(row) == self.grid.width(good_row)
            && 3 * digits >= 2 * cell.len()
            && digits > 1
            && cell.len().abs_diff(self.grid.cell(good_row, column).len()) <= TYPO_BYTES
    }
}

/// Whether the first row is `,0,1,…`, as pandas heads columns that have no names.
fn opens_with_numbered_header(grid: &Grid) -> bool {
    let counts =
        grid.cells(0).filter(|cell| !cell.is_empty()).enumerate().all(|(i, cell)| cell == i.to_string());
    counts && grid.width(0) > 1 && grid.cell(0, 0).is_empty()
}

/// Whether a row is a total, a comment or a note, by its first cell that is not empty.
fn is_summary(grid: &Grid, row: usize) -> bool {
    let label = grid.cells(row).find(|cell| !cell.is_empty()).unwrap_or("").to_lowercase();
    let is_comment = label.starts_with(['#', '(', '©', '*']) && !is_missing(&label) && !is_number(&label);
    is_comment || SUMMARIES.iter().any(|word| label.starts_with(word))
}
