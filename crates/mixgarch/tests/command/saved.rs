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
