//! A table of named columns, in time order.

use std::io::Read;

use crate::error::excerpt;
use crate::grid::{Grid, MAX_BYTES, limit};
use crate::names::{self, Role};
use crate::number::{is_missing, is_number, parse};
use crate::{Date, Error, Options, RowOrder, layout, text, timeline, workbook};

#[derive(Clone, Debug)]
pub(crate) struct Column {
    pub(crate) name: String,
    parts: Vec<String>,
    pub(crate) role: Role,
    /// Whether it mostly holds numbers, and is not the time.
    numeric: bool,
}

/// A file's table. Columns are addressed by their place, from 0, and rows run oldest first.
#[derive(Clone, Debug)]
pub struct Table {
    pub(crate) grid: Grid,
    pub(crate) rows: Vec<usize>,
    pub(crate) columns: Vec<Column>,
    pub(crate) dates: Option<Vec<Date>>,
    /// How the file's rows were put in order, in words.
    pub(crate) order: &'static str,
    pub(crate) outside: usize,
    /// How many rows were left out as weekends.
    pub(crate) weekend_rows: usize,
    pub(crate) options: Options,
}

impl Table {
    /// Reads a file or a stream to its end. Fails as [`Table::from_bytes`] does, and if it cannot be read.
    pub fn from_reader(reader: impl Read, options: &Options) -> Result<Table, Error> {
        let mut bytes = Vec::new();
        let mut reader = reader.take(MAX_BYTES as u64 + 1);
        // Growing by a quarter keeps the peak near the file's size, and a refusal is not an abort.
        loop {
            let step = (bytes.len() / 4).max(1 << 16);
            bytes
                .try_reserve_exact(step)
                .map_err(|_| Error::unreadable("it is too large for the memory there is: split the file"))?;
            let read = (&mut reader).take(step as u64).read_to_end(&mut bytes);
            if read.map_err(|error| Error::unreadable(format!("it cannot be read: {error}")))? < step {
                return Table::from_bytes(&bytes, options);
            }
        }
    }

    /// Finds the table in a file's contents. Fails if there is none, if it passes a limit, and if its
    /// dates are faulty or can be read in two ways.
    pub fn from_bytes(bytes: &[u8], options: &Options) -> Result<Table, Error> {
        limit("bytes", bytes.len(), MAX_BYTES)?;
        let grid = if bytes.starts_with(b"PK\x03\x04") {
            workbook::read(bytes, options)?
        } else {
            text::read(bytes, options)?
        };
        let body = layout::body(&grid)?;
        let (of_time, dates) =
            if options.keep_rows { Default::default() } else { timeline::dates(&grid, &body, options)? };
        let mut columns: Vec<Column> = Vec::new();
        let mut taken = std::collections::HashSet::new();
        for (place, parts) in body.names.iter().enumerate() {
            let cells = || {
                body.rows.iter().map(|&row| grid.cell(row, place)).filter(|cell| !is_missing(cell)).take(200)
            };
            let numeric = !of_time.contains(&place)
                && 2 * cells().filter(|cell| is_number(cell)).count() > cells().count();
            // A header row that is the same over every column, such as a ticker, tells none apart.
            let shared = |part: &String| {
                body.names.len() > 2 && body.names[1..].iter().all(|other| other.contains(part))
            };
            let own: Vec<&str> =
                parts.iter().filter(|part| parts.len() == 1 || !shared(part)).map(String::as_str).collect();
            let mut name = if own.is_empty() { parts.join(" ") } else { own.join(" ") };
            let role = if options.keep_rows { Role::Unknown } else { names::role(&name) };
            if name.is_empty() || !taken.insert(name.clone()) {
                name = if name.is_empty() {
                    format!("column{}", place + 1)
                } else {
                    format!("{name}.{}", place + 1)
                };
            }
            columns.push(Column { name, parts: parts.clone(), role, numeric });
        }
        let mut table = Table {
            grid,
            rows: body.rows,
            columns,
            dates,
            order: "in file order",
            outside: body.outside,
            weekend_rows: 0,
            options: options.clone(),
        };
        table.mark_counters();
        table.sort();
        if options.drop_weekends {
            table.drop_weekends()?;
        }
        Ok(table)
    }

