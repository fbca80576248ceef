//! Estimating the built-in priors from folders of series.

pub(crate) mod estimate;
pub(crate) mod first_guess;

use std::path::PathBuf;

use anyhow::{Context, Result};
use models::garch_core::VARIANCE_NAMES;
use models::{Period, PriorTable};

use self::estimate::{of_law, of_recursion, with_measure};
use crate::data::{Sample, samples_in};

/// Each period, and the days whose returns are added up to make one of its returns.
const PERIODS: [(Period, usize); 3] = [(Period::Day, 1), (Period::Week, 5), (Period::Month, 21)];

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    /// A folder of CSV files of daily returns or prices
    #[arg(long, value_name = "DIR")]
    data: PathBuf,
    /// A folder of such files that also have a column `rv`, or an open, a high and a low
    #[arg(long, value_name = "DIR")]
    measures: Option<PathBuf>,
    /// The table to write. The built-in one is crates/models/src/prior/built_in.json
    #[arg(long, value_name = "FILE")]
    out: PathBuf,
}

pub(crate) fn run(args: &Args) -> Result<()> {
    let daily = samples_in(&args.data)?;
    let measured = args.measures.as_deref().map(samples_in).transpose()?.unwrap_or_default();
    let mut table = PriorTable::default();
    for (period, days) in PERIODS {
        let samples: Vec<Sample> = daily.iter().map(|sample| sample.summed(days)).collect();
        for &name in VARIANCE_NAMES {
            eprintln!("{period}: {name}");
            let plain = of_recursion(name, &samples).with_context(|| format!("{name}, by the {period}"))?;
            table.set_recursion(period, name, plain.to_belief());
            if period == Period::Day && !measured.is_empty() {
                table.set_measured_recursion(
                    period,
                    name,
                    with_measure(name, &plain, &measured)?.to_belief(),
                );
            }
        }
        for &name in dists::NAMES {
            if !dists::by_name(name)?.parameters().is_empty() {
                eprintln!("{period}: {name} shocks");
                table.set_law(period, name, of_law(name, &samples)?.to_belief());
            }
        }
    }
    std::fs::write(&args.out, table.to_json()).with_context(|| format!("cannot write {}", args.out.display()))
}
