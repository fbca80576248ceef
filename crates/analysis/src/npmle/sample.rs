//! The observations of a mixture, and the columns beside them.

use std::collections::HashMap;

use series_io::Table;

use crate::data::values_on_rows;
use crate::error::Error;

/// How `npmle_cnm` names the values that are settings of a kernel, and so belong to no row.
const KERNEL_SETTINGS: [&str; 2] = ["the size", "the floor"];

/// The rows of a table that have an observation.
pub(super) struct Sample<'a> {
    table: &'a Table,
    pub(super) values: Vec<f64>,
    /// The table's row of each value, from 0.
    rows: Vec<usize>,
    /// The file's row of each value, from 1.
    pub(super) row_numbers: Vec<usize>,
    /// How many rows have no value.
    pub(super) skipped: usize,
}

impl<'a> Sample<'a> {
    pub(super) fn read(table: &'a Table, column: usize) -> Result<Sample<'a>, Error> {
        let mut sample =
            Sample { table, values: Vec::new(), rows: Vec::new(), row_numbers: Vec::new(), skipped: 0 };
        let row_numbers = table.row_numbers();
        for (row, value) in table.numbers(column)?.into_iter().enumerate() {
            let Some(value) = value else {
                sample.skipped += 1;
                continue;
            };
            sample.values.push(value);
            sample.rows.push(row);
            sample.row_numbers.push(row_numbers[row]);
        }
        Ok(sample)
    }

    /// A number for each observation: from the column of this name or, if the name is a number, that for all.
    pub(super) fn beside(&self, name: &str) -> Result<Vec<f64>, Error> {
        match name.parse() {
            Ok(for_all) => Ok(vec![for_all; self.values.len()]),
            Err(_) => values_on_rows(self.table, name, &self.rows),
        }
    }

    /// The numbers beside the observations, if they were asked for.
    pub(super) fn optional(&self, name: &Option<String>) -> Result<Option<Vec<f64>>, Error> {
        name.as_deref().map(|name| self.beside(name)).transpose()
    }

    /// Each observation's group, numbered from 0 as the labels first appear. With no labels, each is its own.
    pub(super) fn groups(&self, label_column: Option<&str>) -> Result<Vec<usize>, Error> {
        let Some(name) = label_column else {
            return Ok((0..self.values.len()).collect());
        };
        let labels = self.table.cells(self.table.column(name)?);
        let mut numbers = HashMap::new();
        let mut groups = Vec::new();
        for &row in &self.rows {
            let next = numbers.len();
            groups.push(*numbers.entry(labels[row]).or_insert(next));
        }
        Ok(groups)
    }

    /// Makes an error about an observation name its row in the file, and not its index.
    pub(super) fn locate(&self, error: npmle_cnm::Error) -> Error {
        if let npmle_cnm::Error::BadValue { what, index, value, expected, .. } = &error
            && !KERNEL_SETTINGS.contains(&what.as_str())
            && let Some(&row) = self.row_numbers.get(*index)
        {
            return Error::BadRow { row, reason: format!("{what} is {value}, but it must be {expected}") };
        }
        error.into()
    }
}
