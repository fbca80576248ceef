//! The CSV rows of each result. Headings follow the names that JSON has.

use analysis::backtest::Test;
use analysis::{
    BacktestResult, Basis, CompareResult, CoverageResult, FitResult, ForecastResult, NpmleResult, RiskResult,
    StructuralEstimate, VarTests,
};
use models::{Interval, Level, Position};
use series_io::Account;

use crate::records::table::{Field, Record, Records, fields};

/// What every row of a series opens with.
fn opening(series: &str, basis: &Basis) -> Vec<Field> {
    fields![
        "series" => series.to_owned(),
        "as_of" => basis.as_of.map(|date| date.to_string()),
        "period" => basis.period.to_string(),
        "units" => basis.units.to_string(),
        "units_assumed" => basis.units_assumed,
    ]
}

fn risk_keys(horizon: usize, position: Position, level: Level) -> Vec<Field> {
    fields!["horizon" => horizon, "position" => position.to_string(), "level" => level.probability()]
}

fn p_value(test: Option<Test>) -> Option<f64> {
    test.map(|test| test.p_value)
}

pub(crate) fn risk(result: &RiskResult) -> Records {
    let mut common = opening(&result.series, &result.basis);
    common.extend(fields![
        "model" => result.model.parts.name,
        "value" => result.value,
        "annualised_volatility" => result.annualised_volatility,
        "long_run_volatility" => result.long_run_volatility,
        "passed" => result.passed,
    ]);
    let rows = result.risk.iter().map(|risk| Record {
        keys: risk_keys(risk.horizon, risk.position, risk.level),
        values: fields![
            "var" => risk.var,
            "es" => risk.es,
            "var_fraction" => risk.var_fraction,
            "es_fraction" => risk.es_fraction,
            "var_money" => risk.var_money,
            "es_money" => risk.es_money,
        ],
    });
    let mut rows: Vec<Record> = rows.collect();
    for part in &result.contributions {
        rows[0].values.extend(fields![
            format!("es_fraction_from_{}", part.series) => part.es_fraction,
            format!("es_money_from_{}", part.series) => part.es_money,
        ]);
    }
    Records { common, rows }
}

pub(crate) fn fit(result: &FitResult) -> Records {
    let mut common = opening(&result.series, &result.basis);
    common.extend(fields![
        "model" => result.model.parts.name,
        "status" => result.status.to_string(),
        "observations" => result.observations,
        "log_likelihood" => result.log_likelihood,
        "aic" => result.aic,
        "bic" => result.bic,
        "persistence" => result.persistence,
    ]);
    let rows = result.parameters.iter().map(|estimate| Record {
        keys: fields!["parameter" => estimate.name],
        values: fields![
            "estimate" => estimate.value,
            "std_error" => estimate.std_error,
            "std_error_robust" => estimate.std_error_robust,
            "z" => estimate.z,
            "p_value" => estimate.p_value,
        ],
    });
    Records { common, rows: rows.collect() }
}

fn interval(name: &str, interval: Option<Interval>) -> Vec<Field> {
    fields![
        format!("{name}_lower") => interval.map(|own| own.lower),
        format!("{name}_upper") => interval.map(|own| own.upper),
    ]
}

pub(crate) fn forecast(result: &ForecastResult) -> Records {
    let mut common = opening(&result.series, &result.basis);
    common.extend(fields!["model" => result.model.parts.name]);
    let mut rows = Vec::new();
    for (day, step) in result.steps.iter().enumerate() {
        for (place, (risk, of_sum)) in step.day.risk.iter().zip(&step.cumulative.risk).enumerate() {
            let mut values = fields![
                "mean" => step.day.mean,
                "volatility" => step.day.volatility,
                "var" => risk.var,
                "es" => risk.es,
                "cumulative_mean" => step.cumulative.mean,
                "cumulative_volatility" => step.cumulative.volatility,
                "cumulative_var" => of_sum.var,
                "cumulative_es" => of_sum.es,
            ];
            if let Some(intervals) = &result.bootstrap {
                let intervals = &intervals.steps[day];
                values.extend(interval("volatility", Some(intervals.volatility)));
                values.extend(interval("cumulative_var", Some(intervals.cumulative_risk[place].var)));
                values.extend(interval("cumulative_es", intervals.cumulative_risk[place].es));
            }
            rows.push(Record { keys: risk_keys(step.horizon, risk.position, risk.level), values });
        }
    }
    Records { common, rows }
}

