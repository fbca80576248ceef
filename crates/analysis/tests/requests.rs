//! Each request, against figures from outside the project. `fixtures/README.md` gives their sources.

use std::sync::Mutex;

use analysis::models::{Level, Model};
use analysis::series_io::{Options, PlainTable, Table};
use analysis::{
    BacktestRequest, CompareRequest, CoverageRequest, Data, Error, FitRequest, ForecastRequest, ModelOptions,
    NpmleRequest, Observer, Rejection, ReportRequest, RiskRequest, SimulateRequest,
};
use approx::{assert_abs_diff_eq, assert_relative_eq};
use serde_json::Value;

/// The normal law's 99% quantile, from tables.
const NORMAL_99: f64 = 2.326_347_874;
/// The parameters of a GARCH model that the tests also run as a plain loop.
const OMEGA: f64 = 0.02;
const ALPHA: f64 = 0.1;
const BETA: f64 = 0.85;

fn fixture(name: &str) -> String {
    std::fs::read_to_string(format!("../../fixtures/{name}")).unwrap()
}

fn table(text: &str) -> Table {
    Table::from_bytes(text.as_bytes(), &Options::new()).unwrap()
}

fn data(table: &Table) -> Data<'_> {
    Data::read(table, table.main_column().unwrap()).unwrap()
}

fn garch() -> ModelOptions {
    ModelOptions::new().model("garch")
}

fn known_garch() -> ModelOptions {
    garch().mean("zero").fix("omega", OMEGA).fix("alpha1", ALPHA).fix("beta1", BETA)
}

/// The volatility of `known_garch` after these returns, which must be enough for it to forget its start.
fn plain_volatility(returns: &[f64]) -> f64 {
    let mut variance = 1.0;
    for value in returns {
        variance = OMEGA + ALPHA * value * value + BETA * variance;
    }
    f64::sqrt(variance)
}

#[test]
fn a_fit_meets_the_benchmark_of_fiorentini_calzolari_and_panattoni() {
    let table = table(&fixture("dem2gbp.csv"));
    let result = FitRequest::new(garch()).run(&data(&table)).unwrap();
    let json = serde_json::to_value(&result).unwrap();
    for (name, estimate, robust_error) in
        [("omega", 0.0107613, 0.00649319), ("alpha1", 0.153134, 0.0535317), ("beta1", 0.805974, 0.0724614)]
    {
        let ours = &json["parameters"][name];
        assert_relative_eq!(ours["estimate"].as_f64().unwrap(), estimate, max_relative = 1e-5);
        assert_relative_eq!(ours["std_error_robust"].as_f64().unwrap(), robust_error, max_relative = 1e-5);
    }
    assert_abs_diff_eq!(result.log_likelihood, -1106.60788, epsilon = 1e-5);
}

#[test]
fn json_keeps_the_order_of_its_keys() {
    let table = table(&fixture("dem2gbp.csv"));
    let result = ForecastRequest::new(garch()).bootstrap(10).run(&data(&table)).unwrap();
    let text = serde_json::to_string_pretty(&result).unwrap();
    let top_keys: Vec<&str> =
        text.lines().filter_map(|line| line.strip_prefix("  \"")?.split('"').next()).collect();
    assert_eq!(
        top_keys,
        [
            "series",
            "as_of",
            "period",
            "units",
            "units_assumed",
            "steps",
            "model",
            "historical",
            "bootstrap",
            "warnings"
        ]
    );
    let places = ["\"mu\"", "\"omega\"", "\"alpha1\"", "\"beta1\""].map(|key| text.find(key).unwrap());
    assert!(places.is_sorted());
}

#[test]
fn a_comparison_has_the_likelihoods_of_fgarch() {
    let table = table(&fixture("dem2gbp.csv"));
    let request = CompareRequest::new(ModelOptions::new()).dists(["ged", "t", "skew-t"]);
    let result = request.run(&data(&table)).unwrap();
    let expected = [("garch skew-t", -985.06814), ("garch t", -989.40835), ("garch ged", -1002.67024)];
    assert_eq!(result.models.len(), expected.len());
    for (model, (name, log_likelihood)) in result.models.iter().zip(expected) {
        assert_eq!(model.name, name);
        assert_abs_diff_eq!(model.log_likelihood, log_likelihood, epsilon = 1e-3);
    }
    assert_abs_diff_eq!(result.likelihood_ratios[0].statistic, 2.0 * (989.40835 - 985.06814), epsilon = 4e-3);
}

#[test]
fn a_backtest_and_a_report_agree_with_a_plain_loop() {
    let table = table(&fixture("dem2gbp.csv"));
    let data = data(&table);
    let returns = &data.series().values;
    let violations: Vec<usize> = (1000..returns.len())
        .filter(|&day| returns[day] < -NORMAL_99 * plain_volatility(&returns[..day]))
        .collect();

    let backtest = BacktestRequest::new(known_garch()).refit_every(500).run(&data).unwrap();
    assert_eq!(backtest.coverage[0].violations, violations.len());
    let report =
        ReportRequest::new(RiskRequest::new(known_garch()).window(1000).refit_every(500)).run(&data).unwrap();
    let listed = &report.risk.backtest.as_ref().unwrap().coverage[0].violation_days;
    assert_eq!(listed.iter().map(|day| day.index - 1).collect::<Vec<_>>(), violations);
    let var = NORMAL_99 * plain_volatility(returns);
    assert_relative_eq!(report.forecast[0].day.risk[0].var, var, max_relative = 1e-8);
}

