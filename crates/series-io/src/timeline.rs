//! Finding a table's dates.

use crate::calendar::{self, is_date};
use crate::error::excerpt;
use crate::grid::{Grid, sample_step};
use crate::layout::Body;
use crate::number::{is_missing, is_number, parse_either};
use crate::{Date, DateOrder, Error, Options, cell, clock, names, timestamp};

/// Weekends and holidays make the longest step of true dates at most this many times the shortest. With day
/// and month swapped, a step of a day stands beside one of a month or a year.
const MOST_UNEVENNESS: f64 = 12.0;

/// A table's time.
#[derive(Default)]
pub(crate) struct Timeline {
    /// The columns that hold the time, and so are no series.
    pub(crate) columns: Vec<usize>,
    /// Each row's date, in the file's order.
    pub(crate) dates: Option<Vec<Date>>,
}

/// The columns of a table that spell out its time.
struct TimeColumns<'a> {
    grid: &'a Grid,
    body: &'a Body,
    /// The columns of written dates. The first is the one that is read.
    written: Vec<usize>,
    /// The columns named year, month and day, as far as there are such.
    calendar_parts: Vec<usize>,
    /// The column of times of day.
    clock: Option<usize>,
}

/// Finds the columns that hold the time, and reads them.
pub(crate) fn find(grid: &Grid, body: &Body, options: &Options) -> Result<Timeline, Error> {
    let time = TimeColumns::find(grid, body);
    let mut columns = [&time.written[..], &time.calendar_parts, time.clock.as_slice()].concat();
    if options.row_order.is_some() {
        columns.extend((0..body.names.len()).filter(|&column| is_named_as_time(body, column)));
        return Ok(Timeline { columns, dates: None });
    }
    if !time.written.is_empty() || time.calendar_parts.len() > 1 {
        return Ok(Timeline { columns, dates: Some(time.read_written(options.date_order)?) });
    }

    for column in 0..body.names.len() {
        let named = is_named_as_time(body, column) || time.calendar_parts.contains(&column);
        let is_unnamed_index = column == 0 && body.names.len() > 1 && body.names[0].is_empty();
        if !named && !is_unnamed_index {
            continue;
        }
        if let Some(dates) = read_timestamps(grid, &body.rows, column, named) {
            return Ok(Timeline { columns: vec![column], dates: Some(dates) });
        }
        // Taking such rows in file order could silently run time backwards.
        let holds_unread_dates = is_named_as_time(body, column)
            && !mostly(grid, body, column, is_number)
            && !mostly(grid, body, column, is_missing);
        if holds_unread_dates
            && let Some(&row) = body.rows.iter().find(|&&row| !is_number(grid.cell(row, column)))
        {
            return Err(bad_date(grid, row, grid.cell(row, column)));
        }
    }
    Ok(Timeline { columns, dates: None })
}

/// Whether most of a sample of the column's cells pass the test.
fn mostly(grid: &Grid, body: &Body, column: usize, test: fn(&str) -> bool) -> bool {
    let sample = body.rows.iter().step_by(sample_step(body.rows.len()));
    cell::mostly(sample.map(|&row| grid.cell(row, column)), test)
}

fn is_named_as_time(body: &Body, column: usize) -> bool {
    body.names[column].iter().any(|part| names::is_time(part))
}

