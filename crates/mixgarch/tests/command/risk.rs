//! True losses and money, against calculations by hand.

use models::Predictive;
use serde_json::Value;

use crate::{Desk, fixture, near, warns};

/// Normal returns with mean zero, whose variance is `omega`.
const NORMAL: &str = "--model garch --mean zero --fix alpha1=0 --fix beta1=0 --fix omega=";
/// The normal law's 99% quantile, and its mean beyond that.
const Z: f64 = 2.326_347_874_040_841;
const BEYOND_Z: f64 = 2.665_214_220_345_808;

fn phi(x: f64) -> f64 {
    models::dists::Normal.cdf(x)
}

fn column(header: &str, value: impl FnMut(f64) -> f64) -> String {
    let text = fixture("dem2gbp.csv");
    let values = text.lines().skip(1).take(150).map(|line| line.parse().unwrap()).map(value);
    values.fold(format!("{header}\n"), |text, value| text + &format!("{value}\n"))
}

/// The rows for a long and a short position, each over one period and over ten.
fn rows(desk: &Desk, options: &str) -> Vec<Value> {
    let result = desk.json(&format!("risk in.csv --level 99% {options}"));
    let rows = result["risk"].as_array().unwrap().clone();
    let keys: Vec<_> = rows
        .iter()
        .map(|row| (row["position"].as_str().unwrap(), row["horizon"].as_u64().unwrap()))
        .collect();
    assert_eq!(keys, [("long", 1), ("long", 10), ("short", 1), ("short", 10)]);
    rows
}

fn check_money(row: &Value, var: f64, es: f64) {
    // Beyond one period the figures are simulated.
    let share = if row["horizon"] == 1 { 1e-7 } else { 0.025 };
    near(&row["var_money"], var, share * var);
    near(&row["es_money"], es, share * es);
}

#[test]
fn log_returns_give_the_lognormal_losses() {
    let desk = Desk::new();
    let mut price = 100.0;
    let prices = column("close", |value| {
        price *= (value / 5.0).exp();
        price
    });
    for (text, options) in [
        (prices, format!("{NORMAL}100")),
        (column("r", |value| 20.0 * value), format!("--units percent-log {NORMAL}100")),
        (column("r", |value| value / 5.0), format!("--units log {NORMAL}0.01")),
    ] {
        desk.write("in.csv", &text);
        let rows = rows(&desk, &format!("--value 1,000,000 {options}"));
        for (place, s) in [0.1, 0.1 * 10f64.sqrt()].into_iter().enumerate() {
            let mean_growth = (s * s / 2.0).exp() / 0.01;
            check_money(&rows[place], 1e6 * (1.0 - (-Z * s).exp()), 1e6 * (1.0 - mean_growth * phi(-Z - s)));
            check_money(
                &rows[2 + place],
                1e6 * ((Z * s).exp() - 1.0),
                1e6 * (mean_growth * phi(s - Z) - 1.0),
            );
        }
        // The mean of the logs, converted, is too much.
        assert!(rows[0]["es_fraction"].as_f64().unwrap() < 1.0 - (-0.1 * BEYOND_Z).exp() - 3e-4);
    }
}

#[test]
fn simple_returns_are_losses_already_and_compound() {
    let desk = Desk::new();
    desk.write("in.csv", &column("r", |value| 10.0 * value));
    let rows = rows(&desk, &format!("--value 1e6 --units percent-simple {NORMAL}25"));
    check_money(&rows[0], 5e4 * Z, 5e4 * BEYOND_Z);
    check_money(&rows[2], 5e4 * Z, 5e4 * BEYOND_Z);

    let mut rng = models::stream(7, 0);
    let mut gain =
        || (0..10).map(|_| 1.0 + 0.05 * models::dists::Normal.sample(&mut rng)).product::<f64>() - 1.0;
    let mut gains: Vec<f64> = (0..400_000).map(|_| 1e6 * gain()).collect();
    gains.sort_by(f64::total_cmp);
    let mean = |tail: &[f64]| tail.iter().sum::<f64>() / tail.len() as f64;
    check_money(&rows[1], -gains[4000], -mean(&gains[..4000]));
    check_money(&rows[3], gains[396_000], mean(&gains[396_000..]));
}

#[test]
fn changes_are_money_by_the_units_held() {
    let desk = Desk::new();
    desk.write("in.csv", &(column("level", |value| 40.0 + 4.0 * value) + "50\n"));
    for size in ["--value 1e6", "--quantity 20000"] {
        for row in rows(&desk, &format!("--input changes {size} {NORMAL}4")) {
            let deviation = 20_000.0 * 2.0 * row["horizon"].as_f64().unwrap().sqrt();
            check_money(&row, Z * deviation, BEYOND_Z * deviation);
            near(&row["var_fraction"], row["var"].as_f64().unwrap() / 50.0, 1e-12);
        }
    }
    desk.write("in.csv", &fixture("faults/yields-cross-zero.csv"));
    assert!(desk.run("risk in.csv --input changes --value 1e6", 2).1.contains("--quantity"));
}

