//! From a file's table as it stands to series in time order.

use super::column::Usage;
use super::cutting::cut;
use super::dated::Table;
use super::long::{self, Finding, Groups};
use super::naming::{long_columns, wide_columns};
use super::panels::{self, Panel};
use super::roles;
use super::strand::{Order, Strand, align, is_long};
use crate::account::Fate;
use crate::cell::Cell;
use crate::layout::frame::Frame;
use crate::time::choice::{Chosen, choose};
use crate::time::order::{Steps, at};
use crate::time::readings::{Reading, Timeline};
use crate::time::source::{self, Day};
use crate::time::span::Span;
use crate::values::kind::is_date;
use crate::values::names::{self, Role};
use crate::values::sample::mostly;
use crate::{Error, Options, RowOrder, Warning};

/// A price seldom falls this many times in a row.
const FEWEST_FALLS: usize = 15;
/// Among this many falls, a price has many rises too.
const FEWEST_MIXED_FALLS: usize = 40;

/// What reading the panels has found so far.
struct Assembly<'a> {
    frame: &'a Frame,
    options: &'a Options,
    /// The fate of each column that gives a time, or names the series.
    taken: Vec<Option<Fate>>,
    strands: Vec<Strand>,
    /// The strand of each of the file's columns, in a table that is not long.
    strand_of: Vec<usize>,
    choices: Vec<String>,
    warnings: Vec<Warning>,
}

pub(super) fn assemble(mut frame: Frame, options: &Options) -> Result<Table, Error> {
    let span = Span::of(options)?;
    let width = frame.fields.len();
    let sources = if options.keep_rows { Vec::new() } else { source::find(&frame) };
    if !sources.iter().any(source::Source::gives_dates) && !options.keep_rows && options.row_order.is_none() {
        check_not_transposed(&frame)?;
    }
    let (strands, choices, warnings) = Default::default();
    let (taken, strand_of) = (vec![None; width], vec![0; width]);
    let mut assembly = Assembly { frame: &frame, options, taken, strands, strand_of, choices, warnings };
    for field in sources.iter().flat_map(source::Source::fields) {
        assembly.taken[field] = Some(Fate::OtherDates);
    }
    let panels = panels::find(&frame, &sources);
    for panel in &panels {
        assembly.add(panel, panels.len() == 1 || options.by.is_some())?;
        if is_long(&assembly.strands) {
            break;
        }
    }

    assembly.warn_of_falling_column();
    let Assembly { mut strands, taken, strand_of, choices, warnings, .. } = assembly;
    if let Some(span) = &span {
        cut(&mut frame, &mut strands, span)?;
    }
    if options.drop_weekends {
        for strand in &mut strands {
            strand.drop_weekends()?;
        }
    }

    let usages = if options.keep_rows { plain_usages(&frame) } else { roles::assign(&frame, &taken) };
    let columns = if is_long(&strands) {
        long_columns(&frame, &strands, &usages)?
    } else {
        wide_columns(&frame, &taken, &strand_of)
    };
    let dates = align(&mut strands)?;
    frame.choices.extend(choices);
    for field in frame.fields.iter_mut().filter(|_| !options.keep_rows) {
        field.letters_are_missing = names::meaning(&field.name).role == Role::Return;
    }
    let repeats_a_date = dates.as_ref().is_some_and(|dates| dates.windows(2).any(|pair| pair[0] == pair[1]));
    Ok(Table { frame, usages, columns, strands, dates, repeats_a_date, warnings, input: options.input })
}

fn check_not_transposed(frame: &Frame) -> Result<(), Error> {
    if frame.fields.len() > 2 && mostly(&frame.fields, |field| is_date(Cell::Text(&field.name))) {
        return Err(Error::unreadable(
            "its dates run across the columns: transpose it, so that each date has a row",
        ));
    }
    Ok(())
}

fn plain_usages(frame: &Frame) -> Vec<Usage> {
    let fate = |field: usize| if frame.is_numeric(field) { Fate::OtherSeries } else { Fate::Text };
    (0..frame.fields.len()).map(|field| Usage::set_aside(fate(field))).collect()
}

