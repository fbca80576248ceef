//! `mixgarch npmle`.

use std::path::PathBuf;

use analysis::npmle_cnm::{Algorithm, Status};
use analysis::{NpmleLaw, NpmleRequest, NpmleResult, NpmleRow, PriorShape};
use anyhow::{Context, Result, ensure};
use series_io::PlainTable;

use crate::answer::Answer;
use crate::args::{FileArgs, Global};
use crate::exit::Exit;
use crate::files::{check_paths, write};
use crate::input::{label, read_plain_table, saved_text};
use crate::output::{self, Terminal, csv, inert};
use crate::{mixture_plot, progress, records, tables};

#[derive(Debug, clap::Args)]
#[group(skip)]
pub(crate) struct Args {
    /// The law of an observation, given its own unknown point [default: normal]
    #[arg(long, value_parser = NpmleRequest::kernel_names())]
    kernel: Option<String>,
    /// The column of observations
    #[arg(long, value_name = "NAME")]
    column: Option<String>,
    /// How many times each row counts
    #[arg(long, value_name = "COLUMN")]
    weights: Option<String>,
    /// normal, t: the standard errors, or one number for all [default: 1]
    #[arg(long, value_name = "COLUMN")]
    std_errors: Option<String>,
    /// t, gamma: the degrees of freedom, or one number for all
    #[arg(long, value_name = "COLUMN")]
    df: Option<String>,
    /// poisson, binomial, geometric, negative-binomial: only counts from LOW to HIGH could be seen; HIGH may be inf
    #[arg(long, value_name = "LOW,HIGH", value_parser = parse_window)]
    truncate: Option<Window>,
    /// poisson: the exposures [default: 1]
    #[arg(long, value_name = "COLUMN")]
    exposure: Option<String>,
    /// binomial, logistic: the numbers of trials, or one number for all
    #[arg(long, value_name = "COLUMN")]
    trials: Option<String>,
    /// negative-binomial: the number of successes waited for
    #[arg(long)]
    size: Option<f64>,
    /// normal-scale: the floor on the scale [default: 0]
    #[arg(long, value_name = "X")]
    min_scale: Option<f64>,
    /// logistic: a covariate; repeatable
    #[arg(long, value_name = "COLUMN")]
    covariate: Vec<String>,
    /// logistic, common-variance: rows with the same label share a point
    #[arg(long, value_name = "COLUMN")]
    group: Option<String>,
    /// How structural parameters are estimated
    #[arg(long, default_value = "ms", value_parser = ["ms", "ap", "pl"])]
    algorithm: String,
    /// Allow at most this many support points
    #[arg(long, value_name = "N")]
    max_support: Option<usize>,
    /// Keep an atom at this null value, for false sign and discovery rates
    #[arg(long, value_name = "X", allow_negative_numbers = true)]
    atom: Option<f64>,
    /// What is assumed of the law; a unimodal one has its mode at the atom, or else where it fits best
    #[arg(long, default_value = "free", value_parser = ["free", "unimodal"])]
    prior_shape: String,
    /// Make the law as smooth as the data allow, so that the rows' intervals cover
    #[arg(long)]
    smooth: bool,
    /// The probability within each interval
    #[arg(long, value_name = "P", default_value_t = 0.9)]
    interval: f64,
    /// Write each row's posterior mean, standard deviation, interval, and false sign and discovery rates
    #[arg(long, value_name = "OUT.csv")]
    series: Option<PathBuf>,
    /// The column that names the rows in --series [default: the group, or else the first column of text]
    #[arg(long, value_name = "COLUMN")]
    label: Option<String>,
    /// Draw the data, the law, the shrinkage and the gradient function
    #[arg(long, value_name = "OUT.svg")]
    plot: Option<PathBuf>,
    /// Save the fitted law
    #[arg(long, value_name = "LAW.json", conflicts_with = "from")]
    save: Option<PathBuf>,
    /// Apply this saved law to the file's rows, unchanged
    #[arg(long, value_name = "LAW.json")]
    from: Option<PathBuf>,
    #[command(flatten)]
    source: FileArgs,
}

/// The least count that could be seen, and the greatest if there is one.
#[derive(Clone, Copy, Debug)]
struct Window {
    low: u64,
    high: Option<u64>,
}

fn parse_window(text: &str) -> Result<Window, String> {
    let usage =
        || "give two whole numbers, the lower first, as in 1,100; or 1,inf for no limit above".to_owned();
    let (low, high) = text.split_once(',').ok_or_else(usage)?;
    let low = low.trim().parse().map_err(|_| usage())?;
    match high.trim().to_lowercase().as_str() {
        "" | "inf" | "infinity" => Ok(Window { low, high: None }),
        high => match high.parse() {
            Ok(high) if high > low => Ok(Window { low, high: Some(high) }),
            _ => Err(usage()),
        },
    }
}

