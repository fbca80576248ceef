//! Compressed files. Limits apply to what they hold.

use std::io::{Cursor, Read};

use zip::ZipArchive;

use super::foreign::not_built;
use super::workbook::Format;
use crate::Error;
use crate::error::{excerpt, list};
use crate::limits::{MAX_BYTES, limit, read_all};

const UNPACKED: &str = "bytes when unpacked";
/// A workbook's table of strings states its size within this many bytes of its start.
const HEAD_BYTES: u64 = 4096;
/// The most strings that a workbook may claim. The reader reserves room for them all: 240 MB for this many.
const MAX_STRINGS: usize = 10_000_000;
/// The endings of a table's file. A `.txt` beside one of these is taken for its notes.
const TABLE_ENDINGS: [&str; 8] = [".csv", ".tsv", ".xlsx", ".xls", ".ods", ".parquet", ".gz", ".dat"];

type Archive<'a> = ZipArchive<Cursor<&'a [u8]>>;

fn damaged(error: impl std::fmt::Display) -> Error {
    Error::unreadable(format!(
        "it is a zip archive or a workbook, but cannot be unpacked ({error}): fetch it again, or unpack it yourself"
    ))
}

fn open(bytes: &[u8]) -> Result<Archive<'_>, Error> {
    ZipArchive::new(Cursor::new(bytes)).map_err(damaged)
}

#[cfg(feature = "gzip")]
pub(super) fn gunzip(bytes: &[u8]) -> Result<Vec<u8>, Error> {
    read_all(flate2::bufread::MultiGzDecoder::new(bytes), UNPACKED).map_err(|error| match error {
        Error::Unreadable { reason } => Error::unreadable(format!("it is a gzip archive, but {reason}")),
        other => other,
    })
}

#[cfg(not(feature = "gzip"))]
pub(super) fn gunzip(_: &[u8]) -> Result<Vec<u8>, Error> {
    Err(not_built("a gzip archive", "gzip"))
}

/// The names of the files in an archive, with their places in it.
fn files(archive: &mut Archive<'_>) -> Result<Vec<(usize, String)>, Error> {
    let mut files = Vec::new();
    for place in 0..archive.len() {
        let file = archive.by_index_raw(place).map_err(damaged)?;
        if file.is_file() {
            files.push((place, String::from_utf8_lossy(file.name_raw()).replace('\\', "/")));
        }
    }
    Ok(files)
}

/// The format of a zip archive that is a workbook.
pub(super) fn workbook_format(bytes: &[u8]) -> Result<Option<Format>, Error> {
    for (_, name) in files(&mut open(bytes)?)? {
        let other = match name.to_ascii_lowercase().as_str() {
            "xl/workbook.xml" | "xl/_rels/workbook.xml.rels" => return Ok(Some(Format::Xlsx)),
            "content.xml" => return Ok(Some(Format::Ods)),
            "xl/workbook.bin" => "a binary Excel workbook (xlsb)",
            "word/document.xml" => "a Word document",
            "index/document.iwa" => "an Apple Numbers document",
            _ => continue,
        };
        return Err(Error::unreadable(format!(
            "it is {other}, which is not read: save the data as xlsx or CSV"
        )));
    }
    Ok(None)
}

/// Checks a workbook against the limits. An archive can lie about its sizes, so this unpacks it once, to nowhere.
pub(super) fn check_unpacked_size(bytes: &[u8]) -> Result<(), Error> {
    let mut archive = open(bytes)?;
    let claimed = archive.decompressed_size().unwrap_or(0);
    limit(UNPACKED, usize::try_from(claimed).unwrap_or(usize::MAX), MAX_BYTES)?;
    let mut total = 0;
    for place in 0..archive.len() {
        let mut part = archive.by_index(place).map_err(damaged)?.take((MAX_BYTES - total) as u64 + 1);
        let mut head = Vec::new();
        (&mut part).take(HEAD_BYTES).read_to_end(&mut head).map_err(damaged)?;
        total += head.len() + std::io::copy(&mut part, &mut std::io::sink()).map_err(damaged)? as usize;
        limit(UNPACKED, total, MAX_BYTES)?;
        limit("strings", claimed_strings(&String::from_utf8_lossy(&head)).unwrap_or(0), MAX_STRINGS)?;
    }
    Ok(())
}

/// How many strings a part of a workbook says that it has.
fn claimed_strings(head: &str) -> Option<usize> {
    let attribute = head.split("uniqueCount=").nth(1)?;
    attribute.split(['"', '\'']).nth(1)?.parse().ok()
}

/// The one table in a zip archive, or the file that is `wanted`. If that names none, it is left to name a sheet.
pub(super) fn unzip(
    bytes: &[u8],
    wanted: &mut Option<&str>,
    choices: &mut Vec<String>,
) -> Result<Vec<u8>, Error> {
    if !cfg!(feature = "zip") {
        return Err(not_built("a zip archive", "zip"));
    }
    let mut archive = open(bytes)?;
    let mut files = files(&mut archive)?;
    // Archivers add hidden files of their own.
    files.retain(|(_, name)| !name.starts_with("__MACOSX/") && !base_name(name).starts_with('.'));
    let (place, name) = choose_file(&files, wanted)?;

    let others: Vec<&String> = files.iter().map(|(_, other)| other).filter(|&other| other != name).collect();
    let left = if others.is_empty() { String::new() } else { format!(" (not {})", list(others)) };
    choices.push(format!("file {}{left}", excerpt(name)));

    let file = archive.by_index(*place).map_err(damaged)?;
    limit(UNPACKED, usize::try_from(file.size()).unwrap_or(usize::MAX), MAX_BYTES)?;
    read_all(file, UNPACKED)
}

fn base_name(path: &str) -> &str {
    path.rsplit('/').next().unwrap_or(path)
}

fn choose_file<'a>(
    files: &'a [(usize, String)],
    wanted: &mut Option<&str>,
) -> Result<&'a (usize, String), Error> {
    let all_where = |test: &dyn Fn(&str) -> bool| -> Vec<&'a (usize, String)> {
        files.iter().filter(|(_, name)| test(&name.to_lowercase())).collect()
    };
    let ends_with = |endings: &[&str]| all_where(&|name| endings.iter().any(|ending| name.ends_with(ending)));
    let names = || list(files.iter().map(|(_, name)| name));

    let mut chosen = ends_with(&TABLE_ENDINGS);
    if chosen.is_empty() {
        chosen = all_where(&|_| true);
    }
    if let Some(name) = wanted.map(str::to_lowercase) {
        let named = all_where(&|path| path == name || base_name(path) == name);
        if !named.is_empty() {
            *wanted = None;
            chosen = named;
        } else if ends_with(&[".xlsx", ".xls", ".ods"]).is_empty() {
            return Err(Error::unreadable(format!(
                "the archive has no file named '{}': choose one of {} with --sheet",
                excerpt(&name),
                names()
            )));
        }
    }
    match chosen[..] {
        [] => Err(Error::unreadable("it is a zip archive with no file in it")),
        [only] => Ok(only),
        _ => Err(Error::Ambiguous {
            question: format!("it is a zip archive of several files ({})", names()),
            option: "--sheet NAME",
        }),
    }
}
