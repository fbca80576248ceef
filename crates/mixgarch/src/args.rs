//! The options that several commands share.
//!
//! A doc comment on one of these structs would become a command's description in the help, so they have none.

use std::ffi::OsStr;
use std::path::PathBuf;

use analysis::{ModelOptions, Units, Weights};
use anyhow::{Context, Result, ensure};
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use clap::{Arg, Args, Command, ValueEnum};
use models::{Level, Mean, Period, Position, StartRule, garch_core};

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

impl Global {
    /// Each thread reserves memory, so a command starts them once its file is read.
    pub(crate) fn start_threads(self) -> Result<()> {
        // To rayon, no threads means one for each core.
        let threads = self.threads.map_or(0, usize::from);
        Ok(rayon::ThreadPoolBuilder::new().num_threads(threads).use_current_thread().build_global()?)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub(crate) enum Format {
    Table,
    Json,
    Csv,
}

#[derive(Clone, Debug, Args)]
#[command(next_help_heading = "Input")]
pub(crate) struct FileArgs {
    /// A table as text, xlsx, xls, ods or Parquet, perhaps in gzip or zip; or - for standard input
    pub(crate) file: PathBuf,
    /// The decimal mark [default: detected]
    #[arg(long, value_parser = ["point", "comma"])]
    pub(crate) decimal: Option<String>,
    /// The encoding of a text file, such as gbk, shift-jis or windows-1251 [default: detected]
    #[arg(long, value_name = "NAME")]
    pub(crate) encoding: Option<String>,
    /// The sheet of a workbook, or the file in a zip archive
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
    /// The columns to use, by name or by number from 1, as in A,B; repeatable
    #[arg(long, value_name = "NAME")]
    pub(crate) column: Vec<String>,
    /// Use every numeric series
    #[arg(long, conflicts_with = "column")]
    pub(crate) all_columns: bool,
    /// The column that names each row's series, in a table with a row for each date and name [default: detected]
    #[arg(long, value_name = "COLUMN")]
    pub(crate) by: Option<String>,
    /// Hold the columns as one portfolio, rebalanced each period: A=0.6,B=0.4, or equal
    #[arg(long, value_name = "NAME=SHARE,...")]
    pub(crate) weights: Option<Weights>,
    /// What the column holds; prices become 100 x log returns, and changes models the differences of levels such as yields
    /// [default: detected]
    #[arg(long, value_parser = ["returns", "prices", "changes"])]
    pub(crate) input: Option<String>,
    /// What a column of returns measures [default: guessed, and said]
    #[arg(long, value_parser = PossibleValuesParser::new(Units::names()).try_map(|name| name.parse::<Units>()))]
    pub(crate) units: Option<Units>,
    /// How many periods make a year [default: from the dates, or else from --period]
    #[arg(long, value_name = "N")]
    pub(crate) periods_per_year: Option<f64>,
    /// Leave out the rows before this date, such as 2020-03-16, 2020-03 or 2020
    #[arg(long, value_name = "DATE")]
    pub(crate) since: Option<String>,
    /// Leave out the rows after this date, to see what the model would have said then
    #[arg(long, value_name = "DATE")]
    pub(crate) until: Option<String>,
    /// How dates such as 01/02/03 are written [default: detected]
    #[arg(long, value_parser = ["dmy", "mdy", "ymd"])]
    pub(crate) date_order: Option<String>,
    /// Take the rows in this order, and ignore any dates
    #[arg(long, value_parser = ["oldest-first", "newest-first"])]
    pub(crate) row_order: Option<String>,
    /// Leave out Saturdays and Sundays, for a file that fills them with Friday's price
    #[arg(long)]
    pub(crate) drop_weekends: bool,
}

#[derive(Clone, Debug, Default, PartialEq, Args)]
#[command(next_help_heading = "Model")]
pub(crate) struct ModelArgs {
    /// auto for the best forecast; or a preset, or a recursion and a law as in gjr or gjr-t, whose parts the options
    /// below override [default: snm-garch; auto for risk and report]
    #[arg(long, value_delimiter = ',', value_parser = ModelName)]
    pub(crate) model: Vec<String>,
    /// The law of the shocks
    #[arg(long, value_delimiter = ',', value_parser = ModelOptions::dist_names())]
    pub(crate) dist: Vec<String>,
    /// The variance recursion
    #[arg(long, value_delimiter = ',', value_parser = ModelOptions::variance_names())]
    pub(crate) variance: Vec<String>,
    /// How many alphas and betas [default: 1,1]
    #[arg(long, value_name = "P,Q", value_parser = order)]
    order: Option<(usize, usize)>,
    /// constant, zero, ar:P, arma:P,Q, or auto to choose by AIC [default: constant]
    #[arg(long, value_parser = mean)]
    mean: Option<String>,
    /// Add the day's volatility to the mean
    #[arg(long)]
    in_mean: bool,
    /// Estimate the mean first, by least squares
    #[arg(long)]
    mean_first: bool,
    /// presample, sample, unconditional, backcast, local:K or back-filter [default: local:5 for SNM, else presample]
    #[arg(long, value_name = "RULE")]
    init: Option<StartRule>,
    /// How many recursions are mixed [default: 2 for mt-garch, nm-garch and ms-garch]
    #[arg(long, value_name = "M")]
    components: Option<usize>,
    /// Let a Markov chain choose among the components, in place of fixed weights
    #[arg(long)]
    switching: bool,
    /// Give each component its own shape
    #[arg(long)]
    separate_laws: bool,
    /// The floor on an SNM law's scales [default: 0.1]
    #[arg(long, value_name = "X")]
    min_scale: Option<f64>,
    /// The share in SNM forecasts of the same model with t or skew-t shocks [default: 0.85]
    #[arg(long, value_name = "SHARE")]
    tail_guard: Option<f64>,
    /// Forecast from the plain SNM law, as the thesis does
    #[arg(long, conflicts_with = "tail_guard")]
    no_tail_guard: bool,
    /// Add an exact atom at a return of zero
    #[arg(long)]
    zero_mass: bool,
    /// Hold a parameter at a value; repeatable
    #[arg(long, value_name = "NAME=VALUE", value_parser = assignment)]
    fix: Vec<(String, f64)>,
    /// Cap the persistence
    #[arg(long, value_name = "X")]
    max_persistence: Option<f64>,
    /// A column to add to the mean; each row's value must be known before that row's return, and rows after the
    /// last return give its future values
    #[arg(long, value_name = "COLUMN")]
    mean_regressor: Vec<String>,
    /// A column to add to the variance, in the same way
    #[arg(long, value_name = "COLUMN")]
    variance_regressor: Vec<String>,
    /// A measure of each day's variance, which moves the next day's: a column of realised variances, range (from
    /// open, high, low and close), or none [default: for auto, the range if the file has one; else none]
    #[arg(long, value_name = "COLUMN")]
    measure: Option<String>,
    /// Estimate at the posterior mode, under the built-in priors; an SNM law is then shrunk
    #[arg(long)]
    prior: bool,
    /// How long each return lasts, for the priors and for a file with no dates [default: from the dates, or else day]
    #[arg(long, value_parser = PossibleValuesParser::new(Period::names()).try_map(|name| name.parse::<Period>()))]
    pub(crate) period: Option<Period>,
    /// Shrink an SNM law toward a t law, by a prior that is worth this many returns [default: 300 with --prior]
    #[arg(long, value_name = "N")]
    shrink: Option<f64>,
    /// Also climb from this many random starts
    #[arg(long, value_name = "N")]
    random_starts: Option<usize>,
}

#[derive(Clone, Debug, Args)]
pub(crate) struct LevelArgs {
    /// Tail probabilities; 0.99, 99% and 1% all mean 0.01
    #[arg(long, value_delimiter = ',', default_value = "0.01,0.05", value_parser = level)]
    pub(crate) level: Vec<Level>,
}

#[derive(Debug, Args)]
pub(crate) struct Schedule {
    /// Refit every so many days
    #[arg(long, value_name = "DAYS", default_value_t = 1)]
    pub(crate) refit_every: usize,
    /// Let the window grow instead of move
    #[arg(long)]
    pub(crate) expanding: bool,
    #[command(flatten)]
    pub(crate) levels: LevelArgs,
}

impl ModelArgs {
    /// The one model that the options name. It refuses bad options before any file is read.
    pub(crate) fn one_model(&self) -> Result<ModelOptions> {
        ensure!(
            self.model.len() <= 1 && self.dist.len() <= 1 && self.variance.len() <= 1,
            "only compare takes several values of --model, --dist or --variance"
        );
        let options = self
            .shared_options()
            .model(self.model.first().map(String::as_str))
            .dist(self.dist.first().map(String::as_str))
            .variance(self.variance.first().map(String::as_str));
        options.check()?;
        Ok(options)
    }

    /// As [`one_model`](Self::one_model), but `auto` unless an option chooses some part of a model.
    pub(crate) fn one_model_or_auto(&self) -> Result<ModelOptions> {
        let without_choice = ModelArgs {
            measure: self.measure.clone(),
            period: self.period,
            zero_mass: self.zero_mass,
            ..ModelArgs::default()
        };
        if *self == without_choice { Ok(self.shared_options().model("auto")) } else { self.one_model() }
    }

    /// Every option but the three that take lists.
    pub(crate) fn shared_options(&self) -> ModelOptions {
        let mut options = ModelOptions::new()
            .order(self.order)
            .mean(self.mean.as_deref())
            .in_mean(self.in_mean)
            .mean_first(self.mean_first)
            .init(self.init)
            .components(self.components)
            .switching(self.switching)
            .measure(self.measure.as_deref())
            .prior(self.prior)
            .period(self.period)
            .shrink(self.shrink)
            .separate_laws(self.separate_laws)
            .min_scale(self.min_scale)
            .tail_guard(self.tail_guard)
            .no_tail_guard(self.no_tail_guard)
            .zero_mass(self.zero_mass)
            .max_persistence(self.max_persistence)
            .random_starts(self.random_starts.unwrap_or(0));
        for (name, value) in &self.fix {
            options = options.fix(name, *value);
        }
        for column in &self.mean_regressor {
            options = options.mean_regressor(column);
        }
        for column in &self.variance_regressor {
            options = options.variance_regressor(column);
        }
        options
    }

    /// The columns that serve as regressors or as the measure, and so are no series.
    pub(crate) fn input_columns(&self) -> Vec<&str> {
        self.mean_regressor
            .iter()
            .chain(&self.variance_regressor)
            .chain(&self.measure)
            .map(String::as_str)
            .collect()
    }
}

pub(crate) fn position(text: &str) -> Position {
    if text == "short" { Position::Short } else { Position::Long }
}

/// A number, perhaps with commas or underscores between its thousands.
pub(crate) fn amount(text: &str) -> Result<f64> {
    const EXPECTED: &str = "expected a number such as 1000000, 1,000,000 or 1e6";
    let mut groups = text.split('.').next().unwrap_or_default().split([',', '_']);
    let opens_well = groups.next().is_some_and(|first| first.len() <= 3);
    ensure!(!text.contains([',', '_']) || (opens_well && groups.all(|group| group.len() == 3)), EXPECTED);
    let whole_len = text.find('.').unwrap_or(text.len());
    format!("{}{}", text[..whole_len].replace([',', '_'], ""), &text[whole_len..])
        .parse()
        .ok()
        .context(EXPECTED)
}

pub(crate) fn level(text: &str) -> Result<Level> {
    const EXPECTED: &str = "expected a probability such as 0.01 or 0.99, or a percentage such as 99%";
    let text = text.trim();
    // A division by 100 would not always give the number that the same decimal does.
    let decimal =
        text.strip_suffix('%').map_or_else(|| text.to_owned(), |percent| format!("{}e-2", percent.trim()));
    let value: f64 = decimal.parse().ok().context(EXPECTED)?;
    ensure!(value <= 1.0, EXPECTED);
    Ok(Level::new(value)?)
}

/// Takes the name of any model, and offers the presets to the help and to a shell's completion.
#[derive(Clone)]
struct ModelName;

impl TypedValueParser for ModelName {
    type Value = String;

    fn parse_ref(&self, command: &Command, arg: Option<&Arg>, value: &OsStr) -> Result<String, clap::Error> {
        let check = |name: &str| ModelOptions::new().model(name).check().map(|()| name.to_owned());
        check.parse_ref(command, arg, value)
    }

    fn possible_values(&self) -> Option<Box<dyn Iterator<Item = PossibleValue> + '_>> {
        Some(Box::new(ModelOptions::model_names().into_iter().map(PossibleValue::new)))
    }
}

fn order(text: &str) -> Result<(usize, usize), &'static str> {
    const EXPECTED: &str = "expected two whole numbers, such as 1,1";
    let (alphas, betas) = text.split_once(',').ok_or(EXPECTED)?;
    let alphas = alphas.trim().parse().map_err(|_| EXPECTED)?;
    let betas = betas.trim().parse().map_err(|_| EXPECTED)?;
    Ok((alphas, betas))
}

fn mean(text: &str) -> Result<String, String> {
    if text == "auto" {
        return Ok(text.into());
    }
    match text.parse::<Mean>() {
        Ok(_) => Ok(text.into()),
        Err(error @ garch_core::Error::Unknown { .. }) => Err(format!("{error}, or auto")),
        Err(error) => Err(error.to_string()),
    }
}

fn assignment(text: &str) -> Result<(String, f64), &'static str> {
    const EXPECTED: &str = "expected a name and a number, such as shape=5";
    let (name, value) = text.rsplit_once('=').ok_or(EXPECTED)?;
    let value = value.trim().parse().map_err(|_| EXPECTED)?;
    Ok((name.trim().into(), value))
}
