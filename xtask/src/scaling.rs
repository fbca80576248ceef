//! How time and memory grow, and what vectors and threads buy.

use std::process::Command;

use anyhow::Result;
use backtest::Rolling;
use mixgarch::row;
use mixgarch::sheet::{Sheet, figure};
use npmle_cnm::{Solver, kernels};
use rayon::prelude::*;
use simd_math::Isa;

use crate::shell::output;
use crate::summary::quantile;
use crate::timing::{fastest, on_threads};

/// Prints a fit's time, and the process's peak memory where Linux tells it.
pub(crate) fn measure(model: &str, len: usize) -> Result<()> {
    let runs = (100_000 / len).clamp(1, 5);
    let seconds = if model == "npmle" {
        let kernel = kernels::normal(&benches::effects(len), None)?;
        fastest(runs, || Solver::new().solve(&kernel).is_ok()).0
    } else {
        let spec = benches::model(model)?.build()?;
        let returns = benches::returns(len, 1)?;
        fastest(runs, || spec.fit(&returns).is_ok()).0
    };
    print!("{} ms, {} MB", figure(1e3 * seconds, 2), figure(peak_megabytes(), 2));
    Ok(())
}

/// The most memory that the process has held, where Linux tells it.
pub(crate) fn peak_megabytes() -> Option<f64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let line = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?;
    Some(line.trim_end_matches("kB").trim().parse::<f64>().ok()? / 1024.0)
}

fn sizes() -> Result<Sheet> {
    let mut sheet = Sheet::new("One fit", &["n", "1e3", "1e4", "1e5", "1e6"], []);
    for model in ["garch t", "snm-garch", "npmle"] {
        let cell = |power: u32| {
            output(Command::new(std::env::current_exe()?).args([
                "measure",
                model,
                &10u32.pow(power).to_string(),
            ]))
        };
        sheet.rows.push([Ok(model.into())].into_iter().chain((3..=6).map(cell)).collect::<Result<_>>()?);
    }
    Ok(sheet)
}

/// The instruction sets take turns, since the speed of a shared machine drifts.
fn passes() -> Result<Sheet> {
    let mut pass = benches::pass(&benches::returns(2000, 1)?);
    let mut costs: Vec<(Isa, [f64; 2])> =
        Isa::available().into_iter().map(|isa| (isa, [f64::INFINITY; 2])).collect();
    for _ in 0..200 {
        for (isa, best) in &mut costs {
            for (best, derivatives) in best.iter_mut().zip([false, true]) {
                let seconds = isa.scope(|| fastest(20, || pass(derivatives)).0);
                *best = seconds.map_or(*best, |seconds| best.min(seconds * 1e9 / 2000.0));
            }
        }
    }
    Ok(Sheet::new(
        "A GARCH-t pass, in ns per observation",
        &["instruction set", "value", "with gradient and Hessian"],
        costs
            .iter()
            .map(|(isa, [value, full])| row![format!("{isa:?}"), figure(*value, 2), figure(*full, 2)]),
    ))
}

/// One thread and two take turns, for the same reason.
fn threads() -> Result<Sheet> {
    let spec = models::Spec::snm_garch().build()?;
    let all = (0..30).map(|seed| benches::returns(5000, seed)).collect::<Result<Vec<_>, _>>()?;
    let many = || all.par_iter().with_max_len(1).filter(|returns| spec.fit(returns).is_ok()).count() > 0;
    let rolling = || Rolling::new(1000).run(&spec, &all[0][..1512]).is_ok();
    let mut sheet =
        Sheet::new("Two threads against one", &["SNM-GARCH", "median ratio", "least", "most"], []);
    for (name, work) in [("30 series", &many as &(dyn Fn() -> bool + Sync)), ("512 daily refits", &rolling)] {
        let seconds = |threads| on_threads(threads, || fastest(1, work).0);
        let ratios = (0..15).map(|_| Ok(seconds(1)? / seconds(2)?)).collect::<Result<Vec<f64>>>()?;
        let [median, least, most] = [0.5, 0.0, 1.0].map(|p| figure(quantile(ratios.iter().copied(), p), 3));
        sheet.rows.push(row![name, median, least, most]);
    }
    Ok(sheet)
}

pub(crate) fn run() -> Result<()> {
    for sheet in [sizes, passes, threads] {
        println!("{}", sheet()?.markdown());
    }
    Ok(())
}
