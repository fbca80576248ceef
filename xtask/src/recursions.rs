//! The richer recursions over a folder of series: failed fits, nesting, missed peaks, and time against arch.

use std::path::PathBuf;

use anyhow::Result;
use mixgarch::row;
use mixgarch::sheet::Sheet;
use models::{Fit, SpecBuilder};
use rayon::prelude::*;

use crate::data::{Sample, samples_in};
use crate::race::{Runner, race_arch};

/// Each model, and the one that it may never score below.
const MODELS: [(&str, Option<&str>); 7] = [
    ("nagarch", Some("garch")),
    ("tgarch", None),
    ("component", Some("garch")),
    ("figarch", None),
    ("score", None),
    ("component-score", Some("score")),
    ("ms-garch", Some("nm-garch")),
];
/// Each model that is timed with t shocks, and the model of arch's that it races.
const RACES: [(&str, &str); 7] = [
    ("nagarch", "nagarch"),
    ("tgarch", "tgarch"),
    ("figarch", "figarch"),
    ("component", "garch"),
    ("score", "garch"),
    ("component-score", "garch"),
    ("ms-garch", "garch"),
];
const WINDOW: usize = 1000;
/// A gap in log-likelihood that is more than the tolerance of a climb over a kink.
const GAP: f64 = 0.01;

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    /// Folders of CSV files. One with a column `rv`, or with open, high and low, is fitted with that measure
    #[arg(long, value_name = "DIR", required = true)]
    data: Vec<PathBuf>,
    /// Only these models
    #[arg(long, value_delimiter = ',')]
    model: Vec<String>,
    /// The laws to fit each model with
    #[arg(long, value_delimiter = ',', default_value = "normal,t,skew-t")]
    dist: Vec<String>,
    /// The days from one window's start to the next
    #[arg(long, default_value_t = 250)]
    step: usize,
    /// Check each fit against this many random starts
    #[arg(long, default_value_t = 0)]
    starts: usize,
    /// Time whole series against arch, in place of the checks
    #[arg(long)]
    race: bool,
}

impl Args {
    fn wants(&self, model: &str) -> bool {
        self.model.is_empty() || self.model.iter().any(|wanted| wanted == model)
    }
}

pub(crate) fn run(args: &Args) -> Result<()> {
    let mut samples = Vec::new();
    for folder in &args.data {
        samples.extend(samples_in(folder)?);
    }
    if args.race { race(args, &samples) } else { check(args, &samples) }
}

fn model(name: &str, law: &str, sample: &Sample) -> Result<SpecBuilder> {
    Ok(sample.measured(benches::model(&format!("{name} {law}"))?))
}

/// What went wrong with one fit.
#[derive(Default)]
struct Faults {
    failed: bool,
    below_nested: bool,
    missed: bool,
}

fn faults(name: &str, nested: Option<&str>, law: &str, sample: &Sample, starts: usize) -> Result<Faults> {
    let score = |builder: SpecBuilder| -> Result<Option<f64>> {
        let fit = builder.build()?.fit(&sample.returns).and_then(Fit::accepted);
        Ok(fit.ok().map(|fit| fit.log_likelihood()))
    };
    let Some(ours) = score(model(name, law, sample)?)? else {
        eprintln!("{name} {law} failed on {}", sample.name);
        return Ok(Faults { failed: true, ..Faults::default() });
    };
    let is_beaten = |what: &str, other: Option<f64>| {
        let gap = other.map_or(0.0, |other| other - ours);
        if gap > GAP {
            eprintln!("{name} {law} is {gap:.2} below {what} on {}", sample.name);
        }
        gap > GAP
    };
    let mut faults = Faults::default();
    if let Some(nested) = nested {
        faults.below_nested = is_beaten(nested, score(model(nested, law, sample)?)?);
    }
    if starts > 0 {
        faults.missed =
            is_beaten("a random start", score(model(name, law, sample)?.random_starts(starts, 1))?);
    }
    Ok(faults)
}

fn check(args: &Args, whole: &[Sample]) -> Result<()> {
    let windows: Vec<Sample> = whole.iter().flat_map(|sample| sample.windows(WINDOW, args.step)).collect();
    let header = ["model", "series: failed, below nested, missed", "windows of 1,000 days"];
    print!("{}", Sheet::new("", &header, []).markdown());
    for (name, nested) in MODELS.into_iter().filter(|(name, _)| args.wants(name)) {
        for law in &args.dist {
            let mut cells = row![format!("{name} {law}")];
            for samples in [whole, &windows] {
                let of_sample = |sample| faults(name, nested, law, sample, args.starts);
                let all: Vec<Faults> =
                    samples.par_iter().with_max_len(1).map(of_sample).collect::<Result<_>>()?;
                let count = |fault: fn(&Faults) -> bool| all.iter().filter(|own| fault(own)).count();
                let missed = if args.starts > 0 { count(|own| own.missed).to_string() } else { "-".into() };
                let [failed, below] = [count(|own| own.failed), count(|own| own.below_nested)];
                cells.push(format!("{failed}, {below}, {missed} of {}", all.len()));
            }
            println!("| {} |", cells.join(" | "));
        }
    }
    Ok(())
}

fn race(args: &Args, samples: &[Sample]) -> Result<()> {
    let mut runners = Vec::new();
    for (name, rival) in RACES.into_iter().filter(|(name, _)| args.wants(name)) {
        let spec = benches::model(&format!("{name} t"))?.build()?;
        runners.push(Runner { name, rival, fit: Box::new(move |returns| spec.fit(returns)) });
    }
    race_arch(&runners, samples)
}
