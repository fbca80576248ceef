//! Standard output and standard error.

use std::fmt::Display;
use std::io::{self, BufWriter, ErrorKind, IsTerminal, Write};

use analysis::{Data, Observer};
use anyhow::{Context, Result};
use mixgarch::sheet::printable;

use crate::progress::{self, Share};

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
    out.write_all(shortest(&mut zmij::Buffer::new(), value).as_bytes())
}

/// A number as [`write_number`] writes it.
pub(crate) fn number_text(value: f64) -> String {
    shortest(&mut zmij::Buffer::new(), value).into()
}

fn shortest(buffer: &mut zmij::Buffer, value: f64) -> &str {
    let text = buffer.format(value);
    text.strip_suffix(".0").unwrap_or(text)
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

/// Whether standard error is a terminal that obeys codes for colours and for moving its cursor.
pub(crate) fn is_capable_terminal() -> bool {
    // Windows' terminals have no name.
    io::stderr().is_terminal() && std::env::var_os("TERM").map_or(cfg!(windows), |name| name != "dumb")
}

/// Writes a line to standard error.
fn tell(kind: &str, colour: u8, message: &str) {
    let in_colour = is_capable_terminal() && std::env::var_os("NO_COLOR").is_none();
    let label = if in_colour { format!("\x1b[1;{colour}m{kind}:\x1b[0m") } else { format!("{kind}:") };
    // There is nowhere left to report a failure to write here.
    progress::suspend(|| _ = writeln!(io::stderr(), "{label} {}", printable(message)));
}

/// Shows the notes on one series on standard error, and moves its part of the progress bar.
#[derive(Default)]
pub(crate) struct Terminal(Share);

impl Observer for Terminal {
    fn note(&self, text: &str) {
        note(text);
    }

    fn expect_tasks(&self, count: usize) {
        self.0.divide(count);
    }

    fn start_task(&self, steps: usize) -> Box<dyn Fn() + Sync + '_> {
        Box::new(move || self.0.step(steps))
    }
}

/// Text for a CSV cell. What a spreadsheet would run as a formula gets an apostrophe in front.
pub(crate) fn inert(text: &str) -> String {
    let text = printable(text);
    if text.trim_start().starts_with(FORMULA_STARTS) { format!("'{text}") } else { text }
}

/// A CSV file, whose headings are made [`inert`].
pub(crate) fn csv(header: &[String], rows: impl Iterator<Item = Vec<String>>) -> Result<Vec<u8>> {
    let mut writer = csv::Writer::from_writer(Vec::new());
    writer.write_record(header.iter().map(|heading| inert(heading)))?;
    for row in rows {
        writer.write_record(row)?;
    }
    Ok(writer.into_inner().map_err(|error| error.into_error())?)
}

/// The heading of a CSV column of [`Data::day_label`]s.
pub(crate) fn day_heading(data: &Data<'_>) -> &'static str {
    if data.series().dates.is_some() { "date" } else { "index" }
}
