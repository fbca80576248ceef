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

use super::rates::{LENGTHS, averages, percent, rejects};

const HEADER: [&str; 10] = [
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
];
/// One of two rivals has this multiple of the true volatility. The other's is too high, by as much as
/// makes their expected losses equal.
const TOO_LOW: f64 = 0.9;

const LEVELS: [f64; 4] = [0.001, 0.01, 0.05, 0.1];

pub(super) fn sizes() -> Result<Sheet> {
    let title = "Right forecasts rejected at 5%, in % of 1,000 series (400 of the longest)";
    let mut sheet = Sheet::new(title, &HEADER, []);
    for days in LENGTHS {
        for p in LEVELS {
            let level = Level::new(p)?;
            let trials = if days < 20_000 { 1000 } else { 400 };
            let rates = averages(trials, |seed| Sample::new(days, level, seed).backtests())?;
            let start = row![days, format!("{}%", 100.0 * p)];
            sheet.rows.push(start.into_iter().chain(rates.into_iter().map(percent)).collect());
        }
    }
    Ok(sheet)
}

pub(super) fn gaps() -> Result<Sheet> {
    let header = ["days", "log score", "quantile loss at 0.1%", "1%", "5%", "10%"];
    let mut sheet = Sheet::new("Equally good forecasts told apart at 5%, in % of 1,000 series", &header, []);
    for days in LENGTHS {
        let mut by_level = Vec::new();
        for p in LEVELS {
            let level = Level::new(p)?;
            by_level.push(averages(1000, |seed| Ok(Sample::new(days, level, seed).gaps()))?);
        }
        let log_score = crate::summary::mean(by_level.iter().map(|rates| rates[0]));
        let quantile_loss = by_level.iter().map(|rates| percent(rates[1]));
        sheet.rows.push(row![days, percent(log_score)].into_iter().chain(quantile_loss).collect());
    }
    Ok(sheet)
}

/// The multiple above 1 at which an expected loss is what it is at [`TOO_LOW`].
fn equally_bad(expected_loss: impl Fn(f64) -> f64) -> f64 {
    let mut lower = 1.0;
    let mut upper = 2.0;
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

/// A GARCH series with normal shocks, and the level at which it is forecast.
struct Sample {
    level: Level,
    shocks: Vec<f64>,
    volatilities: Vec<f64>,
    returns: Vec<f64>,
}

impl Sample {
    fn new(days: usize, level: Level, seed: u64) -> Sample {
        let mut rng = stream(days as u64 + (1.0 / level.probability()) as u64, seed);
        let shocks: Vec<f64> = (0..days).map(|_| Normal.sample(&mut rng)).collect();
        let next = |h: &mut f64, z: &f64| Some(std::mem::replace(h, 0.02 + (0.08 * z * z + 0.9) * *h).sqrt());
        let volatilities: Vec<f64> = shocks.iter().scan(1.0, next).collect();
        let returns = shocks.iter().zip(&volatilities).map(|(z, volatility)| z * volatility).collect();
        Sample { level, shocks, volatilities, returns }
    }

    /// This multiple of the true long VaR.
    fn var(&self, multiple: f64) -> Vec<f64> {
        let quantile = Normal.quantile(self.level.probability());
        self.volatilities.iter().map(|volatility| -multiple * quantile * volatility).collect()
    }

    /// Whether each test of [`HEADER`] rejects.
    fn backtests(&self) -> Result<Vec<f64>> {
        let level = self.level;
        let transforms: Vec<f64> = self.shocks.iter().map(|&z| Normal.cdf(z)).collect();
        let summary = summarize_var(&self.returns, &self.var(1.0), level, Position::Long)?;
        let tests = summary.exact.unwrap_or(summary.asymptotic);
        let too_many: Vec<bool> = transforms.iter().map(|&u| u < 2.0 * level.probability()).collect();
        Ok(rejections(&[
            Some(tests.unconditional),
            Some(tests.independence),
            christoffersen_exact(&too_many, level).ok().map(|tests| tests.independence),
            Some(tests.conditional),
            summary.dynamic_quantile,
            summary.duration,
            shortfall_test(&transforms, level, Position::Long).ok(),
            berkowitz(&transforms).ok(),
        ]))
    }

    /// Whether two equally good forecasts are told apart by their log scores, and by their quantile losses.
    fn gaps(&self) -> Vec<f64> {
        let p = self.level.probability();
        let log_losses = |multiple: f64| -> Vec<f64> {
            self.shocks.iter().map(|z| multiple.ln() - Normal.ln_pdf(z / multiple)).collect()
        };
        let by_log_score = equally_bad(|multiple| multiple.ln() + 0.5 / (multiple * multiple));
        let by_quantile_loss = equally_bad(|multiple| {
            let x = multiple * Normal.quantile(p);
            Normal.pdf(x) + x * (Normal.cdf(x) - p)
        });
        let low = self.var(TOO_LOW);
        let high = self.var(by_quantile_loss);
        rejections(&[
            diebold_mariano(&log_losses(TOO_LOW), &log_losses(by_log_score)).ok(),
            compare_var(&self.returns, &low, &high, self.level, Position::Long).ok(),
        ])
    }
}

fn rejections(tests: &[Option<Test>]) -> Vec<f64> {
    tests.iter().map(|test| rejects(test.map(|test| test.p_value))).collect()
}
