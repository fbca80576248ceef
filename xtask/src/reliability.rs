//! Failed fits and missed peaks, over whole series and their windows.

use anyhow::Result;
use mixgarch::row;
use mixgarch::sheet::Sheet;
use models::{Fit, Spec};
use rayon::prelude::*;

use crate::data::Folder;

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    /// Presets, or pairs such as "gjr t"
    #[arg(default_values = ["garch normal", "garch t", "gjr t", "egarch t", "sg-garch", "snm-garch", "nm-garch", "mt-garch", "nln-egarch"])]
    models: Vec<String>,
    /// How many random starts each whole series is checked against
    #[arg(long, default_value_t = 50)]
    starts: usize,
    /// The same for each window
    #[arg(long, default_value_t = 10)]
    window_starts: usize,
    /// Check only every so many samples against random starts
    #[arg(long, default_value_t = 1)]
    every: usize,
    #[command(flatten)]
    folder: Folder,
}

pub(crate) fn run(args: &Args) -> Result<()> {
    let all = args.folder.all()?;
    let samples = |width: Option<usize>| -> Vec<(String, &[f64])> {
        let windows = all.iter().flat_map(|(name, returns)| {
            let windows = returns.windows(width.unwrap_or(returns.len())).enumerate().step_by(250);
            windows.map(move |(first, window)| (format!("{name}[{first}..{}]", first + window.len()), window))
        });
        windows.collect()
    };
    print!(
        "{}",
        Sheet::new("", &["model", "whole series: failed, missed", "1,000 days", "250 days"], []).markdown()
    );
    for model in &args.models {
        let mut cells = row![model];
        for (width, starts, every) in [
            (None, args.starts, 1),
            (Some(1000), args.window_starts, args.every),
            (Some(250), args.window_starts, args.every),
        ] {
            let usual = benches::model(model)?.build()?;
            let thorough = benches::model(model)?.random_starts(starts, 1).build()?;
            let check = |(i, (name, returns)): (usize, &(String, &[f64]))| {
                let score = |spec: &Spec| {
                    spec.fit(returns).and_then(Fit::accepted).ok().map(|fit| fit.log_likelihood())
                };
                let Some(ours) = score(&usual) else {
                    eprintln!("{model} failed on {name}");
                    return (true, None);
                };
                let gap = (i % every.max(1) == 0).then(|| score(&thorough).map_or(0.0, |best| best - ours));
                gap.filter(|&gap| gap > 0.01).inspect(|gap| eprintln!("{model} is {gap:.2} short on {name}"));
                (false, gap)
            };
            let results: Vec<(bool, Option<f64>)> =
                samples(width).par_iter().enumerate().with_max_len(4).map(check).collect();
            let gaps = || results.iter().filter_map(|result| result.1);
            let failed = results.iter().filter(|result| result.0).count();
            let missed = gaps().filter(|&gap| gap > 0.01).count();
            cells.push(format!("{failed}/{}, {missed}/{}", results.len(), gaps().count()));
        }
        println!("| {} |", cells.join(" | "));
    }
    Ok(())
}
