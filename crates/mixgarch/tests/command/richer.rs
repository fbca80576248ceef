//! The richer recursions, switching and measures, through every command.

use crate::*;

/// Dated prices with a range and a realised variance, made from the S&P 500's closes. From row `changed_from` on,
/// every number is another.
pub(crate) fn bars(changed_from: usize) -> String {
    let mut text = String::from("date,open,high,low,close,rv\n");
    let mut last = 1228.1;
    for (row, line) in fixture("sp500-1999-2018.csv").lines().skip(1).take(700).enumerate() {
        let (date, close) = line.split_once(',').unwrap();
        let wobble = (row as f64).sin().abs() * if row < changed_from { 1.0 } else { 3.0 };
        let close =
            close.parse::<f64>().unwrap() * if row < changed_from { 1.0 } else { 1.0 + 0.01 * wobble };
        let open = last * (1.0 + 0.001 * wobble);
        let [high, low] = [open.max(close) * (1.0 + 0.004 * wobble), open.min(close) * 0.998];
        text += &format!("{date},{open},{high},{low},{close},{}\n", (high / low).ln().powi(2));
        last = close;
    }
    text
}

const MODELS: [&str; 11] = [
    "--model auto",
    "--variance gjr --prior",
    "--variance nagarch --dist jsu",
    "--variance tgarch --dist t --measure rv",
    "--variance component --dist t --measure range",
    "--variance figarch --dist t",
    "--variance score --dist snm",
    "--variance component-score --dist skew-t --measure range",
    "--model ms-garch",
    "--switching --variance score --measure rv",
    "--measure range",
];

#[test]
fn each_works_in_every_command() {
    let desk = Desk::new();
    desk.write("bars.csv", &bars(usize::MAX));
    for model in MODELS {
        desk.run(&format!("fit bars.csv {model} --save model.json"), 0);
        let forecast = desk.json(&format!("forecast bars.csv {model} --horizon 3 --paths 2000"));
        assert_eq!(
            forecast["steps"],
            desk.json("forecast bars.csv --from model.json --horizon 3 --paths 2000")["steps"]
        );
        let (drawn, _) = desk.run("simulate --from model.json --length 5", 0);
        assert_eq!(
            drawn.starts_with("return,measure"),
            model.contains("--measure") || model.contains("auto")
        );
        desk.run(&format!("report bars.csv {model} --horizon 2 --refit-every 400"), 0);
    }
    let ranking = desk.json("compare bars.csv --variance score,component-score --dist t --measure range");
    assert_eq!(ranking["likelihood_ratios"][0]["against"], "score t with range");
    let intervals =
        desk.json("forecast bars.csv --dist t --measure range --bootstrap 20 --horizon 2 --paths 2000");
    assert_eq!(intervals["bootstrap"]["failed_replicates"], 0);
}

#[test]
fn no_forecast_sees_any_column_of_its_own_day_or_a_later_one() {
    let desk = Desk::new();
    desk.write("same.csv", &bars(usize::MAX));
    desk.write("changed.csv", &bars(601));
    for model in MODELS {
        let [same, changed] = ["same", "changed"].map(|name| {
            desk.run(
                &format!("backtest {name}.csv {model} --window 500 --refit-every 100 --series days.csv"),
                0,
            );
            let days = desk.read("days.csv");
            let header: Vec<&str> = days.lines().next().unwrap().split(',').collect();
            let is_forecast =
                |name: &&str| ["mean", "volatility", "var_", "es_"].iter().any(|own| name.starts_with(own));
            let forecast = |line: &str| -> Vec<String> {
                header
                    .iter()
                    .zip(line.split(','))
                    .filter(|(name, _)| is_forecast(name))
                    .map(|(_, cell)| cell.into())
                    .collect()
            };
            days.lines().skip(1).map(forecast).collect::<Vec<_>>()
        });
        // Row 501 is the first day that is forecast.
        assert_eq!(same[..=100], changed[..=100], "{model}");
        assert_ne!(same[101], changed[101], "{model}");
    }
}

#[test]
fn regimes_are_shown_and_faulty_bars_are_counted() {
    let desk = Desk::new();
    let fit = desk.json("fit dem.csv --model ms-garch --series days.csv");
    near(&fit["regimes"]["expected_durations"][0], 1.0 / (1.0 - 0.90918), 0.01);
    assert!(desk.read("days.csv").lines().next().unwrap().contains("c2.filtered,c2.smoothed"));

    let mut lines: Vec<String> = bars(usize::MAX).lines().map(String::from).collect();
    for (row, high) in [(50, "1"), (90, "")] {
        let mut cells: Vec<&str> = lines[row].split(',').collect();
        cells[2] = high;
        lines[row] = cells.join(",");
    }
    desk.write("faulty.csv", &lines.join("\n"));
    assert!(warns(&desk.json("fit faulty.csv --dist t --measure range"), &["range", "2 of the 699 days"]));
    assert!(desk.run("fit dem.csv --measure range", 2).1.contains("closing prices"));
}

#[test]
fn a_saved_model_carries_on_with_the_new_days_measures() {
    let desk = Desk::new();
    let text = bars(usize::MAX);
    let lines: Vec<&str> = text.lines().collect();
    desk.write("all.csv", &text);
    desk.write("early.csv", &lines[..690].join("\n"));
    desk.write("late.csv", &[&lines[..1], &lines[690..]].concat().join("\n"));
    desk.run("fit early.csv --dist t --measure range --save model.json", 0);
    let [all, late] =
        ["all", "late"].map(|name| desk.json(&format!("forecast {name}.csv --from model.json")));
    near(&late["steps"][0]["volatility"], all["steps"][0]["volatility"].as_f64().unwrap(), 1e-12);
}
