//! Real shapes of file, and generated ones.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use series_io::*;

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

#[test]
fn every_export_reads_as_the_same_returns() {
    for path in
        std::fs::read_dir(INPUTS).unwrap().map(|entry| entry.unwrap().path()).filter(|path| path.is_file())
    {
        let what = path.display().to_string();
        let series = read(std::fs::read(&path).unwrap()).unwrap_or_else(|error| panic!("{what}: {error}"));
        assert_eq!(series.dates.is_none(), what.contains("bare") || what.contains("r-write-csv"), "{what}");
        check(series, &what);
    }
}

#[test]
fn faulty_files_are_refused_with_their_cause() {
    let cases = [
        ("ambiguous-dates", "--date-order"),
        ("two-price-columns", "(AAA, BBB): say which with --column"),
        ("negative-price", "no log return"),
        ("text-in-numbers", "is not a number"),
        ("repeated-date", "is repeated"),
        ("error-page", "HTML"),
    ];
    for (name, cause) in cases {
        let message = read(file(&format!("refuse/{name}.csv"))).unwrap_err().to_string();
        assert!(message.contains(cause), "{name}: {message}");
    }
    assert!(
        read_with(
            file("refuse/ambiguous-dates.csv").as_bytes(),
            &Options::new().date_order(Some(DateOrder::DayFirst))
        )
        .is_ok()
    );
    let clean = file("clean.csv");
    for (from, to, row) in [
        ("2021-01-06", "2021-13-06", 4),
        ("2021-01-04", "2O21-01-04", 2),
        ("1167.31", "1,167.31", 4),
        ("1167.31", "\"1167.31", 4),
        ("1167.31", "inf", 4),
    ] {
        let error = read(clean.replace(from, to)).unwrap_err();
        assert!(error.to_string().starts_with(&format!("row {row}:")), "{to}: {error}");
    }
}

#[test]
fn markers_gaps_and_suspect_prices_are_reported() {
    let factors = read(",Mkt-RF\n192607, 2.96\n192608,-99.99\n192609,-0.36\n192610,-999\n").unwrap();
    assert_eq!((&factors.values[..], factors.skipped), (&[2.96, -0.36][..], 2));
    let spike = read(file("clean.csv").replace("1167.31", "116731")).unwrap();
    assert!(spike.warnings[0].to_string().starts_with("2021-01-06: the price is 100 times"));
    let split = read(file("clean.csv").replace("1180.01", "2360.02")).unwrap();
    assert!(
        matches!(&split.warnings[..], [Warning::Split { place, .. }, Warning::Short { len: 60, .. }] if place == "2021-01-05")
    );
}

#[test]
fn a_workbook_reads_like_its_text() {
    let mut book = rust_xlsxwriter::Workbook::new();
    book.add_worksheet().write(0, 0, "Notes").unwrap();
    let sheet = book.add_worksheet();
    let format = rust_xlsxwriter::Format::new().set_num_format("dd/mm/yyyy");
    sheet.write(0, 0, "ACME").unwrap().write_row(2, 1, ["Date", "Close"]).unwrap();
    for (row, (date, price)) in
        (3..).zip(file("clean.csv").lines().skip(1).filter_map(|line| line.split_once(',')))
    {
        sheet
            .write_with_format(row, 1, rust_xlsxwriter::ExcelDateTime::parse_from_str(date).unwrap(), &format)
            .unwrap();
        sheet.write(row, 2, price.parse::<f64>().unwrap_or(0.0)).unwrap();
    }
    let bytes = book.save_to_buffer().unwrap();
    check(read(&bytes).unwrap(), "xlsx");
    assert!(read(&bytes[..bytes.len() / 2]).is_err());
}

#[test]
fn limits_are_stated() {
    for (text, what) in [
        ("1".repeat(MAX_LINE + 1), "bytes in a line"),
        ("1.5,".repeat(MAX_COLUMNS + 1), "columns"),
        ("1\n".repeat(MAX_ROWS + 1), "rows"),
    ] {
        assert!(matches!(read(text), Err(Error::TooLarge { what: found, .. }) if found == what), "{what}");
    }
}

