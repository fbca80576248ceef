//! Which rows and columns are used, and the account of the rest.

use series_io::*;

use crate::{check, clean, read, read_with, refusal, rewritten, table};

fn row_fates(table: &Table, column: usize) -> Vec<(usize, usize, Fate)> {
    table.account(column).unwrap().rows.iter().map(|run| (run.first, run.last, run.fate)).collect()
}

#[test]
fn every_row_and_column_has_a_fate() {
    let text = "ACME\nStart,2021-01-04\n\n,Date,Close,Volume,Note\n0,2021-01-04,100,500,\n1,2021-01-05,NA,900,halt\n\
                ,Week 1,100,1400\n# revised\n2,2021-01-11,102,300,\n3,2021-01-11,102,800,\n4,2021-01-12,101,200,\n\
                Mean,Mean,101\n\n,Date,Dividend\n0,2020-06-01,0.5\n";
    let table = table(text);
    let column = table.main_column().unwrap();
    use Fate::*;
    let expected = [
        (1, 2, Title),
        (4, 4, Header),
        (5, 5, Used),
        (6, 6, Missing),
        (7, 7, NoDate),
        (8, 8, Note),
        (9, 9, Used),
        (10, 10, Repeated),
        (11, 11, Used),
        (12, 14, Footer),
        (15, 15, OtherTable),
    ];
    assert_eq!(row_fates(&table, column), expected);
    let columns: Vec<Fate> =
        table.account(column).unwrap().columns.iter().map(|column| column.fate).collect();
    assert_eq!(columns, [RowNumbers, Dates, Used, Tally, Text]);
    let series = table.returns(column).unwrap();
    assert!(
        series.to_string().contains("2 rows skipped (missing 1, repeated 1); other rows: header 1, title 2")
    );
    assert!(matches!(
        series.warnings[1..],
        [Warning::RowsSetAside { rows: 1, first: 7, .. }, Warning::RowsAfterTable { rows: 1, .. }]
    ));
}

#[test]
fn no_row_is_set_aside_for_a_word_in_it() {
    let labels = ["total", "low", "Mean", "source", "end", "Note"];
    let dated = rewritten("state,date,close", |t, date, price| format!("{},{date},{price}", labels[t % 6]));
    let undated = rewritten("state,close", |t, _, price| format!("{},{price}", labels[t % 6]));
    for lines in [dated, undated] {
        check(read(lines.join("\n")).unwrap(), &lines[0]);
    }
}

#[test]
fn a_row_of_markers_or_a_page_break_does_not_end_the_table() {
    for between in ["NA,NA", "Page 2\nDate,Close", "Date,Close", "Market closed,all day", "-----,-----"] {
        let mut lines = rewritten("Date,Close", |_, date, price| format!("{date},{price}"));
        lines.insert(30, between.into());
        check(read(lines.join("\n")).unwrap(), between);
    }
    let mut lines = rewritten("run,x,y", |t, _, price| format!("r{t},{price},{price}"));
    lines.insert(30, "NA,NA,NA".into());
    assert_eq!(table(&lines.join("\n")).returns(1).unwrap().skipped, 1);
    lines[30] = "r,oops,1".into();
    assert!(table(&lines.join("\n")).returns(1).unwrap_err().to_string().starts_with("row 31:"));
}

#[test]
fn a_name_needs_the_numbers_to_bear_it_out() {
    for name in [
        "High Yield",
        "Spread",
        "3 Month",
        "T",
        "Time Warner",
        "Open Fund",
        "Total Return",
        "Interest Rate",
        "VOL",
        "Day",
    ] {
        let lines = rewritten(&format!("Date,{name}"), |_, date, price| format!("{date},{price}"));
        check(read(lines.join("\n")).unwrap_or_else(|error| panic!("{name}: {error}")), name);
        let two = rewritten(&format!("Date,{name},Gold"), |_, date, price| format!("{date},{price},{price}"));
        assert_eq!(table(&two.join("\n")).series_columns(), [1, 2], "{name}");
    }
    let factor = rewritten("date,close,adj", |t, date, price| {
        format!("{date},{price},{}", if t < 30 { 1.5 } else { 1.0 })
    });
    check(read(factor.join("\n")).unwrap(), "factor");
}

