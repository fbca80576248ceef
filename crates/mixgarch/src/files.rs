//! Writing a result to a path, and keeping whatever an ordinary write would keep.

use std::fs::{File, Metadata, OpenOptions};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf, is_separator};

use anyhow::{Context, Result, bail, ensure};
use tempfile::NamedTempFile;

use crate::output::print;

/// A longer chain of links than this is a loop.
const MOST_LINKS: usize = 40;

/// What a path leads to.
#[derive(Debug)]
enum Target {
    StandardOutput,
    /// A device, a pipe or an open descriptor, which is written to and never emptied.
    Stream,
    /// A file that is there.
    Old(Metadata),
    /// The place of a file that is not there yet, after any links.
    New(PathBuf),
}

impl Target {
    fn of(path: &Path) -> Result<Target> {
        if path == Path::new("-") {
            return Ok(Target::StandardOutput);
        }
        let name = path.as_os_str().to_string_lossy();
        let names_folder = name.trim_end_matches('.').ends_with(is_separator) || path.is_dir();
        ensure!(!names_folder, "it names a folder: give the name of a file in it");

        let chain = links_from(path)?;
        let Ok(found) = path.metadata() else {
            let end = &chain[chain.len() - 1];
            let folder = folder_of(end).canonicalize().context("its folder does not exist")?;
            return Ok(Target::New(folder.join(end.file_name().context("it has no name")?)));
        };
        if is_open_as(&found, "/dev/stdout") {
            return Ok(Target::StandardOutput);
        }
        if !found.is_file()
            || is_open_as(&found, "/dev/stderr")
            || chain.iter().any(|step| is_descriptor(step))
        {
            return Ok(Target::Stream);
        }
        ensure!(!found.permissions().readonly(), "it is read-only");
        Ok(Target::Old(found))
    }

    /// Whether writing to both would lose one's contents.
    fn is_same(&self, other: &Target) -> bool {
        match (self, other) {
            (Target::Old(own), Target::Old(other)) => is_same_file(own, other),
            (Target::New(own), Target::New(other)) => own == other,
            _ => false,
        }
    }
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// The path, and each one that its links lead to in turn.
fn links_from(path: &Path) -> Result<Vec<PathBuf>> {
    let mut chain = vec![path.to_owned()];
    while chain.len() <= MOST_LINKS {
        let last = &chain[chain.len() - 1];
        let Ok(next) = last.read_link() else { return Ok(chain) };
        chain.push(folder_of(last).join(next));
    }
    bail!("its links run in a circle")
}

/// Whether the path names one of this process's descriptors, as `/dev/fd/3` does.
fn is_descriptor(path: &Path) -> bool {
    let descriptors = Path::new("/dev/fd").canonicalize().ok();
    descriptors.is_some() && folder_of(path).canonicalize().ok() == descriptors
}

fn is_open_as(file: &Metadata, stream: &str) -> bool {
    Path::new(stream).metadata().is_ok_and(|open| is_same_file(file, &open))
}

#[cfg(unix)]
fn is_same_file(a: &Metadata, b: &Metadata) -> bool {
    use std::os::unix::fs::MetadataExt;
    (a.dev(), a.ino()) == (b.dev(), b.ino())
}

/// Elsewhere a file's identity is not to be had, but no two files share all of these.
#[cfg(not(unix))]
fn is_same_file(a: &Metadata, b: &Metadata) -> bool {
    let marks = |file: &Metadata| (file.len(), file.created().ok(), file.modified().ok());
    marks(a) == marks(b)
}

/// Checks, before any work, that each output can be written, and that none would replace the input or another.
pub(crate) fn check_paths(input: &Path, outputs: &[Option<&Path>]) -> Result<()> {
    let input = if input == Path::new("-") { Path::new("/dev/stdin") } else { input };
    let input = input.metadata().ok().filter(Metadata::is_file);
    let mut taken: Vec<Target> = Vec::new();
    for &path in outputs.iter().flatten() {
        let is_input =
            input.as_ref().is_some_and(|input| path.metadata().is_ok_and(|own| is_same_file(&own, input)));
        let target = Target::of(path).with_context(|| format!("cannot write {}", path.display()))?;
        ensure!(
            !is_input && !taken.iter().any(|other| other.is_same(&target)),
            "{} would overwrite the input or another output: choose another name",
            path.display()
        );
        taken.push(target);
    }
    Ok(())
}

/// Writes a result. `-` is standard output.
pub(crate) fn write(path: &Path, bytes: &[u8]) -> Result<()> {
    let written = Target::of(path).and_then(|target| match target {
        Target::StandardOutput => print(bytes),
        Target::Stream => Ok(append(path, bytes)?),
        Target::Old(_) => Ok(overwrite(path, bytes)?),
        Target::New(place) => {
            let mut draft = draft_in(folder_of(&place))?;
            fill(draft.as_file_mut(), bytes)?;
            draft.persist(&place).map_err(|error| error.error)?;
            Ok(())
        }
    });
    written.with_context(|| format!("cannot write {}", path.display()))
}

/// A reader that has gone, such as `head`, is no error.
fn append(path: &Path, bytes: &[u8]) -> io::Result<()> {
    match OpenOptions::new().append(true).open(path)?.write_all(bytes) {
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
        other => other,
    }
}

/// Writes into the file itself, which so keeps its owner, its permissions and its other names. A draft beside it goes
/// first, so that a full disk or a limit leaves it as it was.
fn overwrite(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let mut file = OpenOptions::new().write(true).open(path)?;
    // A file may be open to writing in a folder that is not.
    if let Ok(mut draft) = draft_in(folder_of(&path.canonicalize()?)) {
        fill(draft.as_file_mut(), bytes)?;
    }
    fill(&mut file, bytes)
}

fn draft_in(folder: &Path) -> io::Result<NamedTempFile> {
    // A file that `tempfile` created itself would be readable only by its owner.
    tempfile::Builder::new().make_in(folder, |path| File::create_new(path))
}

fn fill(file: &mut File, bytes: &[u8]) -> io::Result<()> {
    file.write_all(bytes)?;
    file.set_len(bytes.len() as u64)?;
    file.sync_all()
}
