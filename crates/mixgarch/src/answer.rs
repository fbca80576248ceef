//! A result, in the forms that the command prints.

use anyhow::Result;
use mixgarch::sheet::Sheet;
use serde::Serialize;

use crate::args::Format;
use crate::output::print;

/// A result, ready to print. It is far smaller than the result, so the answers for many series can wait their turn.
#[derive(Debug, Default)]
pub(crate) struct Answer {
    /// Indented JSON.
    pub(crate) json: String,
    pub(crate) sheets: Vec<Sheet>,
    /// The headings and cells of its row in a table of several series. Without any, each is shown whole.
    pub(crate) brief: Vec<(String, String)>,
    /// What that row leaves out, such as a pool's members.
    pub(crate) brief_notes: Vec<String>,
    /// The warnings about the result. Those about the data were shown as it was read.
    pub(crate) warnings: Vec<String>,
    pub(crate) failed: bool,
}

impl Answer {
    pub(crate) fn new(result: &impl Serialize, sheets: Vec<Sheet>) -> Result<Answer> {
        Ok(Answer { json: serde_json::to_string_pretty(result)?, sheets, ..Answer::default() })
    }

    /// Prints the JSON or the tables to standard output.
    pub(crate) fn print(&self, format: Format) -> Result<()> {
        let text = match format {
            Format::Json => format!("{}\n", self.json),
            Format::Table => self.sheets.iter().map(Sheet::text).collect::<Vec<_>>().join("\n"),
        };
        print(text.as_bytes())
    }
}

/// Joins one or more pieces of indented JSON into an indented array.
pub(crate) fn json_array(items: &[String]) -> String {
    // JSON escapes the line breaks within strings, so each one here starts a line to indent.
    let lines = items.join(",\n").replace('\n', "\n  ");
    format!("[\n  {lines}\n]")
}
