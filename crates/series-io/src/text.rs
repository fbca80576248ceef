//! From a text file to cells.

use crate::encoding::decode;
use crate::grid::{Grid, MAX_LINE, MAX_ROWS, limit, trim};
use crate::split::split;
use crate::{Error, Options, separator};

/// This many lines reach past any title block, and are few enough to split under every separator.
const SAMPLE_LINES: usize = 300;
/// A sample of very long lines stops once it has this many bytes.
const SAMPLE_BYTES: usize = 4 * MAX_LINE;

pub(crate) fn read(bytes: &[u8], options: &Options) -> Result<Grid, Error> {
    let mut text = decode(bytes)?;
    if text.contains('\r') {
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n").into();
    }
    let text = text.trim_end_matches('\0');
    limit("bytes in a line", text.lines().map(str::len).max().unwrap_or(0), MAX_LINE)?;
    limit("rows", text.lines().filter(|line| !line.is_empty()).count(), MAX_ROWS)?;
    // Excel's own way to name the separator.
    if let Some((first, rest)) = text.split_once('\n')
        && let Some(&[separator]) = trim(first).strip_prefix("sep=").map(str::as_bytes)
    {
        return split(rest, separator, 2);
    }
    split(text, separator::detect(sample(text), options)?, 1)
}

/// The first lines of the text.
fn sample(text: &str) -> &str {
    let mut end = 0;
    for line in text.split_inclusive('\n').take(SAMPLE_LINES) {
        if end >= SAMPLE_BYTES {
            break;
        }
        end += line.len();
    }
    &text[..end]
}
