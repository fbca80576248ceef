//! Simulated series for which the priors are wrong.

use anyhow::Result;
use mixgarch::row;
use mixgarch::sheet::Sheet;
use models::{Auto, SpecBuilder, stream};
use rand::RngExt;

use super::scoring::{Score, WINDOW, gains, loss_change, median, scores};
use crate::data::Sample;
use crate::summary::mean;

const SERIES: u64 = 20;
const DAYS: usize = 3000;
/// A pegged rate's deviation from its peg keeps this share of itself each day.
const PEG_MEMORY: f64 = 0.8;
/// It is reset on one day in this many, by up to this many daily standard deviations.
const RESET_DAYS: f64 = 750.0;
const RESET_SIZE: f64 = 40.0;

/// A way to draw returns, and the simple model that suits them best.
struct Case {
    name: &'static str,
    rival_name: &'static str,
    rival: SpecBuilder,
    draw: fn(u64) -> Result<Vec<f64>>,
}

/// GARCH(1,1) with a variance of 1.
fn garch(builder: SpecBuilder, alpha: f64, beta: f64, others: &[(&str, f64)], seed: u64) -> Result<Vec<f64>> {
    let values =
        [&[("mu", 0.0), ("omega", 1.0 - alpha - beta), ("alpha1", alpha), ("beta1", beta)], others].concat();
    Ok(builder.build()?.model(&values, 1.0)?.filter().simulate(DAYS, &mut stream(seed, 0))?)
}

fn normal_garch(alpha: f64, beta: f64, seed: u64) -> Result<Vec<f64>> {
    garch(benches::model("garch")?, alpha, beta, &[], seed)
}

/// The changes of a rate that returns to its peg, with t noise, and whose peg is now and then reset.
fn pegged(seed: u64) -> Result<Vec<f64>> {
    let mut rng = stream(seed, 1);
    let mut deviation = 0.0;
    let mut changes = garch(benches::model("garch t")?, 0.0, 0.0, &[("shape", 4.0)], seed)?;
    for change in &mut changes {
        *change -= (1.0 - PEG_MEMORY) * deviation;
        deviation += *change;
        if rng.random_bool(1.0 / RESET_DAYS) {
            *change += rng.random_range(-RESET_SIZE..RESET_SIZE);
        }
    }
    Ok(changes)
}

fn cases() -> Result<Vec<Case>> {
    let normal = benches::model("garch")?;
    Ok(vec![
        Case {
            name: "independent and normal",
            rival_name: "a constant variance",
            rival: normal.clone().fix("alpha1", 0.0).fix("beta1", 0.0),
            draw: |seed| normal_garch(0.0, 0.0, seed),
        },
        Case {
            name: "GARCH, α 0.15, β 0.4, normal",
            rival_name: "that model",
            rival: normal.clone(),
            draw: |seed| normal_garch(0.15, 0.4, seed),
        },
        Case {
            name: "GARCH, α 0.08, β 0.9, normal",
            rival_name: "that model",
            rival: normal,
            draw: |seed| normal_garch(0.08, 0.9, seed),
        },
        Case {
            name: "a pegged rate with resets",
            rival_name: "GARCH-t",
            rival: benches::model("garch t")?,
            draw: pegged,
        },
        Case {
            name: "GARCH-t with 40% zeros",
            rival_name: "that model",
            rival: benches::model("garch t")?.zero_mass(true),
            draw: |seed| {
                garch(
                    benches::model("garch t")?.zero_mass(true),
                    0.12,
                    0.85,
                    &[("shape", 6.0), ("zero_mass", 0.4)],
                    seed,
                )
            },
        },
    ])
}

pub(super) fn run(auto: &Auto) -> Result<()> {
    let header = [
        "returns",
        "against",
        "median gain",
        "least gain",
        "1% quantile loss",
        "1% violations",
        "the rival's",
    ];
    let mut sheet = Sheet::new(format!("{SERIES} series of {DAYS} days each"), &header, []);
    for Case { name, rival_name, rival, draw } in cases()? {
        let samples: Vec<Sample> =
            (0..SERIES).map(|seed| Ok(Sample::daily(name, draw(seed)?))).collect::<Result<_>>()?;
        let own = scores(auto, &samples, WINDOW)?;
        let theirs = scores(&rival.build()?, &samples, WINDOW)?;
        let gains = gains(&own, &theirs);
        let least = format!("{:+.1}", gains.iter().copied().fold(f64::INFINITY, f64::min));
        let rate =
            |all: &[Score]| format!("{:.2}%", 100.0 * mean(all.iter().map(|score| score.violation_rate)));
        sheet.rows.push(row![
            name,
            rival_name,
            median(&gains),
            least,
            loss_change(&own, &theirs),
            rate(&own),
            rate(&theirs)
        ]);
    }
    println!("{}", sheet.markdown());
    Ok(())
}
