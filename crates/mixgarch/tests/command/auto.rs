//! Priors and the automatic model, through every command.

use crate::richer::bars;
use crate::*;

#[test]
fn auto_takes_the_range_and_says_so() {
    let desk = Desk::new();
    desk.write("bars.csv", &bars(usize::MAX));
    let measure = |line: &str| desk.json(line)["model"]["members"][0]["measure"]["name"].clone();
    assert_eq!(measure("forecast bars.csv --model auto"), "trading-day range");
    assert_eq!(measure("forecast bars.csv --model auto --measure rv"), "rv");
    assert_eq!(measure("forecast bars.csv --model auto --measure none"), Value::Null);
    assert_eq!(measure("forecast dem.csv --model auto"), Value::Null);
    assert!(desk.run("forecast bars.csv --model auto", 0).0.contains("trading-day range"));
    assert_eq!(desk.json("report bars.csv --refit-every 400")["model"]["name"], "auto");
    assert!(desk.run("fit dem.csv --model auto --dist t", 2).1.contains("chooses its own parts"));
}

#[test]
fn a_prior_is_named_and_kept_apart_from_the_likelihood() {
    let desk = Desk::new();
    let shrunk = desk.json("fit dem.csv --dist t --prior");
    assert_eq!(shrunk["prior"]["name"], "built-in, for daily returns");
    assert!(shrunk["log_prior"].is_f64());
    let held: Vec<String> = ["mu", "omega", "alpha1", "beta1", "shape"]
        .map(|name| format!("--fix {name}={}", shrunk["parameters"][name]["estimate"]))
        .into();
    let at_mode = desk.json(&format!("fit dem.csv --dist t {}", held.join(" ")));
    near(&shrunk["log_likelihood"], at_mode["log_likelihood"].as_f64().unwrap(), 1e-6);
    assert!(at_mode["prior"].is_null());
}

#[test]
fn the_dates_choose_the_period_of_the_prior() {
    let desk = Desk::new();
    let prices = fixture("sp500-1999-2018.csv");
    for (step, words) in [(5, "weekly"), (21, "monthly"), (63, "made weaker")] {
        desk.write("sparse.csv", &prices.lines().step_by(step).collect::<Vec<_>>().join("\n"));
        let name = &desk.json("fit sparse.csv --dist t --prior")["prior"]["name"];
        assert!(name.as_str().unwrap().contains(words), "{name}");
    }
    assert!(desk.run("fit dem.csv --model auto --period week", 0).0.contains("for weekly returns"));
}

#[test]
fn compare_has_auto_and_a_confidence_set() {
    let desk = Desk::new();
    let rows = |line: &str| desk.json(line)["models"].as_array().unwrap().clone();
    let ranked = rows("compare dem.csv --window 1000 --refit-every 500");
    let row = |name: &str| ranked.iter().find(|row| row["name"] == name).unwrap();
    assert_eq!(ranked[0]["confidence_set_p_value"], 1.0);
    assert_eq!(
        (&row("auto")["in_confidence_set"], &row("garch normal")["in_confidence_set"]),
        (&true.into(), &false.into())
    );
    assert_eq!(rows("compare dem.csv --model auto,garch --dist t,normal").len(), 3);
}
