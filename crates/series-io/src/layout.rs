//! Finding the table in a file: its rows and its header.

use crate::grid::Grid;
use crate::number::{is_missing, is_number, parse};
use crate::{Error, date, names};

/// The rows of the table, and each column's names from the header rows, top first.
pub(crate) struct Body {
    pub(crate) rows: Vec<usize>,
    pub(crate) names: Vec<Vec<String>>,
    /// How many rows with numbers lie outside it.
    pub(crate) outside: usize,
}

const SUMMARIES: &[&str] = &[
    "total",
    "sum",
    "average",
    "avg",
    "mean",
    "median",
    "min",
    "max",
    "high",
    "low",
    "count",
    "std",
    "source",
    "note",
    "summe",
    "gesamt",
    "difference",
    "change",
    "end",
    "page",
    "copyright",
];

fn is_value(cell: &str) -> bool {
    is_number(cell) || date::is_date(cell)
}

fn is_summary(grid: &Grid, row: usize) -> bool {
    let label = grid
        .cells(row)
        .next()
        .into_iter()
        .chain(grid.cells(row).find(|cell| !cell.is_empty()))
        .last()
        .unwrap_or("")
        .to_lowercase();
    label.starts_with(['#', '(', '©', '*']) && !is_missing(&label) && !is_number(&label)
        || SUMMARIES.iter().any(|word| label.starts_with(word))
}

