//! A result, in the forms that the command prints.

use anyhow::Result;
use mixgarch::sheet::Sheet;
use serde::Serialize;

use crate::args::Format;
use crate::output::print;
use crate::records::table::{Records, to_csv};

/// A result, ready to print. It is far smaller than the result, so the answers for many series can wait their turn.
#[derive(Debug, Default)]
pub(crate) struct Answer {
    /// Indented JSON.
    pub(crate) json: String,
    pub(crate) sheets: Vec<Sheet>,
    pub(crate) records: Records,
    /// The headings and cells of its row in a table of several series. Without any, each is shown whole.
    pub(crate) brief: Vec<(String, String)>,
    /// The line above that table, if it needs one.
    pub(crate) brief_title: String,
    /// What that row leaves out, such as a pool's members.
    pub(crate) brief_notes: Vec<String>,
    /// The warnings about the result. Those about the data were shown as it was read.
    pub(crate) warnings: Vec<String>,
    pub(crate) failed: bool,
}

impl Answer {
    pub(crate) fn new(result: &impl Serialize, sheets: Vec<Sheet>, records: Records) -> Result<Answer> {
        Ok(Answer { json: serde_json::to_string_pretty(result)?, sheets, records, ..Answer::default() })
    }

    /// Prints the JSON, the tables or the CSV to standard output.
    pub(crate) fn print(&self, format: Format) -> Result<()> {
        match format {
            Format::Json => print(format!("{}\n", self.json).as_bytes()),
            Format::Table => print_sheets(&self.sheets),
            Format::Csv => print(&to_csv(&self.records.in_rows())?),
        }
    }
}

pub(crate) fn print_sheets(sheets: &[Sheet]) -> Result<()> {
    print(sheets_text(sheets).as_bytes())
}

/// The tables, with an empty line between each and the next.
pub(crate) fn sheets_text(sheets: &[Sheet]) -> String {
    sheets.iter().map(Sheet::text).collect::<Vec<_>>().join("\n")
}

/// Joins one or more pieces of indented JSON into an indented array.
pub(crate) fn json_array(items: &[String]) -> String {
    // JSON escapes the line breaks within strings, so each one here starts a line to indent.
    let lines = items.join(",\n").replace('\n', "\n  ");
    format!("[\n  {lines}\n]")
}
