//! The studies behind the manual's figures for the mixture solver.

mod intervals;
mod samples;
mod slopes;
pub(crate) mod speed;

use anyhow::Result;

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    /// Run only this study
    #[arg(long, value_parser = STUDIES.map(|(name, _)| name))]
    only: Option<String>,
}

type Study = fn() -> Result<mixgarch::sheet::Sheet>;

const STUDIES: [(&str, Study); 6] = [
    ("coverage", intervals::coverage),
    ("signs", intervals::false_signs),
    ("slopes", slopes::run),
    ("hard", speed::hard_cases),
    ("sizes", speed::sizes),
    ("race", speed::race),
];

pub(crate) fn run(args: &Args) -> Result<()> {
    for (name, study) in STUDIES {
        if args.only.as_deref().is_none_or(|only| only == name) {
            println!("{}", study()?.markdown());
        }
    }
    Ok(())
}
