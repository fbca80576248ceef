//! `mixgarch report`.

use std::path::PathBuf;

use analysis::{Basis, ModelSummary, ReportRequest, RiskResult, Warnings};
use anyhow::{Result, ensure};
use mixgarch::row;
use mixgarch::sheet::Sheet;
use serde::Serialize;

use crate::answer::Answer;
use crate::args::Global;
use crate::commands::risk::Question;
use crate::each_series::{Needs, each_series};
use crate::exit::Exit;
use crate::files::{check_paths, write};
use crate::records;
use crate::report::page::page;

#[derive(Debug, clap::Args)]
#[group(skip)]
pub(crate) struct Args {
    /// The page to write
    #[arg(long, default_value = "report.html")]
    out: PathBuf,
    #[command(flatten)]
    question: Question,
}

/// What the command prints as JSON, once the page is written.
#[derive(Serialize)]
struct Receipt<'a> {
    series: &'a str,
    #[serde(flatten)]
    basis: &'a Basis,
    report: &'a str,
    model: &'a ModelSummary,
    warnings: &'a Warnings,
}

pub(crate) fn run(args: &Args, global: Global) -> Result<Exit> {
    let request = ReportRequest::new(args.question.request(global)?);
    let input = &args.question.data.source.file;
    ensure!(args.out.as_os_str() != "-", "--out must name a file");
    check_paths(input, &[Some(&args.out)])?;
    let file_name = input.file_name().unwrap_or_default().to_string_lossy();
    let needs = Needs { single: Some("a report"), ..Needs::of(&args.question.model) };
    each_series(&args.question.data, global, &needs, &|data, observer| {
        let result = request.run_with(data, observer)?;
        write(&args.out, page(&result, data, &file_name)?.as_bytes())?;
        let path = args.out.display().to_string();
        let RiskResult { series, basis, model, warnings, .. } = &result.risk;
        let receipt = Receipt { series, basis, report: &path, model, warnings };
        let sheets = vec![Sheet::new("", &[], [row!["wrote", path]])];
        let mut answer = Answer::new(&receipt, sheets, records::results::report(series, basis, &path))?;
        answer.warnings.clone_from(&warnings.result);
        Ok(answer)
    })
}
