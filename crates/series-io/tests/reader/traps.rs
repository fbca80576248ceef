//! Files that look like something else, and would give a wrong series with no warning.

use jiff::civil::Date as Day;
use series_io::*;

use crate::{check, read, refusal, rewritten, table};

fn newest_first(header: &str, row: impl Fn(usize, Day, &str) -> String) -> String {
    let mut lines = rewritten(header, row);
    lines[1..].reverse();
    lines.join("\n")
}

fn days_since_1970(day: Day) -> i64 {
    day.duration_since(Day::constant(1970, 1, 1)).as_hours() / 24
}

#[test]
fn a_blank_in_aligned_columns_takes_no_neighbours_value() {
    let text = rewritten("Date          AAA      BBB", |t, day, price| {
        format!(
            "{day} {:>6} {price:>8}",
            if t < 10 || t == 30 { String::new() } else { format!("5{}.5", t % 7) }
        )
    });
    let table = table(&text.join("\n"));
    check(table.returns(table.column("BBB").unwrap()).unwrap(), "aligned");
    assert_eq!(table.returns(table.column("AAA").unwrap()).unwrap().skipped, 11);
}

#[test]
fn a_count_of_time_dates_the_rows_under_any_name() {
    let serial = |day: Day| days_since_1970(day) + 25_569;
    for text in [
        newest_first("id,mts,close", |_, day, price| {
            format!("BTC,{},{price}", days_since_1970(day) * 86_400_000)
        }),
        newest_first("close,window_start", |_, day, price| {
            format!("{price},{}", days_since_1970(day) * 86_400)
        }),
        newest_first("As Of,NAV", |_, day, price| format!("{},{price}", serial(day))),
        newest_first("日付,終値", |_, day, price| format!("R3.{}.{},{price}", day.month(), day.day())),
        newest_first("Span,Price", |_, day, price| format!("{day} - {},{price}", day.tomorrow().unwrap())),
    ] {
        let series = read(&text).unwrap();
        assert!(series.dates.is_some(), "{text}");
        check(series, &text);
    }
    let beside = newest_first("AAA,,BBB,", |t, day, price| {
        format!(
            "{},5{}.5,{},{price}",
            day.checked_sub(jiff::Span::new().days(364)).unwrap(),
            t % 7,
            serial(day)
        )
    });
    let beside = table(&beside);
    check(beside.returns(beside.column("BBB").unwrap()).unwrap(), "side by side");
}

#[test]
fn dates_that_cannot_be_read_are_refused_or_warned_of() {
    for (form, cause) in [("%d.%m.", "not a date"), ("%m/%d", "not a date"), ("%b %d", "no year")] {
        let message =
            refusal(newest_first("x;Close", |_, day, price| format!("{};{price}", day.strftime(form))));
        assert!(message.contains(cause) && message.contains("--row-order"), "{message}");
    }
    let fractions = newest_first("x,Close", |t, _, price| format!("2021.{:04},{price}", 27 * t + 1));
    assert!(
        read(fractions).unwrap().warnings.iter().any(|warning| warning.to_string().contains("newest-first"))
    );

    let twelve_hours = rewritten("Date,Time,Close", |t, _, price| {
        format!("2021-01-{:02},{:02}:00,{price}", 4 + t / 6, (9 + t % 6) % 12 + 1)
    });
    assert!(refusal(twelve_hours.join("\n")).contains("AM or PM"));
}

#[test]
fn rows_around_the_table_are_neither_prices_nor_lost() {
    let clean = rewritten("Date,Close", |_, day, price| format!("{day},{price}")).join("\n");
    for ending in [
        "\nApr 2021,104.2",
        "\n\nDownloaded on\n2021-03-31,60",
        "\n\nBBB\nDate,Close\n2021-03-30,45\n2021-03-31,46",
    ] {
        check(read(format!("AAA\n{clean}{ending}")).unwrap(), ending);
    }
    assert!(refusal(format!("{clean}\n2021-03-30 (provisional),1190")).contains("not a date"));
    let too_wide = clean.replace("2021-02-10", "########");
    assert!(matches!(read(too_wide).unwrap().warnings[..], [.., Warning::RowsSetAside { rows: 1, .. }]));

    for text in [
        "id,y\ns0,<LOD\ns1,1.5\ns2,2.5\ns3,0.5",
        "id,y\ns1,1.5\ns2,2.5\ns3,0.5\ns4,<LOD",
        "y\ninf\n1.5\n2.5\n0.5",
    ] {
        let plain = PlainTable::from_bytes(text.as_bytes(), &Options::new()).unwrap();
        assert!(plain.numbers(plain.column("y").unwrap()).is_err(), "{text}");
    }
}

#[test]
fn one_word_in_a_name_does_not_choose_the_column() {
    let other = |t: usize| 50.0 + (t as f64 / 9.0).sin();
    for header in ["date,close,adj_ratio", "date,Price,Close Yield"] {
        let text = rewritten(header, |t, day, price| format!("{day},{price},{}", other(t)));
        check(read(text.join("\n")).unwrap(), header);
    }
    for header in
        ["date,Barclays,Close Brothers,Lloyds", "date,Fund,YTD Return,Peer", "date,NAV,Benchmark Close,Peer"]
    {
        let text = rewritten(header, |t, day, price| format!("{day},{price},{},{}", other(t), other(t + 5)));
        assert!(refusal(text.join("\n")).contains("--column"), "{header}");
    }
}

#[test]
fn numbers_are_in_one_unit_at_any_width() {
    assert!(refusal("Return\n-0.55%\n0.2%\n-0.0045\n0.1%").contains("no percent sign"));
    assert_eq!(table("Return\n－１．２５\n0.5\n0").numbers(0).unwrap(), [Some(-1.25), Some(0.5), Some(0.0)]);
    let plain = table("Return\n0.1\n-0.30000000000000004\n1e-3\n+2\n 3 \n-999");
    assert_eq!(
        plain.numbers(0).unwrap(),
        [Some(0.1), Some(-0.30000000000000004), Some(1e-3), Some(2.0), Some(3.0), None]
    );
}

#[test]
fn a_cell_is_found_beyond_a_long_one() {
    let text =
        rewritten("Date,Note,Close", |t, day, price| format!("{day},{},{price}", "x".repeat(1 + 9 * t)));
    check(read(text.join("\n")).unwrap(), "long notes");
}
