//! Total times against arch, over whole series and on one thread.

use anyhow::{Context, Result};
use mixgarch::row;
use mixgarch::sheet::Sheet;
use models::Fit;

use crate::data::Sample;
use crate::peers::{install_python, run_python};
use crate::timing::{fastest, on_threads};

/// The two sides take turns on this many series, so that a slow spell of the machine falls on both.
const TURN: usize = 10;

type Fitter = Box<dyn Fn(&[f64]) -> Result<Fit, models::Error> + Sync>;

/// One of our models, and the recursion of arch's that it races, with t shocks.
pub(crate) struct Runner {
    pub(crate) name: &'static str,
    pub(crate) rival: &'static str,
    pub(crate) fit: Fitter,
}

pub(crate) fn race_arch(runners: &[Runner], samples: &[Sample]) -> Result<()> {
    install_python()?;
    let mut totals = vec![[0.0; 2]; runners.len()];
    for group in samples.chunks(TURN) {
        let line = |sample: &Sample| {
            sample.returns.iter().map(|value| format!("{value} ")).collect::<String>() + "\n"
        };
        let times = run_python("recursions.py", &group.iter().map(line).collect::<String>())?;
        for (runner, [ours, theirs]) in runners.iter().zip(&mut totals) {
            for line in times.lines().filter_map(|line| line.strip_prefix(&format!("{},", runner.rival))) {
                *theirs += line.split(',').next().context("no time")?.parse::<f64>()?;
            }
            let fit_all = || group.iter().try_for_each(|sample| (runner.fit)(&sample.returns).map(drop));
            let (seconds, outcome) = on_threads(1, || fastest(1, fit_all))?;
            outcome?;
            *ours += seconds;
        }
    }
    let mut sheet = Sheet::new("", &["ours", "arch's", "ours, s", "arch, s", "times as fast"], []);
    for (Runner { name, rival, .. }, [ours, theirs]) in runners.iter().zip(totals) {
        sheet.rows.push(row![
            name,
            rival,
            format!("{ours:.3}"),
            format!("{theirs:.2}"),
            format!("{:.1}", theirs / ours)
        ]);
    }
    print!("{}", sheet.markdown());
    Ok(())
}
