//! Whether each figure has the rate that it claims: VaR, its intervals, and every printed test.

mod backtests;
mod fit_tests;
mod forecasts;

use std::path::PathBuf;

use anyhow::Result;
use clap::ValueEnum;
use mixgarch::sheet::Sheet;
use rayon::prelude::*;

/// Every test is judged at this level.
const SIZE: f64 = 0.05;
/// The sample sizes of the tables of tests.
const LENGTHS: [usize; 4] = [250, 1000, 5000, 20_000];

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    /// The studies to run [default: all]
    studies: Vec<Study>,
    /// A folder of price files, for the study of real series
    #[arg(long, value_name = "DIR")]
    panel: Option<PathBuf>,
    /// Only this law, in the study of laws; repeatable
    #[arg(long, value_name = "NAME")]
    law: Vec<String>,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum Study {
    /// The true rates at which VaR is exceeded, under skewed shocks
    Tails,
    /// How many backtests pass on real series
    Panel,
    /// How often the bootstrap's intervals hold the truth
    Intervals,
    /// Historical against parametric forecasts, for each family
    Agreement,
    /// The sizes of the backtests
    Backtests,
    /// The sizes of the tests of the gap between two forecasts
    Gaps,
    /// The sizes of the z tests and the diagnostics, under each law
    Laws,
    /// The sizes of the z tests where the usual errors fail
    HardCases,
    /// The sizes of the likelihood-ratio tests
    Ratios,
}

pub(crate) fn run(args: &Args) -> Result<()> {
    let studies = if args.studies.is_empty() { Study::value_variants() } else { &args.studies };
    for study in studies {
        let sheets: Vec<Sheet> = match (study, &args.panel) {
            (Study::Tails, _) => vec![forecasts::tails()?],
            (Study::Panel, Some(folder)) => vec![forecasts::panel(folder)?],
            (Study::Panel, None) => vec![Sheet::new("Real series: pass --panel DIR", &[], [])],
            (Study::Intervals, _) => vec![forecasts::intervals()?],
            (Study::Agreement, _) => vec![forecasts::agreement()?],
            (Study::Backtests, _) => vec![backtests::sizes()?],
            (Study::Gaps, _) => vec![backtests::gaps()?],
            (Study::Laws, _) => fit_tests::laws(&args.law)?,
            (Study::HardCases, _) => vec![fit_tests::hard_cases()?],
            (Study::Ratios, _) => vec![fit_tests::ratios()?],
        };
        for sheet in sheets.iter() {
            println!("{}", sheet.markdown());
        }
    }
    Ok(())
}

/// The mean of each figure over this many trials, which are numbered from 0.
fn averages(trials: usize, trial: impl Fn(u64) -> Result<Vec<f64>> + Sync) -> Result<Vec<f64>> {
    let all = (0..trials as u64).into_par_iter().map(&trial).collect::<Result<Vec<_>>>()?;
    Ok((0..all[0].len()).map(|i| crate::mean(all.iter().map(|figures| figures[i]))).collect())
}

/// 1 for a rejection. A test that is withheld rejects nothing.
fn rejects(p_value: Option<f64>) -> f64 {
    f64::from(p_value.is_some_and(|p| p < SIZE))
}

fn percent(share: f64) -> String {
    format!("{:.1}", 100.0 * share)
}
