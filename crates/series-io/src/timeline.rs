//! Finding a table's dates.

use crate::date::{self, Date};
use crate::error::excerpt;
use crate::grid::Grid;
use crate::layout::Body;
use crate::number::{is_missing, is_number, parse};
use crate::{DateOrder, Error, Options, names};

/// The columns that hold the time, and each row's date.
pub(crate) fn dates(
    grid: &Grid,
    body: &Body,
    options: &Options,
) -> Result<(Vec<usize>, Option<Vec<Date>>), Error> {
    let rows = &body.rows;
    let columns = 0..body.names.len();
    let sample = || rows.iter().step_by((rows.len() / 200).max(1));
    let mostly = |column: usize, test: fn(&str) -> bool| {
        2 * sample().filter(|&&row| test(grid.cell(row, column))).count() > sample().count()
    };
    let named =
        |column: usize, name: &str| body.names[column].iter().any(|part| part.eq_ignore_ascii_case(name));
    let is_time = |column: usize| body.names[column].iter().any(|part| names::is_time(part));
    let written: Vec<usize> = columns
        .clone()
        .filter(|&column| {
            mostly(column, date::is_date) && (column == 0 || is_time(column) || !mostly(column, is_number))
        })
        .collect();
    let clock = columns.clone().find(|&column| mostly(column, date::is_time));
    let split: Vec<usize> = ["year", "month", "day"]
        .iter()
        .map_while(|name| columns.clone().find(|&column| named(column, name)))
        .collect();
    let used = [&written[..], &split, clock.as_slice()].concat();
    if options.row_order.is_some() {
        return Ok(([used, columns.filter(|&column| is_time(column)).collect()].concat(), None));
    }
    let text = |row: usize| match written.first() {
        Some(&column) => clock.into_iter().fold(grid.cell(row, column).to_owned(), |date, clock| {
            format!("{} {}", date.trim_end_matches(" 00:00:00"), grid.cell(row, clock))
        }),
        None => split
            .iter()
            .map(|&column| grid.cell(row, column))
            .chain(["1", "1"])
            .take(3)
            .collect::<Vec<_>>()
            .join("-"),
    };
    if !written.is_empty() || split.len() > 1 {
        return Ok((used, Some(read_written(grid, rows, &text, options.date_order)?)));
    }
    for column in columns.filter(|&column| {
        is_time(column)
            || split.contains(&column)
            || column == 0 && body.names.len() > 1 && body.names[0].is_empty()
    }) {
        if let Some(dates) = read_counted(grid, rows, column, is_time(column) || split.contains(&column)) {
            return Ok((vec![column], Some(dates)));
        }
        // Taking such rows in file order could silently run time backwards.
        if let Some(&row) = rows.iter().find(|&&row| {
            is_time(column)
                && !mostly(column, is_number)
                && !mostly(column, is_missing)
                && !is_number(grid.cell(row, column))
        }) {
            return Err(bad_date(grid, row, grid.cell(row, column)));
        }
    }
    Ok((used, None))
}

fn bad_date(grid: &Grid, row: usize, cell: &str) -> Error {
    let reason =
        format!("'{}' is not a date: correct it, or ignore the dates with --row-order", excerpt(cell));
    Error::BadRow { row: grid.number(row), reason }
}

fn is_monotone(dates: &[Date]) -> bool {
    dates.is_sorted() || dates.iter().rev().is_sorted()
}

fn read_written(
    grid: &Grid,
    rows: &[usize],
    text: &dyn Fn(usize) -> String,
    order: Option<DateOrder>,
) -> Result<Vec<Date>, Error> {
    let mut readings = Vec::<Vec<Date>>::new();
    let mut furthest = 0;
    let open = rows.iter().any(|&row| !text(row).bytes().take(4).all(|byte| byte.is_ascii_digit()));
    for order in order.map_or(date::ORDERS[..if open { 3 } else { 1 }].to_vec(), |order| vec![order]) {
        let dates: Vec<Date> = rows.iter().map_while(|&row| date::parse(&text(row), order)).collect();
        furthest = furthest.max(dates.len());
        if dates.len() == rows.len() && !readings.contains(&dates) {
            readings.push(dates);
        }
    }
    if readings.len() > 1 {
        // The true reading runs one way, in even steps. A wrong one jumps a month or a year.
        readings.retain(|dates| is_monotone(dates));
        let unevenness = |dates: &[Date]| {
            let gaps = dates.windows(2).map(|pair| pair[1].since(pair[0]).abs()).filter(|&gap| gap > 0.0);
            gaps.clone().fold(0.0, f64::max) / gaps.fold(f64::INFINITY, f64::min).max(1.0)
        };
        readings.sort_by(|a, b| unevenness(a).total_cmp(&unevenness(b)));
        if readings.is_empty()
            || readings.len() > 1 && (unevenness(&readings[0]) > 12.0 || unevenness(&readings[1]) < 12.0)
        {
            let question = format!(
                "dates such as '{}' in row {} can be read day-first or month-first, and the two differ",
                excerpt(&text(rows[0])),
                grid.number(rows[0])
            );
            return Err(Error::Ambiguous { question, option: "--date-order dmy or --date-order mdy" });
        }
    }
    readings.into_iter().next().ok_or_else(|| bad_date(grid, rows[furthest], &text(rows[furthest])))
}

/// Dates written as plain numbers: years, yyyymm, spreadsheet serials, or epoch times. A column with
/// no name for a date must also run one way, and not merely count the rows.
fn read_counted(grid: &Grid, rows: &[usize], column: usize, named: bool) -> Option<Vec<Date>> {
    let number =
        |&row: &usize| parse(grid.cell(row, column), false).or_else(|| parse(grid.cell(row, column), true));
    let values: Vec<f64> = rows.iter().map(number).collect::<Option<_>>()?;
    let (least, most) = values
        .iter()
        .fold((f64::INFINITY, f64::NEG_INFINITY), |(least, most), &x| (least.min(x), most.max(x)));
    let within = |lower: f64, upper: f64| lower <= least && most <= upper;
    let whole = values.iter().all(|x| x.fract() == 0.0);
    let calendar = |year: f64, month: f64| date::parse(&format!("{year}-{month}-1"), DateOrder::YearFirst);
    let dates: Vec<Date> = match () {
        _ if named && whole && within(1600.0, 2200.0) => {
            values.iter().map(|&x| calendar(x, 1.0)).collect::<Option<_>>()
        }
        _ if whole && within(160_001.0, 220_012.0) => {
            values.iter().map(|x| calendar((x / 100.0).floor(), x % 100.0)).collect()
        }
        _ if within(if named { 3000.0 } else { 20_000.0 }, 75_000.0) && (named || whole) => {
            values.iter().map(|&x| Date::from_serial(x)).collect()
        }
        _ if whole && within(1.6e13, 2.2e13) => values
            .iter()
            .map(|x| x.to_string())
            .map(|x| {
                date::parse(
                    &format!("{} {}:{}:{}", &x[..8], &x[8..10], &x[10..12], &x[12..]),
                    DateOrder::YearFirst,
                )
            })
            .collect(),
        _ => [1e3, 1.0, 1e-3, 1e-6]
            .into_iter()
            .find(|unit| (2e10..5e12).contains(&(most * unit)))
            .and_then(|unit| values.iter().map(|x| Date::from_epoch(x * unit)).collect()),
    }?;
    (named || rows.len() > 2 && is_monotone(&dates) && least < most).then_some(dates)
}
