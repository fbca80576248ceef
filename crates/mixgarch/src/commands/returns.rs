//! `mixgarch returns`.

use analysis::Data;
use anyhow::{Context, Result};
use mixgarch::row;
use serde::Serialize;
use series_io::{Input, Series, Table};

use crate::args::{DataArgs, Format, Global};
use crate::exit::Exit;
use crate::input::{label, read_series, read_table, series_columns};
use crate::output;

/// A series, as JSON.
#[derive(Serialize)]
struct SeriesFields<'a> {
    series: &'a str,
    input: &'static str,
    skipped_rows: usize,
    dates: Option<Vec<String>>,
    returns: &'a [f64],
    warnings: Vec<String>,
}

pub(crate) fn run(args: &DataArgs, global: Global) -> Result<Exit> {
    let table = read_table(args)?;
    let columns = series_columns(args, &table, None)?;
    let mut readable = Vec::new();
    for &column in &columns {
        match read_series(args, &table, column, None).context(label(&args.source.file)) {
            Ok(data) => readable.push(data),
            Err(error) => output::error(&error),
        }
    }
    if readable.is_empty() {
        return Ok(Exit::BadInput);
    }
    let all: Vec<&Series> = readable.iter().map(Data::series).collect();
    let is_single = columns.len() == 1;
    let text = match global.format {
        Format::Json => json(&all, is_single)?.into_bytes(),
        Format::Table => side_by_side(&all, &table, is_single)?,
    };
    output::print(&text)?;
    Ok(Exit::failed_if(all.len() < columns.len()))
}

/// An object if one column was asked for, and otherwise an array.
fn json(all: &[&Series], is_single: bool) -> Result<String> {
    let mut objects = Vec::new();
    for series in all {
        objects.push(SeriesFields {
            series: &series.name,
            input: if series.input == Input::Prices { "prices" } else { "returns" },
            skipped_rows: series.skipped,
            dates: series.dates.as_ref().map(|dates| dates.iter().map(ToString::to_string).collect()),
            returns: &series.values,
            warnings: series.warnings.iter().map(ToString::to_string).collect(),
        });
    }
    let text = if is_single {
        serde_json::to_string_pretty(&objects[0])?
    } else {
        serde_json::to_string_pretty(&objects)?
    };
    Ok(text + "\n")
}

/// CSV with a column for each series, and a line for each of the table's rows on which any has a return.
fn side_by_side(all: &[&Series], table: &Table, is_single: bool) -> Result<Vec<u8>> {
    let mut header = if table.dates().is_some() { row!["date"] } else { Vec::new() };
    if is_single {
        header.push("return".into());
    } else {
        header.extend(all.iter().map(|series| series.name.clone()));
    }
    let cell = |series: &&Series, row: usize| match series.rows.binary_search(&row) {
        Ok(day) => series.values[day].to_string(),
        Err(_) => String::new(),
    };
    let cells = |row: usize| {
        let mut cells: Vec<String> = all.iter().map(|series| cell(series, row)).collect();
        if cells.iter().all(String::is_empty) {
            return None;
        }
        if let Some(dates) = table.dates() {
            cells.insert(0, dates[row].to_string());
        }
        Some(cells)
    };
    let last_row = all.iter().filter_map(|series| series.rows.last()).max().copied().unwrap_or(0);
    output::csv(&header, (0..=last_row).filter_map(cells))
}
