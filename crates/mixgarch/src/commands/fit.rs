//! `mixgarch fit`.

use std::path::PathBuf;

use analysis::{Data, FitRequest, FitResult};
use anyhow::Result;
use mixgarch::row;
use models::Status;

use crate::answer::Answer;
use crate::args::{DataArgs, Global, ModelArgs};
use crate::each_series::{Needs, each_series};
use crate::exit::Exit;
use crate::files::{check_paths, write};
use crate::output::{csv, day_heading};
use crate::{records, tables};

#[derive(Debug, clap::Args)]
#[group(skip)]
pub(crate) struct Args {
    /// Save the fitted model
    #[arg(long, value_name = "MODEL.json")]
    save: Option<PathBuf>,
    /// Write each day's mean, volatility and standardised residual, and any regime's probabilities
    #[arg(long, value_name = "OUT.csv")]
    series: Option<PathBuf>,
    /// Also sample the posterior, with four chains of this many draws
    #[arg(long, value_name = "DRAWS", num_args = 0..=1, default_missing_value = "2000")]
    mcmc: Option<usize>,
    /// Test normal shocks against the NLN mixture, with this many replicates if it needs them
    #[arg(long, value_name = "N", num_args = 0..=1, default_missing_value = "199")]
    mixture_test: Option<usize>,
    #[command(flatten)]
    data: DataArgs,
    #[command(flatten)]
    model: ModelArgs,
}

impl Args {
    /// The first option given that writes a file.
    fn file_option(&self) -> Option<&'static str> {
        if self.save.is_some() {
            Some("--save")
        } else if self.series.is_some() {
            Some("--series")
        } else {
            None
        }
    }

    fn write_files(&self, result: &FitResult, data: &Data<'_>) -> Result<()> {
        if let Some(path) = &self.save {
            write(path, result.to_model().to_json().as_bytes())?;
        }
        if let Some(path) = &self.series {
            write(path, &days_csv(result, data)?)?;
        }
        Ok(())
    }
}

pub(crate) fn run(args: &Args, global: Global) -> Result<Exit> {
    let request = FitRequest::new(args.model.one_model()?)
        .mcmc(args.mcmc)
        .mixture_test(args.mixture_test)
        .seed(global.seed);
    check_paths(&args.data.source.file, &[args.save.as_deref(), args.series.as_deref()])?;
    let needs = Needs { single: args.file_option(), ..Needs::of(&args.model) };
    each_series(&args.data, global, &needs, &|data, _| {
        let mut result = request.run(data)?;
        let failed = result.status == Status::Failed;
        if !failed {
            args.write_files(&result, data)?;
        } else if args.file_option().is_some() {
            result.warnings.result.push("no file was written, since the fit failed".into());
        }
        let mut answer = Answer::new(&result, tables::fit::sheets(&result), records::results::fit(&result))?;
        answer.brief = tables::fit::brief(&result);
        answer.brief_notes = tables::model::pool_notes(&result.model);
        answer.warnings = result.warnings.result;
        answer.failed = failed;
        Ok(answer)
    })
}

/// Each day's figures under the lead, then under each of its components, and then under the pool.
fn days_csv(result: &FitResult, data: &Data<'_>) -> Result<Vec<u8>> {
    let days = result.fit().series();
    let returns = &data.series().values;
    let first = returns.len() - result.observations;
    let mut header = row![day_heading(data), "return", "mean", "volatility", "standardized_residual"];
    let mut columns =
        vec![&returns[first..], days.means(), days.volatilities(), days.standardized_residuals()];
    if days.posteriors().len() > 1 {
        for (place, (variances, posteriors)) in
            days.component_variances().iter().zip(days.posteriors()).enumerate()
        {
            let component = format!("c{}", place + 1);
            header.extend([format!("{component}.variance"), format!("{component}.posterior")]);
            columns.extend([variances.as_slice(), posteriors.as_slice()]);
            if result.regimes.is_some() {
                header.extend([format!("{component}.filtered"), format!("{component}.smoothed")]);
                columns.extend([posteriors.as_slice(), days.smoothed()[place].as_slice()]);
            }
        }
    }
    if result.model.is_pool() {
        let pooled = days.pooled();
        header.extend(row!["pool.mean", "pool.volatility", "pool.standardized_residual"]);
        columns.extend([pooled.means(), pooled.volatilities(), pooled.standardized_residuals()]);
    }
    let cells = |day: usize| {
        let mut cells = vec![data.day_label(first + day)];
        cells.extend(columns.iter().map(|column| column[day].to_string()));
        cells
    };
    csv(&header, (0..result.observations).map(cells))
}
