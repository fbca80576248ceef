//! The time of `risk`, from the file to the answer, counted in arch's GARCH-t fits of the same series.

use std::fs::File;
use std::path::{Path, PathBuf};

use analysis::{Data, ModelOptions, RiskRequest};
use anyhow::{Context, Result};
use mixgarch::row;
use mixgarch::sheet::Sheet;
use series_io::{Options, Table};

use crate::peers::{install_python, run_python};
use crate::shell::root;
use crate::timing::{fastest, on_threads};

/// Each side's time is the best of this many, as in `benches/garch_t.py`.
const RUNS: usize = 3;

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    /// More files to time, each with one series
    files: Vec<PathBuf>,
}

pub(crate) fn run(args: &Args) -> Result<()> {
    install_python()?;
    let mut files = vec![root().join("fixtures/sp500-1999-2018.csv")];
    files.extend_from_slice(&args.files);

    let mut sheet = Sheet::new("", &["file", "arch, s", "one thread, in fits", "two threads, in fits"], []);
    let mut totals = [0.0; 3];
    for path in &files {
        let time = |threads: usize| -> Result<(f64, Vec<f64>)> {
            let (seconds, returns) = on_threads(threads, || fastest(RUNS, || answer(path)))?;
            Ok((seconds, returns?))
        };
        let ((alone, returns), (in_pairs, _)) = (time(1)?, time(2)?);
        let line: String = returns.iter().map(|value| format!("{value} ")).collect();
        let times = [run_python("garch_t.py", &line)?.trim().parse()?, alone, in_pairs];
        sheet.rows.push(cells(&path.file_stem().context("no name")?.to_string_lossy(), times));
        for (total, seconds) in totals.iter_mut().zip(times) {
            *total += seconds;
        }
    }
    sheet.rows.push(cells("all", totals));
    print!("{}", sheet.markdown());
    Ok(())
}

fn cells(name: &str, [arch, alone, in_pairs]: [f64; 3]) -> Vec<String> {
    row![name, format!("{arch:.3}"), format!("{:.1}", alone / arch), format!("{:.1}", in_pairs / arch)]
}

/// Does what the command does, and gives the returns.
fn answer(path: &Path) -> Result<Vec<f64>> {
    let table = Table::from_reader(File::open(path)?, &Options::new())?;
    let data = Data::read(&table, table.main_column()?)?;
    std::hint::black_box(RiskRequest::new(ModelOptions::new().model("auto")).run(&data)?);
    Ok(data.series().values.clone())
}
