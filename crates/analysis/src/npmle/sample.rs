//! The observations of a mixture, and the columns beside them.

use std::collections::HashMap;

use series_io::PlainTable;

use crate::error::Error;

/// How `npmle_cnm` names the values that are settings of a kernel, and so belong to no row.
const KERNEL_SETTINGS: [&str; 2] = ["the size", "the floor"];

/// What a last row that sums the others is often called.
const TOTALS: [&str; 5] = ["total", "totals", "grand total", "sum", "all"];

/// The rows of a table that have an observation, and all that goes with it.
pub(super) struct Sample<'a> {
    table: &'a PlainTable,
    pub(super) values: Vec<f64>,
    /// The numbers on all the table's rows, for each column beside the observations.
    columns: HashMap<usize, Vec<Option<f64>>>,
    /// The columns that were read.
    used: Vec<usize>,
    /// The table's row of each value, from 0.
    rows: Vec<usize>,
    /// The file's row of each value, from 1.
    pub(super) row_numbers: Vec<usize>,
    /// What was used and what was set aside, in one line.
    pub(super) note: String,
}

/// The number that a setting gives for all rows, in place of a column's name.
pub(super) fn number_for_all(name: &str) -> Option<f64> {
    name.parse().ok()
}

impl<'a> Sample<'a> {
    /// Skips each row that lacks its observation, its number in any of the columns `beside`, or its group. A
    /// standard error that is infinite counts as lacking.
    pub(super) fn read(
        table: &'a PlainTable,
        column: usize,
        beside: &[&str],
        std_errors: Option<&str>,
        label_column: Option<&str>,
    ) -> Result<Sample<'a>, Error> {
        let numbers = table.numbers(column)?;
        let mut needed: Vec<(usize, Vec<bool>)> =
            vec![(column, numbers.iter().map(Option::is_some).collect())];
        let mut columns = HashMap::new();
        for &name in beside.iter().filter(|name| number_for_all(name).is_none()) {
            let other = table.column(name)?;
            let numbers = if std_errors == Some(name) {
                table.standard_errors(other)?
            } else {
                table.numbers(other)?
            };
            needed.push((other, numbers.iter().map(Option::is_some).collect()));
            columns.insert(other, numbers);
        }
        if let Some(name) = label_column {
            let other = table.column(name)?;
            needed.push((other, table.labels(other).iter().map(Option::is_some).collect()));
        }

        let mut rows: Vec<usize> = (0..numbers.len()).collect();
        let mut reasons = Vec::new();
        for (other, is_present) in &needed {
            let before = rows.len();
            rows.retain(|&row| is_present[row]);
            if rows.len() < before {
                let is_std_errors = std_errors.is_some_and(|name| table.column(name) == Ok(*other));
                let is_infinite = is_std_errors && table.numbers(*other).is_err();
                let lacking = if is_infinite { "no finite" } else { "no" };
                reasons.push(format!("{} with {lacking} {}", before - rows.len(), table.name(*other)));
            }
        }
        let reasons = if reasons.is_empty() { String::new() } else { format!(" ({})", reasons.join(", ")) };
        let used: Vec<usize> = needed.iter().map(|&(other, _)| other).collect();
        let note = format!(
            "column {}: {} values, {} rows skipped{reasons}{}",
            table.name(column),
            rows.len(),
            numbers.len() - rows.len(),
            table.summary(&used)
        );
        let all_row_numbers = table.row_numbers();
        let row_numbers = rows.iter().map(|&row| all_row_numbers[row]).collect();
        let values = rows.iter().filter_map(|&row| numbers[row]).collect();
        Ok(Sample { table, values, columns, used, rows, row_numbers, note })
    }

    /// A number for each observation: from the column of this name, which was read beside them, or, if the name is a number, that for all.
    pub(super) fn beside(&self, name: &str) -> Result<Vec<f64>, Error> {
        if let Some(for_all) = number_for_all(name) {
            return Ok(vec![for_all; self.values.len()]);
        }
        let numbers = &self.columns[&self.table.column(name)?];
        Ok(self.rows.iter().filter_map(|&row| numbers[row]).collect())
    }

    /// The numbers beside the observations if they were asked for, and else ones.
    pub(super) fn beside_or_ones(&self, name: Option<&String>) -> Result<Vec<f64>, Error> {
        match name {
            Some(name) => self.beside(name),
            None => Ok(vec![1.0; self.values.len()]),
        }
    }

    /// Each observation's group, numbered from 0 as the labels first appear. With no labels, each is its own.
    pub(super) fn groups(&self, label_column: Option<&str>) -> Result<Vec<usize>, Error> {
        let Some(name) = label_column else {
            return Ok((0..self.values.len()).collect());
        };
        let labels = self.table.labels(self.table.column(name)?);
        let mut numbers = HashMap::new();
        let mut groups = Vec::new();
        for &row in &self.rows {
            let next = numbers.len();
            groups.push(*numbers.entry(labels[row]).or_insert(next));
        }
        Ok(groups)
    }

    /// The column that names the rows, if none is asked for: the first of text that was not read, or else the table's
    /// first if that was not.
    pub(super) fn plain_label_column(&self) -> Option<usize> {
        let numeric = self.table.numeric_columns();
        let unused = |column: &usize| !self.used.contains(column);
        let has_text = |column: &usize| {
            !numeric.contains(column) && self.table.labels(*column).iter().any(Option::is_some)
        };
        (0..self.table.names().len()).filter(unused).find(has_text).or(Some(0).filter(unused))
    }

    /// A warning if the last observation is labelled as a total. A plain table keeps it, since that may be a name.
    pub(super) fn total_row(&self) -> Option<String> {
        let last = *self.rows.last()?;
        let numeric = self.table.numeric_columns();
        let text_columns = (0..self.table.names().len()).filter(|column| !numeric.contains(column));
        let mut labels = text_columns.filter_map(|column| self.table.labels(column)[last]);
        let label =
            labels.find(|label| TOTALS.contains(&label.trim_end_matches(':').to_lowercase().as_str()))?;
        let row = self.row_numbers.last()?;
        Some(format!(
            "row {row} is labelled '{label}', and counts as an observation: if it sums the others, remove it"
        ))
    }

    /// Each observation's label in a column.
    pub(super) fn labels(&self, column: usize) -> Vec<Option<&'a str>> {
        let labels = self.table.labels(column);
        self.rows.iter().map(|&row| labels[row]).collect()
    }

    /// A remark on two labels that make two groups, but differ only in case or punctuation.
    pub(super) fn similar_labels(&self, label_column: Option<&str>) -> Option<String> {
        let labels = self.table.labels(self.table.column(label_column?).ok()?);
        let mut first_spellings = HashMap::new();
        for label in self.rows.iter().filter_map(|&row| labels[row]) {
            let bare = label.trim_end_matches(['.', ',', ';', ':']).to_lowercase();
            let first = *first_spellings.entry(bare).or_insert(label);
            if first != label {
                return Some(format!(
                    "'{first}' and '{label}' are two groups: if they are one, spell them alike"
                ));
            }
        }
        None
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
