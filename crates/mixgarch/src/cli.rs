//! The commands, as the command line names them.

use std::ffi::OsString;

use clap::{Parser, Subcommand};

use crate::args::Global;
use crate::commands;

/// Volatility, value at risk and backtests from a file of prices or returns.
#[derive(Debug, Parser)]
#[command(
    name = "mixgarch",
    version,
    max_term_width = 110,
    after_help = concat!(
        "Examples:\n",
        "  mixgarch risk prices.csv --value 1000000\n",
        "  mixgarch report prices.csv --out report.html\n",
        "  mixgarch fit prices.csv --variance gjr --dist skew-t\n\n",
        "Exit status: 0 for a result, 1 if a fit failed, 2 for bad input or usage.",
    )
)]
pub(crate) struct Cli {
    #[command(subcommand)]
    pub(crate) command: Command,
    #[command(flatten)]
    pub(crate) global: Global,
}

/// The options whose value may be left out.
const VALUE_IS_OPTIONAL: [&str; 2] = ["--mcmc", "--mixture-test"];

impl Cli {
    /// Reads the arguments, or else says what is wrong with them and exits.
    pub(crate) fn from_command_line() -> Cli {
        let words: Vec<OsString> = std::env::args_os().collect();
        Cli::try_parse_from(&words).unwrap_or_else(|error| {
            // In `--mcmc FILE` the file was taken for the option's value, which it cannot be if the option comes last.
            let has_no_value = |place: usize| {
                let is_count =
                    |next: &OsString| next.to_str().is_some_and(|next| next.parse::<usize>().is_ok());
                VALUE_IS_OPTIONAL.iter().any(|option| words[place] == *option)
                    && !words.get(place + 1).is_some_and(is_count)
            };
            let (options, others): (Vec<usize>, Vec<usize>) =
                (0..words.len()).partition(|&place| has_no_value(place));
            Cli::try_parse_from(others.iter().chain(&options).map(|&place| &words[place]))
                .unwrap_or_else(|_| error.exit())
        })
    }
}

#[derive(Debug, Subcommand)]
pub(crate) enum Command {
    /// Say how much a position can lose, in percent and in money
    #[command(
        after_help = concat!(
            "Examples:\n",
            "  mixgarch risk prices.csv --value 1000000\n",
            "  mixgarch risk prices.csv --value 1000000 --until 2020-02-21\n",
            "  mixgarch risk stocks.csv --weights AAPL=0.7,MSFT=0.5,SPY=-0.2 --value 1e6\n",
            "  mixgarch risk yields.csv --input changes --quantity 85000 --position short",
        )
    )]
    Risk(commands::risk::Question),
    /// Estimate a model
    #[command(
        after_help = concat!(
            "Examples:\n",
            "  mixgarch fit prices.csv\n",
            "  mixgarch fit prices.csv --model mt-garch --save model.json\n",
            "  mixgarch fit stocks.csv --all-columns --dist t --format json",
        )
    )]
    Fit(commands::fit::Args),
    /// Forecast the mean, volatility, VaR and ES
    #[command(
        after_help = concat!(
            "Examples:\n",
            "  mixgarch forecast prices.csv --horizon 10 --level 0.01\n",
            "  mixgarch forecast prices.csv --from model.json\n",
            "  mixgarch forecast prices.csv --dist t --bootstrap 500",
        )
    )]
    Forecast(commands::forecast::Args),
    /// Make rolling forecasts, and test them
    #[command(
        after_help = concat!(
            "Examples:\n",
            "  mixgarch backtest prices.csv\n",
            "  mixgarch backtest prices.csv --horizon 10 --refit-every 20\n",
            "  mixgarch backtest prices.csv --window 500 --refit-every 20 --series days.csv",
        )
    )]
    Backtest(commands::backtest::Args),
    /// Test VaR figures that were made elsewhere
    #[command(
        after_help = "Examples:\n  mixgarch coverage desk.csv --column return --var-column var99 --level 0.01"
    )]
    Coverage(commands::coverage::Args),
    /// Rank several models on one sample
    #[command(
        after_help = concat!(
            "Lists in --model, --variance and --dist give every combination.\n\n",
            "Examples:\n",
            "  mixgarch compare prices.csv\n",
            "  mixgarch compare prices.csv --variance garch,gjr --dist t,skew-snm --window 1000 --refit-every 20",
        )
    )]
    Compare(commands::compare::Args),
    /// Draw returns from a saved model
    #[command(after_help = "Examples:\n  mixgarch simulate --from model.json --length 1000 --seed 7")]
    Simulate(commands::simulate::Args),
    /// Write a report as one HTML page
    #[command(after_help = "Examples:\n  mixgarch report prices.csv --value 1000000 --out report.html")]
    Report(commands::report::Args),
    /// Print the returns as they were read
    #[command(
        after_help = concat!(
            "Examples:\n",
            "  mixgarch returns download.xlsx --column \"Adj Close\"\n",
            "  mixgarch returns download.csv --explain",
        )
    )]
    Returns(commands::returns::Args),
    /// Estimate a mixing law for other data, and shrink each row by it (empirical Bayes)
    #[command(
        after_help = concat!(
            "Examples:\n",
            "  mixgarch npmle claims.csv --kernel poisson --column claims --weights count\n",
            "  mixgarch npmle effects.csv --column estimate --std-errors se --atom 0 --smooth --series shrunk.csv\n",
            "  mixgarch npmle districts.csv --kernel poisson --exposure expected --smooth --save law.json --plot law.svg\n",
            "  mixgarch npmle next-year.csv --from law.json --series shrunk.csv",
        )
    )]
    Npmle(commands::npmle::Args),
    /// Print a completion script for a shell
    #[command(after_help = "Examples:\n  source <(mixgarch completions bash)")]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}
