//! `mixgarch coverage`.

use analysis::CoverageRequest;
use anyhow::{Context, Result, ensure};
use models::Level;

use crate::answer::Answer;
use crate::args::{DataArgs, Global, position};
use crate::each_series::{Needs, each_series};
use crate::exit::Exit;
use crate::tables::cells::{basis_brief, basis_sheet};
use crate::{records, tables};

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
    /// Each VaR is for the return over this many rows, up to its own; the tests allow for the overlap
    #[arg(long, default_value_t = 1)]
    horizon: usize,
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
        Ok(request.position(position(&self.position)).horizon(self.horizon))
    }
}

pub(crate) fn run(args: &Args, global: Global) -> Result<Exit> {
    let request = args.request()?;
    let var_columns: Vec<&str> = args.var_column.iter().map(String::as_str).collect();
    let needs = Needs { except: var_columns, ..Needs::default() };
    each_series(&args.data, global, &needs, &|data, _| {
        let result = request.run(data)?;
        let sheets =
            [vec![basis_sheet(&result.basis)], tables::coverage::sheets(&result.coverage, &result.basis)]
                .concat();
        let mut answer = Answer::new(&result, sheets, records::results::coverage(&result, &args.var_column))?;
        answer.brief = [basis_brief(&result.basis), tables::coverage::brief(&result.coverage)].concat();
        answer.warnings = result.warnings.result;
        Ok(answer)
    })
}
