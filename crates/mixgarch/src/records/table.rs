//! Rows of named cells, and the CSV that they make.

use std::collections::HashMap;

use anyhow::Result;

use crate::output::{csv, inert};

/// A heading, and a cell under it.
pub(crate) type Field = (String, String);

/// What can fill a cell. What is not there leaves it empty.
pub(crate) trait Cell {
    fn cell(&self) -> String;
}

impl Cell for f64 {
    fn cell(&self) -> String {
        if self.is_nan() { String::new() } else { self.to_string() }
    }
}

impl Cell for usize {
    fn cell(&self) -> String {
        self.to_string()
    }
}

impl Cell for bool {
    fn cell(&self) -> String {
        self.to_string()
    }
}

impl Cell for String {
    fn cell(&self) -> String {
        inert(self)
    }
}

impl<T: Cell> Cell for Option<T> {
    fn cell(&self) -> String {
        self.as_ref().map(T::cell).unwrap_or_default()
    }
}

/// A list of [`Field`]s, from `heading => value` pairs.
macro_rules! fields {
    ($($heading:expr => $value:expr),* $(,)?) => {
        vec![$(($heading.to_string(), $crate::records::table::Cell::cell(&$value))),*]
    };
}
pub(crate) use fields;

/// One result's rows.
#[derive(Clone, Debug, Default)]
pub(crate) struct Records {
    /// The fields that every row repeats.
    pub(crate) common: Vec<Field>,
    pub(crate) rows: Vec<Record>,
}

#[derive(Clone, Debug)]
pub(crate) struct Record {
    /// The fields that tell it from the other rows.
    pub(crate) keys: Vec<Field>,
    pub(crate) values: Vec<Field>,
}

impl Records {
    pub(crate) fn in_rows(&self) -> Vec<Vec<Field>> {
        if self.rows.is_empty() {
            return vec![self.common.clone()];
        }
        self.rows.iter().map(|row| [&self.common[..], &row.keys, &row.values].concat()).collect()
    }

    /// For a table of several series. Each heading ends with its row's keys, as in `var_1_long_0.01`.
    pub(crate) fn in_one_row(&self) -> Vec<Field> {
        let mut fields = self.common.clone();
        for row in &self.rows {
            let ending: String = row.keys.iter().map(|(_, key)| format!("_{key}")).collect();
            fields.extend(
                row.values.iter().map(|(heading, cell)| (format!("{heading}{ending}"), cell.clone())),
            );
        }
        fields
    }
}

/// A column for each heading that any row has, in the order in which they come.
pub(crate) fn to_csv(rows: &[Vec<Field>]) -> Result<Vec<u8>> {
    let mut header = Vec::new();
    let mut places = HashMap::new();
    for (heading, _) in rows.iter().flatten() {
        if !places.contains_key(heading) {
            places.insert(heading, header.len());
            header.push(heading.clone());
        }
    }
    let cells = |row: &Vec<Field>| {
        let mut cells = vec![String::new(); header.len()];
        for (heading, cell) in row {
            cells[places[heading]].clone_from(cell);
        }
        cells
    };
    csv(&header, rows.iter().map(cells))
}