    fn drop_weekends(&mut self) -> Result<(), Error> {
        let Some(dates) = &mut self.dates else {
            return Err(Error::unreadable(
                "it has no dates, so --drop-weekends cannot tell which rows to drop",
            ));
        };
        let before = self.rows.len();
        (*dates, self.rows) = dates.iter().zip(&self.rows).filter(|(date, _)| !date.is_weekend()).unzip();
        self.weekend_rows = before - self.rows.len();
        Ok(())
    }

    /// A column that counts the rows is no series.
    fn mark_counters(&mut self) {
        let several =
            self.columns.iter().filter(|column| column.numeric).count() > 1 && !self.options.keep_rows;
        for place in (0..self.columns.len()).filter(|_| several) {
            let Column { role: Role::Unknown, numeric: true, parts, .. } = &self.columns[place] else {
                continue;
            };
            let Some(values) = self
                .rows
                .iter()
                .map(|&row| self.grid.cell(row, place).parse::<i64>().ok())
                .collect::<Option<Vec<i64>>>()
            else {
                continue;
            };
            let steps = || values.windows(2).map(|pair| pair[1].saturating_sub(pair[0]));
            let ordered = steps().all(|step| step > 0) || steps().all(|step| step < 0);
            if ordered
                && (steps().all(|step| step.unsigned_abs() == 1)
                    || place == 0 && names::is_counter(&parts.join(" ")))
            {
                self.columns[place].role = Role::Count;
            }
        }
    }

    fn sort(&mut self) {
        if let Some(order) = self.options.row_order {
            self.order =
                if order == RowOrder::NewestFirst { "newest first, reversed" } else { "oldest first" };
            (order == RowOrder::NewestFirst).then(|| self.rows.reverse());
        }
        let Some(dates) = &mut self.dates else { return };
        self.order = match (dates.is_sorted(), dates.iter().rev().is_sorted()) {
            (true, _) => "oldest first",
            (_, true) => "newest first, reversed",
            _ => "out of order, sorted by date",
        };
        let mut pairs: Vec<(Date, usize)> = dates.iter().copied().zip(self.rows.iter().copied()).collect();
        pairs.sort();
        let daily = pairs
            .windows(2)
            .all(|pair| pair[0].0 == pair[1].0 || pair[0].0.without_time() != pair[1].0.without_time());
        (*dates, self.rows) = pairs
            .into_iter()
            .map(|(date, row)| (if daily { date.without_time() } else { date }, row))
            .unzip();
    }

    /// Every column's name, in order.
    pub fn names(&self) -> impl ExactSizeIterator<Item = &str> {
        self.columns.iter().map(|column| column.name.as_str())
    }

    /// A column's name. One that has none is `column1`, `column2` and so on.
    pub fn name(&self, column: usize) -> &str {
        self.columns.get(column).map_or("", |column| &column.name)
    }

    /// Each row's date, if the file has dates.
    pub fn dates(&self) -> Option<&[Date]> {
        self.dates.as_deref()
    }

    /// Each row's number in the file.
    pub fn row_numbers(&self) -> Vec<usize> {
        self.rows.iter().map(|&row| self.grid.number(row)).collect()
    }

    fn list(&self, columns: impl IntoIterator<Item = usize>) -> Vec<String> {
        columns.into_iter().take(40).map(|column| excerpt(self.name(column))).collect()
    }

    /// The column with this name, in any case, or with this number from 1. Fails if there is none.
    pub fn column(&self, name: &str) -> Result<usize, Error> {
        let only = |test: &dyn Fn(&Column) -> bool| {
            let found: Vec<usize> = (0..self.columns.len()).filter(|&i| test(&self.columns[i])).collect();
            (found.len() == 1).then(|| found[0])
        };
        let same = |other: &String| other.to_lowercase() == name.trim().to_lowercase();
        (only(&|column| column.name == name).or_else(|| only(&|column| same(&column.name))))
            .or_else(|| only(&|column| column.parts.iter().any(same)))
            .or_else(|| only(&|column| column.role <= Role::Close && column.parts.iter().any(same)))
            .or_else(|| {
                name.parse::<usize>().ok()?.checked_sub(1).filter(|&place| place < self.columns.len())
            })
            .ok_or_else(|| Error::NoSuchColumn {
                name: excerpt(name),
                known: self.list((0..self.columns.len()).filter(|&i| self.columns[i].numeric)),
            })
    }

