//! A file's table as it stands, which both readers build on.

use super::Purpose;
use super::body;
use super::field::{self, Field, Holds};
use crate::account::Fate;
use crate::cell::Cell;
use crate::error::excerpt;
use crate::formats::open::{Contents, open};
use crate::grid::Grid;
use crate::values::decimal::{self, Mark};
use crate::values::kind::rough_number;
use crate::values::markers::Markers;
use crate::values::sample::SAMPLE_ROWS;
use crate::{Error, Options};

/// Cells that take less memory than this many bytes are not worth the time to give it back.
const LEAST_TO_SHRINK: usize = 8 << 20;

/// The table's rows in the file's order, and its columns. A row is named by its place in the grid.
#[derive(Clone, Debug)]
pub(crate) struct Frame {
    grid: Grid,
    /// The rows of values.
    pub(crate) rows: Vec<u32>,
    /// Each other row, in order, and why it is not among them.
    pub(crate) set_aside: Vec<(u32, Fate)>,
    pub(crate) fields: Vec<Field>,
    /// Each choice that led to the cells, such as a sheet or an encoding.
    pub(crate) choices: Vec<String>,
    pub(super) markers: Markers,
    decimal_comma: Option<bool>,
}

impl Frame {
    pub(crate) fn read(bytes: Vec<u8>, options: &Options, purpose: Purpose) -> Result<Frame, Error> {
        let Contents { grid, choices } = open(bytes, options)?;
        let markers = Markers::new(&options.missing);
        let body = body::find(&grid, &markers, purpose)?;
        let fields = field::describe(&grid, &body.rows, &body.names, &markers);
        let decimal_comma = options.decimal_comma;
        Ok(Frame {
            grid,
            rows: body.rows,
            set_aside: body.set_aside,
            fields,
            choices,
            markers,
            decimal_comma,
        })
    }

    /// Gives this fate to the rows of values that are not kept, and judges the columns again by the rest.
    pub(crate) fn set_rows_aside(&mut self, is_kept: &[bool], fate: Fate) {
        self.set_aside.extend(self.rows.extract_if(.., |row| !is_kept[*row as usize]).map(|row| (row, fate)));
        self.set_aside.sort_unstable();
        let names: Vec<Vec<String>> = self.fields.iter().map(|field| field.parts.clone()).collect();
        self.fields = field::describe(&self.grid, &self.rows, &names, &self.markers);
    }

    /// How many rows the file has that are not empty.
    pub(crate) fn file_rows(&self) -> usize {
        self.grid.len()
    }

    /// A row's number in the file.
    pub(crate) fn row_number(&self, row: u32) -> usize {
        self.grid.number(row as usize)
    }

