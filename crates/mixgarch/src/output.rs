//! Standard output and standard error.

use std::fmt::Display;
use std::io::{self, BufWriter, ErrorKind, IsTerminal, Write};

use analysis::{Data, Observer};
use anyhow::{Context, Result};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use mixgarch::sheet::printable;

// A terminal's codes for colours.
const RED: u8 = 31;
const YELLOW: u8 = 33;
const CYAN: u8 = 36;

/// Standard output is written this many bytes at a time, which a pipe takes in one step.
const BUFFER_BYTES: usize = 1 << 16;
/// A spreadsheet runs a cell that starts with one of these as a formula.
const FORMULA_STARTS: [char; 4] = ['=', '+', '-', '@'];

pub(crate) fn print(bytes: &[u8]) -> Result<()> {
    stream(|out| out.write_all(bytes))
}

/// Lets `write` write to standard output. A reader that has gone, such as `head`, is no error.
pub(crate) fn stream(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    let mut stdout = BufWriter::with_capacity(BUFFER_BYTES, io::stdout().lock());
    match write(&mut stdout).and_then(|()| stdout.flush()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(error).context("cannot write to standard output")
        }
        _ => Ok(()),
    }
}

/// Writes a number in the fewest digits that read back as it, and so in at most 24 bytes.
pub(crate) fn write_number(out: &mut dyn Write, value: f64) -> io::Result<()> {
    let mut buffer = zmij::Buffer::new();
    let text = buffer.format(value);
    out.write_all(text.strip_suffix(".0").unwrap_or(text).as_bytes())
}

pub(crate) fn note(message: impl Display) {
    tell("note", CYAN, &message.to_string());
}

pub(crate) fn warning(message: impl Display) {
    tell("warning", YELLOW, &message.to_string());
}

/// Writes an error to standard error, with all its causes.
pub(crate) fn error(error: &anyhow::Error) {
    tell("error", RED, &format!("{error:#}"));
}

/// Writes a line to standard error.
fn tell(kind: &str, colour: u8, message: &str) {
    let mut stderr = io::stderr().lock();
    let in_colour = stderr.is_terminal() && std::env::var_os("NO_COLOR").is_none();
    let label = if in_colour { format!("\x1b[1;{colour}m{kind}:\x1b[0m") } else { format!("{kind}:") };
    // There is nowhere left to report a failure to write here.
    _ = writeln!(stderr, "{label} {}", printable(message));
}

/// Shows a request's notes on standard error and, if that is a terminal, a bar for each task.
pub(crate) struct Terminal;

impl Observer for Terminal {
    fn note(&self, text: &str) {
        note(text);
    }

    fn start_task(&self, steps: usize) -> Box<dyn Fn() + Sync + '_> {
        let style = ProgressStyle::with_template("{wide_bar} {pos}/{len} {eta}")
            .unwrap_or_else(|_| ProgressStyle::default_bar());
        let bar = ProgressBar::new(steps as u64).with_style(style).with_finish(ProgressFinish::AndClear);
        Box::new(move || bar.inc(1))
    }
}

/// A CSV file. A heading that a spreadsheet would run as a formula gets an apostrophe in front.
pub(crate) fn csv(header: &[String], rows: impl Iterator<Item = Vec<String>>) -> Result<Vec<u8>> {
    let inert = |heading: &String| {
        if heading.trim_start().starts_with(FORMULA_STARTS) {
            format!("'{}", printable(heading))
        } else {
            printable(heading)
        }
    };
    let mut writer = csv::Writer::from_writer(Vec::new());
    writer.write_record(header.iter().map(inert))?;
    for row in rows {
        writer.write_record(row)?;
    }
    Ok(writer.into_inner().map_err(|error| error.into_error())?)
}

/// The heading of a CSV column of [`Data::day_label`]s.
pub(crate) fn day_heading(data: &Data<'_>) -> &'static str {
    if data.series().dates.is_some() { "date" } else { "index" }
}
