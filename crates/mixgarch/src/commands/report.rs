//! `mixgarch report`.

use std::path::PathBuf;

use analysis::{ModelSummary, ReportRequest, Warnings};
use anyhow::{Result, ensure};
use mixgarch::row;
use mixgarch::sheet::Sheet;
use serde::Serialize;

use crate::answer::Answer;
use crate::args::{DataArgs, Global, LevelArgs, ModelArgs};
use crate::each_series::{Needs, each_series};
use crate::exit::Exit;
use crate::files::{check_paths, write};
use crate::output::Terminal;
use crate::report::page::page;

#[derive(Debug, clap::Args)]
#[group(skip)]
pub(crate) struct Args {
    /// The page to write
    #[arg(long, default_value = "report.html")]
    out: PathBuf,
    /// The backtest's window [default: 1000, or half of a shorter series]
    #[arg(long)]
    window: Option<usize>,
    /// The backtest refits every so many days [default: 20, or enough for 250 refits]
    #[arg(long, value_name = "DAYS")]
    refit_every: Option<usize>,
    /// How many days the forecast covers
    #[arg(long, default_value_t = 10)]
    horizon: usize,
    #[command(flatten)]
    levels: LevelArgs,
    #[command(flatten)]
    data: DataArgs,
    #[command(flatten)]
    model: ModelArgs,
}

/// What the command prints as JSON, once the page is written.
#[derive(Serialize)]
struct Receipt<'a> {
    series: &'a str,
    report: &'a str,
    model: &'a ModelSummary,
    warnings: &'a Warnings,
}

pub(crate) fn run(args: &Args, global: Global) -> Result<Exit> {
    let request = ReportRequest::new(args.model.one_model_or_auto()?)
        .horizon(args.horizon)
        .levels(&args.levels.level)
        .window(args.window)
        .refit_every(args.refit_every)
        .seed(global.seed);
    let input = &args.data.source.file;
    ensure!(args.out.as_os_str() != "-", "--out must name a file");
    check_paths(input, &[Some(&args.out)])?;
    let file_name = input.file_name().unwrap_or_default().to_string_lossy();
    let needs = Needs { single: Some("a report"), except: &args.model.input_columns(), saved: None };
    each_series(&args.data, global, needs, &|data| {
        let result = request.run_with(data, &Terminal)?;
        write(&args.out, page(&result, data.series(), &file_name)?.as_bytes())?;
        let path = args.out.display().to_string();
        let receipt = Receipt {
            series: &result.series,
            report: &path,
            model: &result.model,
            warnings: &result.warnings,
        };
        let mut answer = Answer::new(&receipt, vec![Sheet::new("", &[], [row!["wrote", path]])])?;
        answer.warnings = result.warnings.result;
        Ok(answer)
    })
}
