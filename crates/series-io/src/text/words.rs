//! The cells of a line that white space separates.

use std::ops::Range;

use crate::time::clock::{is_time, is_zone};

/// Splits at runs of white space, but not within quotes, nor between a date, its time and its zone.
pub(super) fn words(line: &str) -> Vec<Range<usize>> {
    let mut words: Vec<Range<usize>> = Vec::new();
    let mut word_start = None;
    let mut quoted = false;
    // One more space ends the last word, even if its quote is still open.
    for (i, byte) in line.bytes().chain([b' ']).enumerate() {
        if byte == b'"' {
            quoted = !quoted;
        }
        let is_gap = matches!(byte, b' ' | b'\t') && (!quoted || i == line.len());
        if !is_gap {
            word_start.get_or_insert(i);
        } else if let Some(start) = word_start.take() {
            match words.last_mut() {
                Some(last) if continues_cell(&line[last.clone()], &line[start..i]) => last.end = i,
                _ => words.push(start..i),
            }
        }
    }
    words
}

/// Whether a word belongs to the cell before it.
fn continues_cell(cell: &str, word: &str) -> bool {
    if word.starts_with(|c: char| c.is_ascii_alphabetic()) {
        return cell.contains(':') && (matches!(word, "AM" | "PM") || is_zone(word));
    }
    word == "%" || is_time(word)
}
