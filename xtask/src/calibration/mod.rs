//! Whether each figure has the rate that it claims: VaR, its intervals, and every printed test.

mod backtests;
mod fit_tests;
mod forecasts;
mod rates;

use std::path::PathBuf;

use anyhow::Result;
use clap::ValueEnum;
use mixgarch::sheet::Sheet;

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
        for sheet in &sheets {
            println!("{}", sheet.markdown());
        }
    }
    Ok(())
}
