//! `mixgarch forecast`.

use std::path::PathBuf;

use analysis::ForecastRequest;
use anyhow::{Result, ensure};

use crate::answer::Answer;
use crate::args::{DataArgs, Global, LevelArgs, ModelArgs};
use crate::each_series::{Needs, each_series};
use crate::exit::Exit;
use crate::input::saved_model;
use crate::{records, tables};

#[derive(Debug, clap::Args)]
#[group(skip)]
pub(crate) struct Args {
    /// Use this saved model, unchanged; it carries on from its last date, so the file needs only the days since
    #[arg(long, value_name = "MODEL.json")]
    from: Option<PathBuf>,
    /// How many days ahead
    #[arg(long, default_value_t = 1)]
    horizon: usize,
    #[command(flatten)]
    levels: LevelArgs,
    /// How many paths to simulate for days after the first
    #[arg(long, default_value_t = 100_000)]
    paths: usize,
    /// Draw shocks from the residuals (filtered historical simulation)
    #[arg(long)]
    historical: bool,
    /// Add 90% intervals from this many bootstrap refits
    #[arg(long, value_name = "N", conflicts_with = "from")]
    bootstrap: Option<usize>,
    #[command(flatten)]
    data: DataArgs,
    #[command(flatten)]
    model: ModelArgs,
}

pub(crate) fn run(args: &Args, global: Global) -> Result<Exit> {
    let options = args.model.one_model()?;
    let Some(path) = &args.from else {
        return forecast_each(args, global, ForecastRequest::new(options), &Needs::of(&args.model));
    };
    ensure!(
        args.model == ModelArgs::default(),
        "--from runs a saved model unchanged: drop the model options, or drop --from"
    );
    let model = saved_model(path)?;
    let inputs: Vec<&str> =
        model.regressor_names().chain(model.measure().map(|measure| &measure.name[..])).collect();
    let needs = Needs { except: inputs, saved: model.source(), ..Needs::default() };
    forecast_each(args, global, ForecastRequest::from_saved(model.clone()), &needs)
}

fn forecast_each(args: &Args, global: Global, request: ForecastRequest, needs: &Needs<'_>) -> Result<Exit> {
    let request = request
        .horizon(args.horizon)
        .levels(&args.levels.level)
        .paths(args.paths)
        .historical(args.historical)
        .bootstrap(args.bootstrap)
        .seed(global.seed);
    each_series(&args.data, global, needs, &|data, observer| {
        let result = request.run_with(data, observer)?;
        let mut answer =
            Answer::new(&result, tables::forecast::sheets(&result), records::results::forecast(&result))?;
        answer.brief = tables::forecast::brief(&result);
        answer.brief_notes = tables::model::pool_notes(&result.model);
        answer.warnings = result.warnings.result;
        Ok(answer)
    })
}
