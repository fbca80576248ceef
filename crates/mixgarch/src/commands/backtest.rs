//! `mixgarch backtest`.

use std::path::PathBuf;

use analysis::backtest::{Day, Risk};
use analysis::{BacktestRequest, Data, SumForecast};
use anyhow::Result;
use mixgarch::row;

use crate::answer::Answer;
use crate::args::{DataArgs, Global, ModelArgs, Schedule};
use crate::each_series::{Needs, each_series};
use crate::exit::Exit;
use crate::files::{check_paths, write};
use crate::output::{csv, day_heading};
use crate::{records, tables};

#[derive(Debug, clap::Args)]
#[group(skip)]
pub(crate) struct Args {
    /// How many days each fit sees
    #[arg(long, default_value_t = 1000)]
    window: usize,
    /// Test the VaR of the sum of this many periods, forecast anew each period
    #[arg(long, default_value_t = 1)]
    horizon: usize,
    #[command(flatten)]
    schedule: Schedule,
    /// Write each day's forecast
    #[arg(long, value_name = "OUT.csv")]
    series: Option<PathBuf>,
    #[command(flatten)]
    data: DataArgs,
    #[command(flatten)]
    model: ModelArgs,
}

pub(crate) fn run(args: &Args, global: Global) -> Result<Exit> {
    let request = BacktestRequest::new(args.model.one_model()?)
        .window(args.window)
        .horizon(args.horizon)
        .refit_every(args.schedule.refit_every)
        .expanding(args.schedule.expanding)
        .levels(&args.schedule.levels.level)
        .seed(global.seed);
    check_paths(&args.data.source.file, &[args.series.as_deref()])?;
    let single = if args.series.is_some() { Some("--series") } else { None };
    let needs = Needs { single, ..Needs::of(&args.model) };
    each_series(&args.data, global, &needs, &|data, observer| {
        let result = request.run_with(data, observer)?;
        if let Some(path) = &args.series {
            let csv =
                if result.horizon > 1 { sums_csv(&result.sums, data) } else { days_csv(&result.days, data) };
            write(path, &csv?)?;
        }
        let mut answer =
            Answer::new(&result, tables::backtest::sheets(&result), records::results::backtest(&result))?;
        answer.brief = tables::backtest::brief(&result);
        if let Some(model) = &result.model {
            answer.brief_notes = tables::model::pool_notes(model);
        }
        answer.warnings = result.warnings.result;
        Ok(answer)
    })
}

fn risk_headings(risks: &[Risk]) -> impl Iterator<Item = String> {
    risks
        .iter()
        .flat_map(|risk| ["var", "es"].map(|figure| format!("{figure}_{}_{}", risk.position, risk.level)))
}

fn risk_cells(risks: &[Risk]) -> impl Iterator<Item = String> {
    risks.iter().flat_map(|risk| [risk.var.to_string(), risk.es.map(|es| es.to_string()).unwrap_or_default()])
}

fn days_csv(days: &[Day], data: &Data<'_>) -> Result<Vec<u8>> {
    let mut header = row![day_heading(data), "return", "mean", "volatility", "log_score"];
    header.extend(risk_headings(&days[0].risk));
    header.extend(row!["transform", "status"]);
    let cells = |day: &Day| {
        let mut cells = row![data.day_label(day.index), day.value, day.mean, day.volatility, day.log_score];
        cells.extend(risk_cells(&day.risk));
        cells.extend(row![day.transform, day.status]);
        cells
    };
    csv(&header, days.iter().map(cells))
}

/// Each sum stands on its last day, as `coverage --horizon` reads it.
fn sums_csv(sums: &[SumForecast], data: &Data<'_>) -> Result<Vec<u8>> {
    let mut header = row![day_heading(data), "return", "mean", "volatility"];
    header.extend(risk_headings(&sums[0].risk));
    let cells = |sum: &SumForecast| {
        let mut cells = row![data.day_label(sum.index), sum.value, sum.mean, sum.volatility];
        cells.extend(risk_cells(&sum.risk));
        cells
    };
    csv(&header, sums.iter().map(cells))
}
