//! `mixgarch npmle`.

use std::collections::HashMap;
use std::path::PathBuf;

use anyhow::{Context, Result, bail, ensure};
use mixgarch::row;
use mixgarch::sheet::{Sheet, figure};
use npmle_cnm::{Algorithm, Kernel, Solver, Status, kernels};
use serde_json::{Value, json};
use series_io::{Options, Table};

use super::show;
use crate::args::{FileArgs, Global};
use crate::input::{beside, label};
use crate::output::{check_paths, csv, tell, write};

const KERNELS: [&str; 9] = [
    "normal",
    "normal-scale",
    "poisson",
    "binomial",
    "geometric",
    "negative-binomial",
    "exponential",
    "logistic",
    "common-variance",
];

#[derive(Debug, clap::Args)]
#[group(skip)]
pub(crate) struct Args {
    /// The law of an observation, given its own unknown point
    #[arg(long, default_value = "normal", value_parser = KERNELS)]
    kernel: String,
    /// The column of observations
    #[arg(long, value_name = "NAME")]
    column: Option<String>,
    /// How many times each row counts
    #[arg(long, value_name = "COLUMN")]
    weights: Option<String>,
    /// normal: the standard errors, or one number for all [default: 1]
    #[arg(long, value_name = "COLUMN")]
    std_errors: Option<String>,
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
    /// Write each row's fitted log density and posterior mean
    #[arg(long, value_name = "OUT.csv")]
    series: Option<PathBuf>,
    #[command(flatten)]
    source: FileArgs,
}

impl Args {
    fn check(&self) -> Result<()> {
        let uses = [
            ("--std-errors", self.std_errors.is_some(), &["normal"][..]),
            ("--exposure", self.exposure.is_some(), &["poisson"]),
            ("--trials", self.trials.is_some(), &["binomial", "logistic"]),
            ("--size", self.size.is_some(), &["negative-binomial"]),
            ("--min-scale", self.min_scale.is_some(), &["normal-scale"]),
            ("--covariate", !self.covariate.is_empty(), &["logistic"]),
            ("--group", self.group.is_some(), &["logistic", "common-variance"]),
        ];
        match uses.iter().find(|(_, given, kernels)| *given && !kernels.contains(&self.kernel.as_str())) {
            Some((option, _, kernels)) => bail!("{option} applies only to --kernel {}", kernels.join(" or ")),
            None => check_paths(&[&self.source.file], &[&self.series]),
        }
    }

    fn main_column(&self, table: &Table) -> Result<usize> {
        let used = [&self.weights, &self.std_errors, &self.exposure, &self.trials, &self.group]
            .into_iter()
            .flatten()
            .chain(&self.covariate);
        let mut rest = table.series_columns();
        for name in used {
            rest.retain(|&column| table.column(name) != Ok(column));
        }
        match (&self.column, &rest[..]) {
            (Some(name), _) => Ok(table.column(name)?),
            (None, &[only]) => Ok(only),
            _ => bail!(
                "choose the observations with --column: {}",
                rest.iter().map(|&column| table.name(column)).collect::<Vec<_>>().join(", ")
            ),
        }
    }
}

pub(crate) fn run(args: &Args, global: Global) -> Result<u8> {
    args.check()?;
    let table = args.source.read(Options::new().keep_rows(true))?;
    solve(args, &table, global).with_context(|| label(&args.source.file))
}

