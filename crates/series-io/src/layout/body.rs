//! Giving each row of a file its place: in the table, or around it.

use std::ops::Range;

use super::Purpose;
use super::header::{self, Header};
use super::shape::{Pattern, Shape, letters};
use crate::Error;
use crate::account::Fate;
use crate::grid::Grid;
use crate::limits::{MAX_ROWS, limit, with_room};
use crate::values::kind::is_number;
use crate::values::markers::Markers;

/// A title block has no more than this many rows that look like the table's.
const MOST_TITLE_ROWS: usize = 10;
/// A footer that an empty line parts from a table with no dates has at most this many rows.
const MOST_FOOTER_ROWS: usize = 10;
/// The table is at least this many times as long as such a footer.
const TABLE_OVER_FOOTER: usize = 4;

/// Where a file's table is.
pub(super) struct Body {
    /// The grid's rows of values.
    pub(super) rows: Vec<u32>,
    /// Each column's cells in the header rows, top first.
    pub(super) names: Vec<Vec<String>>,
    /// Each of the grid's other rows, in order, and why it is not among them.
    pub(super) set_aside: Vec<(u32, Fate)>,
}

struct Rows<'a> {
    grid: &'a Grid,
    pattern: Pattern<'a>,
    shapes: Vec<Shape>,
    purpose: Purpose,
}

/// Finds the table's rows and its header, among any titles, totals, notes and other tables.
pub(super) fn find(grid: &Grid, markers: &Markers, purpose: Purpose) -> Result<Body, Error> {
    let pattern = Pattern::of(grid, markers, purpose)?;
    let mut shapes: Vec<Shape> = with_room(grid.len())?;
    shapes.extend((0..grid.len()).map(|row| pattern.shape(row)));
    if grid.opens_with_header || header::opens_with_numbered_header(grid) {
        shapes[0] = Shape::Words;
    }
    let file = Rows { grid, pattern, shapes, purpose };

    let blocks = if grid.opens_with_header { Vec::from_iter(Some(1..grid.len())) } else { file.blocks() };
    let longest = blocks.iter().map(Range::len).max().unwrap_or(0);
    // The first table is the file's, unless it is far shorter than a later one, as a summary is.
    let Some(block) = blocks.iter().find(|block| 2 * block.len() >= longest && !block.is_empty()) else {
        return Err(Error::unreadable("it holds no table of numbers"));
    };
    let span = file.with_loose_ends(file.without_footer(block.clone()));
    let is_candidate = |&row: &usize| file.may_be_header(row);
    let above: Vec<usize> = (0..span.start)
        .rev()
        .take_while(|&row| file.shapes[row] != Shape::Data)
        .filter(is_candidate)
        .collect();

    let mut rows = with_room(span.len())?;
    let mut within = Vec::new();
    for row in span.clone() {
        match file.fate_within(row, &above) {
            Fate::Used => rows.push(row as u32),
            fate => within.push((row as u32, fate)),
        }
    }
    limit("rows", rows.len(), MAX_ROWS)?;
    let header = Header::find(grid, &file.pattern, &above, &rows)?;

    let is_stray = |row: usize| file.shapes[row] == Shape::Stray && grid.cells(row).any(is_number);
    let is_long_for_footer = (span.end..grid.len()).filter(|&row| is_stray(row)).count() > MOST_FOOTER_ROWS;
    let fate_outside = |row: usize, usual: Fate| {
        let own_block = blocks.partition_point(|other| other.end <= row);
        let in_other_table =
            blocks.get(own_block).is_some_and(|other| other != block && other.contains(&row));
        let is_title_block =
            row < span.start && file.pattern.is_dated() && own_block == 0 && blocks[0].len() == 1;
        // Numbers with no date may be data, unless they are a title, or a few with labels after the table.
        let is_under_header = row < span.start && header.is_above(row) && grid.cells(row).any(is_number);
        let is_no_total =
            row >= span.end && is_stray(row) && (file.pattern.key(row).is_empty() || is_long_for_footer);
        if header.has_row(row) {
            Fate::Header
        } else if in_other_table && !is_title_block {
            Fate::OtherTable
        } else if is_under_header || is_no_total {
            Fate::NoDate
        } else {
            usual
        }
    };
    let mut set_aside: Vec<(u32, Fate)> =
        (0..span.start).map(|row| (row as u32, fate_outside(row, Fate::Title))).collect();
    set_aside.extend(within);
    set_aside.extend((span.end..grid.len()).map(|row| (row as u32, fate_outside(row, Fate::Footer))));
    Ok(Body { names: header.names(grid), rows, set_aside })
}

