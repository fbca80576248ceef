//! The shape of a row, measured against most rows of its file.

use std::ops::Range;

use super::Purpose;
use crate::cell::Cell;
use crate::grid::Grid;
use crate::time::order::Steps;
use crate::time::written::{ORDERS, parse_any};
use crate::values::kind::{Spelling, is_date, is_number, is_value, rough_number};
use crate::values::markers::Markers;
use crate::values::names::{self, Naming};
use crate::values::sample::{SAMPLE_ROWS, mostly, rows_for_width, spread};
use crate::{Date, DateOrder, Error, time};

/// A market may be shut for this many days, and the table that pauses for it is still the same one.
const LONGEST_PAUSE: f64 = 14.0;
/// No form of date as a number is smaller than this: 1 January 2000, as yymmdd.
const LEAST_NUMERIC_DATE: f64 = 101.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Shape {
    /// It is like most rows.
    Data,
    /// It has a number or a date, but not where most rows do.
    Stray,
    /// It has no number and no date.
    Words,
    /// It has only markers of a missing value.
    Blank,
    /// It opens with `#`, or is a line that is drawn with characters.
    Comment,
}

/// What most of a file's rows of numbers look like.
pub(super) struct Pattern<'a> {
    grid: &'a Grid,
    markers: &'a Markers,
    /// The width of the widest.
    pub(super) width: usize,
    /// The columns in which they have a date that is no plain number.
    pub(super) date_columns: Vec<usize>,
    /// The columns in which they have a number.
    pub(super) number_columns: Vec<usize>,
    /// Those of them that may be the dates of a table alongside: their numbers are large, and run one way.
    timeline_columns: Vec<usize>,
    /// A usual cell of the first column of dates or, failing that, of numbers.
    model: Cell<'a>,
    /// Whether they open with a whole number that stands for the row, as a date or a row number does.
    pub(super) opens_with_key: bool,
}

/// A formula with no value stands where a number would.
fn is_numeric(cell: Cell<'_>) -> bool {
    is_number(cell) || cell == Cell::Unsaved
}

fn is_written_date(cell: Cell<'_>) -> bool {
    !is_number(cell) && is_date(cell)
}

/// Whether a date has a day, a month and a year, as numbers, as a word, or run together.
fn has_three_parts(date: &str) -> bool {
    /// The digits of yyyymmdd.
    const RUN_TOGETHER: usize = 8;
    let runs = || date.split(|c: char| !c.is_ascii_digit()).filter(|run| !run.is_empty());
    runs().count() + usize::from(date.contains(char::is_alphabetic)) >= 3
        || runs().any(|run| run.len() >= RUN_TOGETHER)
}

/// A cell's letters. Labels of one kind, such as "s1" and "s2", have the same.
pub(super) fn letters(cell: Cell<'_>) -> String {
    cell.text().unwrap_or_default().chars().filter(|c| c.is_alphabetic()).collect()
}

impl<'a> Pattern<'a> {
    pub(super) fn of(grid: &'a Grid, markers: &'a Markers, purpose: Purpose) -> Result<Pattern<'a>, Error> {
        let has_number = |&row: &usize| grid.cells(row).any(is_numeric);
        let count = rows_for_width(if grid.len() == 0 { 0 } else { grid.width(grid.len() / 2) });
        let mut sample: Vec<usize> = spread(grid.len(), count).filter(has_number).collect();
        if 2 * sample.len() < count {
            sample = (0..grid.len()).filter(has_number).take(2 * count).collect();
        }
        let Some(width) = sample.iter().map(|&row| grid.width(row)).max() else {
            return Err(Error::unreadable(match purpose {
                Purpose::Series => "it holds no numbers: expected a column of prices or returns",
                Purpose::Plain => "it holds no numbers",
            }));
        };
        let cells = |column: usize| sample.iter().map(move |&row| grid.cell(row, column));
        let present = |column: usize| cells(column).filter(|&cell| !markers.is_missing(cell));

        // Tables side by side may each be short, but together they date most rows.
        let mut date_columns: Vec<usize> =
            (0..width).filter(|&column| mostly(present(column), is_written_date)).collect();
        let is_dated = |&row: &usize| date_columns.iter().any(|&column| is_date(grid.cell(row, column)));
        if purpose == Purpose::Plain || !mostly(&sample, is_dated) {
            date_columns.clear();
        }
        let number_columns: Vec<usize> =
            (0..width).filter(|&column| mostly(present(column), is_numeric)).collect();

