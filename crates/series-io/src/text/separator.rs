//! Finding what separates a text's cells.

use std::collections::BTreeMap;

use super::split::split_sample;
use crate::cell::Cell;
use crate::grid::{Grid, NO_SEPARATOR, WHITE_SPACE};
use crate::values::kind::{is_date, is_value};
use crate::values::sample::mostly;
use crate::{Error, Options};

/// The separators to try. Where several do as well, the first wins: it is the least likely inside a cell.
const SEPARATORS: [u8; 6] = [b'\t', b';', b'|', b',', NO_SEPARATOR, WHITE_SPACE];
/// A row that seems to be split in the wrong places counts for this much of a clean one.
const MISSPLIT_WEIGHT: f64 = 0.3;
/// A date seldom survives a wrong split, so a row with one counts for this much more.
const DATED_WEIGHT: f64 = 1.5;
/// Spaces find values in titles and within dates too, so they count for this much where most lines have a separator.
const SPACE_WEIGHT: f64 = 0.5;
/// A separator with this share of the best score does as well, since titles and notes blur the scores.
const NEARLY_BEST: f64 = 0.9;
/// A row's first cells, this many, show how well it was split.
const CELLS_WEIGHED: usize = 8;

/// A separator, and what it makes of the sample.
struct Candidate {
    separator: u8,
    grid: Grid,
    /// The usual width of the rows that hold values.
    width: usize,
    /// The weighted count of the rows that hold values.
    score: f64,
}

impl Candidate {
    /// `None` if the separator cannot be the sample's.
    fn new(sample: &[u8], separator: u8) -> Option<Candidate> {
        let is_there = sample.contains(&separator) || (separator == WHITE_SPACE && sample.contains(&b'\t'));
        if !is_there && separator != NO_SEPARATOR {
            return None;
        }
        let grid = split_sample(sample, separator).ok()?;
        let mut score_by_width = BTreeMap::<usize, f64>::new();
        for row in 0..grid.len() {
            let is_comment =
                grid.cell(row, 0).text().is_some_and(|text| text == "#" || text.starts_with("# "));
            if !is_comment && grid.cells(row).any(is_value) {
                *score_by_width.entry(grid.width(row)).or_default() += row_weight(&grid, row);
            }
        }
        let mut score: f64 = score_by_width.values().sum();
        let has_separator = |line: &[u8]| line.iter().any(|byte| b"\t;|".contains(byte));
        if separator == WHITE_SPACE && mostly(sample.split(|&byte| byte == b'\n'), has_separator) {
            score *= SPACE_WEIGHT;
        }
        let usual = score_by_width.into_iter().max_by(|(_, a), (_, b)| a.total_cmp(b));
        let width = usual.map_or(0, |(width, _)| width);

        let ends_lone_column = width == 1 && separator != WHITE_SPACE;
        if width > 1 || separator == NO_SEPARATOR || ends_lone_column {
            Some(Candidate { separator, grid, width, score })
        } else {
            None
        }
    }
}

fn row_weight(grid: &Grid, row: usize) -> f64 {
    let mut weight = 1.0;
    if grid.cells(row).take(CELLS_WEIGHED).any(is_missplit) {
        weight *= MISSPLIT_WEIGHT;
    }
    if grid.cells(row).take(CELLS_WEIGHED).any(is_date) {
        weight *= DATED_WEIGHT;
    }
    weight
}

/// Text that holds digits and another separator was probably split in the wrong places.
fn is_missplit(cell: Cell<'_>) -> bool {
    let text = cell.text().unwrap_or_default();
    text.starts_with(|c: char| c.is_ascii_digit() || c == '-')
        && !text.ends_with(char::is_alphabetic)
        && text.contains([';', '\t', '|', ',', '"', ' '])
        && !is_value(cell)
}

/// The separator that best explains a sample of the text.
pub(super) fn detect(sample: &[u8], options: &Options) -> Result<u8, Error> {
    let mut candidates: Vec<Candidate> =
        SEPARATORS.into_iter().filter_map(|separator| Candidate::new(sample, separator)).collect();
    let best = candidates.iter().map(|candidate| candidate.score).fold(0.0, f64::max);
    candidates.retain(|candidate| candidate.score >= NEARLY_BEST * best && candidate.score > 0.0);
    let Some((first, others)) = candidates.split_first() else { return Ok(b',') };

    if first.separator == b','
        && first.width > 1
        && let Some(other) = others.iter().find(|other| matches!(other.separator, NO_SEPARATOR | WHITE_SPACE))
        && commas_are_decimal(first, other, options)?
    {
        return Ok(other.separator);
    }
    Ok(first.separator)
}

/// Decides between two readings that both work: "1,25" alone on a line is one number or two.
fn commas_are_decimal(by_comma: &Candidate, other: &Candidate, options: &Options) -> Result<bool, Error> {
    if options.decimal_comma == Some(true) {
        return Ok(true);
    }
    let grid = &by_comma.grid;
    let rows: Vec<usize> = (0..grid.len()).filter(|&row| grid.cells(row).any(is_value)).collect();
    let opens_with_dates = rows.iter().all(|&row| is_date(grid.cell(row, 0)));
    if opens_with_dates || opens_with_counter(grid, &rows) {
        return Ok(false);
    }
    let first_row = rows.first().copied().unwrap_or(grid.len());
    if first_row > 0 {
        // Only a header of two names says that there are two numbers.
        return Ok(grid.width(first_row - 1) < by_comma.width);
    }
    if options.decimal_comma == Some(false) || options.keep_rows {
        return Ok(false);
    }
    if other.separator == WHITE_SPACE || rows.iter().any(|&row| has_split_number(grid, row)) {
        return Ok(true);
    }
    Err(Error::Ambiguous {
        question: "its commas may be decimal marks or separators".into(),
        option: "--decimal comma or --decimal point",
    })
}

/// Whether the first cells of three or more rows count up by one, or none of them is a whole number.
fn opens_with_counter(grid: &Grid, rows: &[usize]) -> bool {
    let count = |row: usize| grid.cell(row, 0).text()?.parse::<i64>().ok();
    rows.len() > 2
        && rows.windows(2).all(|pair| count(pair[0]).map(|x| x.saturating_add(1)) == count(pair[1]))
}

/// Whether a row holds a piece that no one writes as a number: the "05" of "1,05", or the "-0" of "-0,5".
fn has_split_number(grid: &Grid, row: usize) -> bool {
    let is_padded = |cell: &str| cell.len() > 1 && cell.starts_with('0') && !cell.starts_with("0.");
    grid.cells(row).skip(1).filter_map(Cell::text).any(is_padded) || grid.cell(row, 0) == Cell::Text("-0")
}
