//! The command line.

use std::path::PathBuf;

use clap::builder::PossibleValuesParser;
use clap::{Args, Parser, Subcommand, ValueEnum};
use models::{Level, StartRule};

/// Volatility, value at risk and backtests from a file of prices or returns.
#[derive(Debug, Parser)]
#[command(
    name = "mixgarch",
    version,
    max_term_width = 110,
    after_help = "Examples:\n  mixgarch report prices.csv --out report.html\n  mixgarch fit prices.csv --variance gjr --dist skew-t\n\nExit status: 0 for a result, 1 if a fit failed, 2 for bad input or usage."
)]
pub(crate) struct Cli {
    #[command(subcommand)]
    pub(crate) command: Command,
    #[command(flatten)]
    pub(crate) global: Global,
}

#[derive(Clone, Copy, Debug, Args)]
#[command(next_help_heading = "General")]
pub(crate) struct Global {
    /// How to print results
    #[arg(long, global = true, value_enum, default_value_t = Format::Table)]
    pub(crate) format: Format,
    /// The same seed gives the same bytes on any number of threads
    #[arg(long, global = true, default_value_t = 0)]
    pub(crate) seed: u64,
    /// How many threads to use [default: one per core]
    #[arg(long, global = true, value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub(crate) threads: Option<u16>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub(crate) enum Format {
    Table,
    Json,
}

#[derive(Debug, Subcommand)]
pub(crate) enum Command {
    /// Estimate a model
    #[command(
        after_help = "Examples:\n  mixgarch fit prices.csv\n  mixgarch fit prices.csv --model mt-garch --save model.json\n  mixgarch fit stocks.csv --all-columns --dist t --format json"
    )]
    Fit(crate::commands::fit::Args),
    /// Forecast the mean, volatility, VaR and ES
    #[command(
        after_help = "Examples:\n  mixgarch forecast prices.csv --horizon 10 --level 0.01\n  mixgarch forecast prices.csv --from model.json\n  mixgarch forecast prices.csv --dist t --bootstrap 500"
    )]
    Forecast(crate::commands::forecast::Args),
    /// Make rolling one-day forecasts, and test them
    #[command(
        after_help = "Examples:\n  mixgarch backtest prices.csv\n  mixgarch backtest prices.csv --window 500 --refit-every 20 --series days.csv"
    )]
    Backtest(crate::commands::backtest::Args),
    /// Test VaR figures that were made elsewhere
    #[command(
        after_help = "Examples:\n  mixgarch coverage desk.csv --column return --var-column var99 --level 0.01"
    )]
    Coverage(crate::commands::coverage::Args),
    /// Rank several models on one sample
    #[command(
        after_help = "Lists in --model, --variance and --dist give every combination.\n\nExamples:\n  mixgarch compare prices.csv\n  mixgarch compare prices.csv --variance garch,gjr --dist t,skew-snm --window 1000 --refit-every 20"
    )]
    Compare(crate::commands::compare::Args),
    /// Draw returns from a saved model
    #[command(after_help = "Examples:\n  mixgarch simulate --from model.json --length 1000 --seed 7")]
    Simulate(crate::commands::simulate::Args),
    /// Write a report as one HTML page
    #[command(after_help = "Examples:\n  mixgarch report prices.csv --out report.html")]
    Report(crate::report::Args),
    /// Print the returns as they were read
    #[command(after_help = "Examples:\n  mixgarch returns download.xlsx --column \"Adj Close\"")]
    Returns(DataArgs),
    /// Estimate a mixing law for other data
    #[command(
        after_help = "Examples:\n  mixgarch npmle claims.csv --kernel poisson --column claims --weights count\n  mixgarch npmle effects.csv --kernel normal --column estimate --std-errors se --series shrunk.csv"
    )]
    Npmle(crate::commands::npmle::Args),
    /// Print a completion script for a shell
    #[command(after_help = "Examples:\n  source <(mixgarch completions bash)")]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

#[derive(Clone, Debug, Args)]
#[command(next_help_heading = "Input")]
pub(crate) struct FileArgs {
    /// A CSV, TSV, text or xlsx file, or - for standard input
    pub(crate) file: PathBuf,
    /// The decimal mark [default: detected]
    #[arg(long, value_parser = ["point", "comma"])]
    pub(crate) decimal: Option<String>,
    /// The sheet of a workbook
    #[arg(long, value_name = "NAME")]
    pub(crate) sheet: Option<String>,
    /// Another marker of a missing value; repeatable
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    pub(crate) missing: Vec<String>,
}

#[derive(Clone, Debug, Args)]
#[command(next_help_heading = "Input")]
pub(crate) struct DataArgs {
    #[command(flatten)]
    pub(crate) source: FileArgs,
    /// The column to use, by name or by number from 1; repeatable
    #[arg(long, value_name = "NAME")]
    pub(crate) column: Vec<String>,
    /// Use every numeric series
    #[arg(long, conflicts_with = "column")]
    pub(crate) all_columns: bool,
    /// What the column holds; prices become 100 x log returns [default: detected]
    #[arg(long, value_parser = ["returns", "prices"])]
    pub(crate) input: Option<String>,
    /// How dates such as 01/02/03 are written [default: detected]
    #[arg(long, value_parser = ["dmy", "mdy", "ymd"])]
    pub(crate) date_order: Option<String>,
    /// Take the rows in this order, and ignore any dates
    #[arg(long, value_parser = ["oldest-first", "newest-first"])]
    pub(crate) row_order: Option<String>,
    /// Leave out Saturdays and Sundays, for a file that fills them with Friday's price
    #[arg(long)]
    pub(crate) drop_weekends: bool,
    /// The series of a saved model, which settles what a file of a few days leaves open.
    #[arg(skip)]
    pub(crate) like: Option<models::Source>,
}

