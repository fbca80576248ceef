//! Standard output, standard error, and files.

use std::fmt::Display;
use std::fs::File;
use std::io::{ErrorKind, IsTerminal, Write};
use std::path::{Path, PathBuf};

use analysis::{Data, Observer};
use anyhow::{Context, Result, ensure};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use mixgarch::sheet::printable;

// A terminal's codes for colours.
const RED: u8 = 31;
const YELLOW: u8 = 33;
const CYAN: u8 = 36;

/// A spreadsheet runs a cell that starts with one of these as a formula.
const FORMULA_STARTS: [char; 4] = ['=', '+', '-', '@'];

/// Writes to standard output. A reader that has gone, such as `head`, is no error.
pub(crate) fn print(bytes: &[u8]) -> Result<()> {
    let mut stdout = std::io::stdout().lock();
    match stdout.write_all(bytes).and_then(|()| stdout.flush()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(error).context("cannot write to standard output")
        }
        _ => Ok(()),
    }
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
    let mut stderr = std::io::stderr().lock();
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

/// Where a path leads, through any links, whether or not a file is there yet.
fn resolve(path: &Path) -> Result<PathBuf> {
    if let Ok(whole) = path.canonicalize() {
        return Ok(whole);
    }
    let folder = match path.parent() {
        Some(folder) if !folder.as_os_str().is_empty() => folder,
        _ => Path::new("."),
    };
    let folder = folder
        .canonicalize()
        .with_context(|| format!("cannot write {}: its folder does not exist", path.display()))?;
    Ok(folder.join(path.file_name().unwrap_or_default()))
}

/// Checks, before any work, that none of the outputs that were asked for would replace the input or another.
pub(crate) fn check_paths(input: &Path, outputs: &[Option<&Path>]) -> Result<()> {
    let input = if input == Path::new("-") { Path::new("/dev/stdin") } else { input };
    let mut taken = Vec::new();
    if let Ok(whole) = input.canonicalize() {
        taken.push(whole);
    }
    for &path in outputs.iter().flatten() {
        if path == Path::new("-") {
            continue;
        }
        let whole = resolve(path)?;
        ensure!(!whole.is_dir(), "cannot write {}: it is a folder", path.display());
        ensure!(
            !taken.contains(&whole),
            "{} would overwrite the input or another output: choose another name",
            path.display()
        );
        taken.push(whole);
    }
    Ok(())
}

/// Writes a file whole or not at all. `-` is standard output.
pub(crate) fn write(path: &Path, bytes: &[u8]) -> Result<()> {
    if path == Path::new("-") {
        return print(bytes);
    }
    replace_file(path, bytes).with_context(|| format!("cannot write {}", path.display()))
}

/// Writes a new file beside the path, and then moves it there.
fn replace_file(path: &Path, bytes: &[u8]) -> Result<()> {
    let whole = resolve(path)?;
    let old = path.metadata().ok();
    if old.as_ref().is_some_and(|old| !old.is_file()) {
        // A device or a pipe must not be replaced.
        return Ok(std::fs::write(path, bytes)?);
    }
    let folder = whole.parent().unwrap_or(&whole);
    // A file that `tempfile` created itself would be readable only by its owner.
    let mut file = tempfile::Builder::new().make_in(folder, |path| File::create_new(path))?;
    if let Some(old) = old {
        file.as_file().set_permissions(old.permissions())?;
    }
    file.write_all(bytes)?;
    file.as_file().sync_all()?;
    file.persist(&whole).map_err(|error| error.error)?;
    Ok(())
}
