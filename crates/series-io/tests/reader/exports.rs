//! One series in the shapes of real exports.

use series_io::*;

use crate::{INPUTS, check, file, read, read_with};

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