impl Args {
    fn request(&self) -> Result<NpmleRequest> {
        let algorithm = match self.algorithm.as_str() {
            "ap" => Algorithm::Alternate,
            "pl" => Algorithm::Profile,
            _ => Algorithm::ModifySupport,
        };
        let shape = if self.prior_shape == "unimodal" { PriorShape::Unimodal } else { PriorShape::Free };
        let mut request = self
            .new_or_saved()?
            .column(self.column.as_deref())
            .weights(self.weights.as_deref())
            .std_errors(self.std_errors.as_deref())
            .df(self.df.as_deref())
            .exposure(self.exposure.as_deref())
            .trials(self.trials.as_deref())
            .size(self.size)
            .min_scale(self.min_scale)
            .group(self.group.as_deref())
            .algorithm(algorithm)
            .max_support(self.max_support)
            .atom(self.atom)
            .prior_shape(shape)
            .smooth(self.smooth)
            .interval(self.interval)
            .each_row(self.series.is_some())
            .label(self.label.as_deref())
            .picture(self.plot.is_some());
        if let Some(Window { low, high }) = self.truncate {
            request = request.truncate(low, high);
        }
        for column in &self.covariate {
            request = request.covariate(column);
        }
        Ok(request)
    }

    fn new_or_saved(&self) -> Result<NpmleRequest> {
        let Some(path) = &self.from else {
            return Ok(NpmleRequest::new(self.kernel.as_deref().unwrap_or("normal")));
        };
        let open = || -> Result<NpmleLaw> { Ok(NpmleLaw::from_json(&saved_text(path, "mixing law")?)?) };
        let law = open().with_context(|| label(path))?;
        ensure!(
            self.kernel.as_ref().is_none_or(|kernel| kernel == law.kernel()),
            "--from applies a saved law unchanged, and its kernel is {}: drop --kernel, or fit anew",
            law.kernel()
        );
        Ok(NpmleRequest::from_law(law))
    }
}

pub(crate) fn run(args: &Args, global: Global) -> Result<Exit> {
    let request = args.request()?;
    request.check()?;
    let outputs = [args.series.as_deref(), args.plot.as_deref(), args.save.as_deref()];
    for input in [Some(&args.source.file), args.from.as_ref()].into_iter().flatten() {
        check_paths(input, &outputs)?;
    }
    let table = read_plain_table(&args.source)?;
    global.start_threads()?;
    solve(args, &request, &table, global).with_context(|| label(&args.source.file))
}

fn solve(args: &Args, request: &NpmleRequest, table: &PlainTable, global: Global) -> Result<Exit> {
    if output::is_capable_terminal() {
        progress::show(1);
    }
    let result = request.run_with(table, &Terminal::default());
    progress::clear();
    let result = result?;
    for warning in &result.warnings {
        output::warning(warning);
    }
    if let Some(path) = &args.save {
        write(path, format!("{}\n", result.law.to_json()).as_bytes())?;
    }
    if let Some(path) = &args.series {
        write(path, &series(&result)?)?;
    }
    if let (Some(path), Some(picture)) = (&args.plot, &result.picture) {
        write(path, mixture_plot::svg(&result, picture)?.as_bytes())?;
    }
    Answer::new(&result, tables::npmle::sheets(&result), records::results::npmle(&result))?
        .print(global.format)?;
    Ok(Exit::failed_if(result.status == Status::Failed))
}

/// The CSV of each row's figures. The label comes last, so that each figure has the same place in every file.
fn series(result: &NpmleResult) -> Result<Vec<u8>> {
    let mut header = ["row", "value", "log_density", "posterior_mean", "posterior_sd", "lower", "upper"]
        .map(String::from)
        .to_vec();
    if result.rows.first().is_some_and(|row| row.lfsr.is_some()) {
        header.extend(["lfsr", "lfdr"].map(String::from));
    }
    if let Some(name) = &result.label_column {
        header.push(if header.contains(name) { format!("{name}_label") } else { name.clone() });
    }
    let cells = |row: &NpmleRow| {
        let figures =
            [row.value, row.log_density, row.posterior_mean, row.posterior_sd, row.lower, row.upper];
        let mut cells = vec![row.row.to_string()];
        cells.extend(figures.into_iter().chain(row.lfsr).chain(row.lfdr).map(output::number_text));
        if result.label_column.is_some() {
            cells.push(inert(row.label.as_deref().unwrap_or_default()));
        }
        cells
    };
    csv(&header, result.rows.iter().map(cells))
}
