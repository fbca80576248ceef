//! How time and memory grow, and what vectors and threads buy.

use std::process::Command;

use anyhow::Result;
use backtest::Rolling;
use mixgarch::row;
use mixgarch::sheet::{Sheet, figure};
use npmle_cnm::{Solver, kernels};
use rayon::prelude::*;
use simd_math::Isa;

use crate::{fastest, on_threads, output};

/// Prints a fit's time, and the process's peak memory where Linux tells it.
pub(crate) fn measure(model: &str, len: usize) -> Result<()> {
    let runs = (100_000 / len).clamp(1, 5);
    let seconds = if model == "npmle" {
        let kernel = kernels::normal(&benches::effects(len), None)?;
        fastest(runs, || Solver::new().solve(&kernel).is_ok()).0
    } else {
        let (spec, returns) = (benches::model(model)?.build()?, benches::returns(len, 1)?);
        fastest(runs, || spec.fit(&returns).is_ok()).0
    };
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let peak = status
        .lines()
        .find_map(|line| line.strip_prefix("VmHWM:")?.trim_end_matches("kB").trim().parse::<f64>().ok());
    print!("{} ms, {} MB", figure(1e3 * seconds, 2), figure(peak.map(|kilobytes| kilobytes / 1024.0), 2));
    Ok(())
}

pub(crate) fn run() -> Result<()> {
    let mut sizes = Sheet::new("One fit", &["n", "1e3", "1e4", "1e5", "1e6"], []);
    for model in ["garch t", "snm-garch", "npmle"] {
        let cell = |power: u32| {
            output(Command::new(std::env::current_exe()?).args([
                "measure",
                model,
                &10u32.pow(power).to_string(),
            ]))
        };
        sizes.rows.push([Ok(model.into())].into_iter().chain((3..=6).map(cell)).collect::<Result<_>>()?);
    }
    let mut pass = benches::pass(&benches::returns(2000, 1)?);
    let mut cost =
        |isa: Isa, derivatives| figure(isa.scope(|| fastest(300, || pass(derivatives)).0 * 1e9 / 2000.0), 2);
    let rows =
        Isa::available().into_iter().map(|isa| row![format!("{isa:?}"), cost(isa, false), cost(isa, true)]);
    let passes = Sheet::new(
        "A GARCH-t pass, in ns per observation",
        &["instruction set", "value", "with gradient and Hessian"],
        rows,
    );

    let (spec, all) = (
        models::Spec::snm_garch().build()?,
        (0..30).map(|seed| benches::returns(5000, seed)).collect::<Result<Vec<_>, _>>()?,
    );
    let many = || all.par_iter().with_max_len(1).filter(|returns| spec.fit(returns).is_ok()).count() > 0;
    let rolling = || Rolling::new(1000).run(&spec, &all[0][..1512]).is_ok();
    let mut threads = Sheet::new("Two threads against one", &["SNM-GARCH", "ratio"], []);
    for (name, work) in [("30 series", &many as &(dyn Fn() -> bool + Sync)), ("512 daily refits", &rolling)] {
        threads.rows.push(row![
            name,
            figure(on_threads(1, || fastest(3, work).0)? / on_threads(2, || fastest(3, work).0)?, 3)
        ]);
    }
    [sizes, passes, threads].iter().for_each(|sheet| println!("{}", sheet.markdown()));
    Ok(())
}
