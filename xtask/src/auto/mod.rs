//! The study of the automatic model.
//!
//! The series are split by their places in alphabetical order. The first, the third and so on chose the recursions and
//! every setting, and give the priors here. The others are held out, and every figure comes from them.

mod ablations;
mod horizon;
mod periods;
mod populations;
mod scoring;
mod tables;
mod wrong_priors;

use std::path::PathBuf;

use anyhow::Result;
use models::{Auto, Period, Prior, PriorTable};

use self::populations::{POOL, estimate_each, table_of};
use crate::data::{Sample, samples_in};
use crate::priors::estimate::{Population, with_measure};
use crate::race::{Runner, race_arch};

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
enum Part {
    Classes,
    Ablations,
    Measures,
    ShortWindows,
    TenDays,
    Periods,
    WrongPriors,
}

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    /// A folder of CSV files of daily series, each named CLASS-NAME.csv
    #[arg(long, value_name = "DIR")]
    data: PathBuf,
    /// A folder of such files that also have a column `rv`, or an open, a high and a low
    #[arg(long, value_name = "DIR")]
    measures: Option<PathBuf>,
    /// Only these parts of the study
    #[arg(long, value_delimiter = ',')]
    only: Vec<Part>,
    /// Score the half that gives the priors, to try a change without looking at the held-out half
    #[arg(long)]
    choosing: bool,
    /// Time whole series against arch, in place of the study
    #[arg(long)]
    race: bool,
}

/// The choosing half, and the half to score.
fn halves(samples: &[Sample], args: &Args) -> [Vec<Sample>; 2] {
    [0, usize::from(!args.choosing)].map(|first| samples.iter().skip(first).step_by(2).cloned().collect())
}

pub(crate) fn run(args: &Args) -> Result<()> {
    let panel = samples_in(&args.data)?;
    if args.race {
        let fit = Box::new(|returns: &[f64]| Auto::new().fit(returns));
        return race_arch(&[Runner { name: "auto", rival: "garch", fit }], &panel);
    }
    let wants = |part: Part| args.only.is_empty() || args.only.contains(&part);
    let [choosing, scored] = halves(&panel, args);
    let populations = estimate_each(&POOL, &choosing)?;
    let mut table = table_of(&populations, Period::Day, Population::clone);
    let auto_with = |table: &PriorTable| Auto::new().prior(Prior::from_table(table.clone(), Period::Day));
    let auto = auto_with(&table);

    if wants(Part::Classes) {
        tables::by_class(&auto, &scored, scoring::WINDOW)?;
    }
    if wants(Part::Ablations) {
        ablations::run(&populations, &auto, &choosing, &scored)?;
    }
    if let Some(folder) = args.measures.as_ref().filter(|_| wants(Part::Measures)) {
        let [choosing, scored] = halves(&samples_in(folder)?, args);
        for (name, plain) in &populations {
            table.set_measured_recursion(
                Period::Day,
                name,
                with_measure(name, plain, &choosing)?.to_belief(),
            );
        }
        tables::of_measures(&auto_with(&table), &scored)?;
    }
    if wants(Part::ShortWindows) {
        tables::by_class(&auto, &scored, scoring::SHORT_WINDOW)?;
    }
    if wants(Part::TenDays) {
        horizon::run(&auto, &scored)?;
    }
    if wants(Part::Periods) {
        periods::run(&auto, &choosing, &scored)?;
    }
    if wants(Part::WrongPriors) {
        wrong_priors::run(&auto)?;
    }
    Ok(())
}
