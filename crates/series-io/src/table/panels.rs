//! Which columns take their dates from which, where tables stand side by side.

use std::collections::HashSet;
use std::ops::Range;

use crate::Error;
use crate::error::excerpt;
use crate::layout::field::Holds;
use crate::layout::frame::Frame;
use crate::time::source::{Day, Source};
use crate::values::kind::{Spelling, is_number, is_value};
use crate::values::names::{self, Naming};
use crate::values::sample::{SAMPLE_ROWS, mostly, spread};

/// Some columns, and what gives them their time.
pub(super) struct Panel {
    pub(super) source: Option<Source>,
    pub(super) fields: Range<usize>,
}

/// A source, and how far it tells the rows apart.
struct Candidate<'a> {
    source: &'a Source,
    /// On how many rows of a sample it has a time.
    present: usize,
    /// How many of those times differ.
    distinct: usize,
}

impl<'a> Candidate<'a> {
    fn new(frame: &Frame, source: &'a Source) -> Candidate<'a> {
        // Rows that follow each other tell a time from its day, and rows far apart tell a day from a constant.
        let len = frame.rows.len();
        let first = len.min(SAMPLE_ROWS / 2);
        let places = (0..first).chain(spread(len, SAMPLE_ROWS / 2).filter(|&place| place >= first));
        let rows = places
            .map(|place| frame.rows[place])
            .filter(|&row| !frame.is_missing(frame.cell(row, source.field)));
        let times: Vec<Vec<String>> = rows
            .map(|row| source.fields().map(|field| frame.cell(row, field).to_string()).collect())
            .collect();
        Candidate { source, present: times.len(), distinct: times.iter().collect::<HashSet<_>>().len() }
    }

    /// The greater is the better timeline for the same columns.
    fn merit(&self) -> (bool, usize, bool) {
        (self.source.gives_dates(), self.distinct, matches!(self.source.day, Day::Written))
    }
}

/// The panels, from left to right. There is at least one, and together they hold every column.
pub(super) fn find(frame: &Frame, sources: &[Source]) -> Vec<Panel> {
    let width = frame.fields.len();
    let is_time = |field: usize| sources.iter().any(|source| source.fields().any(|own| own == field));
    let series: Vec<usize> = (0..width).filter(|&field| frame.is_numeric(field) && !is_time(field)).collect();
    let has_series = |fields: Range<usize>| series.iter().any(|field| fields.contains(field));

    // Of sources with no series between them, one serves.
    let mut heads: Vec<Candidate<'_>> = Vec::new();
    for candidate in candidates(frame, sources) {
        match heads.last_mut() {
            Some(last) if !has_series(last.source.field..candidate.source.field) => {
                if candidate.merit() > last.merit() {
                    *last = candidate;
                }
            }
            _ => heads.push(candidate),
        }
    }
    let (Some(first), Some(last)) = (heads.first(), heads.last()) else {
        return vec![Panel { source: None, fields: 0..width }];
    };

    let dates_follow = has_series(0..first.source.field) && !has_series(last.source.field..width);
    let mut panels: Vec<Panel> = Vec::new();
    for head in heads {
        let field = head.source.field;
        let own_series = if dates_follow {
            series.iter().rev().find(|&&own| own < field)
        } else {
            series.iter().find(|&&own| own > field)
        };
        let source = Some(head.source.clone());
        let Some(before) = panels.last_mut() else {
            panels.push(Panel { source, fields: 0..width });
            continue;
        };
        // An expiry repeats itself, and the date of a dividend leaves most prices without one.
        let dates_it =
            |&own: &usize| mostly(frame.sample_rows(own), |&row| !frame.is_missing(frame.cell(row, field)));
        if 2 * head.distinct > head.present && own_series.is_some_and(dates_it) {
            let after_own_dates = before.source.as_ref().map_or(field, |source| source.field + 1);
            before.fields.end = if dates_follow { after_own_dates } else { field };
            let fields = before.fields.end..width;
            panels.push(Panel { source, fields });
        }
    }
    panels
}

/// The sources that may head a panel, from left to right.
fn candidates<'a>(frame: &Frame, sources: &'a [Source]) -> Vec<Candidate<'a>> {
    let mut candidates: Vec<Candidate<'a>> =
        sources.iter().map(|source| Candidate::new(frame, source)).collect();
    candidates.sort_by_key(|candidate| candidate.source.field);
    let has_dates =
        candidates.iter().any(|candidate| candidate.source.gives_dates() && candidate.distinct > 1);
    let has_unreadable =
        candidates.iter().any(|own| matches!(own.source.day, Day::Unreadable) && own.distinct > 1);
    candidates.retain(|candidate| {
        let field = candidate.source.field;
        match candidate.source.day {
            Day::Written | Day::Numeric(_) | Day::Year => candidate.distinct > 1 || !has_dates,
            Day::OrderOnly => !has_dates && !has_unreadable,
            Day::Unreadable => {
                let opens_panel = field == 0 || frame.fields[field - 1].holds == Holds::Nothing;
                let is_named = names::time_naming(&frame.fields[field].parts) > Naming::Not;
                let is_formulas = frame.fields[field].holds == Holds::Unsaved;
                // A day of the week is no timeline beside a date.
                let has_digits =
                    mostly(frame.sample(field), |cell| cell.to_string().contains(char::is_numeric));
                is_formulas
                    || (candidate.distinct > 1 && (!has_dates || (has_digits && (opens_panel || is_named))))
            }
        }
    });
    candidates
}

/// The rows of one of several panels: those with a date, and those with a label in its place, as a total has.
pub(super) fn rows_with_dates(frame: &Frame, panel: &Panel) -> Result<(Vec<u32>, Vec<u32>), Error> {
    let Some(source) = &panel.source else { return Ok((frame.rows.clone(), Vec::new())) };
    let spelling = frame.sample(source.field).first().map(|&cell| Spelling::of(cell));
    let mut dated = Vec::new();
    let mut labelled = Vec::new();
    for &row in &frame.rows {
        let cell = frame.cell(row, source.field);
        if frame.is_missing(cell) {
            let has_value = |&field: &usize| frame.is_numeric(field) && is_number(frame.cell(row, field));
            if let Some(field) = (source.field..panel.fields.end).find(has_value) {
                let reason = format!(
                    "column {} has a number, but column {} has no date for it: fill it in, or remove the number",
                    excerpt(&frame.fields[field].name),
                    excerpt(&frame.fields[source.field].name)
                );
                return Err(Error::BadRow { row: frame.row_number(row), reason });
            }
        } else if is_value(cell)
            || !source.gives_dates()
            || spelling.is_none_or(|own| own.is_mistyped_as(cell))
        {
            dated.push(row);
        } else {
            labelled.push(row);
        }
    }
    Ok((dated, labelled))
}
