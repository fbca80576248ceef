//! `mixgarch compare`.

use analysis::CompareRequest;
use anyhow::Result;

use crate::answer::Answer;
use crate::args::{DataArgs, Global, ModelArgs, Schedule};
use crate::each_series::{Needs, each_series};
use crate::exit::Exit;
use crate::{records, tables};

#[derive(Debug, clap::Args)]
#[group(skip)]
pub(crate) struct Args {
    /// Also rank out of sample, with a window of this many days
    #[arg(long)]
    window: Option<usize>,
    #[command(flatten)]
    schedule: Schedule,
    #[command(flatten)]
    data: DataArgs,
    #[command(flatten)]
    model: ModelArgs,
}

pub(crate) fn run(args: &Args, global: Global) -> Result<Exit> {
    let request = CompareRequest::new(args.model.shared_options())
        .models(&args.model.model)
        .variances(&args.model.variance)
        .dists(&args.model.dist)
        .window(args.window)
        .refit_every(args.schedule.refit_every)
        .expanding(args.schedule.expanding)
        .levels(&args.schedule.levels.level)
        .seed(global.seed);
    request.check()?;
    let needs = Needs::of(&args.model);
    each_series(&args.data, global, &needs, &|data, observer| {
        let result = request.run_with(data, observer)?;
        let mut answer =
            Answer::new(&result, tables::compare::sheets(&result), records::results::compare(&result))?;
        answer.warnings = result.warnings.result;
        Ok(answer)
    })
}
