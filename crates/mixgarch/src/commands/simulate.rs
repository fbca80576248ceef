//! `mixgarch simulate`.

use std::fmt::Write;
use std::path::PathBuf;

use analysis::SimulateRequest;
use anyhow::Result;

use crate::args::{Format, Global};
use crate::exit::Exit;
use crate::input::saved_model;
use crate::{output, tables};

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

pub(crate) fn run(args: &Args, global: Global) -> Result<Exit> {
    let model = saved_model(&args.from)?;
    let result = SimulateRequest::new(model).length(args.length as usize).seed(global.seed).run()?;
    let mut text = String::new();
    match global.format {
        // There may be millions of returns, so the JSON is not indented.
        Format::Json => text = serde_json::to_string(&result)? + "\n",
        Format::Table => {
            for note in tables::model::pool_notes(&result.model) {
                output::note(note);
            }
            writeln!(text, "{}", if result.measure.is_empty() { "return" } else { "return,measure" })?;
            for (day, value) in result.returns.iter().enumerate() {
                match result.measure.get(day) {
                    Some(measure) => writeln!(text, "{value},{measure}")?,
                    None => writeln!(text, "{value}")?,
                }
            }
        }
    }
    output::print(text.as_bytes())?;
    for warning in &result.warnings {
        output::warning(warning);
    }
    Ok(Exit::Success)
}