#[test]
fn coverage_follows_christoffersens_formulas_and_names_clusters() {
    let cases: Vec<Value> = serde_json::from_str(&fixture("reference/coverage.json")).unwrap();
    let case = cases.iter().find(|case| case["case"] == "clustered").unwrap();
    let mut text = String::from("return,var\n");
    for day in 0..case["days"].as_u64().unwrap() {
        let is_violation = case["violation_days"].as_array().unwrap().contains(&day.into());
        let value = if is_violation { -3.0 } else { (day as f64).powi(2).sin() };
        text += &format!("{value},2\n");
    }
    let table = table(&text);
    let request = CoverageRequest::new("var", Level::new(0.01).unwrap());
    let result = request.run(&Data::read(&table, 0).unwrap()).unwrap();
    let json = serde_json::to_value(&result.coverage[0]).unwrap();
    for key in ["lr_uc", "p_uc", "lr_ind", "p_ind", "lr_cc", "p_cc"] {
        assert_relative_eq!(json[key].as_f64().unwrap(), case[key].as_f64().unwrap(), max_relative = 1e-8);
    }
    assert_eq!(result.coverage[0].rejection(), Some(Rejection::Clustered));
}

#[derive(Default)]
struct Notes(Mutex<Vec<String>>);

impl Observer for Notes {
    fn note(&self, text: &str) {
        self.0.lock().unwrap().push(text.into());
    }
}

#[test]
fn a_saved_model_takes_the_return_between_two_files_from_its_last_price() {
    let text = fixture("sp500-1999-2018.csv");
    let lines: Vec<&str> = text.lines().collect();
    let (old, new) = lines.split_at(lines.len() - 3);
    let old = table(&old.join("\n"));
    let new = table(&format!("{}\n{}\n", lines[0], new.join("\n")));

    let saved = FitRequest::new(known_garch()).run(&data(&old)).unwrap().to_model().to_json();
    let saved = Model::from_json(&saved).unwrap();
    let new = Data::read_after(&new, 1, saved.source().unwrap(), None).unwrap();
    let notes = Notes::default();
    let forecast = ForecastRequest::from_saved(saved).run_with(&new, &notes).unwrap();

    let volatility = plain_volatility(&data(&table(&text)).series().values);
    assert_relative_eq!(forecast.steps[0].day.volatility, volatility, max_relative = 1e-10);
    let notes = notes.0.into_inner().unwrap();
    assert!(notes[0].contains("carries on from 2018-12-26"), "{notes:?}");
    assert!(notes[1].contains("the return of 2018-12-27"), "{notes:?}");
}

#[test]
fn simulated_returns_have_the_long_run_variance() {
    let table = table(&fixture("dem2gbp.csv"));
    let model = FitRequest::new(known_garch()).run(&data(&table)).unwrap().to_model();
    let returns = SimulateRequest::new(model).length(400_000).run().unwrap().returns;
    let variance = returns.iter().map(|value| value * value).sum::<f64>() / returns.len() as f64;
    assert_relative_eq!(variance, OMEGA / (1.0 - ALPHA - BETA), max_relative = 0.03);
}

#[test]
fn a_mixing_law_has_the_likelihood_of_nspmix() {
    let text = fixture("accident-claims.csv");
    let table = PlainTable::from_bytes(text.as_bytes(), &Options::new()).unwrap();
    let result = NpmleRequest::new("poisson").weights("count").run(&table).unwrap();
    assert_abs_diff_eq!(result.log_likelihood, -5340.703464, epsilon = 1e-5);
}

#[test]
fn mistakes_that_the_command_line_cannot_make_are_refused() {
    let table = table(&fixture("dem2gbp.csv"));
    let data = data(&table);
    let saved = FitRequest::new(garch()).run(&data).unwrap().to_model();
    let refusals = [
        (garch().model("grach").check().err(), "mt-garch"),
        (garch().dist("student").check().err(), "skew-snm"),
        (NpmleRequest::new("gauss").check().err(), "normal-scale"),
        (Data::read(&table, 1).err(), "no column 1"),
        (BacktestRequest::new(garch()).levels(&[]).run(&data).err(), "--level"),
        (
            CompareRequest::new(garch()).dists(["t", "ged"]).window(1900).levels(&[]).run(&data).err(),
            "--level",
        ),
        (RiskRequest::new(garch()).levels(&[]).run(&data).err(), "--level"),
        (ForecastRequest::from_saved(saved).bootstrap(20).run(&data).err(), "--bootstrap"),
    ];
    for (error, words) in refusals {
        let error = error.expect(words);
        assert!(matches!(error, Error::Invalid { .. }) && error.to_string().contains(words), "{error}");
    }
}