impl Rows<'_> {
    /// Each table, from its first row of data to its last.
    fn blocks(&self) -> Vec<Range<usize>> {
        let mut blocks: Vec<Range<usize>> = Vec::new();
        let mut header = None;
        let mut gap_start = 0;
        for row in (0..self.grid.len()).filter(|&row| self.shapes[row] == Shape::Data) {
            let gap = gap_start..row;
            gap_start = row + 1;
            match blocks.last_mut() {
                Some(block) if gap.is_empty() || !self.opens_table(block, header, gap.clone()) => {
                    block.end = row + 1
                }
                _ => {
                    header = gap.rev().find(|&row| self.is_like_header(row));
                    blocks.push(row..row + 1);
                }
            }
        }
        blocks
    }

    /// Whether a row has words over most of the columns of numbers.
    fn is_like_header(&self, row: usize) -> bool {
        let words = self.pattern.words_over_numbers(row);
        let names_numbers = words > 0 && 2 * words >= self.pattern.number_columns.len();
        let is_alone = self.grid.width(row) == 1 && self.pattern.width > 1;
        let names_dates = || self.pattern.is_dated() && self.pattern.names_the_dates(row);
        match self.shapes[row] {
            Shape::Words => (names_numbers || names_dates()) && !is_alone,
            // Tickers may be numbers.
            Shape::Stray => names_dates(),
            _ => false,
        }
    }

    fn are_same(&self, row: usize, other: usize) -> bool {
        self.grid.cells(row).eq(self.grid.cells(other))
    }

    /// Whether the rows in a gap between rows of data end a block, which has this header, and open another table.
    fn opens_table(&self, block: &Range<usize>, header: Option<usize>, gap: Range<usize>) -> bool {
        let Some(new_header) = gap.clone().rev().find(|&row| self.is_like_header(row)) else {
            // A last row that an empty line and words part from the table is a remark with a date in it.
            let is_last = gap.end + 1 == self.grid.len();
            return is_last && self.pattern.is_dated() && self.grid.follows_empty_line(gap.start);
        };
        let is_same = header.is_some_and(|header| self.are_same(header, new_header));
        let has_title = (gap.start..new_header).any(|row| self.shapes[row] == Shape::Words);
        if is_same && !has_title {
            return false;
        }
        let follows_title_block = header.is_none() && block.len() <= MOST_TITLE_ROWS;
        if self.pattern.is_dated() {
            if is_same && header.is_some_and(|header| self.has_new_title(header, gap.start..new_header)) {
                return true;
            }
            // A page of a report repeats the header, and a note may be as wide as one.
            let may_go_on = is_same || !self.pattern.names_the_dates(new_header);
            let last = block.end - 1;
            let goes_on = self.pattern.dates_go_on([last.saturating_sub(1).max(block.start), last], gap.end);
            return !(may_go_on && goes_on && (!follows_title_block || block.len() > 1));
        }
        // With no dates, words among numbers are more likely faulty values, which must be refused and not lost.
        let stands_apart = (gap.start..=new_header).any(|row| self.grid.follows_empty_line(row));
        if self.pattern.width == 1 {
            return stands_apart && !is_same && header.is_some();
        }
        let names_several =
            self.purpose == Purpose::Series && self.pattern.words_over_numbers(new_header) > 1;
        stands_apart || has_title || names_several || follows_title_block
    }

    /// Whether some rows give a title that the table under `header` does not have. A page's number is none.
    fn has_new_title(&self, header: usize, rows: Range<usize>) -> bool {
        let words = |row: usize| self.grid.cells(row).map(letters).collect::<String>();
        let own_titles: Vec<String> = (header.saturating_sub(MOST_TITLE_ROWS)..header).map(words).collect();
        let has_digits =
            |row: usize| self.grid.cells(row).any(|cell| cell.to_string().contains(char::is_numeric));
        rows.filter(|&row| self.shapes[row] == Shape::Words)
            .any(|row| !own_titles.contains(&words(row)) && !has_digits(row))
    }

    /// A table with no dates shows its totals only by the empty line before them, and their labels.
    fn without_footer(&self, block: Range<usize>) -> Range<usize> {
        if self.purpose == Purpose::Plain
            || self.pattern.is_dated()
            || self.pattern.number_columns.first() == Some(&0)
        {
            return block;
        }
        let mut breaks = (block.start + 1..block.end).filter(|&row| self.grid.follows_empty_line(row));
        let is_short =
            |tail: usize| tail <= MOST_FOOTER_ROWS && TABLE_OVER_FOOTER * tail <= block.len() - tail;
        match breaks.next() {
            Some(row)
                if is_short(block.end - row) && (row..block.end).all(|row| self.pattern.has_label(row)) =>
            {
                block.start..row
            }
            _ => block,
        }
    }

    /// A block with the rows at either end that are the table's though they are not like the rest: those with a typo,
    /// which will be refused, and those with only missing values.
    fn with_loose_ends(&self, mut block: Range<usize>) -> Range<usize> {
        let core = block.clone();
        let is_faulty_observation = |row: usize| {
            let is_under_header = row > 0 && !self.grid.follows_empty_line(row);
            !self.pattern.is_dated() && is_under_header && self.pattern.is_faulty_observation(row, &core)
        };
        let belongs = |row: usize| match self.shapes[row] {
            Shape::Blank => !self.pattern.is_dated(),
            Shape::Stray | Shape::Words => {
                (self.pattern.is_mistyped(row) && !self.pattern.has_dates_across(row))
                    || is_faulty_observation(row)
            }
            Shape::Data | Shape::Comment => false,
        };
        while block.start > usize::from(self.grid.opens_with_header) && belongs(block.start - 1) {
            block.start -= 1;
        }
        while block.end < self.grid.len() && belongs(block.end) {
            block.end += 1;
        }
        block
    }

    fn may_be_header(&self, row: usize) -> bool {
        match self.shapes[row] {
            Shape::Words | Shape::Stray => true,
            // NumPy writes its header as a comment.
            Shape::Comment => self.grid.cells(row).any(|cell| cell.to_string().contains(char::is_alphabetic)),
            Shape::Data | Shape::Blank => false,
        }
    }

    /// What becomes of a row between the table's first and its last. One that stays is counted as missing, or refused,
    /// if it has no number where one is needed.
    fn fate_within(&self, row: usize, above: &[usize]) -> Fate {
        let shape = self.shapes[row];
        if shape == Shape::Data || self.grid.opens_with_header {
            return Fate::Used;
        }
        if shape == Shape::Comment {
            return Fate::Note;
        }
        if above.iter().take(header::MOST_ROWS).any(|&header| self.are_same(header, row)) {
            return Fate::Header;
        }
        let has_keys =
            self.purpose == Purpose::Series && (self.pattern.is_dated() || self.pattern.opens_with_key);
        if !has_keys || self.pattern.is_mistyped(row) {
            return Fate::Used;
        }
        match shape {
            Shape::Blank => Fate::Missing,
            Shape::Words => Fate::Note,
            // Numbers with nothing for a date, or with a number, are no total under a label.
            _ if self.pattern.key(row).is_empty() || is_number(self.pattern.key(row)) => Fate::Used,
            _ => Fate::NoDate,
        }
    }
}
