//! Telling a file's format from its contents.

use super::workbook::{self, Format};
use super::{archive, foreign};
use crate::grid::Grid;
use crate::text::{encoding, read};
use crate::{Error, Options};

const ZIP: &[u8] = b"PK\x03\x04";
const GZIP: &[u8] = b"\x1f\x8b";
const PARQUET: &[u8] = b"PAR1";
/// Microsoft's container, which holds an xls workbook, or any workbook that has a password.
const COMPOUND_FILE: &[u8] = b"\xd0\xcf\x11\xe0";
/// A compressed file may lie in an archive. More layers than this are a loop or a trap.
const MOST_LAYERS: usize = 3;

/// A file's cells.
pub(crate) struct Contents {
    pub(crate) grid: Grid,
    /// Each choice that led to them, such as a sheet or an encoding, with what it set aside.
    pub(crate) choices: Vec<String>,
}

/// Unpacks, decodes and splits a file.
pub(crate) fn open(mut bytes: Vec<u8>, options: &Options) -> Result<Contents, Error> {
    let mut choices = Vec::new();
    let mut sheet = options.sheet.as_deref();
    for _ in 0..MOST_LAYERS {
        if bytes.starts_with(GZIP) {
            bytes = archive::gunzip(&bytes)?;
        } else if bytes.starts_with(ZIP) && archive::workbook_format(&bytes)?.is_none() {
            bytes = archive::unzip(&bytes, &mut sheet, &mut choices)?;
        } else {
            let grid = cells(bytes, sheet, options, &mut choices)?;
            return Ok(Contents { grid, choices });
        }
    }
    Err(Error::unreadable("it is an archive within archives: unpack it first"))
}

fn cells(
    bytes: Vec<u8>,
    sheet: Option<&str>,
    options: &Options,
    choices: &mut Vec<String>,
) -> Result<Grid, Error> {
    if bytes.starts_with(ZIP)
        && let Some(format) = archive::workbook_format(&bytes)?
    {
        archive::check_unpacked_size(&bytes)?;
        return workbook::read(&bytes, format, sheet, choices);
    }
    if bytes.starts_with(COMPOUND_FILE) {
        return workbook::read(&bytes, Format::Xls, sheet, choices);
    }
    // A table of text may open with these letters too, but has no zero.
    if bytes.starts_with(PARQUET) && bytes.contains(&0) {
        #[cfg(feature = "parquet")]
        return super::parquet::read(bytes);
        #[cfg(not(feature = "parquet"))]
        return Err(foreign::not_built("a Parquet file", "parquet"));
    }

    foreign::check_bytes(&bytes)?;
    let mut text = encoding::decode(bytes, options.encoding.as_deref())?;
    let padding = text.bytes.iter().rev().take_while(|&&byte| byte == 0).count();
    text.bytes.truncate(text.bytes.len() - padding);
    foreign::check_text(&text.bytes)?;
    choices.extend(text.guessed_encoding.map(|name| format!("read as {name}")));
    read::read(text.bytes, options)
}