const DATES: [&str; 12] = [
    "%F",
    "%d.%m.%Y",
    "%m/%d/%Y",
    "%d/%m/%y",
    "%Y%m%d",
    "%b %-d, %Y",
    "%d-%b-%y",
    "%F 16:00:00-05:00",
    "%A, %B %-d, %Y",
    "seconds",
    "milliseconds",
    "serial",
];

proptest! {
    #![proptest_config(Config { cases: 1500, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn a_series_in_any_form_reads_back_the_same(
        steps in prop::collection::vec(-900..900i32, 40..70),
        (separator, date, encoding, ending) in (0..5usize, 0..DATES.len(), 0..4usize, 0..3usize),
        [comma, grouped, currency, reversed, title, header, footer, counter, blank] in any::<[bool; 9]>(),
    ) {
        let separator = [",", ";", "\t", "|", " "][separator];
        let mut cents = 100_000;
        let quote = |cell: String| if cell.contains(separator) { format!("\"{cell}\"") } else { cell };
        let first = jiff::civil::date(2019, 12, 2);
        let mut rows = Vec::new();
        let mut expected = Vec::new();
        for (t, step) in (0i32..).zip(&steps) {
            cents += step;
            let day = first + jiff::Span::new().days(t);
            let [decimal, group] = if comma { [",", "."] } else { [".", ","] };
            let whole = if grouped && cents >= 100_000 { format!("{}{group}{:03}", cents / 100_000, cents / 100 % 1000) } else { (cents / 100).to_string() };
            let price = format!("{}{whole}{decimal}{:02}", if currency { "€" } else { "" }, cents % 100);
            let stamp = match DATES[date] {
                "serial" => (43_801 + t).to_string(),
                "seconds" => (86_400 * (18_232 + t)).to_string(),
                "milliseconds" => format!("{}000", 86_400 * (18_232 + t)),
                format => day.strftime(format).to_string(),
            };
            rows.push([quote(stamp), quote(price)].join(separator));
            expected.push((day.to_string(), f64::from(cents)));
        }
        if reversed { rows.reverse() }
        if header { rows.insert(0, ["Date", "Close"].join(separator)) }
        if counter && header { rows = rows.iter().enumerate().map(|(i, row)| format!("{}{separator}{row}", if i == 0 { "\"\"".into() } else { i.to_string() })).collect() }
        if blank { rows.insert(9, String::new()) }
        if title && header { rows.splice(0..0, ["Prices of ACME".into(), String::new()]); }
        if footer { rows.push("Source: invented".into()) }
        let text = rows.join(["\n", "\r\n", "\r"][ending]);
        let bytes = match encoding {
            0 => text.clone().into_bytes(),
            1 => format!("\u{feff}{text}").into_bytes(),
            2 => format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
            _ => encoding_rs::WINDOWS_1252.encode(&text).0.into(),
        };
        let series = read(bytes).map_err(|error| TestCaseError::fail(format!("{error}\n{text}")))?;
        prop_assert_eq!(series.values.len(), steps.len() - 1, "{}", text);
        for (t, pair) in expected.windows(2).enumerate() {
            prop_assert!((series.values[t] - 100.0 * (pair[1].1 / pair[0].1).ln()).abs() < 1e-9, "{}", text);
            prop_assert_eq!(series.dates.as_ref().map(|dates| dates[t].to_string()), Some(pair[1].0.clone()), "{}", text);
        }
    }

    #[test]
    fn any_bytes_give_finite_returns_or_an_error(
        noise in prop::collection::vec(any::<u8>(), 0..200),
        tabular in "([-0-9]{1,9}|[,;\t \"./:eT%é\n]|\n|NA|Jan|date|2021-01-0){0,60}",
        edits in prop::collection::vec((0..1200usize, any::<u8>()), 1..6),
    ) {
        let mut damaged = file("investing-es.csv").into_bytes();
        for (at, byte) in edits {
            damaged[at] = byte;
        }
        for bytes in [noise, tabular.into_bytes(), damaged] {
            prop_assert!(read(bytes).map_or(true, |series| series.values.iter().all(|r| r.is_finite())));
        }
    }
}
