//! `mixgarch coverage`.

use analysis::CoverageRequest;
use anyhow::{Context, Result, ensure};
use models::{Level, Position};

use crate::answer::Answer;
use crate::args::{DataArgs, Global};
use crate::each_series::{Needs, each_series};
use crate::exit::Exit;
use crate::tables;

#[derive(Debug, clap::Args)]
#[group(skip)]
pub(crate) struct Args {
    /// The column of VaR for each row's return, positive for a loss; repeatable
    #[arg(long, value_name = "NAME", required = true)]
    var_column: Vec<String>,
    /// The tail probability of each VaR column; 0.99, 99% and 1% all mean 0.01
    #[arg(long, value_delimiter = ',', default_value = "0.01", value_parser = crate::args::level)]
    level: Vec<Level>,
    /// The side that the VaR is for
    #[arg(long, default_value = "long", value_parser = ["long", "short"])]
    position: String,
    #[command(flatten)]
    data: DataArgs,
}

impl Args {
    fn request(&self) -> Result<CoverageRequest> {
        ensure!(self.level.len() == self.var_column.len(), "give one --level for each --var-column");
        let mut columns = self.var_column.iter().zip(&self.level);
        let (name, &level) = columns.next().context("give a --var-column")?;
        let mut request = CoverageRequest::new(name, level);
        for (name, &level) in columns {
            request = request.var_column(name, level);
        }
        Ok(request.position(if self.position == "long" { Position::Long } else { Position::Short }))
    }
}

pub(crate) fn run(args: &Args, global: Global) -> Result<Exit> {
    let request = args.request()?;
    let var_columns: Vec<&str> = args.var_column.iter().map(String::as_str).collect();
    let needs = Needs { except: &var_columns, ..Needs::default() };
    each_series(&args.data, global, needs, &|data| {
        let result = request.run(data)?;
        let mut answer = Answer::new(&result, vec![tables::coverage::sheet(&result.coverage)])?;
        answer.brief = tables::coverage::brief(&result.coverage);
        answer.warnings = result.warnings.result;
        Ok(answer)
    })
}
