//! The command, as a user runs it.

mod auto;
mod dates;
mod files;
mod hard_series;
mod mixtures;
mod pools;
mod portfolio;
mod richer;
mod risk;
mod saved;
mod spreadsheet;
#[cfg(unix)]
mod writing;

use std::io::Write;
use std::path::Path;
use std::process::{Command, Stdio};

use serde_json::Value;

/// A scratch folder that holds `dem.csv`.
struct Desk(tempfile::TempDir);

impl Desk {
    fn new() -> Desk {
        let desk = Desk(tempfile::tempdir().unwrap());
        desk.write("dem.csv", &fixture("dem2gbp.csv"));
        desk
    }

    fn write(&self, name: &str, text: &str) {
        std::fs::write(self.0.path().join(name), text).unwrap();
    }

    fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.0.path().join(name)).unwrap()
    }

    fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_mixgarch"));
        command.args(line.split(' ')).current_dir(self.0.path());
        command
    }

    fn run(&self, line: &str, status: i32) -> (String, String) {
        let output = self.command(line).output().unwrap();
        let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        assert_eq!(output.status.code(), Some(status), "{line}: {err}");
        (out, err)
    }

    fn json(&self, line: &str) -> Value {
        serde_json::from_str(&self.run(&format!("{line} --format json"), 0).0).unwrap()
    }
}

fn fixture(name: &str) -> String {
    std::fs::read_to_string(Path::new("../../fixtures").join(name)).unwrap()
}

/// Whether one of a result's warnings has all these words.
fn warns(result: &Value, words: &[&str]) -> bool {
    let mut warnings = result["warnings"].as_array().unwrap().iter().map(|warning| warning.as_str().unwrap());
    warnings.any(|warning| words.iter().all(|word| warning.contains(word)))
}

fn near(value: &Value, expected: f64, tolerance: f64) {
    assert!((value.as_f64().unwrap() - expected).abs() < tolerance, "{value} is not {expected}");
}

#[test]
fn the_readme_shows_the_real_output() {
    let (table, readme) =
        (Desk::new().run("fit dem.csv", 0).0, std::fs::read_to_string("../../README.md").unwrap());
    table.lines().take(14).for_each(|line| assert!(readme.contains(line), "{line}"));
}

#[test]
fn a_model_is_fitted_saved_and_reused() {
    let desk = Desk::new();
    let fit = desk.json("fit dem.csv --save model.json --series days.csv");
    assert_eq!(
        (&fit["model"]["dist"], &fit["model"]["init"], &fit["status"]),
        (&"skew-snm".into(), &"local:5".into(), &"converged".into())
    );
    near(&fit["log_likelihood"], -980.4148, 1e-3);
    near(&fit["mixing"]["weights"][1], 0.7359, 1e-3);
    assert_eq!(desk.read("days.csv").lines().count(), 1975);
    assert_eq!(
        desk.json("forecast dem.csv --horizon 3 --from model.json")["steps"],
        desk.json("forecast dem.csv --horizon 3")["steps"]
    );
    assert_eq!(desk.run("simulate --from model.json --length 50", 0).0.lines().count(), 51);
    desk.write("model.json", &desk.read("model.json")[..99]);
    assert!(desk.run("simulate --from model.json", 2).1.contains("damaged"));
}

#[test]
fn threads_change_no_byte() {
    let desk = Desk::new();
    for line in [
        "forecast dem.csv --horizon 5 --seed 3 --dist t --bootstrap 20",
        "backtest dem.csv --window 1900 --refit-every 5",
        "fit dem.csv --dist two-normal --mcmc 200",
    ] {
        let [one, two] =
            [1, 2].map(|threads| desk.run(&format!("{line} --format json --threads {threads}"), 0).0);
        assert_eq!(one, two, "{line}");
    }
}