const PRESETS: [&str; 6] = ["snm-garch", "garch", "mt-garch", "nm-garch", "sg-garch", "nln-egarch"];

#[derive(Clone, Debug, Default, PartialEq, Args)]
#[command(next_help_heading = "Model")]
pub(crate) struct ModelArgs {
    /// A preset, whose parts the options below override [default: snm-garch]
    #[arg(long, value_delimiter = ',', value_parser = PRESETS)]
    pub(crate) model: Vec<String>,
    /// The law of the shocks
    #[arg(long, value_delimiter = ',', value_parser = PossibleValuesParser::new(["snm", "skew-snm"].iter().chain(dists::NAMES)))]
    pub(crate) dist: Vec<String>,
    /// The variance recursion
    #[arg(long, value_delimiter = ',', value_parser = garch_core::VARIANCE_NAMES.to_vec())]
    pub(crate) variance: Vec<String>,
    /// How many alphas and betas [default: 1,1]
    #[arg(long, value_name = "P,Q", value_parser = order)]
    pub(crate) order: Option<(usize, usize)>,
    /// constant, zero, ar:P, arma:P,Q, or auto to choose by AIC [default: constant]
    #[arg(long, value_parser = mean)]
    pub(crate) mean: Option<String>,
    /// Add the day's volatility to the mean
    #[arg(long)]
    pub(crate) in_mean: bool,
    /// Estimate the mean first, by least squares
    #[arg(long)]
    pub(crate) mean_first: bool,
    /// presample, sample, unconditional, backcast, local:K or back-filter [default: local:5 for SNM, else presample]
    #[arg(long, value_name = "RULE")]
    pub(crate) init: Option<StartRule>,
    /// How many recursions are mixed [default: 2 for mt-garch and nm-garch]
    #[arg(long, value_name = "M")]
    pub(crate) components: Option<usize>,
    /// Give each component its own shape
    #[arg(long)]
    pub(crate) separate_laws: bool,
    /// The floor on an SNM law's scales [default: 0.1]
    #[arg(long, value_name = "X")]
    pub(crate) min_scale: Option<f64>,
    /// The share in SNM forecasts of the same model with t or skew-t shocks [default: 0.85]
    #[arg(long, value_name = "SHARE")]
    pub(crate) tail_guard: Option<f64>,
    /// Forecast from the plain SNM law, as the thesis does
    #[arg(long, conflicts_with = "tail_guard")]
    pub(crate) no_tail_guard: bool,
    /// Add an exact atom at a return of zero
    #[arg(long)]
    pub(crate) zero_mass: bool,
    /// Hold a parameter at a value; repeatable
    #[arg(long, value_name = "NAME=VALUE", value_parser = assignment)]
    pub(crate) fix: Vec<(String, f64)>,
    /// Cap the persistence
    #[arg(long, value_name = "X")]
    pub(crate) max_persistence: Option<f64>,
    /// A column to add to the mean; each row's value must be known before that row's return, and rows after the last return give its future values
    #[arg(long, value_name = "COLUMN")]
    pub(crate) mean_regressor: Vec<String>,
    /// A column to add to the variance, in the same way
    #[arg(long, value_name = "COLUMN")]
    pub(crate) variance_regressor: Vec<String>,
    /// Also climb from this many random starts
    #[arg(long, value_name = "N")]
    pub(crate) random_starts: Option<usize>,
}

#[derive(Clone, Debug, Args)]
pub(crate) struct LevelArgs {
    /// Tail probabilities; 0.99 means 0.01
    #[arg(long, value_delimiter = ',', default_value = "0.01,0.05", value_parser = level)]
    pub(crate) level: Vec<Level>,
}

pub(crate) fn level(text: &str) -> anyhow::Result<Level> {
    Ok(Level::new(text.trim().parse()?)?)
}

fn order(text: &str) -> Result<(usize, usize), &'static str> {
    let pair = text.split_once(',').and_then(|(p, q)| Some((p.trim().parse().ok()?, q.trim().parse().ok()?)));
    pair.ok_or("expected two whole numbers, such as 1,1")
}

fn mean(text: &str) -> Result<String, String> {
    match text.parse::<models::Mean>() {
        Err(error @ garch_core::Error::Unknown { .. }) if text != "auto" => Err(format!("{error}, or auto")),
        Err(error) if text != "auto" => Err(error.to_string()),
        _ => Ok(text.into()),
    }
}

fn assignment(text: &str) -> Result<(String, f64), &'static str> {
    let pair = text
        .rsplit_once('=')
        .and_then(|(name, value)| Some((name.trim().into(), value.trim().parse().ok()?)));
    pair.ok_or("expected a name and a number, such as shape=5")
}
