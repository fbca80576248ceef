//! The reader's time against that of `pandas.read_csv`, on one thread.

use std::fmt::Write;
use std::fs::File;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use mixgarch::row;
use mixgarch::sheet::Sheet;
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use series_io::{Options, Table};

use crate::peers::{install_python, run_python};
use crate::shell::root;
use crate::timing::fastest;

/// In a round, each side's time is the best of this many, as in `benches/reading.py`.
const RUNS: usize = 7;
/// The two sides take turns this many times, since a shared machine's speed changes from second to second.
const ROUNDS: usize = 5;
/// The series and the days of the files that are made up, and whether their dates have the day first.
const SHAPES: [(usize, usize, bool); 3] = [(30, 5500, false), (30, 5500, true), (500, 2500, false)];

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    /// More wide CSV files to time, each with its dates first
    files: Vec<PathBuf>,
}

pub(crate) fn run(args: &Args) -> Result<()> {
    install_python()?;
    let mut files = Vec::new();
    for (series, days, is_day_first) in SHAPES {
        let order = if is_day_first { "dmy" } else { "iso" };
        let path = root().join(format!("target/{series}-by-{days}-{order}.csv"));
        std::fs::write(&path, prices(series, days, is_day_first)?)?;
        files.push(path);
    }
    files.extend_from_slice(&args.files);

    let headings = [
        "file",
        "columns",
        "pandas, ms",
        "to numbers, ms",
        "times as fast",
        "to returns, ms",
        "times as fast",
    ];
    let mut sheet = Sheet::new("", &headings, []);
    for path in files {
        for (columns, Times { pandas, numbers, returns }) in ["one", "all"].into_iter().zip(race(&path)?) {
            sheet.rows.push(row![
                path.file_stem().context("no name")?.display(),
                columns,
                format!("{:.1}", 1e3 * pandas),
                format!("{:.1}", 1e3 * numbers),
                format!("{:.2}", pandas / numbers),
                format!("{:.1}", 1e3 * returns),
                format!("{:.2}", pandas / returns)
            ]);
        }
    }
    print!("{}", sheet.markdown());
    Ok(())
}

/// The best times, in seconds.
#[derive(Clone, Copy)]
struct Times {
    pandas: f64,
    /// From the file to dates and numbers, which is what pandas does but for the dates.
    numbers: f64,
    /// From the file to checked returns.
    returns: f64,
}

/// The times for one column, and for all.
fn race(path: &Path) -> Result<[Times; 2]> {
    let mut best = [Times { pandas: f64::INFINITY, numbers: f64::INFINITY, returns: f64::INFINITY }; 2];
    for _ in 0..ROUNDS {
        let printed = run_python("reading.py", &path.display().to_string())?;
        for ((best, takes_all), pandas) in best.iter_mut().zip([false, true]).zip(printed.split_whitespace())
        {
            best.pandas = best.pandas.min(pandas.parse()?);
            best.numbers = best.numbers.min(time(path, takes_all, Table::numbers)?);
            best.returns = best.returns.min(time(path, takes_all, Table::returns)?);
        }
    }
    Ok(best)
}

/// The best time to open the file and `take` its last column, or all.
fn time<T>(
    path: &Path,
    takes_all: bool,
    take: fn(&Table, usize) -> Result<T, series_io::Error>,
) -> Result<f64> {
    let (seconds, outcome) = fastest(RUNS, || -> Result<()> {
        let table = Table::from_reader(File::open(path)?, &Options::new())?;
        let columns = table.series_columns();
        for &column in columns.iter().rev().take(if takes_all { columns.len() } else { 1 }) {
            std::hint::black_box(take(&table, column)?);
        }
        Ok(())
    });
    outcome.map(|()| seconds)
}

/// Random walks, on the first 28 days of each month.
fn prices(series: usize, days: usize, is_day_first: bool) -> Result<String> {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
    let mut text: String = (0..series).fold("Date".into(), |header, number| format!("{header},S{number}"));
    let mut prices = vec![100.0; series];
    for t in 0..days {
        let (year, month, day) = (2000 + t / (12 * 28), 1 + t / 28 % 12, 1 + t % 28);
        if is_day_first {
            write!(text, "\n{day:02}/{month:02}/{year}")?;
        } else {
            write!(text, "\n{year}-{month:02}-{day:02}")?;
        }
        for price in &mut prices {
            *price *= 1.0 + rng.random_range(-0.02..0.02);
            write!(text, ",{price:.4}")?;
        }
    }
    Ok(text)
}
