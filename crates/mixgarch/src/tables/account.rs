//! What became of a file's rows and columns, as tables and as JSON.

use mixgarch::row;
use mixgarch::sheet::Sheet;
use serde::Serialize;
use series_io::{Account, RowRun};

pub(crate) fn sheets(series: &str, account: &Account) -> Vec<Sheet> {
    let span = |run: &RowRun| {
        if run.count == 1 { run.first.to_string() } else { format!("{}-{}", run.first, run.last) }
    };
    let rows = account.rows.iter().map(|run| row![span(run), run.fate.label(), run.fate]);
    let columns = account.columns.iter().enumerate();
    let columns =
        columns.map(|(place, column)| row![place + 1, column.name, column.fate.label(), column.fate]);
    let mut sheets = vec![
        Sheet::new(format!("Rows, for {series}"), &[], rows),
        Sheet::new(format!("Columns, for {series}"), &[], columns),
    ];
    if !account.choices.is_empty() {
        sheets.push(Sheet::new("Choices", &[], account.choices.iter().map(|choice| row![choice])));
    }
    sheets
}

#[derive(Serialize)]
pub(crate) struct Fields<'a> {
    choices: &'a [String],
    rows: Vec<RowFields>,
    columns: Vec<ColumnFields<'a>>,
}

#[derive(Serialize)]
struct RowFields {
    first: usize,
    last: usize,
    count: usize,
    fate: &'static str,
    reason: String,
}

#[derive(Serialize)]
struct ColumnFields<'a> {
    name: &'a str,
    fate: &'static str,
    reason: String,
}

impl<'a> Fields<'a> {
    pub(crate) fn of(account: &'a Account) -> Fields<'a> {
        let rows = account.rows.iter().map(|run| RowFields {
            first: run.first,
            last: run.last,
            count: run.count,
            fate: run.fate.label(),
            reason: run.fate.to_string(),
        });
        let columns = account.columns.iter().map(|column| ColumnFields {
            name: &column.name,
            fate: column.fate.label(),
            reason: column.fate.to_string(),
        });
        Fields { choices: &account.choices, rows: rows.collect(), columns: columns.collect() }
    }
}
