//! Damaged files give finite returns or an error, and never a panic.

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use series_io::{DateOrder, Options, PlainTable, RowOrder, Table};

use crate::round_trip::Sample;

const QUICK_CASES: u64 = 4000;
const PIECES: [&str; 56] = [
    ",",
    ";",
    "\t",
    " ",
    "|",
    "\n",
    "\n",
    "\n\n",
    "\r",
    "\"",
    "'",
    ".",
    "-",
    "+",
    "/",
    ":",
    "%",
    "#",
    "(",
    ")",
    "[",
    "e",
    "T",
    "Z",
    "0",
    "1",
    "12",
    "31",
    "60",
    "99",
    "2021",
    "20210104",
    "44200",
    "99999999999999999999",
    "1e308",
    "-0",
    "NA",
    "Jan",
    "Q",
    "W",
    "date",
    "time",
    "year",
    "close",
    "ticker",
    "high",
    "low",
    "2021-01-04",
    "29/02/00",
    "01:30",
    " PM",
    " Europe/Paris",
    "年",
    "令和",
    "é",
    "sep=",
];

fn damaged(rng: &mut Xoshiro256PlusPlus) -> Vec<u8> {
    let mut bytes = if rng.random_range(0..4) == 0 { Vec::new() } else { Sample::new(rng.random()).bytes };
    bytes.truncate(rng.random_range(0..1500));
    let edits = if bytes.is_empty() { 80 } else { 8 };
    for _ in 0..rng.random_range(1..edits) {
        let at = rng.random_range(0..=bytes.len());
        let span = at..(at + rng.random_range(0..12)).min(bytes.len());
        match rng.random_range(0..20) {
            0 => bytes.insert(at, rng.random()),
            1 | 2 => drop(bytes.drain(span)),
            3 | 4 => bytes.extend_from_within(span),
            _ => drop(bytes.splice(at..at, PIECES[rng.random_range(0..PIECES.len())].bytes())),
        }
    }
    bytes
}

fn options(rng: &mut Xoshiro256PlusPlus) -> Options {
    let options = Options::new();
    match rng.random_range(0..16) {
        0 => options.date_order(DateOrder::YearFirst),
        1 => options.row_order(RowOrder::NewestFirst),
        2 => options.decimal_comma(true),
        3 => options.by("2"),
        4 => options.drop_weekends(true),
        5 => options.keep_rows(true),
        6 => options.missing(["1", "Jan"]),
        _ => options,
    }
}

fn try_everything(bytes: &[u8], options: &Options) {
    if let Ok(table) = PlainTable::from_bytes(bytes, options) {
        for column in 0..=table.names().len() {
            assert!(
                table.numbers(column).unwrap_or_default().iter().flatten().all(|value| value.is_finite())
            );
            assert_eq!(table.labels(column).len(), table.row_numbers().len());
        }
    }
    let Ok(table) = Table::from_bytes(bytes, options) else { return };
    assert!(table.main_columns().unwrap_or_default().iter().all(|&column| column < table.names().len()));
    for column in 0..=table.names().len() {
        assert_eq!(table.cells(column).len(), table.row_numbers().len());
        let Ok(series) = table.returns(column) else { continue };
        assert!(series.values.iter().all(|value| value.is_finite()));
        assert!(series.dates.as_ref().is_none_or(|dates| dates.is_sorted()), "{series}");
        assert!(
            table
                .trading_day_variances(&series)
                .unwrap_or_default()
                .iter()
                .flatten()
                .all(|value| !value.is_nan())
        );
        let account = table.account(column).unwrap();
        let used: usize =
            account.rows.iter().filter(|run| run.fate == series_io::Fate::Used).map(|run| run.count).sum();
        assert_eq!(used, series.values.len() + usize::from(series.first_price.is_some()));
    }
}

#[test]
fn no_damage_causes_a_panic() {
    let cases = crate::cases(QUICK_CASES);
    for seed in 0..cases {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
        let (bytes, options) = (damaged(&mut rng), options(&mut rng));
        let outcome = std::panic::catch_unwind(|| try_everything(&bytes, &options));
        assert!(outcome.is_ok(), "case {seed}: {:?} with {options:?}", String::from_utf8_lossy(&bytes));
    }
}