    /// The columns that are series: those of numbers, but for dates, row numbers and volumes.
    pub fn series_columns(&self) -> Vec<usize> {
        (0..self.columns.len())
            .filter(|&i| self.columns[i].numeric && self.columns[i].role != Role::Count)
            .collect()
    }

    /// The column that a person would pick: an adjusted close, a close, a return, a price, or the only
    /// series. Fails if there is none, or if several have an equal claim.
    pub fn main_column(&self) -> Result<usize, Error> {
        let mut columns = self.series_columns();
        let best = columns.iter().map(|&i| self.columns[i].role).min();
        columns.retain(|&i| Some(self.columns[i].role) == best);
        match columns[..] {
            [] => Err(Error::unreadable(
                "it has no column of prices or returns; to use another column, name it with --column",
            )),
            [only] => Ok(only),
            _ => {
                let question = format!(
                    "it holds {} series ({})",
                    columns.len(),
                    self.list(columns.iter().copied()).join(", ")
                );
                Err(Error::Ambiguous {
                    question,
                    option: "--column NAME, or take them all with --all-columns",
                })
            }
        }
    }

    /// A column's cells, as text.
    pub fn cells(&self, column: usize) -> Vec<&str> {
        self.rows.iter().map(|&row| self.grid.cell(row, column)).collect()
    }

    /// A column's numbers, with `None` where one is missing. Fails on text that is neither, and if the
    /// decimal mark is in doubt.
    pub fn numbers(&self, column: usize) -> Result<Vec<Option<f64>>, Error> {
        let cells = self.cells(column);
        let absent =
            |cell: &str| is_missing(cell) || self.options.missing.iter().any(|marker| marker == cell);
        let comma = self.decimal_comma(column, &cells)?;
        let number = |(cell, &row): (&&str, &usize)| match parse(cell, comma) {
            _ if absent(cell) => Ok(None),
            Some(value) => Ok(Some(value)),
            None => {
                let cell = excerpt(cell);
                let name = excerpt(self.name(column));
                let reason = format!(
                    "'{cell}' in column {name} is not a number: correct it, or if it marks a missing value, pass it to --missing"
                );
                Err(Error::BadRow { row: self.grid.number(row), reason })
            }
        };
        cells.iter().zip(&self.rows).map(number).collect()
    }

    /// The mark is decided for the column. If every cell reads both ways, the rest of the file decides.
    fn decimal_comma(&self, column: usize, cells: &[&str]) -> Result<bool, Error> {
        let vote = |cell: &str| {
            if cell.contains([',', '.']) {
                i64::from(parse(cell, true).is_some()) - i64::from(parse(cell, false).is_some())
            } else {
                0
            }
        };
        let open = cells.iter().position(|cell| cell.contains([',', '.']) && is_number(cell));
        let (None, Some(open)) = (self.options.decimal_comma, open) else {
            return Ok(self.options.decimal_comma == Some(true));
        };
        let spread = |step: usize| cells.iter().step_by(step).map(|cell| vote(cell)).sum::<i64>();
        let others =
            || self.rows.iter().take(200).flat_map(|&row| self.grid.cells(row)).map(vote).sum::<i64>();
        let first = [&(|| spread(cells.len() / 500 + 1)) as &dyn Fn() -> i64, &|| spread(1), &others]
            .into_iter()
            .map(|votes| votes())
            .find(|&votes| votes != 0);
        // A thousands mark leaves small numbers with none, and a decimal mark leaves round ones so.
        let point = cells[open].contains('.');
        let small = cells
            .iter()
            .filter(|cell| {
                parse(cell, false).is_some_and(|x| (100.0..1000.0).contains(&x)) && !cell.contains([',', '.'])
            })
            .count();
        let near_one = cells.iter().any(|cell| cell.starts_with("1.") || cell.starts_with("1,"));
        match (first, self.grid.separator) {
            (Some(votes), _) => Ok(votes > 0),
            _ if small > 0 && near_one => Ok(point),
            (_, Some(b',') | Some(0) | Some(b' ') | Some(b'\t') | Some(b'|') | None) if point => Ok(false),
            _ => {
                let cell = excerpt(cells[open]);
                let row = self.grid.number(self.rows[open]);
                let question = format!(
                    "the mark in '{cell}' (row {row}, column {}) may be a decimal or a thousands mark",
                    excerpt(self.name(column))
                );
                Err(Error::Ambiguous { question, option: "--decimal comma or --decimal point" })
            }
        }
    }
}
