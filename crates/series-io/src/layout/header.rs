//! Finding the rows that name a table's columns.

use std::collections::HashSet;

use super::shape::Pattern;
use crate::Error;
use crate::cell::Cell;
use crate::grid::Grid;
use crate::values::kind::{is_number, is_value, rough_number};
use crate::values::names::{self, Naming};
use crate::values::sample::{SAMPLE_ROWS, median, spread};

/// A header is sought this many rows above the table. pandas writes up to three, under a title.
pub(super) const MOST_ROWS: usize = 4;
/// A row this many lines or more above the header's main row is a title, however wide it is.
const TITLE_DISTANCE: usize = 3;
/// This many rows of whole numbers are taken to show that a column numbers the rows.
const ROW_NUMBER_SAMPLE: usize = 3;

/// The rows that name a table's columns.
pub(super) struct Header {
    /// The rows, nearest to the table first. A table with no header has none.
    rows: Vec<usize>,
    /// The row above them that tells columns of one name apart, with each caption over the first of its columns.
    captions: Option<usize>,
    /// How many columns come before the first name: 1 where R leaves its row names unnamed, and otherwise 0.
    shift: usize,
    /// How many columns the table has.
    width: usize,
}

impl Header {
    /// Picks the header of the table's `rows` from those `above` it, which come nearest first.
    pub(super) fn find(
        grid: &Grid,
        pattern: &Pattern<'_>,
        above: &[usize],
        rows: &[u32],
    ) -> Result<Header, Error> {
        let width = |row: u32| grid.width(row as usize);
        let widest = rows.iter().map(|&row| width(row)).max().unwrap_or(0);
        let usual_width =
            median(spread(rows.len(), SAMPLE_ROWS).map(|place| width(rows[place]) as f64)) as usize;
        let no_header = Header { rows: Vec::new(), captions: None, shift: 0, width: widest };

        // A row of figures right above the dates, such as today's quote, names nothing.
        let has_fraction =
            |row: usize| grid.cells(row).filter_map(rough_number).any(|value| value.fract() != 0.0);
        let is_figures = |&row: &usize| has_fraction(row) && !pattern.names_the_dates(row);
        let mut above: Vec<usize> = above.iter().copied().take(MOST_ROWS).collect();
        if !above.iter().all(is_figures) {
            above.retain(|row| !is_figures(row));
        }

        let first_series = pattern.number_columns.first().copied().unwrap_or(0);
        let may_name_series = |row: usize| grid.width(row) > first_series || grid.width(row) + 1 == widest;
        let mut candidates = above.iter().copied().filter(|&row| may_name_series(row));
        let Some(nearest) = candidates.next() else { return Ok(no_header) };
        // A lone cell under a full row names the dates, as pandas has it.
        let is_lone = grid.width(nearest) == 1 && usual_width > 1;
        let main =
            candidates.next().filter(|&row| is_lone && grid.width(row) >= usual_width).unwrap_or(nearest);

        // R leaves out the name of the column of row names.
        let first_name = grid.cell(main, 0);
        let skips_row_names = grid.width(main) + 1 == usual_width
            && !first_name.is_empty()
            && names::time_naming(&[first_name.to_string()]) == Naming::Not
            && (pattern.date_columns.first() == Some(&0)
                || first_series > 0
                || opens_with_row_numbers(grid, rows));
        let shift = usize::from(skips_row_names);
        let named = grid.width(main) + shift;
        if named <= first_series {
            return Ok(no_header);
        }
        if grid.separator == Some(b',') && named + 1 >= usual_width {
            check_no_split_numbers(grid, rows, named)?;
        }

        // Rows above the main one belong to the header while they are as wide. Rows below may name the dates.
        let is_near = |row: usize| grid.number(row) + TITLE_DISTANCE > grid.number(main);
        let is_header = |row: usize| {
            row >= main
                || (widest > 1
                    && grid.width(row) == grid.width(main)
                    && !grid.cells(row).any(is_value)
                    && is_near(row)
                    && !grid.follows_empty_line(row + 1)
                    && !grid.cell(row, 0).to_string().starts_with('#'))
        };
        let rows: Vec<usize> = above.iter().copied().take_while(|&row| is_header(row)).collect();
        let has_several_cells = |row: usize| grid.cells(row).filter(|cell| !cell.is_empty()).nth(1).is_some();
        let captions = above.get(rows.len()).copied().filter(|&row| is_near(row) && has_several_cells(row));
        let mut header = Header { rows, captions: None, shift, width: widest.max(named) };
        if header.repeats_a_name(grid, &pattern.number_columns) {
            header.captions = captions;
        }
        Ok(header)
    }

    fn repeats_a_name(&self, grid: &Grid, columns: &[usize]) -> bool {
        let names = self.names(grid);
        let mut seen = HashSet::new();
        columns
            .iter()
            .filter_map(|&column| names.get(column))
            .any(|name| !name.is_empty() && !seen.insert(name))
    }

    pub(super) fn has_row(&self, row: usize) -> bool {
        self.rows.contains(&row) || self.captions == Some(row)
    }

    /// Whether there is a header, and it stands above this row.
    pub(super) fn is_above(&self, row: usize) -> bool {
        self.rows.last().is_some_and(|&top| top < row)
    }

    /// Each column's names, top first.
    pub(super) fn names(&self, grid: &Grid) -> Vec<Vec<String>> {
        let mut names = vec![Vec::new(); self.width];
        if let Some(row) = self.captions {
            let mut caption = Cell::EMPTY;
            for (column, parts) in names.iter_mut().skip(self.shift).enumerate() {
                if !grid.cell(row, column).is_empty() {
                    caption = grid.cell(row, column);
                }
                if !caption.is_empty() {
                    parts.push(caption.to_string());
                }
            }
        }
        for &row in self.rows.iter().rev() {
            for (parts, cell) in names.iter_mut().skip(self.shift).zip(grid.cells(row)) {
                if !cell.is_empty() {
                    parts.push(cell.to_string());
                }
            }
        }
        names
    }
}

/// Whether the first row is `,0,1,…`, as pandas heads columns that have no names.
pub(super) fn opens_with_numbered_header(grid: &Grid) -> bool {
    let counts =
        || grid.cells(0).skip(1).enumerate().all(|(place, cell)| rough_number(cell) == Some(place as f64));
    grid.len() > 1 && grid.width(0) > 1 && grid.cell(0, 0).is_empty() && counts()
}

/// Whether the first column starts with whole numbers, the second one more than the first.
fn opens_with_row_numbers(grid: &Grid, rows: &[u32]) -> bool {
    let number = |row: u32| grid.cell(row as usize, 0).to_string().parse::<u32>().ok().map(u64::from);
    let &[first, second, ..] = rows else { return false };
    rows.iter().take(ROW_NUMBER_SAMPLE).all(|&row| number(row).is_some())
        && number(first).map(|x| x + 1) == number(second)
}

/// Refuses a row with a number beyond the `named` columns, which a comma inside a number has put there.
fn check_no_split_numbers(grid: &Grid, rows: &[u32], named: usize) -> Result<(), Error> {
    for row in rows.iter().map(|&row| row as usize) {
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