impl<'a> TimeColumns<'a> {
    fn find(grid: &'a Grid, body: &'a Body) -> TimeColumns<'a> {
        let width = body.names.len();
        // A volume such as 20210105 also reads as a date, so such a column must come first or be so named.
        let holds_dates = |&column: &usize| {
            mostly(grid, body, column, is_date)
                && (column == 0 || is_named_as_time(body, column) || !mostly(grid, body, column, is_number))
        };
        let column_named = |name: &str| {
            body.names.iter().position(|parts| parts.iter().any(|part| part.eq_ignore_ascii_case(name)))
        };
        TimeColumns {
            grid,
            body,
            written: (0..width).filter(holds_dates).collect(),
            calendar_parts: ["year", "month", "day"].into_iter().map_while(column_named).collect(),
            clock: (0..width).find(|&column| mostly(grid, body, column, clock::is_time)),
        }
    }

    /// A row's date, and its time of day, as one text.
    fn text(&self, row: usize) -> String {
        let Some(&column) = self.written.first() else {
            let mut parts = ["1"; 3];
            for (part, &column) in parts.iter_mut().zip(&self.calendar_parts) {
                *part = self.grid.cell(row, column);
            }
            return parts.join("-");
        };
        let date = self.grid.cell(row, column);
        match self.clock {
            Some(clock) => format!("{} {}", date.trim_end_matches(" 00:00:00"), self.grid.cell(row, clock)),
            None => date.to_owned(),
        }
    }

    /// The dates, in the order given, or else in the one order that makes sense of them.
    fn read_written(&self, order: Option<DateOrder>) -> Result<Vec<Date>, Error> {
        let rows = &self.body.rows;
        let opens_with_year = |&row: &usize| self.text(row).bytes().take(4).all(|byte| byte.is_ascii_digit());
        let orders = match &order {
            Some(order) => std::slice::from_ref(order),
            // A year of four digits settles the order, so any one will do.
            None if rows.iter().all(opens_with_year) => &calendar::ORDERS[..1],
            None => &calendar::ORDERS[..],
        };

        let mut readings: Vec<Vec<Date>> = Vec::new();
        let mut most_rows_read = 0;
        for &order in orders {
            let dates: Vec<Date> =
                rows.iter().map_while(|&row| calendar::parse(&self.text(row), order)).collect();
            most_rows_read = most_rows_read.max(dates.len());
            if dates.len() == rows.len() && !readings.contains(&dates) {
                readings.push(dates);
            }
        }
        match readings.len() {
            0 => {
                let row = rows[most_rows_read];
                Err(bad_date(self.grid, row, &self.text(row)))
            }
            1 => Ok(readings.remove(0)),
            _ => true_reading(readings).ok_or_else(|| self.ambiguous_order()),
        }
    }

    fn ambiguous_order(&self) -> Error {
        let row = self.body.rows[0];
        let question = format!(
            "dates such as '{}' in row {} can be read day-first or month-first, and the two differ",
            excerpt(&self.text(row)),
            self.grid.number(row)
        );
        Error::Ambiguous { question, option: "--date-order dmy or --date-order mdy" }
    }
}

/// The reading that runs one way in even steps, if only one does.
fn true_reading(mut readings: Vec<Vec<Date>>) -> Option<Vec<Date>> {
    readings.retain(|dates| is_monotone(dates));
    readings.sort_by(|a, b| unevenness(a).total_cmp(&unevenness(b)));
    if let [best, next, ..] = &readings[..]
        && (unevenness(best) > MOST_UNEVENNESS || unevenness(next) < MOST_UNEVENNESS)
    {
        return None;
    }
    readings.into_iter().next()
}

/// The longest step over the shortest, which counts as at least a day.
fn unevenness(dates: &[Date]) -> f64 {
    let mut longest = 0.0f64;
    let mut shortest = f64::INFINITY;
    for pair in dates.windows(2) {
        let step = pair[1].since(pair[0]).abs();
        if step > 0.0 {
            longest = longest.max(step);
            shortest = shortest.min(step);
        }
    }
    longest / shortest.max(1.0)
}

fn is_monotone(dates: &[Date]) -> bool {
    dates.is_sorted() || dates.iter().rev().is_sorted()
}

/// The dates in a column of plain numbers. One that is not `named` as a date must also run one way, over
/// three rows or more.
fn read_timestamps(grid: &Grid, rows: &[usize], column: usize, named: bool) -> Option<Vec<Date>> {
    let values: Vec<f64> =
        rows.iter().map(|&row| parse_either(grid.cell(row, column))).collect::<Option<_>>()?;
    let dates = timestamp::dates(&values, named)?;
    let varies = values.iter().any(|&value| value != values[0]);
    if named || (rows.len() > 2 && varies && is_monotone(&dates)) { Some(dates) } else { None }
}

fn bad_date(grid: &Grid, row: usize, cell: &str) -> Error {
    let reason =
        format!("'{}' is not a date: correct it, or ignore the dates with --row-order", excerpt(cell));
    Error::BadRow { row: grid.number(row), reason }
}
