//! Standard output, standard error, and files.

use std::fmt::Display;
use std::io::{ErrorKind, IsTerminal, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use indicatif::{ProgressBar, ProgressStyle};
use mixgarch::sheet::printable;

/// A reader that has gone, such as `head`, is no error.
pub(crate) fn print(bytes: &[u8]) -> Result<()> {
    let mut stdout = std::io::stdout().lock();
    match stdout.write_all(bytes).and_then(|()| stdout.flush()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(error).context("cannot write to standard output")
        }
        _ => Ok(()),
    }
}

/// A line on standard error. `kind` is `note`, `warning` or `error`.
pub(crate) fn tell(kind: &str, message: impl Display) {
    let mut stderr = std::io::stderr().lock();
    let colour = stderr.is_terminal() && std::env::var_os("NO_COLOR").is_none();
    let code =
        [("error", 31), ("warning", 33)].iter().find(|entry| entry.0 == kind).map_or(36, |entry| entry.1);
    let label = if colour { format!("\x1b[1;{code}m{kind}:\x1b[0m") } else { format!("{kind}:") };
    // There is nowhere left to report a failure to write here.
    _ = writeln!(stderr, "{label} {}", printable(&message.to_string()));
}

/// It draws only on a terminal.
pub(crate) fn progress(len: usize) -> ProgressBar {
    let style = ProgressStyle::with_template("{wide_bar} {pos}/{len} {eta}")
        .unwrap_or_else(|_| ProgressStyle::default_bar());
    ProgressBar::new(len as u64).with_style(style).with_finish(indicatif::ProgressFinish::AndClear)
}

/// Text that a spreadsheet would run as a formula gets an apostrophe in front.
pub(crate) fn csv(header: &[String], rows: impl Iterator<Item = Vec<String>>) -> Result<Vec<u8>> {
    let inert = |name: &String| {
        if name.trim_start().starts_with(['=', '+', '-', '@']) {
            format!("'{}", printable(name))
        } else {
            printable(name)
        }
    };
    let mut writer = csv::Writer::from_writer(Vec::new());
    writer.write_record(header.iter().map(inert))?;
    for row in rows {
        writer.write_record(row)?;
    }
    Ok(writer.into_inner().map_err(|error| error.into_error())?)
}

/// Where a path leads, through any links, whether or not a file is there yet.
fn resolve(path: &Path) -> Result<PathBuf> {
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let whole = path
        .canonicalize()
        .or_else(|_| folder.canonicalize().map(|folder| folder.join(path.file_name().unwrap_or_default())));
    whole.with_context(|| format!("cannot write {}: its folder does not exist", path.display()))
}

/// Checks, before any work, that no output would replace an input or another output.
pub(crate) fn check_paths(inputs: &[&Path], outputs: &[&Option<PathBuf>]) -> Result<()> {
    let input = |path: &&Path| {
        if *path == Path::new("-") { Path::new("/dev/stdin") } else { path }.canonicalize().ok()
    };
    let mut taken: Vec<PathBuf> = inputs.iter().filter_map(input).collect();
    for path in outputs.iter().copied().flatten().filter(|path| *path != Path::new("-")) {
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
    let write = || -> Result<()> {
        let whole = resolve(path)?;
        let old = path.metadata().ok();
        if old.as_ref().is_some_and(|old| !old.is_file()) {
            // A device or a pipe must not be replaced.
            return Ok(std::fs::write(path, bytes)?);
        }
        let create = |path: &Path| std::fs::File::create_new(path);
        let mut file = tempfile::Builder::new().make_in(whole.parent().unwrap_or(&whole), create)?;
        old.map_or(Ok(()), |old| file.as_file().set_permissions(old.permissions()))?;
        file.write_all(bytes)?;
        file.as_file().sync_all()?;
        Ok(file.persist(&whole).map(drop).map_err(|error| error.error)?)
    };
    write().with_context(|| format!("cannot write {}", path.display()))
}
