//! The ten-day VaR, on periods that do not overlap.

use anyhow::Result;
use backtest::{Level, Position, quantile_losses, violations};
use mixgarch::row;
use mixgarch::sheet::Sheet;
use models::{Auto, Error, Fit, Forecast};
use rayon::prelude::*;

use super::scoring::{REFIT_EVERY, WINDOW};
use crate::data::Sample;
use crate::summary::{mean, quantile};

const DAYS: usize = 10;
const LEVELS: [f64; 2] = [0.01, 0.05];
/// Each level and position, in the order of a forecast's risks.
const CASES: [(f64, Position); 4] = [
    (LEVELS[0], Position::Long),
    (LEVELS[0], Position::Short),
    (LEVELS[1], Position::Long),
    (LEVELS[1], Position::Short),
];
/// Enough for a 1% VaR to about 4% of itself, which adds little to its loss.
const PATHS: usize = 2500;

/// At one level, for one position.
struct Outcome {
    quantile_loss: f64,
    violation_rate: f64,
}

fn outcomes(fit: &(dyn Fn(&[f64]) -> Result<Fit, Error> + Sync), returns: &[f64]) -> Result<Vec<Outcome>> {
    let levels: Vec<Level> = LEVELS.into_iter().map(Level::new).collect::<Result<_, _>>()?;
    let mut sums = Vec::new();
    let mut vars = vec![Vec::new(); CASES.len()];
    for first in (WINDOW..returns.len()).step_by(REFIT_EVERY) {
        let mut filter = fit(&returns[first - WINDOW..first])?.model().filter();
        for days in returns[first..returns.len().min(first + REFIT_EVERY)].chunks_exact(DAYS) {
            let steps =
                Forecast::new(DAYS).levels(&levels).paths(PATHS).seed(sums.len() as u64).run(&filter)?;
            for (var, risk) in vars.iter_mut().zip(&steps[DAYS - 1].cumulative.risk) {
                var.push(risk.var);
            }
            sums.push(simd_math::sum(days));
            for &value in days {
                filter.advance(value)?;
            }
        }
    }
    let outcome = |(var, (level, position)): (Vec<f64>, (f64, Position))| {
        Ok(Outcome {
            quantile_loss: mean(quantile_losses(&sums, &var, Level::new(level)?, position)?),
            violation_rate: mean(violations(&sums, &var, position)?.into_iter().map(f64::from)),
        })
    };
    vars.into_iter().zip(CASES).map(outcome).collect()
}

pub(super) fn run(auto: &Auto, samples: &[Sample]) -> Result<()> {
    let baseline = benches::model("garch t")?.build()?;
    let both = |sample: &Sample| {
        Ok([
            outcomes(&|window| auto.fit(window), &sample.returns)?,
            outcomes(&|window| baseline.fit(window), &sample.returns)?,
        ])
    };
    let all: Vec<[Vec<Outcome>; 2]> = samples.par_iter().with_max_len(1).map(both).collect::<Result<_>>()?;

    let header = ["VaR", "median quantile loss against GARCH-t's", "ahead on", "violations", "GARCH-t's"];
    let mut sheet = Sheet::new(format!("The ten-day VaR of {} series", samples.len()), &header, []);
    for (i, (level, position)) in CASES.into_iter().enumerate() {
        let changes: Vec<f64> =
            all.iter().map(|[own, rival]| own[i].quantile_loss / rival[i].quantile_loss - 1.0).collect();
        let rate = |side: usize| {
            format!("{:.2}%", 100.0 * mean(all.iter().map(|both| both[side][i].violation_rate)))
        };
        let ahead = changes.iter().filter(|&&change| change < 0.0).count();
        sheet.rows.push(row![
            format!("{position} {}%", 100.0 * level),
            format!("{:+.1}%", 100.0 * quantile(changes, 0.5)),
            ahead,
            rate(0),
            rate(1)
        ]);
    }
    println!("{}", sheet.markdown());
    Ok(())
}