#[test]
fn coverage_agrees_with_the_backtest_that_made_the_var() {
    let desk = Desk::new();
    let run = desk.json("backtest dem.csv --model garch --refit-every 100 --level 0.99 --series days.csv");
    assert_eq!((&run["forecasts"], &run["failed_windows"]), (&974.into(), &0.into()));
    let tested = desk.json("coverage days.csv --column return --var-column var_long_0.01");
    for key in ["violations", "p_cc", "quantile_loss"] {
        assert_eq!(tested["coverage"][0][key], run["coverage"][0][key]);
    }
    assert!(desk.run("coverage days.csv --column return --var-column mean", 2).1.contains("sign"));
    let ranking = desk.json("compare dem.csv --dist normal,t --window 1000 --refit-every 100");
    assert_eq!(
        (&ranking["models"][0]["name"], &ranking["models"][1]["log_score"]),
        (&"garch t".into(), &run["log_score"])
    );
    assert!(ranking["models"][1]["log_score_test"]["p_value"].as_f64().unwrap() < 0.05);
}

#[test]
fn one_bad_column_does_not_stop_the_rest_and_names_stay_text() {
    let (desk, script) = (Desk::new(), "<script>alert(1)</script>");
    let row = |(t, value): (usize, &str)| format!("{value},{},0\n", if t < 500 { "" } else { value });
    desk.write(
        "wide.csv",
        &format!(
            "{script},=1+1,flat\n{}",
            desk.read("dem.csv").lines().skip(1).enumerate().map(row).collect::<String>()
        ),
    );
    let fits: Value =
        serde_json::from_str(&desk.run("fit wide.csv --all-columns --dist t --format json", 1).0).unwrap();
    assert_eq!(
        (&fits[0]["observations"], &fits[1]["observations"], &fits[2]["status"]),
        (&1974.into(), &1474.into(), &"failed".into())
    );
    assert_eq!(desk.run("fit wide.csv --all-columns --dist t", 1).0.lines().count(), 4);
    assert!(desk.run("returns wide.csv --all-columns", 0).0.contains(",'=1+1,"));
    desk.run("report wide.csv --column 1 --dist t --refit-every 200", 0);
    let page = desk.read("report.html");
    assert!(
        page.contains("&lt;script&gt;")
            && !page.contains("<script")
            && !page.contains("http")
            && page.matches("<svg").count() >= 7
    );
}

#[test]
fn mistakes_get_status_2_and_a_way_out() {
    let desk = Desk::new();
    let cases = [
        ("fit dem.csv --dist skewt", "similar value exists"),
        ("fit missing.csv", "missing.csv"),
        ("fit dem.csv --column close", "choose one of return"),
        ("fit dem.csv --order 21,1", "from 1 to 20"),
        ("fit dem.csv --model mt-garch --components 11", "from 1 to 10"),
        ("forecast dem.csv --horizon 5001", "from 1 to 5000"),
        ("forecast dem.csv --horizon 2 --paths 999999999", "paths"),
        ("backtest dem.csv --window 2000", "shorter --window"),
        ("fit dem.csv --series ./dem.csv", "overwrite"),
        ("fit dem.csv --save no/model.json", "folder"),
    ];
    for (line, cause) in cases {
        let (out, err) = desk.run(line, 2);
        assert!(out.is_empty() && err.contains(cause) && !err.contains('\x1b'), "{line}: {err}");
    }
    assert_eq!(
        (desk.read("dem.csv"), std::fs::read_dir(desk.0.path()).unwrap().count()),
        (fixture("dem2gbp.csv"), 1)
    );
}

#[test]
fn standard_input_is_read_and_a_closed_pipe_is_quiet() {
    let desk = Desk::new();
    let mut child = desk
        .command("returns -")
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    drop(child.stdout.take());
    child.stdin.take().unwrap().write_all(fixture("sp500-1999-2018.csv").as_bytes()).unwrap();
    let output = child.wait_with_output().unwrap();
    assert!(
        output.status.success()
            && String::from_utf8(output.stderr).unwrap().lines().all(|line| line.starts_with("note:"))
    );
}

#[test]
fn npmle_fits_a_count_table() {
    let desk = Desk::new();
    desk.write("claims.csv", &fixture("accident-claims.csv"));
    near(
        &desk.json("npmle claims.csv --kernel poisson --weights count")["log_likelihood"],
        -5340.703464,
        1e-5,
    );
    assert!(desk.run("npmle dem.csv --kernel poisson", 2).1.contains("row 2"));
}
