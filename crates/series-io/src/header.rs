//! Finding the rows that name a table's columns.

use crate::cell::is_value;
use crate::grid::Grid;
use crate::number::{is_missing, is_number, parse};
use crate::{Error, names};

/// A header is sought this many rows above the table. pandas writes up to three, under a title.
const MOST_HEADER_ROWS: usize = 4;
/// A row this many lines or more above the header's main row is a title, however wide it is.
const TITLE_DISTANCE: usize = 3;
/// This many rows of whole numbers are taken to show that a column numbers the rows.
const ROW_NUMBER_SAMPLE: usize = 3;

/// The rows that may be the header of a table that starts at `first`, nearest first.
pub(crate) fn rows_above(grid: &Grid, first: usize) -> Vec<usize> {
    (0..first).rev().filter(|&row| !grid.cells(row).all(is_missing)).take(MOST_HEADER_ROWS).collect()
}

/// The rows that name a table's columns.
pub(crate) struct Header {
    /// The rows, nearest to the table first. A table with no header has none.
    rows: Vec<usize>,
    /// How many columns come before the first name: 1 where R leaves its row names unnamed, and otherwise 0.
    shift: usize,
    /// How many columns the table has.
    width: usize,
}

impl Header {
    /// Picks the header of the table's `rows` from those `above` it. It must reach the column `first_series`.
    pub(crate) fn find(
        grid: &Grid,
        above: &[usize],
        rows: &[usize],
        first_series: usize,
        opens_with_dates: bool,
    ) -> Result<Header, Error> {
        let mut widths: Vec<usize> = rows.iter().map(|&row| grid.width(row)).collect();
        let widest = widths.iter().copied().max().unwrap_or(0);
        let (_, &mut median_width, _) = widths.select_nth_unstable(rows.len() / 2);
        let no_header = Header { rows: Vec::new(), shift: 0, width: widest };

        let may_name_series = |row: usize| grid.width(row) > first_series || grid.width(row) + 1 == widest;
        let Some(main) = above.iter().copied().find(|&row| may_name_series(row)) else {
            return Ok(no_header);
        };
        // R leaves out the name of the column of row names.
        let first_name = grid.cell(main, 0);
        let skips_row_names = grid.width(main) + 1 == median_width
            && !first_name.is_empty()
            && !names::is_time(first_name)
            && (opens_with_dates || opens_with_row_numbers(grid, rows));
        let shift = usize::from(skips_row_names);
        let named = grid.width(main) + shift;
        if named <= first_series {
            return Ok(no_header);
        }
        if grid.separator == Some(b',') && named + 1 >= median_width {
            check_no_split_numbers(grid, rows, named)?;
        }

        // Rows above the main one belong to the header while they are as wide. Rows below may name the dates.
        let is_header = |row: usize| {
            row >= main
                || (widest > 1
                    && grid.width(row) == grid.width(main)
                    && !grid.cells(row).any(is_value)
                    && grid.number(row) + TITLE_DISTANCE > grid.number(main)
                    && !grid.cell(row, 0).starts_with('#'))
        };
        let rows = above.iter().copied().take_while(|&row| is_header(row)).collect();
        Ok(Header { rows, shift, width: widest.max(named) })
    }

    /// Each column's names, top first.
    pub(crate) fn names(&self, grid: &Grid) -> Vec<Vec<String>> {
        let mut names = vec![Vec::new(); self.width];
        for &row in self.rows.iter().rev() {
            for (parts, cell) in names.iter_mut().skip(self.shift).zip(grid.cells(row)) {
                if !cell.is_empty() {
                    parts.push(cell.to_owned());
                }
            }
        }
        names
    }
}

/// Whether the first column starts with whole numbers, the second one more than the first.
fn opens_with_row_numbers(grid: &Grid, rows: &[usize]) -> bool {
    let &[first, second, ..] = rows else { return false };
    let number = |row: usize| parse(grid.cell(row, 0), false);
    rows.iter().take(ROW_NUMBER_SAMPLE).all(|&row| grid.cell(row, 0).parse::<u32>().is_ok())
        && number(first).map(|x| x + 1.0) == number(second)
}

/// Refuses a row with a number beyond the `named` columns, which a comma inside a number has put there.
fn check_no_split_numbers(grid: &Grid, rows: &[usize], named: usize) -> Result<(), Error> {
    for &row in rows {
        if grid.width(row) > named && is_number(grid.cell(row, named)) {
            let reason = format!(
                "it has {} cells but the header has {named}; a comma inside a number does this: quote such numbers, or use semicolons",
                grid.width(row)
            );
            return Err(Error::BadRow { row: grid.number(row), reason });
        }
    }
    Ok(())
}
