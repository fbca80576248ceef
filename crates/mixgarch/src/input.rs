//! Reading the user's files.

use std::io::Read;
use std::path::Path;

use analysis::{Data, Weights};
use anyhow::{Context, Result, ensure};
use models::{Model, Period, Source};
use series_io::{DateOrder, Input, Options, PlainTable, RowOrder, Table};

use crate::args::{DataArgs, FileArgs};
use crate::output;

/// No saved model comes near this size, so no more of a file is read.
const MAX_MODEL_BYTES: u64 = 1 << 24;
/// Some editors put this before the text of a file that they save.
const BYTE_ORDER_MARK: char = '\u{feff}';

/// How messages name a file.
pub(crate) fn label(path: &Path) -> String {
    if path == Path::new("-") { "standard input".into() } else { path.display().to_string() }
}

fn open(path: &Path) -> Result<Box<dyn Read>> {
    if path == Path::new("-") {
        return Ok(Box::new(std::io::stdin()));
    }
    let file = std::fs::File::open(path).context("it cannot be opened")?;
    let limit = series_io::MAX_BYTES as u64;
    ensure!(
        file.metadata()?.len() <= limit,
        "it has more than {limit} bytes, which is the limit: split the file"
    );
    Ok(Box::new(file))
}

/// Reads a file with one of the two readers, and these options beside those that all files have.
fn read_file<T>(
    args: &FileArgs,
    options: Options,
    read: fn(Box<dyn Read>, &Options) -> Result<T, series_io::Error>,
) -> Result<T> {
    let options = options
        .decimal_comma(args.decimal.as_deref().map(|mark| mark == "comma"))
        .encoding(args.encoding.as_deref())
        .sheet(args.sheet.as_deref())
        .missing(&args.missing);
    let reader = open(&args.file).with_context(|| label(&args.file))?;
    read(reader, &options).with_context(|| label(&args.file))
}

/// Reads a file whose rows are no time series.
pub(crate) fn read_plain_table(args: &FileArgs) -> Result<PlainTable> {
    let table = read_file(args, Options::new(), PlainTable::from_reader)?;
    for warning in table.warnings() {
        output::warning(warning);
    }
    Ok(table)
}

/// Reads a file of prices or returns.
pub(crate) fn read_table(args: &DataArgs) -> Result<Table> {
    let date_order = args.date_order.as_deref().map(|name| match name {
        "dmy" => DateOrder::DayFirst,
        "mdy" => DateOrder::MonthFirst,
        _ => DateOrder::YearFirst,
    });
    let row_order = args.row_order.as_deref().map(|name| match name {
        "newest-first" => RowOrder::NewestFirst,
        _ => RowOrder::OldestFirst,
    });
    let options = Options::new()
        .drop_weekends(args.drop_weekends)
        .input(stated_input(args))
        .by(args.by.as_deref())
        .since(args.since.as_deref())
        .until(args.until.as_deref())
        .date_order(date_order)
        .row_order(row_order);
    read_file(&args.source, options, Table::from_reader)
}

fn stated_input(args: &DataArgs) -> Option<Input> {
    args.input.as_deref().map(|name| match name {
        "prices" => Input::Prices,
        "changes" => Input::Changes,
        _ => Input::Returns,
    })
}

/// The columns that the user chose. If none was, a saved model's own column comes before the table's main ones.
pub(crate) fn series_columns(args: &DataArgs, table: &Table, saved: Option<&Source>) -> Result<Vec<usize>> {
    let file = || label(&args.source.file);
    if args.all_columns {
        let columns = table.series_columns();
        if !columns.is_empty() {
            return Ok(columns);
        }
    }
    if !args.column.is_empty() {
        let mut columns = Vec::new();
        for names in &args.column {
            columns.extend(table.select(names).with_context(file)?);
        }
        return Ok(columns);
    }
    if let Some(source) = saved
        && let Some(column) = table.names().position(|name| name == source.name)
    {
        return Ok(vec![column]);
    }
    table.main_columns().with_context(file)
}

/// Reads a column's returns, and says what was done.
pub(crate) fn read_series<'a>(
    args: &DataArgs,
    table: &'a Table,
    column: usize,
    saved: Option<&Source>,
    period: Option<Period>,
) -> Result<Data<'a>> {
    let data = match saved {
        Some(source) => Data::read_after(table, column, source, stated_input(args))?,
        None => Data::read(table, column)?,
    };
    announced(args, data.units(args.units)?.period(period))
}

/// The columns of the portfolio that the user asked for, with their weights. Those `beside` it get no equal share.
pub(crate) fn holdings(
    args: &DataArgs,
    weights: &Weights,
    table: &Table,
    beside: &[usize],
) -> Result<Vec<(usize, f64)>> {
    let has_chosen = args.all_columns || !args.column.is_empty();
    let chosen = if has_chosen { series_columns(args, table, None)? } else { Vec::new() };
    let mut holdings = weights.holdings(table, &chosen).with_context(|| label(&args.source.file))?;
    if *weights == Weights::Equal {
        holdings.retain(|(column, _)| !beside.contains(column));
        let share = 1.0 / holdings.len() as f64;
        holdings = holdings.into_iter().map(|(column, _)| (column, share)).collect();
    }
    Ok(holdings)
}

/// Reads a portfolio's returns, and says what was done.
pub(crate) fn read_portfolio<'a>(
    args: &DataArgs,
    table: &'a Table,
    holdings: &[(usize, f64)],
    period: Option<Period>,
) -> Result<Data<'a>> {
    announced(args, Data::portfolio(table, holdings, args.units)?.period(period))
}

fn announced<'a>(args: &DataArgs, data: Data<'a>) -> Result<Data<'a>> {
    let data = data.periods_per_year(args.periods_per_year)?;
    for note in data.notes() {
        output::note(format!("{}: {note}", label(&args.source.file)));
    }
    for warning in data.warnings() {
        output::warning(format!("{}: {warning}", data.series().name));
    }
    Ok(data)
}

pub(crate) fn saved_model(path: &Path) -> Result<Model> {
    parse_model(path).with_context(|| label(path))
}

fn parse_model(path: &Path) -> Result<Model> {
    Ok(Model::from_json(&saved_text(path, "model")?)?)
}

/// The text of a file in which this kind of thing was saved.
pub(crate) fn saved_text(path: &Path, kind: &str) -> Result<String> {
    let mut text = String::new();
    let read = open(path)?.take(MAX_MODEL_BYTES).read_to_string(&mut text);
    read.with_context(|| format!("it is not a saved {kind}"))?;
    Ok(text.trim_start_matches(BYTE_ORDER_MARK).into())
}
