//! Reading the user's files.

use std::io::Read;
use std::path::Path;

use anyhow::{Context, Result, anyhow, ensure};
use models::Model;
use series_io::{DateOrder, Input, Options, RowOrder, Series, Table, Warning};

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
            .drop_weekends(self.drop_weekends)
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
            (_, []) => {
                match self.like.as_ref().and_then(|like| table.names().position(|name| name == like.name)) {
                    Some(column) => Ok(vec![column]),
                    None => table.main_column().map(|column| vec![column]),
                }
            }
            (_, names) => names.iter().map(|name| table.column(name)).collect(),
        };
        Ok((table, columns.with_context(|| label(&self.source.file))?))
    }

    /// A column's returns.
    pub(crate) fn series(&self, table: &Table, column: usize) -> Result<Series> {
        /// Fewer rows than this do not show whether they are prices or returns.
        const FEW_ROWS: usize = 20;
        let Some(like) = &self.like else { return Ok(table.returns(column)?) };
        let is_short = table.numbers(column)?.iter().flatten().count() < FEW_ROWS;
        let mut series = if is_short && self.input.is_none() && table.name(column) == like.name {
            table
                .returns_as(column, if like.last_price.is_some() { Input::Prices } else { Input::Returns })?
        } else {
            table.returns(column)?
        };
        // Nothing is estimated from these returns, so they need not be many.
        series.warnings.retain(|warning| match warning {
            Warning::Short { .. } => false,
            Warning::ManyZeros { .. } => !is_short,
            _ => true,
        });
        Ok(series)
    }
}

/// Another column's values on the given rows of the table.
pub(crate) fn beside(table: &Table, name: &str, rows: impl Iterator<Item = usize>) -> Result<Vec<f64>> {
    let numbers = table.numbers(table.column(name)?)?;
    let lines = table.row_numbers();
    rows.map(|row| {
        numbers[row].ok_or_else(|| {
            anyhow!("row {}: column {name} has no value: fill it in, or remove the row", lines[row])
        })
    })
    .collect()
}

/// A regressor on each return's row, and on the rows after the last for as long as they have a value.
pub(crate) fn regressor(table: &Table, series: &Series, name: &str) -> Result<Vec<f64>> {
    let next = series.rows.last().map_or(0, |last| last + 1);
    let future = table.numbers(table.column(name)?)?.into_iter().skip(next).map_while(|value| value);
    Ok(beside(table, name, series.rows.iter().copied())?.into_iter().chain(future).collect())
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
