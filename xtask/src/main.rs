//! The project's own tools. Run `cargo xtask --help`.

mod calibration;
mod data;
mod package;
mod peers;
mod reliability;
mod repro;
mod scaling;
mod scores;

use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use clap::Parser;

#[derive(Debug, Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Rerun the papers' tables and figures
    Repro(repro::Args),
    /// Time arch, scivol, fGarch and mixsqp beside us
    Peers(data::Folder),
    /// Time and memory by sample size, instruction set and thread count
    Scaling,
    /// Count failed fits and missed peaks
    Reliability(reliability::Args),
    /// Compare out-of-sample scores, and the tail guard's shares
    Scores(data::Folder),
    /// Check by simulation that VaR, intervals and tests have the rates that they claim
    Calibration(calibration::Args),
    /// Check that each crate works alone, from its package and from git
    Package,
    /// One measurement for `scaling`, in a process of its own
    #[command(hide = true)]
    Measure { model: String, len: usize },
}

fn main() -> Result<()> {
    match Task::parse() {
        Task::Repro(args) => repro::run(&args),
        Task::Peers(folder) => peers::run(&folder),
        Task::Scaling => scaling::run(),
        Task::Reliability(args) => reliability::run(&args),
        Task::Scores(folder) => scores::run(&folder),
        Task::Calibration(args) => calibration::run(&args),
        Task::Package => package::run(),
        Task::Measure { model, len } => scaling::measure(&model, len),
    }
}

fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().map(Path::to_path_buf).unwrap_or_default()
}

/// Runs a command, and gives what it printed.
fn output(command: &mut Command) -> Result<String> {
    let output = command.output().with_context(|| format!("cannot run {command:?}"))?;
    ensure!(output.status.success(), "{command:?} failed:\n{}", String::from_utf8_lossy(&output.stderr));
    Ok(String::from_utf8(output.stdout)?)
}

/// The seconds that the fastest of some runs took, and the last result.
fn fastest<T>(runs: usize, mut work: impl FnMut() -> T) -> (f64, T) {
    let mut run = || {
        let start = Instant::now();
        let result = work();
        (start.elapsed().as_secs_f64(), result)
    };
    let first = run();
    (1..runs).map(|_| run()).fold(first, |best, next| (best.0.min(next.0), next.1))
}

fn on_threads<T: Send>(threads: usize, work: impl FnOnce() -> T + Send) -> Result<T> {
    Ok(rayon::ThreadPoolBuilder::new().num_threads(threads).build()?.install(work))
}

fn mean(values: impl IntoIterator<Item = f64>) -> f64 {
    let (sum, count) = values.into_iter().fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
    sum / count
}

fn quantile(values: impl IntoIterator<Item = f64>, p: f64) -> f64 {
    let mut values: Vec<f64> = values.into_iter().collect();
    values.sort_by(f64::total_cmp);
    let place = p * (values.len().max(1) - 1) as f64;
    mean([place.floor(), place.ceil()].map(|at| values.get(at as usize).copied().unwrap_or(f64::NAN)))
}
