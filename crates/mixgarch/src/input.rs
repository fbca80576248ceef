//! Reading the user's files.

use std::io::Read;
use std::path::Path;

use anyhow::{Context, Result, anyhow, ensure};
use models::Model;
use series_io::{DateOrder, Input, Options, RowOrder, Series, Table};

use crate::args::{DataArgs, FileArgs};

pub(crate) fn label(path: &Path) -> String {
    if path == Path::new("-") { "standard input".into() } else { path.display().to_string() }
}

fn open(path: &Path) -> Result<Box<dyn Read>> {
    if path == Path::new("-") {
        return Ok(Box::new(std::io::stdin()));
    }
    let file = std::fs::File::open(path).context("it cannot be opened")?;
    let limit = series_io::MAX_BYTES as u64;
    ensure!(
        file.metadata()?.len() <= limit,
        "it has more than {limit} bytes, which is the limit: split the file"
    );
    Ok(Box::new(file))
}

impl FileArgs {
    pub(crate) fn read(&self, options: Options) -> Result<Table> {
        let options = options
            .decimal_comma(self.decimal.as_deref().map(|mark| mark == "comma"))
            .sheet(self.sheet.as_deref());
        let read = || {
            Ok::<_, anyhow::Error>(Table::from_reader(open(&self.file)?, &options.missing(&self.missing))?)
        };
        read().with_context(|| label(&self.file))
    }
}

impl DataArgs {
    /// The table, and the columns to use.
    pub(crate) fn read(&self) -> Result<(Table, Vec<usize>)> {
        let date_order = |name| {
            [("dmy", DateOrder::DayFirst), ("mdy", DateOrder::MonthFirst)]
                .iter()
                .find(|entry| entry.0 == name)
                .map_or(DateOrder::YearFirst, |entry| entry.1)
        };
        let options = Options::new()
            .input(
                self.input
                    .as_deref()
                    .map(|name| if name == "prices" { Input::Prices } else { Input::Returns }),
            )
            .date_order(self.date_order.as_deref().map(date_order))
            .row_order(self.row_order.as_deref().map(|name| {
                if name == "newest-first" { RowOrder::NewestFirst } else { RowOrder::OldestFirst }
            }));
        let table = self.source.read(options)?;
        let columns = match (self.all_columns, &self.column[..]) {
            (true, _) if !table.series_columns().is_empty() => Ok(table.series_columns()),
            (_, []) => table.main_column().map(|column| vec![column]),
            (_, names) => names.iter().map(|name| table.column(name)).collect(),
        };
        Ok((table, columns.with_context(|| label(&self.source.file))?))
    }
}

/// Another column's values on the given rows of the table.
pub(crate) fn beside(table: &Table, name: &str, rows: impl Iterator<Item = usize>) -> Result<Vec<f64>> {
    let (numbers, lines) = (table.numbers(table.column(name)?)?, table.row_numbers());
    rows.map(|row| {
        numbers[row].ok_or_else(|| {
            anyhow!("row {}: column {name} has no value: fill it in, or remove the row", lines[row])
        })
    })
    .collect()
}

/// A regressor on each return's row, and on the row after the last if it has a value there.
pub(crate) fn regressor(table: &Table, series: &Series, name: &str) -> Result<Vec<f64>> {
    let next = series.rows.last().map_or(0, |last| last + 1);
    let next = table.numbers(table.column(name)?)?.get(next).copied().flatten();
    Ok(beside(table, name, series.rows.iter().copied())?.into_iter().chain(next).collect())
}

/// The heading and the label of each return: its date, or its place from 1.
pub(crate) fn day_labels(series: &Series) -> (&'static str, impl Fn(usize) -> String) {
    (if series.dates.is_some() { "date" } else { "index" }, |t: usize| {
        series.dates.as_ref().map_or((t + 1).to_string(), |dates| dates[t].to_string())
    })
}

pub(crate) fn saved_model(path: &Path) -> Result<Model> {
    let load = || {
        let mut text = String::new();
        open(path)?.take(1 << 24).read_to_string(&mut text).context("it is not a saved model")?;
        Ok::<_, anyhow::Error>(Model::from_json(text.trim_start_matches('\u{feff}'))?)
    };
    load().with_context(|| label(path))
}
