//! How often each backtest rejects forecasts that are right.

use anyhow::Result;
use backtest::{
    Level, Position, Predictive, Test, berkowitz, christoffersen_exact, compare_var, diebold_mariano,
    shortfall_test, summarize_var,
};
use dists::Normal;
use mixgarch::row;
use mixgarch::sheet::Sheet;
use models::stream;

use super::{LENGTHS, averages, percent, rejects};

const HEADER: [&str; 12] = [
    "days",
    "level",
    "rate",
    "independence",
    "the same, at twice the rate",
    "joint",
    "dynamic quantile",
    "duration",
    "ES",
    "Berkowitz",
    "gap in log score",
    "gap in quantile loss",
];
/// One of two rivals has this multiple of the true volatility. The other's is too high, by as much as
/// makes their expected losses equal.
const TOO_LOW: f64 = 0.9;

pub(super) fn sizes() -> Result<Sheet> {
    let mut sheet = Sheet::new("Right forecasts rejected at 5%, in % of 1,000 series", &HEADER, []);
    for days in LENGTHS {
        for p in [0.001, 0.01, 0.05, 0.1] {
            let level = Level::new(p)?;
            let rates = averages(1000, |seed| trial(days, level, seed))?;
            let start = row![days, format!("{}%", 100.0 * p)];
            sheet.rows.push(start.into_iter().chain(rates.into_iter().map(percent)).collect());
        }
    }
    Ok(sheet)
}

/// The multiple above 1 at which an expected loss is what it is at [`TOO_LOW`].
fn equally_bad(expected_loss: impl Fn(f64) -> f64) -> f64 {
    let (mut lower, mut upper) = (1.0, 2.0);
    for _ in 0..40 {
        let middle = 0.5 * (lower + upper);
        if expected_loss(middle) < expected_loss(TOO_LOW) {
            lower = middle;
        } else {
            upper = middle;
        }
    }
    upper
}

fn trial(days: usize, level: Level, seed: u64) -> Result<Vec<f64>> {
    let (p, mut rng) = (level.probability(), stream(days as u64 + (1.0 / level.probability()) as u64, seed));
    let shocks: Vec<f64> = (0..days).map(|_| Normal.sample(&mut rng)).collect();
    let next = |h: &mut f64, z: &f64| Some(std::mem::replace(h, 0.02 + (0.08 * z * z + 0.9) * *h).sqrt());
    let volatilities: Vec<f64> = shocks.iter().scan(1.0, next).collect();
    let returns: Vec<f64> = shocks.iter().zip(&volatilities).map(|(z, volatility)| z * volatility).collect();
    let transforms: Vec<f64> = shocks.iter().map(|&z| Normal.cdf(z)).collect();
    let quantile = Normal.quantile(p);
    let var = |multiple: f64| -> Vec<f64> { volatilities.iter().map(|s| -multiple * quantile * s).collect() };

    let summary = summarize_var(&returns, &var(1.0), level, Position::Long)?;
    let tests = summary.exact.unwrap_or(summary.asymptotic);
    let too_many: Vec<bool> = transforms.iter().map(|&u| u < 2.0 * p).collect();
    let log_losses = |multiple: f64| -> Vec<f64> {
        shocks.iter().map(|z| multiple.ln() - Normal.ln_pdf(z / multiple)).collect()
    };
    let by_log_score = equally_bad(|multiple| multiple.ln() + 0.5 / (multiple * multiple));
    let by_quantile_loss = equally_bad(|multiple| {
        let x = multiple * quantile;
        Normal.pdf(x) + x * (Normal.cdf(x) - p)
    });
    let tests: [Option<Test>; 10] = [
        Some(tests.unconditional),
        Some(tests.independence),
        christoffersen_exact(&too_many, level).ok().map(|tests| tests.independence),
        Some(tests.conditional),
        summary.dynamic_quantile,
        summary.duration,
        shortfall_test(&transforms, level, Position::Long).ok(),
        berkowitz(&transforms).ok(),
        diebold_mariano(&log_losses(TOO_LOW), &log_losses(by_log_score)).ok(),
        compare_var(&returns, &var(TOO_LOW), &var(by_quantile_loss), level, Position::Long).ok(),
    ];
    Ok(tests.map(|test| rejects(test.map(|test| test.p_value))).to_vec())
}
