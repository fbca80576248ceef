//! The `mixgarch` command: arguments in, tables and JSON out.

mod args;
mod commands;
mod input;
mod output;
mod report;
mod resume;
mod spec;

use std::process::ExitCode;

use args::{Cli, Command};
use clap::{CommandFactory, Parser};

fn run(Cli { command, global }: Cli) -> anyhow::Result<u8> {
    rayon::ThreadPoolBuilder::new()
        .num_threads(global.threads.map_or(0, usize::from))
        .use_current_thread()
        .build_global()?;
    match command {
        Command::Fit(args) => commands::fit::run(&args, global),
        Command::Forecast(args) => commands::forecast::run(&args, global),
        Command::Backtest(args) => commands::backtest::run(&args, global),
        Command::Coverage(args) => commands::coverage::run(&args, global),
        Command::Compare(args) => commands::compare::run(&args, global),
        Command::Simulate(args) => commands::simulate::run(&args, global),
        Command::Report(args) => report::run(&args, global),
        Command::Returns(args) => commands::returns::run(&args, global),
        Command::Npmle(args) => commands::npmle::run(&args, global),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "mixgarch", &mut script);
            output::print(&script).map(|()| 0)
        }
    }
}

fn main() -> ExitCode {
    ExitCode::from(run(Cli::parse()).unwrap_or_else(|error| {
        output::tell("error", format!("{error:#}"));
        commands::exit_status(&error)
    }))
}