fn solve(args: &Args, table: &Table, global: Global) -> Result<u8> {
    let column = args.main_column(table)?;
    let lines = table.row_numbers();
    let (rows, values): (Vec<usize>, Vec<f64>) =
        table.numbers(column)?.into_iter().enumerate().filter_map(|(row, value)| Some((row, value?))).unzip();
    tell(
        "note",
        format!(
            "column {}: {} values, {} rows skipped",
            table.name(column),
            rows.len(),
            lines.len() - rows.len()
        ),
    );
    let read = |name: &String| {
        name.parse()
            .map_or_else(|_| beside(table, name, rows.iter().copied()), |all| Ok(vec![all; rows.len()]))
    };
    let optional = |name: &Option<String>| name.as_ref().map(read).transpose();
    let needed = |option: &str| format!("--kernel {} needs {option}", args.kernel);
    let mut groups: Vec<usize> = (0..rows.len()).collect();
    if let Some(name) = &args.group {
        let labels = table.cells(table.column(name)?);
        let mut seen = HashMap::new();
        for (group, &row) in groups.iter_mut().zip(&rows) {
            let next = seen.len();
            *group = *seen.entry(labels[row]).or_insert(next);
        }
    }
    fn boxed(
        kernel: Result<impl Kernel + 'static, npmle_cnm::Error>,
    ) -> Result<Box<dyn Kernel>, npmle_cnm::Error> {
        Ok(Box::new(kernel?))
    }
    let with_row = |error: npmle_cnm::Error| match error {
        npmle_cnm::Error::BadValue { what, index, value, expected, .. }
            if what != "the size" && what != "the floor" =>
        {
            anyhow::anyhow!("row {}: {what} is {value}, but it must be {expected}", lines[rows[index]])
        }
        other => other.into(),
    };
    let kernel = match args.kernel.as_str() {
        "normal" => boxed(kernels::normal(&values, optional(&args.std_errors)?.as_deref())),
        "normal-scale" => boxed(kernels::normal_scale(&values, args.min_scale.unwrap_or(0.0))),
        "poisson" => boxed(kernels::poisson(&values, optional(&args.exposure)?.as_deref())),
        "binomial" => {
            boxed(kernels::binomial(&values, &optional(&args.trials)?.context(needed("--trials"))?))
        }
        "geometric" => boxed(kernels::geometric(&values)),
        "negative-binomial" => {
            boxed(kernels::negative_binomial(&values, args.size.context(needed("--size"))?))
        }
        "exponential" => boxed(kernels::exponential(&values)),
        "common-variance" => boxed(kernels::common_variance(
            &values,
            args.group.as_ref().map(|_| &groups).context(needed("--group"))?,
        )),
        _ => {
            let covariates = args.covariate.iter().map(read).collect::<Result<Vec<_>>>()?;
            let trials = optional(&args.trials)?.unwrap_or(vec![1.0; rows.len()]);
            boxed(kernels::logistic(
                &values,
                &trials,
                &covariates.iter().map(Vec::as_slice).collect::<Vec<_>>(),
                Some(&groups),
            ))
        }
    };
    let kernel = kernel.map_err(with_row)?;
    let algorithm = [("ap", Algorithm::Alternate), ("pl", Algorithm::Profile)]
        .iter()
        .find(|entry| entry.0 == args.algorithm)
        .map(|entry| entry.1);
    let mut solver = args
        .max_support
        .into_iter()
        .fold(Solver::new().algorithm(algorithm.unwrap_or_default()), Solver::max_support);
    if let Some(weights) = optional(&args.weights)? {
        let mut frequencies = vec![0.0; kernel.observations()];
        for (&group, &weight) in groups.iter().zip(&weights) {
            frequencies[group] = weight;
        }
        ensure!(
            groups.iter().zip(&weights).all(|(&group, &weight)| frequencies[group] == weight),
            "the rows of a group must share one weight"
        );
        solver = solver.frequencies(&frequencies);
    }
    let fit = solver.solve(&*kernel).map_err(with_row)?;
    if let Some(path) = &args.series {
        let logs = fit.log_densities(&*kernel)?;
        let means = fit.posterior_means(&*kernel)?;
        let cells =
            (0..rows.len()).map(|i| row![lines[rows[i]], values[i], logs[groups[i]], means[groups[i]]]);
        write(path, &csv(&["row", "value", "log_density", "posterior_mean"].map(String::from), cells)?)?;
    }

    let names = if args.covariate.is_empty() {
        kernel.structural().iter().map(|parameter| parameter.name().to_owned()).collect()
    } else {
        args.covariate.clone()
    };
    let structural = names.iter().zip(fit.structural());
    let points = kernel.grid(fit.structural());
    let json = json!({
        "kernel": args.kernel, "log_likelihood": fit.log_likelihood(), "support": fit.support(), "weights": fit.weights(),
        "max_gradient": fit.max_gradient(), "status": fit.status().to_string(), "structural": structural.clone().map(|(name, &value)| (name.clone(), value)).collect::<Value>(),
        "gradient_curve": { "points": points, "values": fit.gradient_curve(&*kernel, &points)? },
    });
    let bound =
        format!("{:.6}, within {:.0e} of the maximum", fit.log_likelihood(), fit.max_gradient().max(1e-6));
    let facts = [row!["kernel", args.kernel], row!["status", fit.status()], row!["log-likelihood", bound]]
        .into_iter()
        .chain(structural.map(|(name, &value)| row![name, figure(value, 6)]));
    let law = fit
        .support()
        .iter()
        .zip(fit.weights())
        .map(|(&point, weight)| row![figure(point, 5), format!("{weight:.5}")]);
    show(&json, &[Sheet::new("", &[], facts), Sheet::new("", &["support", "weight"], law)], global)?;
    Ok(u8::from(fit.status() == Status::Failed))
}
