//! `mixgarch backtest`.

use std::path::PathBuf;

use analysis::backtest::Day;
use analysis::{BacktestRequest, Data};
use anyhow::Result;
use mixgarch::row;

use crate::answer::Answer;
use crate::args::{DataArgs, Global, ModelArgs, Schedule};
use crate::each_series::{Needs, each_series};
use crate::exit::Exit;
use crate::files::{check_paths, write};
use crate::output::{Terminal, csv, day_heading};
use crate::tables;

#[derive(Debug, clap::Args)]
#[group(skip)]
pub(crate) struct Args {
    /// How many days each fit sees
    #[arg(long, default_value_t = 1000)]
    window: usize,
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
        .refit_every(args.schedule.refit_every)
        .expanding(args.schedule.expanding)
        .levels(&args.schedule.levels.level)
        .seed(global.seed);
    check_paths(&args.data.source.file, &[args.series.as_deref()])?;
    let single = if args.series.is_some() { Some("--series") } else { None };
    let needs = Needs { single, except: &args.model.input_columns(), saved: None };
    each_series(&args.data, global, needs, &|data| {
        let result = request.run_with(data, &Terminal)?;
        if let Some(path) = &args.series {
            write(path, &days_csv(&result.days, data)?)?;
        }
        let mut answer = Answer::new(&result, tables::backtest::sheets(&result))?;
        answer.brief = tables::backtest::brief(&result);
        if let Some(model) = &result.model {
            answer.brief_notes = tables::model::pool_notes(model);
        }
        answer.warnings = result.warnings.result;
        Ok(answer)
    })
}

fn days_csv(days: &[Day], data: &Data<'_>) -> Result<Vec<u8>> {
    let mut header = row![day_heading(data), "return", "mean", "volatility", "log_score"];
    for risk in &days[0].risk {
        header.push(format!("var_{}_{}", risk.position, risk.level));
        header.push(format!("es_{}_{}", risk.position, risk.level));
    }
    header.extend(row!["transform", "status"]);
    let cells = |day: &Day| {
        let mut cells = row![data.day_label(day.index), day.value, day.mean, day.volatility, day.log_score];
        for risk in &day.risk {
            cells.push(risk.var.to_string());
            cells.push(risk.es.map(|es| es.to_string()).unwrap_or_default());
        }
        cells.extend(row![day.transform, day.status]);
        cells
    };
    csv(&header, days.iter().map(cells))
}
