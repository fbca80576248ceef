//! `mixgarch risk`.

use analysis::RiskRequest;
use anyhow::Result;
use models::Level;

use crate::answer::Answer;
use crate::args::{DataArgs, Global, ModelArgs, amount, level, position};
use crate::each_series::{Needs, each_series};
use crate::exit::Exit;
use crate::{records, tables};

// The options of `risk`, which `report` has too. A doc comment here would become each command's description.
#[derive(Debug, clap::Args)]
pub(crate) struct Question {
    /// The position's worth, in money
    #[arg(long, value_name = "MONEY", value_parser = amount, allow_negative_numbers = true)]
    value: Option<f64>,
    /// In place of --value: the units held, or the money made when the price or the level rises by 1
    #[arg(long, value_name = "N", value_parser = amount, allow_negative_numbers = true)]
    quantity: Option<f64>,
    /// The side that comes first; the other is shown too
    #[arg(long, default_value = "long", value_parser = ["long", "short"])]
    position: String,
    /// How many periods the position is held for
    #[arg(long, value_delimiter = ',', default_value = "1,10")]
    horizon: Vec<usize>,
    /// Tail probabilities; 0.99, 99% and 1% all mean 0.01
    #[arg(long, value_delimiter = ',', default_value = "0.01,0.025", value_parser = level)]
    level: Vec<Level>,
    /// The backtest's window [default: 1000, or half of a shorter series]
    #[arg(long)]
    window: Option<usize>,
    /// The backtest refits every so many periods [default: 20, or enough for 16 refits]
    #[arg(long, value_name = "N")]
    refit_every: Option<usize>,
    #[command(flatten)]
    pub(super) data: DataArgs,
    #[command(flatten)]
    pub(super) model: ModelArgs,
}

impl Question {
    pub(super) fn request(&self, global: Global) -> Result<RiskRequest> {
        let request = RiskRequest::new(self.model.one_model_or_auto()?)
            .value(self.value)
            .quantity(self.quantity)
            .position(position(&self.position))
            .horizons(&self.horizon)
            .levels(&self.level)
            .window(self.window)
            .refit_every(self.refit_every)
            .seed(global.seed);
        request.check()?;
        Ok(request)
    }
}

pub(crate) fn run(args: &Question, global: Global) -> Result<Exit> {
    let request = args.request(global)?;
    each_series(&args.data, global, &Needs::of(&args.model), &|data, observer| {
        let result = request.run_with(data, observer)?;
        let mut answer =
            Answer::new(&result, tables::risk::sheets(&result), records::results::risk(&result))?;
        answer.brief = tables::risk::brief(&result);
        answer.brief_title = tables::risk::brief_title(&result);
        answer.warnings = result.warnings.result;
        Ok(answer)
    })
}
