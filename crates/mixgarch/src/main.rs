//! The `mixgarch` command: arguments in, tables and JSON out.
//!
//! The `analysis` crate computes every result. Each file of `commands` turns its arguments into a request, and
//! shows the result as JSON, as CSV `records`, as `tables` or as the `report` page.

mod answer;
mod args;
mod cli;
mod commands;
mod each_series;
mod exit;
mod files;
mod input;
mod mixture_plot;
mod output;
mod progress;
mod records;
mod report;
mod several;
mod tables;

use std::process::ExitCode;

use anyhow::Result;
use clap::CommandFactory;

use crate::cli::{Cli, Command};
use crate::exit::Exit;

fn run(Cli { command, global }: Cli) -> Result<Exit> {
    match command {
        Command::Risk(args) => commands::risk::run(&args, global),
        Command::Fit(args) => commands::fit::run(&args, global),
        Command::Forecast(args) => commands::forecast::run(&args, global),
        Command::Backtest(args) => commands::backtest::run(&args, global),
        Command::Coverage(args) => commands::coverage::run(&args, global),
        Command::Compare(args) => commands::compare::run(&args, global),
        Command::Simulate(args) => commands::simulate::run(&args, global),
        Command::Report(args) => commands::report::run(&args, global),
        Command::Returns(args) => commands::returns::run(&args, global),
        Command::Npmle(args) => commands::npmle::run(&args, global),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "mixgarch", &mut script);
            output::print(&script)?;
            Ok(Exit::Success)
        }
    }
}

fn main() -> ExitCode {
    match run(Cli::from_command_line()) {
        Ok(exit) => exit.into(),
        Err(error) => {
            output::error(&error);
            Exit::after(&error).into()
        }
    }
}