#[test]
fn levels_are_never_taken_for_returns() {
    let desk = Desk::new();
    for (name, var) in [("negative-oil", 2.1), ("yields-cross-zero", 0.12), ("power-price", 33.0)] {
        desk.write("in.csv", &fixture(&format!("faults/{name}.csv")));
        let (_, message) = desk.run("forecast in.csv", 2);
        assert!(message.contains("--input changes") && !message.contains("--input returns"), "{message}");
        let forecast = desk.json("forecast in.csv --input changes");
        near(&forecast["steps"][0]["risk"][0]["var"], var, 0.1 * var);
        assert_eq!(forecast["units"], "changes");

        desk.run("fit in.csv --input changes --save model.json", 0);
        assert_eq!(desk.json("forecast in.csv --from model.json")["steps"], forecast["steps"]);
    }
}

#[test]
fn a_coin_cannot_lose_more_than_it_is_worth() {
    let desk = Desk::new();
    desk.write("coin.csv", &fixture("faults/coin.csv"));
    let result = desk.json("risk coin.csv --horizon 90 --level 1%");
    near(&result["risk"][0]["var_fraction"], 0.70, 0.02);
    near(&result["risk"][1]["var_fraction"], 2.03, 0.12);
    assert_eq!((&result["periods_per_year"], &result["model"]["name"]), (&365.0.into(), &"auto".into()));
}

#[test]
fn the_answer_agrees_with_the_forecast_and_says_what_it_assumed() {
    let desk = Desk::new();
    let result = desk.json("risk dem.csv --dist t --level 1% --position short");
    let forecast = desk.json("forecast dem.csv --dist t --level 1% --horizon 10");
    for (row, step) in [(0, 0), (1, 9)] {
        assert_eq!(result["risk"][row]["es"], forecast["steps"][step]["cumulative"]["risk"][1]["es"]);
    }
    near(
        &result["annualised_volatility"],
        forecast["steps"][0]["volatility"].as_f64().unwrap() * 252f64.sqrt(),
        1e-9,
    );
    assert!(
        warns(&result, &["assumed", "percent log returns", "--units"])
            && warns(&result, &["daily", "--period"])
    );
    assert!(result["verdict"].as_str().unwrap().contains("short 1%"));

    desk.write("decimal.csv", &column("r", |value| value / 100.0));
    desk.write("percent.csv", &column("r", |value| value));
    let [decimal, percent] =
        ["decimal", "percent"].map(|name| desk.json(&format!("risk {name}.csv --dist t")));
    near(&decimal["risk"][0]["es_fraction"], percent["risk"][0]["es_fraction"].as_f64().unwrap(), 1e-6);
    assert!(percent["backtest"].is_null() && percent["verdict"].as_str().unwrap().contains("no backtest"));
}

#[test]
fn a_backtest_over_ten_days_agrees_with_coverage_and_allows_for_overlap() {
    let desk = Desk::new();
    let line =
        "backtest dem.csv --dist t --window 1500 --refit-every 100 --level 5% --horizon 10 --series sums.csv";
    let backtest = &desk.json(line)["coverage"][0];
    let coverage = &desk
        .json("coverage sums.csv --column return --var-column var_long_0.05 --level 5% --horizon 10")["coverage"]
        [0];
    assert_eq!(backtest["days"], 465);
    for field in ["violations", "p_uc", "passed", "basel"] {
        assert_eq!(backtest[field], coverage[field]);
    }

    desk.write("in.csv", &fixture("faults/overlapping-var.csv"));
    assert!(warns(&desk.json("coverage in.csv --var-column VaR"), &["--horizon"]));
    let tests = &desk.json("coverage in.csv --var-column VaR --horizon 10")["coverage"][0];
    assert_eq!((&tests["passed"], &tests["violations"]), (&true.into(), &22.into()));
    assert_eq!((&tests["basel"]["days"], &tests["basel"]["violations"]), (&250.into(), &12.into()));
    assert_eq!(tests["violation_days"][0]["date"], "2012-10-18");
}

#[test]
fn units_are_guessed_from_the_name_and_the_size_and_a_close_call_is_said() {
    let desk = Desk::new();
    for (header, scale, drift, units, is_close) in [
        ("return_bps", 100.0, 0.0, "simple returns in basis points", false),
        ("pnl", 20.0, 0.0, "profits in money", false),
        ("r", 5000.0, 0.0, "profits in money", false),
        ("r", 0.2, 0.0, "decimal log returns", true),
        ("r", 0.3, 0.15, "percent log returns", false),
    ] {
        desk.write("in.csv", &column(header, |value| drift + scale * value));
        let result = desk.json("risk in.csv --model garch --input returns");
        assert_eq!((result["units"].as_str().unwrap(), warns(&result, &["a hundredth"])), (units, is_close));
    }

    let mut lag = 0.0;
    let pairs = column("A,B", |value| value).lines().skip(1).fold(String::from("A,B\n"), |text, line| {
        let earlier = std::mem::replace(&mut lag, line.parse::<f64>().unwrap() / 100.0);
        text + &format!("{line},{earlier}\n")
    });
    desk.write("in.csv", &pairs);
    assert!(warns(&desk.json("risk in.csv --model garch --weights equal"), &["B alone", "same units"]));
    desk.write("in.csv", &fixture("inputs/yahoo.csv"));
    assert!(desk.run("risk in.csv --weights equal", 2).1.contains("one asset"));
}
