//! Invented series on which a careless figure would be far off.

use crate::*;

const T: &str = "--model garch --dist t";

/// Runs a command on a file of `fixtures/faults`.
fn on(command: &str, name: &str, options: &str) -> Value {
    let desk = Desk::new();
    desk.write("in.csv", &fixture(&format!("faults/{name}.csv")));
    desk.json(format!("{command} in.csv {options}").trim_end())
}

fn first_var(forecast: &Value) -> &Value {
    &forecast["steps"][0]["risk"][0]["var"]
}

#[test]
fn one_crash_does_not_shrink_the_historical_var_or_its_interval() {
    for extra in ["", " --historical"] {
        let forecast = on("forecast", "crash-day", &format!("{T} --level 0.01 --bootstrap 60{extra}"));
        near(first_var(&forecast), 2.42, 0.05);
        let interval = &forecast["bootstrap"]["steps"][0]["risk"][0]["var"];
        near(&interval["lower"], 2.15, 0.23);
        near(&interval["upper"], 2.68, 0.22);
    }
}

#[test]
fn a_devaluation_is_named_and_wrecks_nothing() {
    let forecast = on("forecast", "devaluation", "--level 0.01");
    near(first_var(&forecast), 0.047, 0.006);
    assert!(warns(&forecast, &["2016-08-09", "jump"]));
    let [snm, t] = ["", T].map(|model| on("fit", "devaluation", model)["log_likelihood"].as_f64().unwrap());
    assert!(snm > t, "{snm} against {t}");
}

#[test]
fn filled_weekends_are_named_and_can_be_dropped() {
    let filled = on("forecast", "filled-weekends", "");
    assert!(
        warns(&filled, &["weekends", "--drop-weekends"]) && warns(&filled, &["skew-t", "persistence is 1.3"])
    );
    let dropped = on("forecast", "filled-weekends", "--drop-weekends");
    near(&dropped["steps"][0]["volatility"], 0.94, 0.05);
    assert_eq!(dropped["warnings"], serde_json::json!([]));
}

#[test]
fn future_rows_give_the_regressors_and_missing_ones_are_asked_for() {
    let options = format!("--column return {T} --variance-regressor friday");
    let blind = on("forecast", "quiet-friday", &options);
    assert!(warns(&blind, &["friday", "day 1", "add a row"]) && first_var(&blind).as_f64().unwrap() > 1.0);

    let fit = on("fit", "ten-future-rows", &options);
    let [omega, alpha, beta, friday] = ["omega", "alpha1", "beta1", "variance.friday"]
        .map(|name| fit["parameters"][name]["estimate"].as_f64().unwrap());
    let forecast = on("forecast", "ten-future-rows", &format!("{options} --horizon 10"));
    let mut variance = forecast["steps"][0]["volatility"].as_f64().unwrap().powi(2);
    let mut total = variance;
    for day in 2..=10 {
        variance = omega + (alpha + beta) * variance + if day % 5 == 0 { friday } else { 0.0 };
        total += variance;
    }
    near(&forecast["steps"][9]["cumulative"]["volatility"], total.sqrt(), 1e-6);
    assert!(!warns(&forecast, &["friday"]));
    assert!(warns(
        &on("forecast", "ten-future-rows", &format!("{options} --horizon 11")),
        &["friday", "day 11"]
    ));
}

#[test]
fn a_variance_on_its_floor_is_named() {
    let desk = Desk::new();
    desk.write("in.csv", &(fixture("faults/quiet-friday.csv") + "2019-09-02,,1,0\n"));
    let forecast = desk.json(&format!("forecast in.csv --column return {T} --variance-regressor friday"));
    assert!(warns(&forecast, &["floor"]) && warns(&forecast, &["far from", "regressors"]));
}

#[test]
fn a_simulation_does_not_hold_a_dummy_for_ever() {
    let desk = Desk::new();
    desk.write("in.csv", &fixture("faults/simulate-regressor.csv"));
    desk.run(&format!("fit in.csv --column ret {T} --variance-regressor earnings --save m.json"), 0);
    let result = desk.json("simulate --from m.json --length 20000");
    let squares: f64 =
        result["returns"].as_array().unwrap().iter().map(|r| r.as_f64().unwrap().powi(2)).sum();
    near(&(squares / 2e4).sqrt().into(), 1.1, 0.08);
    assert!(warns(&result, &["earnings", "assumed"]));
}