#[test]
fn each_series_takes_its_own_dates() {
    let rows = clean();
    let other = |t: usize| {
        rows.get(t + 20).map_or(",".into(), |(date, price)| format!("{},{price}", date.strftime("%m/%d/%Y")))
    };
    let flipped = |t: usize| rows.get(t + 20).map_or(",".into(), |(date, price)| format!("{price},{date}"));
    for (lines, name) in [
        (rewritten("Date,A,Date,B", |t, date, price| format!("{},{date},{price}", other(t))), "B"),
        (rewritten("A,Date,B,Date", |t, date, price| format!("{},{price},{date}", flipped(t))), "B"),
        (
            rewritten("A,,,B\nDate,Last,,Date,Last", |t, date, price| {
                format!("{},,{date},{price}", other(t))
            }),
            "B",
        ),
        (
            rewritten("Date,A,Expiry,B", |t, date, price| {
                format!("{date},5,2021-0{}-18,{price}", 3 + t / 30)
            }),
            "B",
        ),
    ] {
        let table = table(&lines.join("\n"));
        check(table.returns(table.column(name).unwrap()).unwrap(), &lines[0]);
        assert_eq!(table.dates().unwrap().len(), rows.len());
    }
}

#[test]
fn a_long_table_has_a_series_for_each_name() {
    let rows = |name: &str, scale: f64| {
        let row = |_, date: jiff::civil::Date, price: &str| {
            let price = scale * price.parse::<f64>().unwrap();
            format!("{},{name},{},{},{price}", date.strftime("%d/%m/%Y"), price * 1.01, price * 0.98)
        };
        rewritten("", row).split_off(1)
    };
    let stacked = [rows("NA", 1.0), rows("Total", 2.0)].concat();
    let interleaved: Vec<String> =
        (0..61).rev().flat_map(|t| [stacked[t].clone(), stacked[61 + t].clone()]).collect();
    for lines in [stacked, interleaved] {
        let text = format!("date,what,high,low,close\n{}", lines.join("\n")).replace(",NA,", ",Low,");
        let table = table(&text);
        assert_eq!(table.select("close").unwrap(), table.main_columns().unwrap());
        for name in ["Low", "Total"] {
            let series = table.returns(table.column(name).unwrap()).unwrap();
            assert!(table.trading_day_variances(&series).unwrap().iter().all(Option::is_some));
            check(series, name);
        }
    }

    let renamed = rewritten("date,ticker,close", |t, date, price| {
        format!("{date},{},{price}", if t < 30 { "FB" } else { "META" })
    });
    let joined = read(renamed.join("\n")).unwrap();
    assert!(matches!(joined.warnings.last(), Some(Warning::SeveralNames { .. })));
    check(joined, "renamed");
    let parted = read_with(renamed.join("\n").as_bytes(), &Options::new().by("ticker"));
    assert!(parted.unwrap_err().to_string().contains("(FB, META)"));
}

#[test]
fn dates_across_the_columns_are_refused() {
    assert!(refusal("name,2021-01-04,2021-01-05,2021-01-06\nA,1,2,3\nB,4,5,6\n").contains("transpose"));
}

#[test]
fn cells_are_split_as_the_csv_crate_writes_them() {
    let notes = ["plain", "a, b", "say \"so\"", "two\nlines", "5\" disk", "a;b|c\td"];
    for separator in *b",;\t|" {
        let mut writer = csv::WriterBuilder::new().delimiter(separator).from_writer(Vec::new());
        writer.write_record(["note", "value"]).unwrap();
        for (value, note) in notes.iter().enumerate() {
            writer.write_record([*note, &value.to_string()]).unwrap();
        }
        let table = PlainTable::from_bytes(&writer.into_inner().unwrap(), &Options::new()).unwrap();
        assert_eq!(table.labels(0), notes.map(Some));
    }
}
