//! `mixgarch returns`.

use std::io::{self, Write};

use analysis::{Basis, Data};
use anyhow::{Context, Result, ensure};
use mixgarch::row;
use mixgarch::sheet::Sheet;
use serde::{Serialize, Serializer};
use series_io::{Account, Date, Input, Series, Table};

use crate::answer::sheets_text;
use crate::args::{DataArgs, Format, Global};
use crate::exit::Exit;
use crate::input::{holdings, label, read_portfolio, read_series, read_table, series_columns};
use crate::records::table::to_csv;
use crate::{output, records, tables};

#[derive(Debug, clap::Args)]
#[group(skip)]
pub(crate) struct Args {
    /// List what became of every row and column, in place of the returns
    #[arg(long)]
    explain: bool,
    #[command(flatten)]
    data: DataArgs,
}

/// A series, and its account if that was asked for.
struct Reading<'a> {
    data: Data<'a>,
    account: Option<Account>,
}

/// A series, as JSON.
#[derive(Serialize)]
struct SeriesFields<'a> {
    series: &'a str,
    #[serde(flatten)]
    basis: &'a Basis,
    input: &'static str,
    skipped_rows: usize,
    dates: Option<Dates<'a>>,
    returns: &'a [f64],
    warnings: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    account: Option<tables::account::Fields<'a>>,
}

/// There may be millions, so each becomes text only as it is written.
struct Dates<'a>(&'a [Date]);

impl Serialize for Dates<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.0.iter().map(ToString::to_string))
    }
}

pub(crate) fn run(args: &Args, global: Global) -> Result<Exit> {
    let mut table = read_table(&args.data)?;
    let file = || label(&args.data.source.file);
    let mut all = Vec::new();
    let mut wanted = 1;
    if let Some(weights) = &args.data.weights {
        ensure!(!args.explain, "--explain is about the file's own columns: drop --weights");
        let data = read_portfolio(&args.data, &table, &holdings(&args.data, weights, &table, &[])?, None);
        all.push(Reading { data: data.with_context(file)?, account: None });
    } else {
        let columns = series_columns(&args.data, &table, None)?;
        wanted = columns.len();
        table.keep_only(&columns);
        for column in columns {
            match read(args, &table, column).with_context(file) {
                Ok(reading) => all.push(reading),
                Err(error) => output::error(&error),
            }
        }
    }
    if all.is_empty() {
        return Ok(Exit::BadInput);
    }
    let is_single = wanted == 1;
    output::stream(|out| match global.format {
        Format::Json => json(out, &all, is_single),
        Format::Table if args.explain => explain(out, &all),
        Format::Csv if args.explain => explain_as_csv(out, &all),
        Format::Table | Format::Csv => side_by_side(out, &all, &table, is_single),
    })?;
    Ok(Exit::failed_if(all.len() < wanted))
}

fn read<'a>(args: &Args, table: &'a Table, column: usize) -> Result<Reading<'a>> {
    let data = read_series(&args.data, table, column, None, None)?;
    Ok(Reading { data, account: if args.explain { Some(table.account(column)?) } else { None } })
}

/// An object if one column was asked for, and otherwise an array.
fn json(out: &mut dyn Write, all: &[Reading<'_>], is_single: bool) -> io::Result<()> {
    let mut objects = Vec::new();
    for Reading { data, account } in all {
        let series = data.series();
        objects.push(SeriesFields {
            series: &series.name,
            basis: data.basis(),
            input: match series.input {
                Input::Prices => "prices",
                Input::Changes => "changes",
                _ => "returns",
            },
            skipped_rows: series.skipped,
            dates: series.dates.as_deref().map(Dates),
            returns: &series.values,
            warnings: data.warnings(),
            account: account.as_ref().map(tables::account::Fields::of),
        });
    }
    if is_single {
        serde_json::to_writer_pretty(&mut *out, &objects[0])?;
    } else {
        serde_json::to_writer_pretty(&mut *out, &objects)?;
    }
    writeln!(out)
}

fn explain(out: &mut dyn Write, all: &[Reading<'_>]) -> io::Result<()> {
    let mut sheets: Vec<Sheet> = Vec::new();
    for Reading { data, account } in all {
        sheets
            .extend(account.iter().flat_map(|account| tables::account::sheets(&data.series().name, account)));
    }
    out.write_all(sheets_text(&sheets).as_bytes())
}

fn explain_as_csv(out: &mut dyn Write, all: &[Reading<'_>]) -> io::Result<()> {
    let mut rows = Vec::new();
    for Reading { data, account } in all {
        rows.extend(
            account
                .iter()
                .flat_map(|account| records::results::account(&data.series().name, account).in_rows()),
        );
    }
    out.write_all(&to_csv(&rows).map_err(io::Error::other)?)
}

/// CSV with a column for each series, and a line for each of the table's rows on which any has a return.
fn side_by_side(out: &mut dyn Write, all: &[Reading<'_>], table: &Table, is_single: bool) -> io::Result<()> {
    let all: Vec<&Series> = all.iter().map(|reading| reading.data.series()).collect();
    let mut header = if table.dates().is_some() { row!["date"] } else { Vec::new() };
    if is_single {
        header.push("return".into());
    } else {
        header.extend(all.iter().map(|series| series.name.clone()));
    }
    out.write_all(&output::csv(&header, std::iter::empty()).map_err(io::Error::other)?)?;

    // How many returns of each series are written.
    let mut written = vec![0; all.len()];
    while let Some(&row) = all.iter().zip(&written).filter_map(|(series, &day)| series.rows.get(day)).min() {
        let mut separator = "";
        if let Some(dates) = table.dates() {
            write!(out, "{}", dates[row])?;
            separator = ",";
        }
        for (series, day) in all.iter().zip(&mut written) {
            out.write_all(separator.as_bytes())?;
            separator = ",";
            if series.rows.get(*day) == Some(&row) {
                output::write_number(out, series.values[*day])?;
                *day += 1;
            }
        }
        writeln!(out)?;
    }
    Ok(())
}
