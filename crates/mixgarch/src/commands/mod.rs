//! The commands, and the loop over columns that they share.

pub(crate) mod backtest;
pub(crate) mod compare;
pub(crate) mod coverage;
mod diagnostics;
pub(crate) mod fit;
pub(crate) mod forecast;
pub(crate) mod members;
pub(crate) mod npmle;
pub(crate) mod returns;
pub(crate) mod simulate;

use anyhow::{Context, Result, ensure};
use mixgarch::row;
use mixgarch::sheet::Sheet;
use rayon::prelude::*;
use serde_json::{Value, json};
use series_io::{Series, Table};

use crate::args::{DataArgs, Format, Global};
use crate::input::label;
use crate::output::{print, tell};

/// What a command has to say about one series.
#[derive(Debug, Default)]
pub(crate) struct Answer {
    pub(crate) json: Value,
    pub(crate) sheets: Vec<Sheet>,
    /// The headings and cells of its row in a table of several series. Without any, each is shown whole.
    pub(crate) brief: Vec<(String, String)>,
    /// What that row leaves out, such as a pool's members.
    pub(crate) brief_notes: Vec<String>,
    pub(crate) warnings: Vec<String>,
    pub(crate) failed: bool,
}

/// 1 if a fit failed, and 2 for bad input or usage.
pub(crate) fn exit_status(error: &anyhow::Error) -> u8 {
    let no_fit = matches!(error.downcast_ref(), Some(::backtest::Error::NoFit { .. }));
    if no_fit || matches!(error.downcast_ref(), Some(models::Error::Failed { .. })) { 1 } else { 2 }
}

pub(crate) fn show(json: &Value, sheets: &[Sheet], global: Global) -> Result<()> {
    match global.format {
        Format::Json => print(format!("{json:#}\n").as_bytes()),
        Format::Table => print(sheets.iter().map(Sheet::text).collect::<Vec<_>>().join("\n").as_bytes()),
    }
}

/// Reads a column, and says what was done.
pub(crate) fn read_series(data: &DataArgs, table: &Table, column: usize) -> Result<Series> {
    let series = data.series(table, column)?;
    let file = label(&data.source.file);
    tell("note", format!("{file}: {series}"));
    for warning in series.warnings.iter() {
        tell("warning", format!("{}: {warning}", series.name));
    }
    Ok(series)
}

/// What a command needs of the columns.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Needs<'a> {
    /// What can serve only one series, if it was asked for.
    pub(crate) single: Option<&'a str>,
    /// Columns that `--all-columns` must leave out.
    pub(crate) except: &'a [&'a str],
}

/// Runs `work` on each series, in parallel, and prints the answers in column order.
pub(crate) fn each_series(
    data: &DataArgs,
    global: Global,
    needs: Needs<'_>,
    work: &(dyn Fn(&Table, &Series) -> Result<Answer> + Sync),
) -> Result<u8> {
    let (table, mut columns) = data.read()?;
    let file = label(&data.source.file);
    columns.retain(|&column| {
        !data.all_columns || !needs.except.iter().any(|name| table.column(name) == Ok(column))
    });
    ensure!(!columns.is_empty(), "{file}: no series is left to model");
    ensure!(
        columns.len() == 1 || needs.single.is_none(),
        "{} takes one series: choose it with --column",
        needs.single.unwrap_or_default()
    );
    let all: Vec<Result<Series>> = columns.iter().map(|&column| read_series(data, &table, column)).collect();
    let answer = |series: Result<Series>| -> Result<Answer> {
        let series = series?;
        let mut answer = work(&table, &series).with_context(|| format!("column {}", series.name))?;
        let mut json = json!({ "series": series.name });
        for fields in answer.json.as_object_mut() {
            for all in json.as_object_mut() {
                all.append(fields);
            }
        }
        json["warnings"] =
            series.warnings.iter().map(ToString::to_string).chain(answer.warnings.clone()).collect();
        Ok(Answer { json, ..answer })
    };
    let mut answers: Vec<Result<Answer>> =
        all.into_par_iter().with_max_len(1).map(|series| answer(series).context(file.clone())).collect();
    if columns.len() == 1 {
        let answer = answers.remove(0)?;
        show(&answer.json, &answer.sheets, global)?;
        for warning in answer.warnings.iter() {
            tell("warning", warning);
        }
        return Ok(answer.failed.into());
    }
    // A heading that only some series have, as under an automatic mean, still gets its own column.
    let mut summary = Sheet::new("", &["series"], []);
    for (heading, _) in answers.iter().flatten().flat_map(|answer| &answer.brief) {
        if !summary.header.contains(heading) {
            summary.header.push(heading.clone());
        }
    }
    let mut json = Vec::new();
    let mut sheets = Vec::new();
    let mut status = 0;
    for (answer, name) in answers.iter().zip(columns.iter().map(|&column| table.name(column))) {
        match answer {
            Ok(answer) => {
                for note in answer.brief_notes.iter().filter(|_| global.format == Format::Table) {
                    tell("note", format!("{name}: {note}"));
                }
                for warning in answer.warnings.iter() {
                    tell("warning", format!("{name}: {warning}"));
                }
                let cell = |heading: &String| {
                    answer
                        .brief
                        .iter()
                        .find(|entry| entry.0 == *heading)
                        .map_or("-".into(), |entry| entry.1.clone())
                };
                summary
                    .rows
                    .push(row![name].into_iter().chain(summary.header[1..].iter().map(cell)).collect());
                sheets.extend(
                    [Sheet::new(format!("Series {name}"), &[], [])].into_iter().chain(answer.sheets.clone()),
                );
                json.push(answer.json.clone());
                status |= u8::from(answer.failed);
            }
            Err(error) => {
                tell("error", format!("{error:#}"));
                summary.rows.push(row![name, "failed"]);
                json.push(json!({ "series": name, "status": "failed", "error": format!("{error:#}") }));
                status = 1;
            }
        }
    }
    show(
        &json.into(),
        if summary.header.len() > 1 { std::slice::from_ref(&summary) } else { &sheets },
        global,
    )?;
    Ok(if answers.iter().all(|answer| answer.as_ref().is_err_and(|error| exit_status(error) == 2)) {
        2
    } else {
        status
    })
}
