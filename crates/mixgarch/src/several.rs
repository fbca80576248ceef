//! Showing the answers for several series together.

use anyhow::Result;
use mixgarch::row;
use mixgarch::sheet::Sheet;
use serde::Serialize;

use crate::answer::{Answer, json_array, print_sheets};
use crate::args::Format;
use crate::exit::Exit;
use crate::output;
use crate::records::table::{fields, to_csv};

/// The JSON of a series that has no result, in a list of several.
#[derive(Serialize)]
struct Failure<'a> {
    series: &'a str,
    status: &'static str,
    error: String,
}

pub(crate) fn show_several(names: &[String], answers: &[Result<Answer>], format: Format) -> Result<Exit> {
    for (name, answer) in names.iter().zip(answers) {
        match answer {
            Ok(answer) => tell_remarks(name, answer, format),
            Err(error) => output::error(error),
        }
    }
    let has_briefs = answers.iter().flatten().any(|answer| !answer.brief.is_empty());
    match format {
        Format::Json => output::print(json(names, answers)?.as_bytes()),
        Format::Csv => output::print(&csv(names, answers, has_briefs)?),
        Format::Table if has_briefs => print_sheets(&[row_for_each(names, answers)]),
        Format::Table => print_sheets(&each_in_full(names, answers)),
    }?;
    Ok(joint_exit(answers))
}

/// Writes a series' notes and warnings to standard error, after its name.
fn tell_remarks(name: &str, answer: &Answer, format: Format) {
    if format != Format::Json {
        for note in &answer.brief_notes {
            output::note(format!("{name}: {note}"));
        }
    }
    for warning in &answer.warnings {
        output::warning(format!("{name}: {warning}"));
    }
}

fn json(names: &[String], answers: &[Result<Answer>]) -> Result<String> {
    let mut items = Vec::new();
    for (name, answer) in names.iter().zip(answers) {
        items.push(match answer {
            Ok(answer) => answer.json.clone(),
            Err(error) => serde_json::to_string_pretty(&Failure {
                series: name,
                status: "failed",
                error: format!("{error:#}"),
            })?,
        });
    }
    Ok(json_array(&items) + "\n")
}

/// It has a row for each series where the table has.
fn csv(names: &[String], answers: &[Result<Answer>], in_one_row: bool) -> Result<Vec<u8>> {
    let mut rows = Vec::new();
    for (name, answer) in names.iter().zip(answers) {
        match answer {
            Ok(answer) if in_one_row => rows.push(answer.records.in_one_row()),
            Ok(answer) => rows.extend(answer.records.in_rows()),
            Err(error) => rows.push(fields!["series" => *name, "error" => format!("{error:#}")]),
        }
    }
    to_csv(&rows)
}

/// One table, with a row for each series.
fn row_for_each(names: &[String], answers: &[Result<Answer>]) -> Sheet {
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
    let title = answers.iter().flatten().next().map(|answer| answer.brief_title.clone()).unwrap_or_default();
    Sheet { title, header, rows }
}

/// Each series' own tables, under its name.
fn each_in_full(names: &[String], answers: &[Result<Answer>]) -> Vec<Sheet> {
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
