//! `mixgarch simulate`.

use std::io::{self, Write};
use std::path::PathBuf;

use analysis::{SimulateRequest, SimulateResult};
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
    #[arg(long, default_value_t = 1000, value_parser = clap::value_parser!(u32).range(1..=series_io::MAX_ROWS as i64))]
    length: u32,
}

pub(crate) fn run(args: &Args, global: Global) -> Result<Exit> {
    global.start_threads()?;
    let model = saved_model(&args.from)?;
    let result = SimulateRequest::new(model).length(args.length as usize).seed(global.seed).run()?;
    match global.format {
        // There may be millions of returns, so the JSON is not indented.
        Format::Json => output::stream(|out| {
            serde_json::to_writer(&mut *out, &result)?;
            writeln!(out)
        })?,
        Format::Table | Format::Csv => {
            for note in tables::model::pool_notes(&result.model) {
                output::note(note);
            }
            output::stream(|out| write_csv(out, &result))?;
        }
    }
    for warning in &result.warnings {
        output::warning(warning);
    }
    Ok(Exit::Success)
}

/// A row takes at most 50 bytes, so the longest simulation is within the size of a file that can be read.
fn write_csv(out: &mut dyn Write, result: &SimulateResult) -> io::Result<()> {
    writeln!(out, "{}", if result.measure.is_empty() { "return" } else { "return,measure" })?;
    for (day, &value) in result.returns.iter().enumerate() {
        output::write_number(out, value)?;
        if let Some(&measure) = result.measure.get(day) {
            write!(out, ",")?;
            output::write_number(out, measure)?;
        }
        writeln!(out)?;
    }
    Ok(())
}
