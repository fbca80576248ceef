//! Our speed as a ratio to other packages': one thread, the same data, the same run.

use std::collections::HashMap;
use std::process::Command;

use anyhow::{Context, Result};
use backtest::Rolling;
use mixgarch::row;
use mixgarch::sheet::{Sheet, figure};
use models::{Mean, StartRule};

use crate::data::{Folder, fixture};
use crate::shell::{output, root};
use crate::summary::mean;
use crate::timing::{fastest, on_threads};

/// Our model, and the peer's fit that it is timed against.
const RACES: [(&str, &str); 9] = [
    ("garch normal", "scivol garch normal"),
    ("garch t", "scivol garch t"),
    ("gjr t", "scivol gjr t"),
    ("egarch t", "scivol egarch t"),
    ("garch t", "arch garch t"),
    ("garch t", "fgarch"),
    ("snm-garch", "arch garch t"),
    ("mt-garch", "arch garch t"),
    ("nln-egarch", "arch egarch t"),
];

/// Runs a script, on one thread, on a file with this text. Gives what it printed.
fn run_script(mut command: Command, text: &str) -> Result<String> {
    let file = tempfile::NamedTempFile::new()?;
    std::fs::write(&file, text)?;
    let one_thread = ["OMP", "OPENBLAS", "MKL", "NUMBA"].map(|name| (format!("{name}_NUM_THREADS"), "1"));
    output(command.arg(file.path()).envs(one_thread))
}

/// Runs one of the Python scripts in `benches` so. The peers must be installed.
pub(crate) fn run_python(script: &str, text: &str) -> Result<String> {
    run_script(python(script), text)
}

/// Runs one of the R scripts in `benches` on one thread, on a file with this text.
pub(crate) fn run_r(script: &str, text: &str) -> Result<String> {
    run_script(r(script), text)
}

/// Runs a script on some numbers. Gives each fit's seconds and log-likelihood, by name.
fn peer(command: Command, values: &[f64]) -> Result<HashMap<String, (f64, f64)>> {
    let text = run_script(command, &values.iter().map(|value| format!("{value}\n")).collect::<String>())?;
    let entry = |line: &str| {
        let mut cells = line.split(',');
        Some((cells.next()?.to_owned(), (cells.next()?.parse().ok()?, cells.next()?.parse().ok()?)))
    };
    Ok(text.lines().filter_map(entry).collect())
}

fn r(script: &str) -> Command {
    let mut command = Command::new("Rscript");
    command.arg(root().join("benches").join(script));
    command
}

fn python(script: &str) -> Command {
    let mut command = Command::new(root().join("target/peers/bin/python"));
    command.arg(root().join("benches").join(script));
    command
}

/// Installs the Python peers, and prints their versions.
pub(crate) fn install_python() -> Result<()> {
    let environment = root().join("target/peers");
    if !environment.join("bin/pip").exists() {
        output(Command::new("python3").args(["-m", "venv"]).arg(&environment))?;
    }
    output(
        Command::new(environment.join("bin/pip")).args(["install", "--quiet", "arch", "scivol", "pandas"]),
    )?;
    let versions = output(Command::new(environment.join("bin/pip")).arg("freeze"))?;
    let is_peer = |line: &&str| ["arch=", "pandas=", "scivol="].iter().any(|peer| line.starts_with(peer));
    for line in versions.lines().filter(is_peer) {
        println!("{line}");
    }
    Ok(())
}

/// Installs the Python peers, and says whether fGarch is there.
fn install() -> Result<bool> {
    install_python()?;
    let has_r = output(Command::new("Rscript").args(["-e", "library(fGarch)"])).is_ok();
    if !has_r {
        println!("fGarch is left out. On Debian: apt-get install r-cran-fgarch");
    }
    Ok(has_r)
}

/// For each race: our seconds, theirs, and our log-likelihood less theirs.
fn race(returns: &[f64], has_r: bool) -> Result<Vec<Option<[f64; 3]>>> {
    let mut theirs = peer(python("peers.py"), returns)?;
    theirs.extend(if has_r { peer(r("fgarch.R"), returns)? } else { HashMap::new() });
    let centre = mean(returns.iter().copied());
    let centred: Vec<f64> = returns.iter().map(|value| value - centre).collect();
    let run = |&(name, rival): &(&str, &str)| {
        // The same model gets the peer's mean and start rule.
        let (builder, data) = match (benches::model(name)?, rival.split_once(' ')) {
            (builder, Some(("scivol", _))) => {
                (builder.mean(Mean::zero()).start(StartRule::Sample), &centred[..])
            }
            (builder, Some(("arch", model))) if model == name => {
                (builder.start(StartRule::Backcast), returns)
            }
            (builder, _) => (builder, returns),
        };
        let spec = builder.build()?;
        let runs = (0.1 / fastest(1, || spec.fit(data)).0) as usize;
        let (seconds, fit) = fastest(runs.max(5), || spec.fit(data));
        let ours = fit?.log_likelihood();
        Ok(theirs.get(rival).map(|&(time, value)| [seconds, time, ours - value]))
    };
    RACES.iter().map(run).collect()
}

fn table(title: &str, results: &[Vec<Option<[f64; 3]>>]) -> Sheet {
    let line = |(i, (name, rival)): (usize, &(&str, &str))| {
        let all: Vec<[f64; 3]> = results.iter().map(|result| result[i]).collect::<Option<_>>()?;
        let [ours, theirs] = [0, 1].map(|k| 1e3 * mean(all.iter().map(|x| x[k].ln())).exp());
        let least = |f: fn(&[f64; 3]) -> f64| all.iter().map(f).fold(f64::INFINITY, f64::min);
        Some(row![
            name,
            rival,
            figure(ours, 3),
            figure(theirs, 3),
            figure(theirs / ours, 3),
            figure(least(|x| x[1] / x[0]), 3),
            format!("{:.3}", least(|x| x[2]))
        ])
    };
    let classic =
        mean(results.iter().flat_map(|result| result[..4].iter().flatten()).map(|x| (x[1] / x[0]).ln()))
            .exp();
    let header = ["ours", "peer", "our ms", "their ms", "ratio", "least ratio", "least log-likelihood gap"];
    Sheet::new(
        format!("{title}: {classic:.1} times scivol in geometric mean"),
        &header,
        RACES.iter().enumerate().filter_map(line),
    )
}

pub(crate) fn run(folder: &Folder) -> Result<()> {
    let has_r = install()?;
    let dem = fixture("dem2gbp")?.values;
    println!("\n{}", table("DEM/GBP", &[race(&dem, has_r)?]).markdown());
    let spec = models::Spec::snm_garch().mean(Mean::zero()).build()?;
    let (seconds, run) = on_threads(1, || fastest(2, || Rolling::new(1000).run(&spec, &dem)))?;
    let window = peer(python("peers.py"), &dem)?.get("arch window").context("arch gave no time")?.0;
    println!(
        "{} daily SNM refits take {seconds:.2} s, as long as {:.0} of arch's GARCH-t fits of one window.\n",
        run?.days.len(),
        seconds / window
    );

    let stocks = folder
        .stocks()?
        .iter()
        .map(|(_, returns)| race(&returns[returns.len().saturating_sub(2000)..], has_r))
        .collect::<Result<Vec<_>>>()?;
    if !stocks.is_empty() {
        println!("{}", table("The stocks' last 2,000 days", &stocks).markdown());
    }
    Ok(())
}
