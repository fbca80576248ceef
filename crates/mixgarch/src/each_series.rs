//! The loop over a file's series, which most commands share.

use analysis::Data;
use anyhow::{Context, Result, ensure};
use mixgarch::row;
use mixgarch::sheet::Sheet;
use models::Source;
use rayon::prelude::*;
use serde::Serialize;

use crate::answer::{Answer, json_array};
use crate::args::{DataArgs, Format, Global};
use crate::exit::Exit;
use crate::input::{label, read_series, read_table, series_columns};
use crate::output;

/// What a command needs of the columns.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Needs<'a> {
    /// What can serve only one series, if it was asked for.
    pub(crate) single: Option<&'a str>,
    /// The columns that are read beside each series, and that `--all-columns` must leave out.
    pub(crate) except: &'a [&'a str],
    /// The series of a saved model, which settles what a file of a few days leaves open.
    pub(crate) saved: Option<&'a Source>,
}

/// The JSON of a series that has no result, in a list of several.
#[derive(Serialize)]
struct Failure<'a> {
    series: &'a str,
    status: &'static str,
    error: String,
}

/// Runs `work` on each series, in parallel, and prints the answers in column order.
pub(crate) fn each_series(
    args: &DataArgs,
    global: Global,
    needs: Needs<'_>,
    work: &(dyn Fn(&Data<'_>) -> Result<Answer> + Sync),
) -> Result<Exit> {
    let file = label(&args.source.file);
    let mut table = read_table(args)?;
    let mut columns = series_columns(args, &table, needs.saved)?;
    let beside: Vec<usize> = needs.except.iter().flat_map(|name| table.columns_named(name)).collect();
    if args.all_columns {
        columns.retain(|column| !beside.contains(column));
    }
    ensure!(!columns.is_empty(), "{file}: no series is left to model");
    if let Some(option) = needs.single {
        ensure!(columns.len() == 1, "{option} takes one series: choose it with --column");
    }

    let ranges: Vec<usize> = columns.iter().flat_map(|&column| table.range_columns(column)).collect();
    table.keep_only(&[&columns[..], &beside, &ranges].concat());

    // Reading comes first, so that its notes are in column order.
    let all: Vec<Result<Data<'_>>> =
        columns.iter().map(|&column| read_series(args, &table, column, needs.saved)).collect();
    global.start_threads()?;
    let answer = |data: Result<Data<'_>>| {
        let data = data?;
        work(&data).with_context(|| format!("column {}", data.series().name))
    };
    let mut answers: Vec<Result<Answer>> =
        all.into_par_iter().with_max_len(1).map(|data| answer(data).context(file.clone())).collect();

    if answers.len() == 1 {
        return show_one(&answers.remove(0)?, global.format);
    }
    let names: Vec<&str> = columns.iter().map(|&column| table.name(column)).collect();
    show_several(&names, &answers, global.format)
}

fn show_one(answer: &Answer, format: Format) -> Result<Exit> {
    answer.print(format)?;
    for warning in &answer.warnings {
        output::warning(warning);
    }
    Ok(Exit::failed_if(answer.failed))
}

fn show_several(names: &[&str], answers: &[Result<Answer>], format: Format) -> Result<Exit> {
    let mut json = Vec::new();
    for (name, answer) in names.iter().zip(answers) {
        match answer {
            Ok(answer) => {
                tell_remarks(name, answer, format);
                json.push(answer.json.clone());
            }
            Err(error) => {
                output::error(error);
                let failure = Failure { series: name, status: "failed", error: format!("{error:#}") };
                json.push(serde_json::to_string_pretty(&failure)?);
            }
        }
    }
    let has_briefs = answers.iter().flatten().any(|answer| !answer.brief.is_empty());
    let sheets = if has_briefs { vec![row_for_each(names, answers)] } else { each_in_full(names, answers) };
    Answer { json: json_array(&json), sheets, ..Answer::default() }.print(format)?;
    Ok(joint_exit(answers))
}

/// Writes a series' notes and warnings to standard error, after its name.
fn tell_remarks(name: &str, answer: &Answer, format: Format) {
    if format == Format::Table {
        for note in &answer.brief_notes {
            output::note(format!("{name}: {note}"));
        }
    }
    for warning in &answer.warnings {
        output::warning(format!("{name}: {warning}"));
    }
}

/// One table, with a row for each series.
fn row_for_each(names: &[&str], answers: &[Result<Answer>]) -> Sheet {
    // A heading that only some series have, as under an automatic mean, still gets its own column.
    let mut header = row!["series"];
    for (heading, _) in answers.iter().flatten().flat_map(|answer| &answer.brief) {
        if !header.contains(heading) {
            header.push(heading.clone());
        }
    }
    let mut rows = Vec::new();
    for (name, answer) in names.iter().zip(answers) {
        let Ok(answer) = answer else {
            rows.push(row![name, "failed"]);
            continue;
        };
        let mut cells = row![name];
        for heading in &header[1..] {
            match answer.brief.iter().find(|(own, _)| own == heading) {
                Some((_, cell)) => cells.push(cell.clone()),
                None => cells.push("-".into()),
            }
        }
        rows.push(cells);
    }
    Sheet { title: String::new(), header, rows }
}

/// Each series' own tables, under its name.
fn each_in_full(names: &[&str], answers: &[Result<Answer>]) -> Vec<Sheet> {
    let mut sheets = Vec::new();
    for (name, answer) in names.iter().zip(answers) {
        if let Ok(answer) = answer {
            sheets.push(Sheet::new(format!("Series {name}"), &[], []));
            sheets.extend_from_slice(&answer.sheets);
        }
    }
    sheets
}

/// The input is at fault only if it is for every series.
fn joint_exit(answers: &[Result<Answer>]) -> Exit {
    let exits: Vec<Exit> = answers
        .iter()
        .map(|answer| match answer {
            Ok(answer) => Exit::failed_if(answer.failed),
            Err(error) => Exit::after(error),
        })
        .collect();
    if exits.iter().all(|&exit| exit == Exit::BadInput) {
        return Exit::BadInput;
    }
    Exit::failed_if(exits.iter().any(|&exit| exit != Exit::Success))
}