fn var_tests(tests: &VarTests) -> Record {
    let values = fields![
        "days" => tests.days,
        "violations" => tests.violations,
        "expected" => tests.expected,
        "p_rate" => tests.p_rate(),
        "p_independence" => tests.p_independence(),
        "p_both" => tests.p_both(),
        "p_dynamic_quantile" => p_value(tests.dynamic_quantile),
        "p_duration" => p_value(tests.duration),
        "p_es" => p_value(tests.es_test),
        "quantile_loss" => tests.quantile_loss,
        "joint_loss" => tests.joint_loss,
        "traffic_light" => tests.traffic_light.to_string(),
        "basel_violations" => tests.basel.violations,
        "basel_zone" => tests.basel.zone.to_string(),
        "passed" => tests.passed,
    ];
    Record { keys: risk_keys(tests.horizon, tests.position, tests.level), values }
}

pub(crate) fn backtest(result: &BacktestResult) -> Records {
    let mut common = opening(&result.series, &result.basis);
    common.extend(fields![
        "model" => result.model.as_ref().map(|model| model.parts.name.clone()),
        "forecasts" => result.forecasts,
        "failed_windows" => result.failed_windows,
        "log_score" => result.log_score,
    ]);
    Records { common, rows: result.coverage.iter().map(var_tests).collect() }
}

/// `columns` are the names of the VaR columns, in the order of their tests.
pub(crate) fn coverage(result: &CoverageResult, columns: &[String]) -> Records {
    let mut rows: Vec<Record> = result.coverage.iter().map(var_tests).collect();
    for (row, column) in rows.iter_mut().zip(columns) {
        row.keys.extend(fields!["var_column" => *column]);
    }
    Records { common: opening(&result.series, &result.basis), rows }
}

pub(crate) fn compare(result: &CompareResult) -> Records {
    let mut rows = Vec::new();
    for model in &result.models {
        let mut values = fields![
            "rank" => model.rank,
            "status" => model.status.to_string(),
            "free_parameters" => model.free_parameters,
            "log_likelihood" => model.log_likelihood,
            "aic" => model.aic,
            "bic" => model.bic,
        ];
        if let Some(scores) = &model.out_of_sample {
            values.extend(fields![
                "log_score" => scores.log_score,
                "p_log_score" => p_value(scores.log_score_test),
                "quantile_loss" => scores.quantile_loss,
                "p_quantile_loss" => p_value(scores.quantile_loss_test),
                "confidence_set_p_value" => scores.confidence_set_p_value,
                "in_confidence_set" => scores.in_confidence_set,
            ]);
        }
        rows.push(Record { keys: fields!["model" => model.name], values });
    }
    Records { common: opening(&result.series, &result.basis), rows }
}

pub(crate) fn npmle(result: &NpmleResult) -> Records {
    let mut common = fields![
        "kernel" => result.kernel,
        "status" => result.status.to_string(),
        "log_likelihood" => result.log_likelihood,
    ];
    for (name, value) in &result.structural {
        common.extend(fields![format!("structural_{name}") => *value]);
    }
    let mut rows = Vec::new();
    for ((point, weight), width) in result.support.iter().zip(&result.weights).zip(&result.widths) {
        let mut values = fields!["weight" => *weight, "width" => *width];
        for StructuralEstimate { name, std_error, lower, upper, .. } in &result.structural_estimates {
            values.extend(fields![
                format!("structural_{name}_std_error") => *std_error,
                format!("structural_{name}_lower") => *lower,
                format!("structural_{name}_upper") => *upper,
            ]);
        }
        rows.push(Record { keys: fields!["support" => *point], values });
    }
    Records { common, rows }
}

pub(crate) fn report(series: &str, basis: &Basis, path: &str) -> Records {
    Records {
        common: [opening(series, basis), fields!["report" => path.to_owned()]].concat(),
        rows: Vec::new(),
    }
}

/// A row for each run of the file's rows, each of its columns, and each choice.
pub(crate) fn account(series: &str, account: &Account) -> Records {
    let record = |part: &str, values: Vec<Field>| Record { keys: fields!["part" => part.to_owned()], values };
    let mut rows = Vec::new();
    for run in &account.rows {
        let fate = fields!["fate" => run.fate.label().to_owned(), "reason" => run.fate.to_string()];
        rows.push(record(
            "rows",
            [fields!["first" => run.first, "last" => run.last, "count" => run.count], fate].concat(),
        ));
    }
    for column in &account.columns {
        let fate = fields!["fate" => column.fate.label().to_owned(), "reason" => column.fate.to_string()];
        rows.push(record("column", [fields!["name" => column.name], fate].concat()));
    }
    rows.extend(account.choices.iter().map(|choice| record("choice", fields!["reason" => *choice])));
    Records { common: fields!["series" => series.to_owned()], rows }
}
