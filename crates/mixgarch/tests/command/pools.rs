//! Every output says what produced it.

use crate::*;

fn assert_lists_both_members(model: &Value) {
    let members = model["members"].as_array().unwrap();
    let listed: Vec<_> =
        members.iter().map(|m| (m["dist"].as_str().unwrap(), m["share"].as_f64().unwrap())).collect();
    assert_eq!(listed, [("skew-snm", 0.15), ("skew-t", 0.85)]);
    assert_eq!((&members[0]["location"], &members[1]["location"]), (&"mode".into(), &"mean".into()));
    assert!(members.iter().all(|m| m["estimates"]["beta1"].is_f64() && m["warnings"].is_array()));
}

#[test]
fn every_output_lists_the_members_of_the_pool() {
    let desk = Desk::new();
    desk.run("fit dem.csv --save m.json", 0);
    for line in [
        "fit dem.csv",
        "forecast dem.csv",
        "forecast dem.csv --from m.json",
        "backtest dem.csv --refit-every 500",
        "simulate --from m.json --length 5",
    ] {
        let result = desk.json(line);
        assert_lists_both_members(&result["model"]);
        let (out, err) = desk.run(line, 0);
        assert!((out + &err).contains("85% GARCH(1,1), skew-t shocks"), "{line}");
    }
    assert_lists_both_members(&desk.json("compare dem.csv --dist skew-snm,normal")["models"][0]["model"]);
    assert_lists_both_members(&desk.json("report dem.csv --model snm-garch --refit-every 500")["model"]);
    assert!(desk.read("report.html").contains("85% GARCH(1,1), skew-t shocks"));
}

#[test]
fn the_guard_is_the_plain_skew_t_fit_and_its_warnings_are_shown() {
    let desk = Desk::new();
    let (pooled, alone) = (desk.json("forecast dem.csv"), desk.json("forecast dem.csv --dist skew-t"));
    let [guard, plain] = [&pooled["model"]["members"][1], &alone["model"]["members"][0]];
    assert_eq!((&guard["estimates"], &guard["warnings"]), (&plain["estimates"], &plain["warnings"]));
    assert!(warns(&pooled, &["skew-t", "persistence"]));
}

#[test]
fn the_report_blames_clustering_only_for_clusters() {
    let desk = Desk::new();
    desk.write("sp.csv", &fixture("sp500-1999-2018.csv"));
    // A constant variance misses every calm and every storm. A normal law only misses the tail.
    desk.run("report sp.csv --model garch --fix alpha1=0 --fix beta1=0 --refit-every 250", 0);
    assert!(desk.read("report.html").contains("too close together"));
    desk.run("report sp.csv --model garch --variance gjr --refit-every 250", 0);
    let page = desk.read("report.html");
    assert!(page.contains("understated the risk") && !page.contains("too close together"));
}
