//! The four papers, rerun through the crates' public interface.

mod budd;
mod kao;
mod kao_setting;
mod kao_simulation;
mod nikolaev;
mod nikolaev_bands;
mod nikolaev_simulation;
mod study;
mod yang;

use std::path::PathBuf;

use anyhow::{Result, ensure};
use mixgarch::sheet::Sheet;

use crate::data::Folder;
use study::Study;

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    /// One paper [default: all four]
    #[arg(value_parser = PAPERS.map(|paper| paper.0))]
    paper: Option<String>,
    /// Few replications and refits
    #[arg(long)]
    quick: bool,
    /// Where to write [default: target/repro]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    #[command(flatten)]
    folder: Folder,
}

type Paper = (&'static str, &'static str, fn(&mut Study<'_>) -> Result<()>);

const PAPERS: [Paper; 4] = [
    ("kao", "Kao (2012): SNM-GARCH", kao::run),
    ("nikolaev", "Nikolaev, Boshnakov and Zimmer (2013): MT(m)-GARCH", nikolaev::run),
    ("budd", "Budd (2016): SG-GARCH", budd::run),
    ("yang", "Yang: the NLN mixture", yang::run),
];

pub(crate) fn run(args: &Args) -> Result<()> {
    let out = args.out.clone().unwrap_or_else(|| crate::shell::root().join("target/repro"));
    std::fs::create_dir_all(&out)?;
    let mut board =
        Sheet::new("", &["paper", "comparison", "reproduced", "improved on", "differs", "not run"], []);
    let mut drifted = Vec::new();
    let mut links = String::new();
    for (name, title, run) in
        PAPERS.into_iter().filter(|paper| args.paper.as_deref().is_none_or(|name| name == paper.0))
    {
        let mut study = Study::new(name, title, args.quick, &args.folder, &out);
        run(&mut study)?;
        study.finish(&mut board, &mut drifted)?;
        links += &format!("- [{title}]({name}.md)\n");
    }
    std::fs::write(out.join("README.md"), format!("# Scoreboard\n\n{links}\n{}", board.markdown()))?;
    println!("{}\nThe tables and figures are in {}", board.text(), out.display());
    ensure!(drifted.is_empty(), "these numbers have left their tolerances:\n{}", drifted.join("\n"));
    Ok(())
}
