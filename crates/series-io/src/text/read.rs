//! The steps from decoded text to cells.

use super::separator;
use super::split::split;
use crate::cell::trim;
use crate::grid::Grid;
use crate::limits::{MAX_LINE, limit};
use crate::{Error, Options};

/// This many lines reach past any title block, and are few enough to split under every separator.
const SAMPLE_LINES: usize = 300;
/// A sample of long lines stops once it has this many bytes, and at least [`FEWEST_SAMPLE_LINES`].
const SAMPLE_BYTES: usize = 1 << 14;
/// This many lines reach past the titles of a wide table.
const FEWEST_SAMPLE_LINES: usize = 40;
/// A sample of very long lines stops once it has this many bytes.
const MOST_SAMPLE_BYTES: usize = 4 * MAX_LINE;
/// A line that names the separator is no longer than this, with its quotes and a byte order mark.
const HINT_BYTES: usize = 20;

/// The cells of a text in UTF-8.
pub(crate) fn read(mut text: Vec<u8>, options: &Options) -> Result<Grid, Error> {
    unify_line_ends(&mut text);
    if let Some((separator, hint_len)) = named_separator(&text) {
        text.drain(..hint_len);
        return split(text, separator, 2);
    }
    let separator = separator::detect(sample(&text)?, options)?;
    split(text, separator, 1)
}

/// Makes a line feed of each carriage return, and of one or two that come before a line feed.
fn unify_line_ends(text: &mut Vec<u8>) {
    let mut read = 0;
    let mut written = 0;
    while let Some(len) = memchr::memchr(b'\r', &text[read..]) {
        text.copy_within(read..read + len, written);
        read += len;
        written += len;
        read += match text[read..] {
            [b'\r', b'\r', b'\n', ..] => 3,
            [b'\r', b'\n', ..] => 2,
            _ => 1,
        };
        text[written] = b'\n';
        written += 1;
    }
    text.drain(written..read);
}

/// The separator that a first line such as `sep=;` names, as Excel's own files do, and that line's length.
fn named_separator(text: &[u8]) -> Option<(u8, usize)> {
    let end = text.iter().take(HINT_BYTES).position(|&byte| byte == b'\n')?;
    match trim(str::from_utf8(&text[..end]).ok()?).strip_prefix("sep=")?.as_bytes() {
        &[separator] if separator != b'"' => Some((separator, end + 1)),
        _ => None,
    }
}

/// The first lines of the text.
fn sample(text: &[u8]) -> Result<&[u8], Error> {
    let mut end = 0;
    for lines in 0..SAMPLE_LINES {
        let has_enough = end >= MOST_SAMPLE_BYTES || (end >= SAMPLE_BYTES && lines >= FEWEST_SAMPLE_LINES);
        if has_enough || end == text.len() {
            break;
        }
        let len = memchr::memchr(b'\n', &text[end..]).unwrap_or(text.len() - end);
        limit("bytes in a line", len, MAX_LINE)?;
        end = (end + len + 1).min(text.len());
    }
    Ok(&text[..end])
}
