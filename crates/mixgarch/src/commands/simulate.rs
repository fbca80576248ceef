//! `mixgarch simulate`.

use std::fmt::Write;
use std::path::PathBuf;

use anyhow::Result;

use super::members::{model_json, pool_notes};
use crate::args::{Format, Global};
use crate::input::saved_model;
use crate::output::{print, tell};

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
    let model = saved_model(&args.from)?;
    let length = args.length as usize;
    let mut filter = model.filter();
    let assumed = filter.assumed_regressors(length);
    let warnings: Vec<String> = model.warnings().iter().chain(&assumed).map(ToString::to_string).collect();
    let returns = filter.simulate(length, &mut models::stream(global.seed, 0))?;
    let mut text = String::new();
    match global.format {
        Format::Json => {
            let returns = serde_json::to_string(&returns)?;
            let warnings = serde_json::to_string(&warnings)?;
            writeln!(
                text,
                "{{\"returns\":{returns},\"model\":{},\"warnings\":{warnings}}}",
                model_json(&model)
            )?;
        }
        Format::Table => {
            for note in pool_notes(&model).iter() {
                tell("note", note);
            }
            writeln!(text, "return")?;
            for value in returns.iter() {
                writeln!(text, "{value}")?;
            }
        }
    }
    print(text.as_bytes())?;
    for warning in warnings.iter() {
        tell("warning", warning);
    }
    Ok(0)
}
