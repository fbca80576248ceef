//! `--format csv`.

use std::collections::HashMap;

use crate::{Desk, fixture};

/// The reader refuses rows of unequal length.
fn rows(desk: &Desk, line: &str) -> Vec<HashMap<String, String>> {
    let (text, _) = desk.run(&format!("{line} --format csv"), 0);
    csv::Reader::from_reader(text.as_bytes()).deserialize().map(Result::unwrap).collect()
}

#[test]
fn each_table_is_one_rectangle_with_every_digit_and_no_formula() {
    let desk = Desk::new();
    let text = fixture("dem2gbp.csv");
    let values: Vec<&str> = text.lines().skip(1).take(600).collect();
    let lines: String = values.windows(2).map(|pair| format!("{},{}\n", pair[0], pair[1])).collect();
    desk.write("in.csv", &format!("=1+1,\"@b,c\"\n{lines}"));

    for (line, count) in [
        ("risk", 8),
        ("fit", 4),
        ("forecast --horizon 2", 8),
        ("backtest --window 500 --refit-every 50", 4),
        ("compare --dist t,normal", 2),
        ("report", 1),
    ] {
        let rows = rows(&desk, &format!("{line} in.csv --model garch --column 1"));
        assert_eq!((rows.len(), rows[0]["series"].as_str()), (count, "'=1+1"), "{line}");
    }
    for line in ["risk", "fit", "forecast", "backtest --window 500 --refit-every 50"] {
        let rows = rows(&desk, &format!("{line} in.csv --model garch --all-columns"));
        assert_eq!(
            rows.iter().map(|row| row["series"].as_str()).collect::<Vec<_>>(),
            ["'=1+1", "'@b,c"],
            "{line}"
        );
    }
    let fit = "fit in.csv --model garch --column 1";
    let mu: f64 = rows(&desk, fit)[0]["estimate"].parse().unwrap();
    assert!((mu / desk.json(fit)["parameters"]["mu"]["estimate"].as_f64().unwrap() - 1.0).abs() < 1e-15);

    assert_eq!(rows(&desk, "returns in.csv --column 1 --explain")[3]["name"], "'@b,c");
    let weights = rows(&desk, "npmle in.csv --column 1 --std-errors 0.3");
    assert!(
        (weights.iter().map(|row| row["weight"].parse::<f64>().unwrap()).sum::<f64>() - 1.0).abs() < 1e-9
    );
}