#[test]
fn a_dummy_that_is_constant_in_some_windows_costs_no_days() {
    let options = format!("--column ret {T} --variance-regressor crisis --window 250 --refit-every 10");
    let run = on("backtest", "step-dummy", &options);
    assert_eq!((&run["forecasts"], &run["failed_windows"]), (&750.into(), &0.into()));
    assert!(warns(&run, &["crisis", "left out"]));
}

#[test]
fn implausible_answers_name_their_cause() {
    let crash = on("forecast", "crash-at-origin", &format!("{T} --variance egarch"));
    assert!(warns(&crash, &["far from the sample", "last day's return"]));
    let thin = on("forecast", "thin-tail", &format!("{T} --historical --level 0.001,0.01"));
    assert!(warns(&thin, &["cannot reach", "0.001"]) && !warns(&thin, &["level 0.01,"]));
    let flat = on("fit", "no-garch-effect", T);
    assert!(warns(&flat, &["beta1 is not identified"]));
    assert!(["persistence", "half_life", "long_run_variance"].iter().all(|key| flat[key].is_null()));
    assert!(warns(
        &Desk::new().json("forecast dem.csv --model garch --fix mu=50 --fix alpha1=0"),
        &["far from"]
    ));

    let desk = Desk::new();
    let lifted = desk
        .read("dem.csv")
        .lines()
        .skip(1)
        .map(|r| format!("{}\n", 5.0 + r.parse::<f64>().unwrap()))
        .collect::<String>();
    desk.write("lifted.csv", &lifted);
    assert!(warns(&desk.json("forecast lifted.csv --input returns --model garch"), &["negative", "mean"]));
    assert!(warns(
        &desk.json("backtest lifted.csv --input returns --model garch --refit-every 500"),
        &["negative"]
    ));
}

#[test]
fn the_fit_table_finds_no_effect_that_is_not_there() {
    let event = &on("fit", "one-day-dummy", &format!("{T} --column ret --mean-regressor event"))["parameters"]
        ["mean.event"];
    near(&event["std_error_robust"], 1.3, 0.05);
    near(&event["p_value"], 0.39, 0.05);
    let mu = &on("fit", "ged-peak", "--model garch --dist ged")["parameters"]["mu"];
    near(&mu["std_error_robust"], 0.023, 0.002);
    near(&mu["p_value"], 0.15, 0.03);
    let arma = on("fit", "cancelling-roots", &format!("{T} --mean auto"));
    assert!(warns(&arma, &["cancel"]) && arma["parameters"]["ar1"]["z"].is_null());
    assert_eq!(arma["diagnostics"]["ljung_box"]["degrees_of_freedom"], 8);
}

#[test]
fn higher_orders_have_their_true_decay_and_may_have_a_negative_beta() {
    near(&on("fit", "second-order", "--model garch --order 2,2")["half_life"], 14.8, 0.05);
    // From a plain loop with the same start rule, climbed by the simplex method.
    let fit = on("fit", "egarch-two-lags", "--model garch --variance egarch --order 2,2");
    near(&fit["log_likelihood"], -4385.9188, 1e-3);
    near(&fit["parameters"]["beta1"]["estimate"], 1.8195, 1e-3);
    near(&fit["parameters"]["beta2"]["estimate"], -0.8205, 1e-3);
}

#[test]
fn violations_that_are_never_adjacent_pass_as_independent() {
    let result = on("coverage", "spread-violations", "--column return --input returns --var-column var");
    assert!(result["coverage"][0]["p_ind_exact"].as_f64().unwrap() > 0.2);
}

#[test]
fn a_regressor_keeps_its_test_whatever_its_name_and_a_redundant_one_is_not_counted() {
    let desk = Desk::new();
    let row = |(t, r): (usize, &str)| format!("{r},{},{}\n", t % 7, 3 - 2 * (t as i32 % 7));
    let rows: String = desk.read("dem.csv").lines().skip(1).enumerate().map(row).collect();
    desk.write("in.csv", &format!("ret,put_call_ratio,copy\n{rows}"));
    let line = "fit in.csv --column ret --model garch --mean-regressor put_call_ratio";
    let table = desk.run(line, 0).0;
    assert!(!table.lines().find(|line| line.starts_with("mean.put_call_ratio")).unwrap().ends_with('-'));
    for extra in ["", " --mean-first"] {
        let [one, two] =
            ["", " --mean-regressor copy"].map(|more| desk.json(&format!("{line}{more}{extra}")));
        near(&two["aic"], one["aic"].as_f64().unwrap(), 1e-6);
        assert!(warns(&two, &["copy", "left out"]));
    }
}
