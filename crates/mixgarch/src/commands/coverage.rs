//! `mixgarch coverage`, and the table of VaR tests that other commands share.

use anyhow::{Context, Result, ensure};
use backtest::{Level, Position, Test, VarSummary, summarize_var};
use mixgarch::sheet::{Sheet, figure, probability};
use serde_json::{Value, json};

use super::diagnostics::test_json;
use super::forecast::percent;
use super::{Answer, Needs, each_series};
use crate::args::{DataArgs, Global};

#[derive(Debug, clap::Args)]
#[group(skip)]
pub(crate) struct Args {
    /// The column of VaR for each row's return, positive for a loss; repeatable
    #[arg(long, value_name = "NAME", required = true)]
    var_column: Vec<String>,
    /// The tail probability of each VaR column; 0.99 means 0.01
    #[arg(long, value_delimiter = ',', default_value = "0.01", value_parser = crate::args::level)]
    level: Vec<Level>,
    /// The side that the VaR is for
    #[arg(long, default_value = "long", value_parser = ["long", "short"])]
    position: String,
    #[command(flatten)]
    data: DataArgs,
}

pub(crate) fn run(args: &Args, global: Global) -> Result<u8> {
    ensure!(args.level.len() == args.var_column.len(), "give one --level for each --var-column");
    let position = if args.position == "long" { Position::Long } else { Position::Short };
    let except: Vec<&str> = args.var_column.iter().map(String::as_str).collect();
    each_series(&args.data, global, Needs { single: None, except: &except }, &|table, series| {
        let summary = |(name, &level): (&String, &Level)| {
            let column = table.column(name)?;
            ensure!(
                table.name(column) != series.name,
                "{name} cannot be both the returns and the VaR: name the returns with --column"
            );
            let var = table.numbers(column)?;
            let (returns, var): (Vec<f64>, Vec<f64>) = series
                .values
                .iter()
                .zip(&series.rows)
                .filter_map(|(&value, &row)| Some((value, var[row]?)))
                .unzip();
            summarize_var(&returns, &var, level, position).with_context(|| format!("VaR column {name}"))
        };
        let summaries = args.var_column.iter().zip(&args.level).map(summary).collect::<Result<Vec<_>>>()?;
        let mut answer = describe(&summaries);
        let left_out =
            summaries.iter().map(|summary| series.values.len() - summary.days).filter(|&rows| rows > 0);
        answer.warnings.extend(left_out.map(|rows| format!("{rows} returns have no VaR, and are left out")));
        Ok(answer)
    })
}

fn summary_json(s: &VarSummary) -> Value {
    let tests = s.asymptotic;
    let exact = s.exact;
    json!({
        "level": s.level.probability(), "position": s.position.to_string(), "days": s.days, "violations": s.violations,
        "expected": s.days as f64 * s.level.probability(), "quantile_loss": s.quantile_loss,
        "lr_uc": tests.unconditional.statistic, "p_uc": tests.unconditional.p_value,
        "lr_ind": tests.independence.statistic, "p_ind": tests.independence.p_value,
        "lr_cc": tests.conditional.statistic, "p_cc": tests.conditional.p_value,
        "p_uc_exact": exact.map(|t| t.unconditional.p_value), "p_ind_exact": exact.map(|t| t.independence.p_value),
        "p_cc_exact": exact.map(|t| t.conditional.p_value),
        "dynamic_quantile": test_json(s.dynamic_quantile), "duration": test_json(s.duration), "es_test": test_json(s.shortfall),
        "joint_loss": s.joint_loss, "traffic_light": s.traffic_light.zone.to_string(), "passed": s.passed(),
    })
}

pub(crate) fn describe(summaries: &[VarSummary]) -> Answer {
    let name = |s: &VarSummary| format!("{} {}", s.position, percent(s.level));
    let verdict = |s: &VarSummary| if s.passed() { "passed" } else { "rejected" }.to_owned();
    let p = |test: Option<Test>| probability(test.map(|test| test.p_value));
    let best = |s: &VarSummary| s.exact.unwrap_or(s.asymptotic);
    let line = |label: &str, cell: &dyn Fn(&VarSummary) -> String| {
        [label.to_owned()].into_iter().chain(summaries.iter().map(cell)).collect::<Vec<_>>()
    };
    let mut rows = vec![
        line("violations", &|s| s.violations.to_string()),
        line("expected", &|s| format!("{:.1}", s.days as f64 * s.level.probability())),
        line("p: right rate", &|s| p(Some(best(s).unconditional))),
        line("p: independent", &|s| p(Some(best(s).independence))),
        line("p: both", &|s| p(Some(best(s).conditional))),
        line("p: dynamic quantile", &|s| p(s.dynamic_quantile)),
        line("p: duration", &|s| p(s.duration)),
        line("p: ES", &|s| p(s.shortfall)),
        line("quantile loss", &|s| figure(s.quantile_loss, 4)),
        line("VaR-ES loss", &|s| figure(s.joint_loss, 4)),
        line("traffic light", &|s| s.traffic_light.zone.to_string()),
        line("verdict at 5%", &verdict),
    ];
    rows.retain(|row| row[1..].iter().any(|cell| cell != "-"));
    Answer {
        json: json!({ "forecasts": summaries.iter().map(|s| s.days).max(), "coverage": summaries.iter().map(summary_json).collect::<Value>() }),
        sheets: vec![Sheet { title: String::new(), header: line("VaR", &name), rows }],
        brief: summaries.iter().map(|s| (name(s), format!("{} {}", s.violations, verdict(s)))).collect(),
        ..Answer::default()
    }
}