pub(crate) fn body(grid: &Grid) -> Result<Body, Error> {
    let middle =
        (0..grid.len()).step_by((grid.len() / 200).max(1)).filter(|&row| grid.cells(row).any(is_number));
    let middle: Vec<usize> = middle.collect();
    let width =
        middle.iter().map(|&row| grid.width(row)).max().ok_or_else(|| {
            Error::unreadable("it holds no numbers: expected a column of prices or returns")
        })?;
    // A row belongs if it has a date where most rows do, or failing dates, a number where most do.
    let usual = |test: fn(&str) -> bool| {
        (0..width)
            .filter(|&column| {
                2 * middle.iter().filter(|&&row| test(grid.cell(row, column))).count() > middle.len()
            })
            .collect::<Vec<usize>>()
    };
    let dated = usual(date::is_date).first().copied();
    let numeric = usual(is_number);
    let is_text = |cell: &str| !is_missing(cell) && !is_value(cell);
    let belongs = |row: usize| match dated {
        Some(column) => date::is_date(grid.cell(row, column)),
        None if numeric.is_empty() => grid.cells(row).any(is_number),
        None => {
            let clean = numeric.iter().filter(|&&column| is_number(grid.cell(row, column))).count();
            2 * clean >= numeric.len()
                && !(numeric[0] == 0 && is_text(grid.cell(row, 0)) && numeric.len() > 1)
                && (numeric[0] == 0 || !is_summary(grid, row))
        }
    };
    let belonging: Vec<bool> = (0..grid.len()).map(belongs).collect();
    // A title block can hold a stray value, so the table starts where two rows in a row belong.
    let mut first = (0..grid.len())
        .find(|&row| {
            belonging[row]
                && belonging.get(row + 1).is_none_or(|&next| next || grid.cells(row + 1).any(is_number))
        })
        .or(belonging.iter().position(|&belongs| belongs))
        .unwrap_or(0);
    let last = belonging.iter().rposition(|&belongs| belongs).unwrap_or(0);
    // pandas heads unnamed columns 0, 1, …
    let numbered =
        grid.cells(first).filter(|cell| !cell.is_empty()).enumerate().all(|(i, cell)| cell == i.to_string());
    first +=
        usize::from(first == 0 && numbered && grid.width(0) > 1 && grid.cell(0, 0).is_empty() && last > 0);
    // A row at either end that looks like the rest but for a typo is the table's, and will be refused.
    let alike = |row: usize, other: usize| {
        let digits = |cell: &str| cell.bytes().filter(u8::is_ascii_digit).count();
        let key = grid.cell(row, dated.or(numeric.first().copied()).unwrap_or(0));
        let length = grid.cell(other, dated.or(numeric.first().copied()).unwrap_or(0)).len();
        grid.width(row) == grid.width(other)
            && 3 * digits(key) >= 2 * key.len()
            && digits(key) > 1
            && key.len().abs_diff(length) <= 2
    };
    first -= usize::from(first > 0 && alike(first - 1, first));
    let last = last + usize::from(last + 1 < grid.len() && alike(last + 1, last));

    let is_blank = |row: usize| grid.cells(row).all(is_missing);
    let above: Vec<usize> = (0..first).rev().filter(|&row| !is_blank(row)).take(4).collect();
    let mut rows = Vec::new();
    let mut end = last + 1;
    for row in first..=last {
        let repeats = above.first().is_some_and(|&header| grid.cells(header).eq(grid.cells(row)));
        let is_title = !belonging[row]
            && !is_blank(row)
            && !grid.cells(row).any(is_value)
            && (width > 1 || repeats || is_summary(grid, row));
        // A title and then a header, or another header, open another table.
        if is_title
            && (!repeats && grid.width(row) >= width.max(2) && !is_summary(grid, row)
                || repeats && row > 0 && !belonging[row - 1] && !is_summary(grid, row - 1))
        {
            end = row;
            break;
        } else if !is_title
            && (belonging[row] || !is_summary(grid, row) && (dated.is_none() || !is_blank(row)))
        {
            rows.push(row);
        }
    }
    if rows.is_empty() {
        return Err(Error::unreadable(
            "it holds no table of numbers: expected a column of prices or returns",
        ));
    }
    let width = rows.iter().map(|&row| grid.width(row)).max().unwrap_or(0);
    let lead = numeric.iter().copied().find(|&column| Some(column) != dated).unwrap_or(0);
    // R leaves out the name of the column of row names.
    let header = above.iter().copied().find(|&row| grid.width(row) > lead || grid.width(row) + 1 == width);
    let mut by_width: Vec<usize> = rows.iter().map(|&row| grid.width(row)).collect();
    let typical = *by_width.select_nth_unstable(rows.len() / 2).1;
    let row_names = |row: usize| {
        !names::is_time(grid.cell(row, 0))
            && !grid.cell(row, 0).is_empty()
            && (dated == Some(0)
                || rows.iter().take(3).all(|&row| grid.cell(row, 0).parse::<u32>().is_ok())
                    && rows.len() > 1
                    && parse(grid.cell(rows[0], 0), false).map(|x| x + 1.0)
                        == parse(grid.cell(rows[1], 0), false))
    };
    let shift = usize::from(header.is_some_and(|row| grid.width(row) + 1 == typical && row_names(row)));
    let header = header.filter(|&row| grid.width(row) + shift > lead);
    let named = header.map_or(0, |row| grid.width(row) + shift);
    if let Some(&row) = rows.iter().find(|&&row| {
        grid.separator == Some(b',')
            && header.is_some()
            && grid.width(row) > named
            && (named >= typical || named + 1 == typical)
            && is_number(grid.cell(row, named))
    }) {
        let reason = format!(
            "it has {} cells but the header has {named}; a comma inside a number does this: quote such numbers, or use semicolons",
            grid.width(row)
        );
        return Err(Error::BadRow { row: grid.number(row), reason });
    }
    // Rows above the header belong to it while they are as wide, and rows below it may name the dates.
    let wide = |row: &&usize| {
        header.is_some_and(|header| {
            **row >= header
                || width > 1
                    && grid.width(**row) == grid.width(header)
                    && !grid.cells(**row).any(is_value)
                    && grid.number(**row) + 3 > grid.number(header)
                    && !grid.cell(**row, 0).starts_with('#')
        })
    };
    let lines: Vec<usize> = above.iter().take_while(wide).copied().collect();
    let parts = |column: usize| {
        let cells = lines.iter().rev().filter_map(|&row| Some(grid.cell(row, column.checked_sub(shift)?)));
        cells.filter(|cell| !cell.is_empty()).map(String::from).collect()
    };
    let outside =
        (end..grid.len()).filter(|&row| grid.cells(row).any(is_number) && !is_summary(grid, row)).count();
    Ok(Body { names: (0..width.max(named)).map(parts).collect(), rows, outside })
}