    #[inline]
    pub(crate) fn cell(&self, row: u32, field: usize) -> Cell<'_> {
        self.grid.cell(row as usize, field)
    }

    /// As [`Grid::raw_text`].
    #[inline]
    pub(super) fn raw_text(&self, row: u32, field: usize) -> &[u8] {
        self.grid.raw_text(row as usize, field)
    }

    /// Whether the cell is empty, or is a marker that is no number.
    pub(crate) fn is_missing(&self, cell: Cell<'_>) -> bool {
        self.markers.is_missing(cell)
    }

    /// Whether the cell is empty, or is a marker that could not be meant as a label.
    pub(crate) fn is_missing_label(&self, cell: Cell<'_>) -> bool {
        self.markers.is_missing_label(cell)
    }

    /// The column with this name, in any case, or with this number from 1.
    pub(crate) fn field_named(&self, name: &str) -> Option<usize> {
        let wanted = name.trim().to_lowercase();
        let only = |test: &dyn Fn(&Field) -> bool| {
            let mut found = (0..self.fields.len()).filter(|&field| test(&self.fields[field]));
            found.next().filter(|_| found.next().is_none())
        };
        only(&|field| field.name == name)
            .or_else(|| only(&|field| field.name.to_lowercase() == wanted))
            .or_else(|| only(&|field| field.parts.iter().any(|part| part.to_lowercase() == wanted)))
            .or_else(|| {
                wanted.parse::<usize>().ok()?.checked_sub(1).filter(|&field| field < self.fields.len())
            })
    }

    /// A column's name, without the number that tells it from an earlier one of that name.
    pub(crate) fn header_name(&self, field: usize) -> &str {
        let name = &self.fields[field].name;
        &name[..self.fields[field].header_len.min(name.len())]
    }

    /// The choices that led to the cells, as clauses to add to a line.
    pub(crate) fn choices_clause(&self) -> String {
        self.choices.iter().map(|choice| format!("; {choice}")).collect()
    }

    /// Some rows, spread over the table, on which a column is not missing.
    pub(crate) fn sample_rows(&self, field: usize) -> &[u32] {
        &self.fields[field].sample
    }

    /// Some of a column's cells, spread over the table, of which none is missing.
    pub(crate) fn sample(&self, field: usize) -> Vec<Cell<'_>> {
        self.fields[field].sample.iter().map(|&row| self.cell(row, field)).collect()
    }

    /// A run of a column's numbers from near its top, to judge how they move.
    pub(crate) fn first_numbers(&self, field: usize) -> Vec<f64> {
        let first = self.fields[field]
            .sample
            .first()
            .map_or(self.rows.len(), |first| self.rows.partition_point(|row| row < first));
        self.rows[first..]
            .iter()
            .filter_map(|&row| rough_number(self.cell(row, field)))
            .take(SAMPLE_ROWS)
            .collect()
    }

    /// Whether a column goes up by one from each row to the next, or down.
    pub(crate) fn counts_by_ones(&self, field: usize) -> bool {
        let number = |row: u32| rough_number(self.cell(row, field)).filter(|value| value.fract() == 0.0);
        let step = |pair: &[u32]| Some(number(pair[1])? - number(pair[0])?);
        let first_step = self.rows.windows(2).next().and_then(step);
        first_step.is_some_and(|step| step.abs() == 1.0)
            && self.rows.windows(2).all(|pair| step(pair) == first_step)
    }

    /// A cell as text, whatever its type.
    pub(crate) fn text(&self, row: u32, field: usize) -> &str {
        if let Some(text) = self.cell(row, field).text() {
            return text;
        }
        let all = || (0..self.grid.len()).map(|row| self.grid.cell(row, field).to_string()).collect();
        &self.fields[field].texts.get_or_init(all)[row as usize]
    }

    /// Lets go of the cells of the columns that are not kept.
    pub(crate) fn keep_only(&mut self, is_kept: &[bool]) {
        for (field, &is_kept) in self.fields.iter_mut().zip(is_kept) {
            field.is_dropped |= !is_kept;
        }
        if self.grid.size() < LEAST_TO_SHRINK {
            return;
        }
        // A decimal mark may be told by the other columns.
        for field in (0..is_kept.len()).filter(|&field| is_kept[field]) {
            self.mark(field);
        }
        self.grid.keep_columns(is_kept);
    }

    pub(crate) fn is_dropped(&self, field: usize) -> bool {
        self.fields[field].is_dropped
    }

    pub(super) fn mark(&self, field: usize) -> Mark {
        match self.decimal_comma {
            Some(true) => Mark::Comma,
            Some(false) => Mark::Point,
            None => *self.fields[field].mark.get_or_init(|| decimal::detect(&self.grid, &self.rows, field)),
        }
    }

    /// The refusal of a formula that has no value.
    pub(crate) fn unsaved(&self, row: u32, field: usize) -> Error {
        let reason = format!(
            "the formulas in column {} have no saved values: open the workbook in a spreadsheet program, and save it",
            excerpt(&self.fields[field].name)
        );
        Error::BadRow { row: self.row_number(row), reason }
    }

    /// Whether a column holds numbers, or would if its formulas had values.
    pub(crate) fn is_numeric(&self, field: usize) -> bool {
        matches!(self.fields[field].holds, Holds::Numbers | Holds::Unsaved)
    }
}