impl Assembly<'_> {
    /// Reads a panel's time, and adds its strand, or one for each name if it is a long table.
    fn add(&mut self, panel: &Panel, is_alone: bool) -> Result<(), Error> {
        let frame = self.frame;
        let (rows, labelled) =
            if is_alone { (frame.rows.clone(), Vec::new()) } else { panels::rows_with_dates(frame, panel)? };
        let stated = self.options.date_order;
        let timeline = panel.source.as_ref().map(|source| Timeline { frame, source, rows: &rows, stated });
        let readings = match timeline {
            Some(own) if matches!(own.source.day, Day::OrderOnly) => Vec::new(),
            // Dates that are to be ignored may still show a long table.
            Some(own) if self.options.row_order.is_some() => own.readings().unwrap_or_default(),
            Some(own) => own.readings()?,
            None => Vec::new(),
        };
        let groups = if self.strands.is_empty() { self.groups(&rows, readings.first())? } else { None };
        let (names, series) = match groups {
            Some(Groups { field, names, places }) => {
                self.taken[field] = Some(Fate::Names);
                (names.into_iter().map(Some).collect(), places)
            }
            None => (vec![None], vec![(0..rows.len() as u32).collect()]),
        };

        let time = match timeline.filter(|_| self.options.row_order.is_none()) {
            Some(own) if readings.is_empty() => {
                Time::Orders(series.iter().map(|places| key_order(own, places)).collect())
            }
            Some(own) => Time::Chosen(choose(&own, readings, &series)?),
            None => Time::Orders(vec![stated_order(self.options.row_order); series.len()]),
        };
        if let Time::Chosen(Chosen::Dates { follows_clock_change: true, .. }) = time {
            self.choices.push("the hour that a clock change repeats is taken in file order".into());
        }
        for (mut strand, name) in time.into_strands(rows, series).into_iter().zip(names) {
            strand.name = name;
            strand.labelled.clone_from(&labelled);
            strand.time_fields = panel.source.iter().flat_map(source::Source::fields).collect();
            if strand.name.is_none()
                && self.strands.first().is_some_and(|first| first.is_in_step_with(&strand))
            {
                continue;
            }
            self.strand_of[panel.fields.clone()].fill(self.strands.len());
            self.strands.push(strand);
        }
        Ok(())
    }

    /// The series of a long table, by the user's column or by one that is plain to see.
    fn groups(&mut self, rows: &[u32], reading: Option<&Reading>) -> Result<Option<Groups>, Error> {
        if self.options.keep_rows {
            return Ok(None);
        }
        if let Some(name) = &self.options.by {
            let field = self.frame.field_named(name).ok_or_else(|| {
                let known = crate::error::list(self.frame.fields.iter().map(|field| &field.name));
                let name = crate::error::excerpt(name);
                Error::unreadable(format!(
                    "there is no column named '{name}': choose one of {known} with --by"
                ))
            })?;
            return Ok(Some(Groups::by(self.frame, rows, field)?));
        }
        let is_time: Vec<bool> = self.taken.iter().map(Option::is_some).collect();
        match long::find(self.frame, rows, reading.map(|reading| &reading.dates[..]), &is_time)? {
            Finding::Long(groups) => return Ok(Some(groups)),
            Finding::Succession(warning) => self.warnings.push(warning),
            Finding::Nothing => {}
        }
        Ok(None)
    }

    /// Where nothing gave the rows their order, a column that nearly always falls may be dates in some rare form.
    fn warn_of_falling_column(&mut self) {
        if self.options.keep_rows || self.strands.iter().any(|strand| strand.order != Order::AsInFile) {
            return;
        }
        let falls = |&field: &usize| {
            let steps = Steps::of(self.frame.first_numbers(field));
            let is_long_enough = steps.down >= if steps.up == 0 { FEWEST_FALLS } else { FEWEST_MIXED_FALLS };
            is_long_enough && steps.have_a_direction() && steps.mostly_fall()
        };
        let falling = (0..self.frame.fields.len()).filter(|&field| self.frame.is_numeric(field)).find(falls);
        if let Some(field) = falling.filter(|_| self.frame.fields.len() > 1) {
            self.warnings.push(Warning::FallingColumn { column: self.frame.fields[field].name.clone() });
        }
    }
}

/// What puts a panel's rows in order.
enum Time {
    Chosen(Chosen),
    /// The order in which the file has each series.
    Orders(Vec<Order>),
}

impl Time {
    /// A strand for each series, which is a list of places among the rows.
    fn into_strands(self, rows: Vec<u32>, series: Vec<Vec<u32>>) -> Vec<Strand> {
        let own_rows = |places: &[u32]| places.iter().map(|&place| rows[place as usize]).collect();
        let (dates, are_known) = match self {
            Time::Orders(orders) => {
                return series
                    .iter()
                    .zip(orders)
                    .map(|(places, order)| Strand::undated(own_rows(places), order))
                    .collect();
            }
            Time::Chosen(Chosen::Dates { dates, .. }) => (dates, true),
            Time::Chosen(Chosen::Order(dates)) => (dates, false),
        };
        // One series may have millions of dates, which are then not copied.
        let mut strands = if series.len() == 1 {
            vec![Strand::dated(rows, dates)]
        } else {
            series
                .iter()
                .map(|places| Strand::dated(own_rows(places), at(&dates, places).collect()))
                .collect()
        };
        if !are_known {
            for strand in &mut strands {
                strand.forget_dates();
            }
        }
        strands
    }
}

fn stated_order(order: Option<RowOrder>) -> Order {
    match order {
        Some(RowOrder::OldestFirst) => Order::OldestFirst,
        Some(RowOrder::NewestFirst) => Order::Reversed,
        None => Order::AsInFile,
    }
}

/// The way in which most steps of a series go, by a number or a time that is no date.
fn key_order(timeline: Timeline<'_>, places: &[u32]) -> Order {
    let steps = Steps::of(places.iter().filter_map(|&place| timeline.key(place as usize)));
    match (steps.have_a_direction(), steps.mostly_fall()) {
        (false, _) => Order::AsInFile,
        (true, false) => Order::OldestFirst,
        (true, true) => Order::Reversed,
    }
}
