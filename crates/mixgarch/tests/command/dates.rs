//! Every result knows its date and its period.

use crate::{Desk, fixture, warns};

#[test]
fn a_span_of_dates_gives_the_bytes_of_a_file_cut_to_it() {
    let text = fixture("sp500-1999-2018.csv");
    // B starts after the span, and a typo comes later still.
    let row = |line: &str| {
        format!(
            "{line},{}\n",
            if line > "2011" {
                "7x"
            } else if line > "2009" {
                &line[11..]
            } else {
                ""
            }
        )
    };
    let rows = |keep: &dyn Fn(&str) -> bool| {
        text.lines().skip(1).filter(|line| keep(line)).map(row).collect::<String>()
    };
    let (whole, cut) = (Desk::new(), Desk::new());
    whole.write("in.csv", &format!("date,A,B\n{}", rows(&|_| true)));
    cut.write(
        "in.csv",
        &format!("date,A,B\n{}", rows(&|line| ("2005-03-01".."2008-09-16").contains(&&line[..10]))),
    );

    let span = "--since 2005-03 --until 2008-09-15";
    for line in [
        "risk in.csv --value 1e6",
        "forecast in.csv --all-columns --dist t --format json",
        "backtest in.csv --model garch --window 500 --refit-every 200 --format csv",
        "returns in.csv --format json",
        "report in.csv --dist t",
    ] {
        assert_eq!(whole.run(&format!("{line} {span}"), 0).0, cut.run(line, 0).0, "{line}");
    }
    assert_eq!(whole.read("report.html"), cut.read("report.html"));
    assert_eq!(whole.json(&format!("fit in.csv --model garch {span}"))["as_of"], "2008-09-15");

    for (options, cause) in [
        ("in.csv --until 1990", "1999-01-04 to 2018-12-31"),
        ("in.csv --until 15/09/2008", "2020-03-16"),
        ("in.csv --since 2010 --until 2009", "after"),
        ("dem.csv --until 2009", "no dates"),
    ] {
        assert!(whole.run(&format!("returns {options}"), 2).1.contains(cause), "{options}");
    }
}

#[test]
fn months_are_months() {
    let desk = Desk::new();
    desk.write("in.csv", &fixture("faults/monthly.csv"));
    for line in [
        "fit",
        "forecast --horizon 3 --bootstrap 20",
        "risk",
        "backtest --window 150 --refit-every 50 --horizon 2",
    ] {
        let (table, _) = desk.run(&format!("{line} in.csv --model garch"), 0);
        assert!(table.contains("month") && !table.contains("day") && !table.contains("omorrow"), "{table}");
    }
    for line in [
        "fit",
        "forecast",
        "risk",
        "compare --dist t,normal",
        "backtest --window 200 --refit-every 40",
        "report",
    ] {
        let result = desk.json(&format!("{line} in.csv --model garch"));
        let basis = ["as_of", "period", "units"].map(|field| result[field].as_str().unwrap());
        assert_eq!(basis, ["2024-01-31", "month", "percent log returns"], "{line}");
    }
    assert!(!desk.read("report.html").contains(" day"));
    assert_eq!(desk.json("risk dem.csv --model garch --period week")["periods_per_year"], 52.0);
}

#[test]
fn bars_have_their_own_period_and_a_warning() {
    let desk = Desk::new();
    desk.write("in.csv", &fixture("faults/five-minute-bars.csv"));
    let result = desk.json("risk in.csv --model garch --until 2024-02-01");
    assert_eq!((&result["period"], &result["as_of"]), (&"5 minutes".into(), &"2024-02-01T16:00:00".into()));
    assert_eq!(result["periods_per_year"], 78.0 * 252.0);
    assert!(warns(&result, &["overnight gaps", "daily pattern"]));
}

#[test]
fn a_period_that_changes_is_refused_or_warned_of() {
    let text = fixture("sp500-1999-2018.csv");
    let desk = Desk::new();
    let weekly_up_to = |last: usize| {
        let lines = text.lines().enumerate().filter(|&(row, _)| row % 5 == 0 || row > last);
        desk.write("in.csv", &lines.map(|(_, line)| format!("{line}\n")).collect::<String>());
    };
    weekly_up_to(4700);
    let (_, message) = desk.run("risk in.csv --model garch", 2);
    assert!(message.contains("weekly before") && message.contains("--since 2017-"), "{message}");
    weekly_up_to(1000);
    assert!(warns(&desk.json("risk in.csv --model garch"), &["weekly before", "daily after"]));

    assert!(warns(&desk.json("fit in.csv --model garch --period month"), &["only chooses the priors"]));
    assert_eq!(desk.json("risk dem.csv --model garch --periods-per-year 365")["periods_per_year"], 365.0);
}