        let may_be_timeline = |&column: &usize| {
            let values = || cells(column).filter_map(rough_number);
            values().all(|value| value.fract() == 0.0 && value >= LEAST_NUMERIC_DATE)
                && Steps::of(values()).have_a_direction()
        };
        let timeline_columns = number_columns.iter().copied().filter(may_be_timeline).collect();

        let key_column = date_columns.first().or(number_columns.first()).copied().unwrap_or(0);
        let values: Vec<Cell<'a>> = cells(key_column).filter(|&cell| is_value(cell)).collect();
        let is_whole = |cell: Cell<'_>| rough_number(cell).is_some_and(|value| value.fract() == 0.0);
        let opens_with_key = number_columns.len() > 1 && mostly(cells(0), is_whole);
        let model = values.get(values.len() / 2).copied().unwrap_or(Cell::EMPTY);
        Ok(Pattern {
            grid,
            markers,
            width,
            date_columns,
            number_columns,
            timeline_columns,
            model,
            opens_with_key,
        })
    }

    pub(super) fn is_dated(&self) -> bool {
        !self.date_columns.is_empty()
    }

    pub(super) fn shape(&self, row: usize) -> Shape {
        let cells = || self.grid.cells(row);
        let is_data = if self.is_dated() { self.has_date(row) } else { self.has_numbers(row) };
        if is_data {
            Shape::Data
        } else if cells().all(|cell| self.markers.is_missing(cell)) {
            Shape::Blank
        } else if self.is_comment(row) {
            Shape::Comment
        } else if cells().any(|cell| is_value(cell) || cell == Cell::Unsaved) {
            Shape::Stray
        } else if !self.is_dated() && self.has_only_markers(row) {
            Shape::Data
        } else {
            Shape::Words
        }
    }

    fn has_date(&self, row: usize) -> bool {
        // A text with its digits where the model has them is a date, or will be refused as a faulty one.
        let is_like_model = |cell: Cell<'_>| match (cell, self.model) {
            (Cell::Text(text), Cell::Text(model)) => {
                let is_alike = |(a, b): (u8, u8)| a == b || (a.is_ascii_digit() && b.is_ascii_digit());
                text.len() == model.len() && !text.is_empty() && text.bytes().zip(model.bytes()).all(is_alike)
            }
            _ => false,
        };
        let cell = |&column: &usize| self.grid.cell(row, column);
        self.date_columns
            .iter()
            .map(cell)
            .any(|cell| is_like_model(cell) || (is_date(cell) && !self.is_coarser(cell)))
            || (self.key(row).is_empty() && self.timeline_columns.iter().map(cell).any(is_number))
    }

    /// Whether a date names only a month or a quarter where the model names a day, as the label of an average does.
    fn is_coarser(&self, cell: Cell<'_>) -> bool {
        let names_day = |cell: Cell<'_>| cell.text().is_none_or(has_three_parts);
        !names_day(cell) && names_day(self.model)
    }

    /// Whether the row has numbers where most rows do, and no more words there than numbers.
    fn has_numbers(&self, row: usize) -> bool {
        /// This many numbers settle it, so that a wide row need not be read to its end.
        const ENOUGH_NUMBERS: usize = 2;
        if self.number_columns.is_empty() {
            return self.grid.cells(row).any(is_numeric);
        }
        let mut numbers = 0;
        let mut words = 0;
        for &column in &self.number_columns {
            let cell = self.grid.cell(row, column);
            if is_numeric(cell) {
                numbers += 1;
            } else if !self.markers.is_missing(cell) {
                if column == 0 {
                    return false;
                }
                words += 1;
            }
            if numbers >= words + ENOUGH_NUMBERS {
                break;
            }
        }
        numbers >= words.max(1) && !(self.number_columns[0] > 0 && self.is_comment(row))
    }

    /// Whether the row has a label, and a marker in place of its numbers.
    fn has_only_markers(&self, row: usize) -> bool {
        let cells = || self.number_columns.iter().map(|&column| self.grid.cell(row, column));
        cells().all(|cell| self.markers.is_missing(cell)) && cells().any(|cell| !cell.is_empty())
    }

    fn is_comment(&self, row: usize) -> bool {
        let first = self.grid.cell(row, 0);
        // "#1" is a label, and "####" is how a spreadsheet shows a date that is too wide.
        let after_hash = first.text().and_then(|text| text.strip_prefix('#'));
        let is_too_wide = |rest: &str| {
            !rest.is_empty() && rest.bytes().all(|byte| byte == b'#') && self.grid.cells(row).any(is_number)
        };
        let has_hash =
            after_hash.is_some_and(|rest| !rest.starts_with(char::is_numeric) && !is_too_wide(rest));
        let is_drawn =
            |cell: Cell<'_>| cell.text().is_some_and(|text| text.chars().all(|c| "-=_*+~: ".contains(c)));
        (has_hash && !self.markers.is_missing(first)) || self.grid.cells(row).all(is_drawn)
    }

    /// The cell by which a row is known: its date, or else its first number.
    pub(super) fn key(&self, row: usize) -> Cell<'a> {
        self.grid.cell(row, self.date_columns.first().or(self.number_columns.first()).copied().unwrap_or(0))
    }

    /// Whether a row that is not like the rest was meant to be, and has a typo in its date or its first number.
    pub(super) fn is_mistyped(&self, row: usize) -> bool {
        let key = self.key(row);
        let has_its_numbers =
            self.number_columns.iter().any(|&column| is_numeric(self.grid.cell(row, column)));
        let is_whole = has_its_numbers || (!self.is_dated() && self.grid.width(row) >= self.width);
        let spelling = Spelling::of(self.model);
        let has_remark = || {
            let first_word = key.text().and_then(|text| text.split_whitespace().next());
            self.is_dated() && first_word.is_some_and(|word| is_written_date(Cell::Text(word)))
        };
        (is_whole && (key == Cell::Unsaved || spelling.is_mistyped_as(key) || has_remark()))
            || spelling.runs_on_in(key)
    }

    /// Whether a row of a table with no dates is an observation whose values are faulty: it has a label like those of
    /// the rows of `block`, or a cell that is nearly a number.
    pub(super) fn is_faulty_observation(&self, row: usize, block: &Range<usize>) -> bool {
        let label = self.grid.cell(row, 0);
        let mut others = spread(block.len(), SAMPLE_ROWS).map(|place| self.grid.cell(block.start + place, 0));
        let has_their_label = self.has_label(row)
            && self.grid.width(row) > 1
            && others.any(|other| {
                other == label
                    || (letters(other) == letters(label) && label.to_string().contains(char::is_numeric))
            });
        let is_nearly_number =
            |&column: &usize| match self.grid.cell(row, column).text().map(|text| text.split(' ')) {
                Some(words) => match words.collect::<Vec<_>>()[..] {
                    [word] => word.parse::<f64>().is_ok_and(f64::is_infinite),
                    [first, second] => {
                        [first, second].iter().any(|word| word.contains('.') && is_number(Cell::Text(word)))
                    }
                    _ => false,
                },
                None => false,
            };
        has_their_label || self.number_columns.iter().any(is_nearly_number)
    }

    /// Whether the row has dates over the columns of numbers, as the header of a transposed table has.
    pub(super) fn has_dates_across(&self, row: usize) -> bool {
        self.number_columns.len() > 1
            && mostly(&self.number_columns, |&column| is_written_date(self.grid.cell(row, column)))
    }

    /// Whether the row opens with words.
    pub(super) fn has_label(&self, row: usize) -> bool {
        self.markers.is_text(self.grid.cell(row, 0))
    }

    /// How many of the columns of numbers have a word in this row.
    pub(super) fn words_over_numbers(&self, row: usize) -> usize {
        self.number_columns
            .iter()
            .filter(|&&column| self.markers.is_text(self.grid.cell(row, column)))
            .count()
    }

    /// Whether the row has a word for a date where the dates are.
    pub(super) fn names_the_dates(&self, row: usize) -> bool {
        names::time_naming(&[self.key(row).to_string()]) == Naming::Wholly
    }

    /// Whether the date of the row `next` carries on from those of the two `before` it, in some order of day and month.
    pub(super) fn dates_go_on(&self, before: [usize; 2], next: usize) -> bool {
        let date = |row: usize, order: DateOrder| -> Option<Date> {
            match self.key(row) {
                Cell::Date(date) => Some(date),
                Cell::Text(text) => Some(time::written::parse(text, order).or_else(|| parse_any(text))?.date),
                _ => None,
            }
        };
        let goes_on = |order: DateOrder| {
            let last = date(before[1], order)?;
            let last_step = last.since(date(before[0], order)?);
            let step = date(next, order)?.since(last);
            Some(
                step != 0.0
                    && step * last_step >= 0.0
                    && step.abs() <= LONGEST_PAUSE.max(2.0 * last_step.abs()),
            )
        };
        ORDERS.into_iter().any(|order| goes_on(order) == Some(true))
    }
}
