//! From bytes to text.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::Error;

/// This many bytes hold enough characters to show how wide a character is.
const SAMPLE_BYTES: usize = 4096;
/// A document says what kind it is within this many characters.
const OPENING_CHARS: usize = 300;
/// How a web page may open.
const HTML_TAGS: [&str; 6] = ["<!doctype", "<html", "<?xml", "<head", "<body", "<table"];

/// The file's text, unless it is plainly some other kind of file than a table.
pub(crate) fn decode(bytes: &[u8]) -> Result<Cow<'_, str>, Error> {
    let text = to_text(bytes);
    match other_kind(bytes, &text) {
        Some(kind) => Err(Error::unreadable(format!("it is a {kind}"))),
        None => Ok(text),
    }
}

fn to_text(bytes: &[u8]) -> Cow<'_, str> {
    // Digits in UTF-16 have a zero in every second byte, and in UTF-32 in three bytes of four.
    let head = &bytes[..bytes.len().min(SAMPLE_BYTES)];
    let mostly_zero = |first: usize| {
        let zeros = head.iter().skip(first).step_by(2).filter(|&&byte| byte == 0).count();
        4 * zeros > head.len()
    };
    let even_bytes_zero = mostly_zero(0);
    let odd_bytes_zero = mostly_zero(1);

    if even_bytes_zero && odd_bytes_zero && bytes.len().is_multiple_of(4) {
        return from_utf32(bytes).into();
    }
    if let Some((encoding, mark_len)) = Encoding::for_bom(bytes) {
        return encoding.decode_without_bom_handling(&bytes[mark_len..]).0;
    }
    if odd_bytes_zero {
        return UTF_16LE.decode_without_bom_handling(bytes).0;
    }
    if even_bytes_zero {
        return UTF_16BE.decode_without_bom_handling(bytes).0;
    }
    match std::str::from_utf8(bytes) {
        Ok(text) => Cow::Borrowed(text),
        // Digits are the same in every code page, so a wrong guess can only garble a name.
        Err(_) => WINDOWS_1252.decode_without_bom_handling(bytes).0,
    }
}

/// A unit that is no character becomes a zero, which marks the file as binary.
fn from_utf32(bytes: &[u8]) -> String {
    let to_unit = if bytes[0] == 0 { u32::from_be_bytes } else { u32::from_le_bytes };
    let (units, _) = bytes.as_chunks();
    units.iter().map(|&unit| char::from_u32(to_unit(unit)).unwrap_or('\0')).collect()
}

/// What the file is and what to do about it, if it is not a table.
fn other_kind(bytes: &[u8], text: &str) -> Option<&'static str> {
    let trimmed = text.trim_start_matches(['\u{feff}', ' ', '\t', '\r', '\n']);
    let opening = trimmed.chars().take(OPENING_CHARS).collect::<String>().to_lowercase();
    if bytes.starts_with(b"\x1f\x8b") {
        Some("gzip archive: unpack it first")
    } else if bytes.starts_with(b"\xd0\xcf\x11\xe0") {
        Some("workbook in the old xls format, or with a password: save it as xlsx or CSV")
    } else if bytes.starts_with(b"%PDF") {
        Some("PDF document, not a table: export the data as CSV")
    } else if HTML_TAGS.iter().any(|tag| opening.starts_with(tag)) {
        Some("web page (HTML), not a table: the download probably failed, so fetch it again as CSV")
    } else if opening.starts_with('{') || (opening.starts_with('[') && opening.contains('{')) {
        Some("JSON document, not a table: export the data as CSV")
    } else if text.trim_end_matches('\0').contains('\0') {
        Some("binary file, not a table: export the data as CSV or xlsx")
    } else {
        None
    }
}
