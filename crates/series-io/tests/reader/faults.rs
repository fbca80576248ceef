//! Files that are easy to misread.

use series_io::*;

use crate::{check, read, read_with, refusal};

pub(crate) fn fault(name: &str) -> Vec<u8> {
    std::fs::read(format!("../../fixtures/faults/files/{name}")).unwrap()
}

fn column(name: &str, column: &str, options: &Options) -> Result<Series, Error> {
    let table = Table::from_bytes(&fault(name), options)?;
    table.returns(table.column(column)?)
}

#[test]
fn daily_files_give_the_series_and_its_dates() {
    for name in [
        "mixed-text.xlsx",
        "adj-factor.csv",
        "one-fund.csv",
        "gbk-dates.csv",
        "russian-months.csv",
        "yymmdd-newest-first.csv",
        "ddmmyyyy-newest-first.csv",
        "yy-mon-dd.csv",
        "stata-days.csv",
        "year-mon-day.txt",
        "gbk-ohlc.csv",
        "shift-jis-dates.csv",
        "tushare.csv",
        "note-newline.csv",
    ] {
        let series = read(fault(name)).unwrap_or_else(|error| panic!("{name}: {error}"));
        assert!(series.dates.is_some(), "{name}");
        check(series, name);
    }
    let plain = Options::new();
    for (name, own, options) in [
        ("side-by-side.csv", "BBB", plain.clone()),
        ("side-by-side-longer.csv", "BBB", plain.clone()),
        ("stacked-tickers.csv", "AAA", plain.clone()),
        ("yy-mon-dd.csv", "close", plain.clone().date_order(DateOrder::YearFirst)),
        ("hidden-data.xlsx", "2", plain.clone().sheet("Data")),
        ("hidden-data-summary.xlsx", "2", plain.clone().sheet("Data")),
        ("half-swapped-dates.xlsx", "2", plain.clone().row_order(RowOrder::OldestFirst)),
    ] {
        check(column(name, own, &options).unwrap(), name);
    }
}

#[test]
fn other_timelines_give_the_series_in_order() {
    for (name, first) in [
        ("two-digit-1949.csv", "1949-11-16"),
        ("histdata.csv", "2021-01-04T10:01:00"),
        ("dst-abbrev.csv", "2021-11-06T12:30:00"),
        ("dst-naive.csv", "2021-11-06T12:30:00"),
        ("microseconds.csv", "2021-01-04T09:30:00.0003"),
        ("subsecond.xlsx", "2021-01-04T09:30:00.25"),
    ] {
        let mut series = read(fault(name)).unwrap_or_else(|error| panic!("{name}: {error}"));
        assert_eq!(series.dates.take().unwrap()[0].to_string(), first);
        check(series, name);
    }
}

#[test]
fn a_workbooks_numbers_never_pass_through_text() {
    assert_eq!(
        read(fault("one-decimal.xlsx")).unwrap().values,
        read(fault("one-decimal-same.csv")).unwrap().values
    );
}

#[test]
fn no_series_is_dropped_for_its_name() {
    let table = Table::from_bytes(&fault("style-indices.csv"), &Options::new()).unwrap();
    assert_eq!(table.series_columns().len(), 6);
    assert!(table.main_column().unwrap_err().to_string().contains("6 series"));
}

#[test]
fn markers_are_numbers_and_apply_to_every_column() {
    let stated = read_with(&fault("crsp-minus-99.csv"), &Options::new().missing(["-99"])).unwrap();
    assert_eq!(stated.values.len(), 59);
    let unstated = read(fault("crsp-minus-99.csv")).unwrap();
    assert!(matches!(unstated.warnings[0], Warning::SuspectMarker { value: -99.0, .. }));
    let lettered = read(fault("crsp-letter.csv")).unwrap();
    assert_eq!((lettered.name.as_str(), &lettered.values), ("RET", &stated.values));

    let table = Table::from_bytes(&fault("var-marker.csv"), &Options::new()).unwrap();
    assert_eq!(table.numbers(table.column("var").unwrap()).unwrap().iter().flatten().count(), 51);
}

#[test]
fn refusals_name_the_cause() {
    for (name, cause) in [
        ("half-swapped-dates.xlsx", "day and month swapped"),
        ("hidden-data.xlsx", "Data (61 rows of numbers, hidden)"),
        ("hidden-data-summary.xlsx", "Summary (4 rows of numbers)"),
        ("klines.json", "JSON"),
    ] {
        assert!(refusal(fault(name)).contains(cause), "{name}");
    }
    let error = column("openpyxl-formulas.xlsx", "Return", &Options::new()).unwrap_err();
    assert!(error.to_string().contains("no saved values"));
}

#[test]
fn a_plain_table_keeps_every_row() {
    let plain = |name: &str| PlainTable::from_bytes(&fault(name), &Options::new()).unwrap();
    assert_eq!(plain("npmle-groups.csv").numbers(1).unwrap().iter().flatten().count(), 60);
    let numbers = plain("npmle-na-row.csv").numbers(1).unwrap();
    assert_eq!((numbers.len(), numbers[2]), (5, None));
}
