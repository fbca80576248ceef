//! Real shapes of file, and generated ones.

mod dates;
mod exports;
mod faults;
mod formats;
mod fuzz;
mod layouts;
mod ranges;
mod round_trip;
mod traps;

use series_io::{Error, Options, Series, Table};

const INPUTS: &str = "../../fixtures/inputs";

fn read_with(bytes: &[u8], options: &Options) -> Result<Series, Error> {
    let table = Table::from_reader(bytes, options)?;
    table.returns(table.main_column()?)
}

fn read(bytes: impl AsRef<[u8]>) -> Result<Series, Error> {
    read_with(bytes.as_ref(), &Options::new())
}

fn file(name: &str) -> String {
    std::fs::read_to_string(format!("{INPUTS}/{name}")).unwrap()
}

fn check(series: Series, what: &str) {
    let expected = file("expected-returns.csv");
    assert_eq!(series.values.len(), 60, "{what}");
    for (t, (date, value)) in expected.lines().skip(1).filter_map(|line| line.split_once(',')).enumerate() {
        assert!((series.values[t] - value.parse::<f64>().unwrap()).abs() < 1e-8, "{what}");
        assert!(series.dates.as_ref().is_none_or(|dates| dates[t].to_string() == date), "{what}");
    }
}

/// The message with which a file is refused.
fn refusal(bytes: impl AsRef<[u8]>) -> String {
    read(bytes).unwrap_err().to_string()
}

fn table(text: &str) -> Table {
    Table::from_bytes(text.as_bytes(), &Options::new()).unwrap()
}

/// The dates and the prices of `clean.csv`.
fn clean() -> Vec<(jiff::civil::Date, String)> {
    let text = file("clean.csv");
    let rows = text.lines().skip(1).filter_map(|line| line.split_once(','));
    rows.map(|(date, price)| (date.parse().unwrap(), price.into())).collect()
}

/// A file of that series, with each row as `row` writes it.
fn rewritten(header: &str, row: impl Fn(usize, jiff::civil::Date, &str) -> String) -> Vec<String> {
    let rows = clean().into_iter().enumerate().map(|(t, (date, price))| row(t, date, &price));
    [header.to_owned()].into_iter().chain(rows).collect()
}

/// How many random files to try: few, unless `READER_CASES` asks for more.
fn cases(quick: u64) -> u64 {
    std::env::var("READER_CASES").map_or(quick, |cases| cases.parse().unwrap())
}
