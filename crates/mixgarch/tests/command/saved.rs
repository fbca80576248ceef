//! A saved model meets later files.

use crate::*;

/// Prices of the S&P 500, and a model saved five days before their end.
struct Saved {
    desk: Desk,
    header: String,
    rows: Vec<String>,
}

impl Saved {
    fn new(command: &str) -> Saved {
        let desk = Desk::new();
        desk.write("sp.csv", &fixture("sp500-1999-2018.csv"));
        let text = if command == "returns" { desk.run("returns sp.csv", 0).0 } else { desk.read("sp.csv") };
        let mut lines = text.lines().map(String::from);
        let saved = Saved { desk, header: lines.next().unwrap(), rows: lines.skip(4000).collect() };
        saved.write("old.csv", &saved.rows[..saved.rows.len() - 5]);
        saved.desk.run("fit old.csv --save m.json", 0);
        saved
    }

    fn write(&self, name: &str, rows: &[String]) {
        self.desk.write(name, &format!("{}\n{}\n", self.header, rows.join("\n")));
    }

    fn forecast_from_last(&self, count: usize) -> Value {
        self.write("new.csv", &self.rows[self.rows.len() - count..]);
        self.desk.json("forecast new.csv --from m.json")
    }
}

#[test]
fn a_file_of_a_few_days_carries_on_from_the_saved_date() {
    for kind in ["prices", "returns"] {
        let saved = Saved::new(kind);
        let file: Value = serde_json::from_str(&saved.desk.read("m.json")).unwrap();
        assert_eq!(
            (&file["format_version"], &file["series"]["last_date"]),
            (&2.into(), &"2018-12-21".into())
        );

        // With no record of its series, the model runs over the whole file.
        let mut bare = file.clone();
        bare["series"] = Value::Null;
        saved.desk.write("bare.json", &bare.to_string());
        saved.write("all.csv", &saved.rows);
        let whole = saved.desk.json("forecast all.csv --from bare.json");
        for count in [5, 6, 8, 300] {
            let forecast = saved.forecast_from_last(count);
            near(
                &forecast["steps"][0]["volatility"],
                whole["steps"][0]["volatility"].as_f64().unwrap(),
                1e-9,
            );
            assert_eq!(forecast["warnings"], whole["warnings"], "{kind}, {count}");
        }
        assert!(warns(&saved.forecast_from_last(2), &["2018-12-21", "misses"]));
    }
}

#[test]
fn a_file_in_other_units_is_noticed() {
    let saved = Saved::new("returns");
    let in_decimals = |row: &String| {
        let (date, value) = row.split_once(',').unwrap();
        format!("{date},{}", value.parse::<f64>().unwrap() / 100.0)
    };
    let rows: Vec<String> = saved.rows.iter().map(in_decimals).collect();
    saved.write("overlap.csv", &rows[rows.len() - 9..]);
    assert!(saved.desk.run("forecast overlap.csv --from m.json", 2).1.contains("other units"));
    saved.write("later.csv", &rows[rows.len() - 5..]);
    assert!(warns(&saved.desk.json("forecast later.csv --from m.json"), &["other units"]));
}

#[test]
fn another_series_is_noticed() {
    let saved = Saved::new("prices");
    saved.desk.write("wti.csv", &fixture("wti-1986-2019.csv"));
    assert!(warns(&saved.desk.json("forecast wti.csv --from m.json"), &["not those of"]));
}

#[test]
fn a_price_that_differs_on_the_saved_date_and_added_weekends_are_noticed() {
    let saved = Saved::new("prices");
    saved.write("other.csv", &["2018-12-21,1500", "2018-12-24,1490"].map(String::from));
    assert!(warns(&saved.desk.json("forecast other.csv --from m.json"), &["1500", "another series"]));
    let price = saved.rows[saved.rows.len() - 6].rsplit(',').next().unwrap();
    saved.write("filled.csv", &[21, 22, 23].map(|day| format!("2018-12-{day},{price}")));
    assert!(warns(&saved.desk.json("forecast filled.csv --from m.json"), &["--drop-weekends"]));
}

#[test]
fn historical_residuals_of_a_later_file_start_from_the_saved_state() {
    let desk = Desk::new();
    let text = fixture("sp500-1999-2018.csv");
    let (header, rows) = text.split_once('\n').unwrap();
    let between = |from: &str, to: &str| {
        let rows: Vec<&str> = rows.lines().filter(|row| (from..to).contains(row)).collect();
        format!("{header}\n{}\n", rows.join("\n"))
    };
    // The model starts in a calm, and the later file in a crash.
    desk.write("old.csv", &between("2005", "2008-09-27"));
    desk.write("new.csv", &between("2008-09-26", "2009-10"));
    desk.run("fit old.csv --dist t --save m.json", 0);
    let [law, past] = ["", " --historical"].map(|extra| {
        desk.json(&format!("forecast new.csv --from m.json{extra}"))["steps"][0]["risk"][0]["es"]
            .as_f64()
            .unwrap()
    });
    assert!((0.75..1.25).contains(&(past / law)), "{past} against {law}");
}
