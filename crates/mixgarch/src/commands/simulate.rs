//! `mixgarch simulate`.

use std::fmt::Write;
use std::path::PathBuf;

use anyhow::Result;

use crate::args::{Format, Global};
use crate::input::saved_model;
use crate::output::print;

#[derive(Debug, clap::Args)]
#[group(skip)]
pub(crate) struct Args {
    /// The saved model; the returns carry on from its last day
    #[arg(long, value_name = "MODEL.json")]
    from: PathBuf,
    /// How many returns
    #[arg(long, default_value_t = 1000, value_parser = clap::value_parser!(u32).range(1..=5_000_000))]
    length: u32,
}

pub(crate) fn run(args: &Args, global: Global) -> Result<u8> {
    let returns = saved_model(&args.from)?
        .filter()
        .simulate(args.length as usize, &mut models::stream(global.seed, 0))?;
    let mut text = String::new();
    match global.format {
        Format::Json => writeln!(text, "{{\"returns\":{}}}", serde_json::to_string(&returns)?)?,
        Format::Table => writeln!(text, "return")
            .and_then(|()| returns.iter().try_for_each(|value| writeln!(text, "{value}")))?,
    }
    print(text.as_bytes()).map(|()| 0)
}
