//! Dates, times and the order of the rows.

use series_io::*;

use crate::{check, read, read_with, refusal, rewritten, table};

#[test]
fn each_language_and_program_has_its_form() {
    for (text, expected) in [
        ("Monday, January 25th, 2021", "2021-01-25"),
        ("mar. 26 janv. 2021", "2021-01-26"),
        ("25 de marzo de 2021", "2021-03-25"),
        ("25. März 2021", "2021-03-25"),
        ("25 lipca 2021 r.", "2021-07-25"),
        ("25. července 2021", "2021-07-25"),
        ("25. června 2021", "2021-06-25"),
        ("25 мая 2021 г.", "2021-05-25"),
        ("25 Ağu 2021", "2021-08-25"),
        ("25. marraskuuta 2021", "2021-11-25"),
        ("2021. 01. 25.", "2021-01-25"),
        ("2021年1月25日(月)", "2021-01-25"),
        ("2021年1月25日 星期一", "2021-01-25"),
        ("2021년 1월 25일", "2021-01-25"),
        ("令和3年1月25日", "2021-01-25"),
        ("令和元年5月7日", "2019-05-07"),
        ("110/01/25", "2021-01-25"),
        ("25JAN2021", "2021-01-25"),
        ("2021-W04", "2021-01-25"),
        ("2021Q2", "2021-04-01"),
        ("2021m2", "2021-02-01"),
        ("25JAN2021:09:30:00", "2021-01-25T09:30:00"),
        ("Mon Jan 25 16:00:00 EST 2021", "2021-01-25T16:00:00"),
        ("Mon Jan 25 2021 16:00:00 GMT-0500 (Eastern Standard Time)", "2021-01-25T16:00:00"),
        ("1/25/2021 12:05 AM", "2021-01-25T00:05:00"),
        ("16:00 25.01.2021", "2021-01-25T16:00:00"),
        ("2021-01-25 오후 4:00:00", "2021-01-25T16:00:00"),
        ("2021年1月25日 9時30分", "2021-01-25T09:30:00"),
        ("20210125T093000Z", "2021-01-25T09:30:00"),
        ("2021-01-25T09:30:00.123456789+09:00[Asia/Tokyo]", "2021-01-25T09:30:00.123456"),
    ] {
        // Two later times in one day keep the times of day.
        let table = table(&format!("Date;Close\n{text};1\n2022-01-03 10:00;2\n2022-01-03 11:00;3\n"));
        let found = table.dates().unwrap()[0].to_string();
        assert_eq!(found.trim_end_matches("T00:00:00"), expected, "{text}");
    }
}

#[test]
fn a_count_of_days_is_placed_by_its_weekends_or_gives_only_the_order() {
    let since_1970 =
        |date: jiff::civil::Date| date.duration_since(jiff::civil::date(1970, 1, 1)).as_hours() / 24;
    for of_1970 in [25_569, 3653, 0, 719_529] {
        let mut lines =
            rewritten("date,close", |_, date, price| format!("{},{price}", since_1970(date) + of_1970));
        lines[1..].reverse();
        let series = read(lines.join("\n")).unwrap();
        assert!(series.dates.is_some(), "{of_1970}");
        check(series, "days");
    }
    for start in [22_284, 1] {
        let mut lines = rewritten("date,close", |t, _, price| format!("{},{price}", start + t));
        lines[1..].reverse();
        let series = read(lines.join("\n")).unwrap();
        assert_eq!(series.dates, None);
        check(series, "order");
    }
}

#[test]
fn a_column_like_dates_is_never_ignored() {
    for (header, form) in [
        ("Date,Close", "%d Xyz %Y"),
        ("Hari,Harga", "%d Xyz %Y"),
        (",x", "%d~%m~%Y"),
        ("Date,Close", "%b %d"),
    ] {
        let lines = rewritten(header, |_, date, price| format!("{},{price}", date.strftime(form)));
        assert!(refusal(lines.join("\n")).contains("--row-order"), "{form}");
        check(
            read_with(lines.join("\n").as_bytes(), &Options::new().row_order(RowOrder::OldestFirst)).unwrap(),
            form,
        );
    }
    let typo = rewritten("Date,Close", |t, date, price| {
        format!("{},{price}", date.strftime(if t == 9 { "%Y13%d" } else { "%Y%m%d" }))
    });
    assert!(refusal(typo.join("\n")).starts_with("row 11:"));
}

#[test]
fn shuffled_rows_are_sorted_only_if_their_dates_are_beyond_doubt() {
    let shuffled = |form: &str| {
        let mut lines = rewritten("Date,Close", |_, date, price| format!("{},{price}", date.strftime(form)));
        lines.swap(5, 40);
        lines.join("\n")
    };
    let sorted = read(shuffled("%F")).unwrap();
    assert!(matches!(sorted.warnings.last(), Some(Warning::Shuffled { .. })));
    check(sorted, "ISO");
    assert!(refusal(shuffled("%d/%m/%Y")).contains("however they are read"));
    check(
        read_with(shuffled("%d/%m/%Y").as_bytes(), &Options::new().date_order(DateOrder::DayFirst)).unwrap(),
        "stated",
    );
}

#[test]
fn a_repeated_hour_keeps_its_order_in_any_zone_and_either_direction() {
    for (zone, start) in [
        ("Europe/London", "2021-10-30T20:00Z"),
        ("America/Chicago", "2021-11-07T02:00Z"),
        ("Australia/Sydney", "2021-04-03T11:00Z"),
    ] {
        for (minutes, form) in
            [(60, "%F %T"), (15, "%d.%m.%Y,%H:%M"), (15, "%F %T%:z"), (10, "%F %T %Z"), (30, "%F %T %Q")]
        {
            let time = |t: usize| {
                let instant = start.parse::<jiff::Timestamp>().unwrap()
                    + jiff::SignedDuration::from_mins(minutes * t as i64);
                instant.in_tz(zone).unwrap().strftime(form).to_string()
            };
            let header = if form.contains(',') { "date,time,close" } else { "time,close" };
            let mut lines = rewritten(header, |t, _, price| format!("{},{price}", time(t)));
            for _ in 0..2 {
                let options = Options::new().date_order(DateOrder::DayFirst);
                let mut series = read_with(lines.join("\n").as_bytes(), &options)
                    .unwrap_or_else(|error| panic!("{zone} {form}: {error}"));
                series.dates = None;
                check(series, &format!("{zone} {form}"));
                lines[1..].reverse();
            }
        }
    }
}

#[test]
fn a_time_of_day_may_have_a_column_of_its_own() {
    for (header, row) in [
        ("<DATE>,<TIME>,<CLOSE>", "20210104,9{m}00,{p}"),
        ("time,date,close", "9:{m},2021-01-04,{p}"),
        ("year,month,day,hour,minute,close", "2021,Jan,4,9,{m},{p}"),
    ] {
        let rows = [("31", "102"), ("30", "100"), ("05", "99")]
            .map(|(m, p)| row.replace("{m}", m).replace("{p}", p));
        let series = read(format!("{header}\n{}", rows.join("\n"))).unwrap();
        assert_eq!(
            (series.dates.unwrap()[1].to_string(), series.last_price),
            ("2021-01-04T09:31:00".into(), Some(102.0))
        );
    }
}
