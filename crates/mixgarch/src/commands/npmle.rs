//! `mixgarch npmle`.

use std::path::PathBuf;

use analysis::NpmleRequest;
use analysis::npmle_cnm::{Algorithm, Status};
use anyhow::{Context, Result};
use mixgarch::row;
use series_io::PlainTable;

use crate::answer::Answer;
use crate::args::{FileArgs, Global};
use crate::exit::Exit;
use crate::files::{check_paths, write};
use crate::input::{label, read_plain_table};
use crate::output::{Terminal, csv};
use crate::{records, tables};

#[derive(Debug, clap::Args)]
#[group(skip)]
pub(crate) struct Args {
    /// The law of an observation, given its own unknown point
    #[arg(long, default_value = "normal", value_parser = NpmleRequest::kernel_names())]
    kernel: String,
    /// The column of observations
    #[arg(long, value_name = "NAME")]
    column: Option<String>,
    /// How many times each row counts
    #[arg(long, value_name = "COLUMN")]
    weights: Option<String>,
    /// normal: the standard errors, or one number for all [default: 1]
    #[arg(long, value_name = "COLUMN")]
    std_errors: Option<String>,
    /// poisson: the exposures [default: 1]
    #[arg(long, value_name = "COLUMN")]
    exposure: Option<String>,
    /// binomial, logistic: the numbers of trials, or one number for all
    #[arg(long, value_name = "COLUMN")]
    trials: Option<String>,
    /// negative-binomial: the number of successes waited for
    #[arg(long)]
    size: Option<f64>,
    /// normal-scale: the floor on the scale [default: 0]
    #[arg(long, value_name = "X")]
    min_scale: Option<f64>,
    /// logistic: a covariate; repeatable
    #[arg(long, value_name = "COLUMN")]
    covariate: Vec<String>,
    /// logistic, common-variance: rows with the same label share a point
    #[arg(long, value_name = "COLUMN")]
    group: Option<String>,
    /// How structural parameters are estimated
    #[arg(long, default_value = "ms", value_parser = ["ms", "ap", "pl"])]
    algorithm: String,
    /// Allow at most this many support points
    #[arg(long, value_name = "N")]
    max_support: Option<usize>,
    /// Write each row's fitted log density and posterior mean
    #[arg(long, value_name = "OUT.csv")]
    series: Option<PathBuf>,
    #[command(flatten)]
    source: FileArgs,
}

impl Args {
    fn request(&self) -> NpmleRequest {
        let algorithm = match self.algorithm.as_str() {
            "ap" => Algorithm::Alternate,
            "pl" => Algorithm::Profile,
            _ => Algorithm::ModifySupport,
        };
        let mut request = NpmleRequest::new(&self.kernel)
            .column(self.column.as_deref())
            .weights(self.weights.as_deref())
            .std_errors(self.std_errors.as_deref())
            .exposure(self.exposure.as_deref())
            .trials(self.trials.as_deref())
            .size(self.size)
            .min_scale(self.min_scale)
            .group(self.group.as_deref())
            .algorithm(algorithm)
            .max_support(self.max_support)
            .each_row(self.series.is_some());
        for column in &self.covariate {
            request = request.covariate(column);
        }
        request
    }
}

pub(crate) fn run(args: &Args, global: Global) -> Result<Exit> {
    let request = args.request();
    request.check()?;
    check_paths(&args.source.file, &[args.series.as_deref()])?;
    let table = read_plain_table(&args.source)?;
    global.start_threads()?;
    solve(args, &request, &table, global).with_context(|| label(&args.source.file))
}

fn solve(args: &Args, request: &NpmleRequest, table: &PlainTable, global: Global) -> Result<Exit> {
    let result = request.run_with(table, &Terminal::default())?;
    if let Some(path) = &args.series {
        let header = row!["row", "value", "log_density", "posterior_mean"];
        let rows =
            result.rows.iter().map(|row| row![row.row, row.value, row.log_density, row.posterior_mean]);
        write(path, &csv(&header, rows)?)?;
    }
    Answer::new(&result, tables::npmle::sheets(&result), records::results::npmle(&result))?
        .print(global.format)?;
    Ok(Exit::failed_if(result.status == Status::Failed))
}
