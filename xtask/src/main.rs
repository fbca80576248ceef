//! The project's own tools. Run `cargo xtask --help`.

mod auto;
mod calibration;
mod data;
mod mixtures;
mod package;
mod peers;
mod priors;
mod race;
mod reading;
mod recursions;
mod reliability;
mod repro;
mod risk;
mod scaling;
mod scores;
mod shell;
mod summary;
mod timing;

use anyhow::Result;
use clap::Parser;

#[derive(Debug, Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Rerun the papers' tables and figures
    Repro(repro::Args),
    /// Time arch, scivol and fGarch beside us
    Peers(data::Folder),
    /// Time the reader of files against pandas
    Reading(reading::Args),
    /// Time the whole of `risk` against one of arch's fits
    Risk(risk::Args),
    /// Time and memory by sample size, instruction set and thread count
    Scaling,
    /// Count failed fits and missed peaks
    Reliability(reliability::Args),
    /// Check the richer recursions on folders of series, or time them against arch
    Recursions(recursions::Args),
    /// Estimate the priors from folders of series
    Priors(priors::Args),
    /// Score the automatic model on series that it has not seen, or time it against arch
    Auto(auto::Args),
    /// Compare out-of-sample scores, and the tail guard's shares
    Scores(data::Folder),
    /// Check by simulation that VaR, intervals and tests have the rates that they claim
    Calibration(calibration::Args),
    /// Measure the mixture solver: its intervals, false signs, missed peaks, and time beside mixsqp
    Mixtures(mixtures::Args),
    /// Check that each crate works alone, from its package and from git
    Package,
    /// One measurement for `scaling`, in a process of its own
    #[command(hide = true)]
    Measure { model: String, len: usize },
    /// One kernel's fits, in a process of their own
    #[command(hide = true)]
    MeasureMixture { kernel: String, len: usize },
}

fn main() -> Result<()> {
    match Task::parse() {
        Task::Repro(args) => repro::run(&args),
        Task::Peers(folder) => peers::run(&folder),
        Task::Reading(args) => reading::run(&args),
        Task::Risk(args) => risk::run(&args),
        Task::Scaling => scaling::run(),
        Task::Reliability(args) => reliability::run(&args),
        Task::Recursions(args) => recursions::run(&args),
        Task::Priors(args) => priors::run(&args),
        Task::Auto(args) => auto::run(&args),
        Task::Scores(folder) => scores::run(&folder),
        Task::Calibration(args) => calibration::run(&args),
        Task::Mixtures(args) => mixtures::run(&args),
        Task::MeasureMixture { kernel, len } => mixtures::speed::measure(&kernel, len),
        Task::Package => package::run(),
        Task::Measure { model, len } => scaling::measure(&model, len),
    }
}
