//! The model confidence set of Hansen, Lunde and Nason (2011).

use garch_core::stream;
use rand::RngExt;
use rayon::prelude::*;

use crate::error::{Error, at_least, check};
use crate::numeric::mean;

/// Enough for a p-value to about 0.01 near the usual level of 10%.
const REPLICATES: u64 = 2000;
/// Fewer days than this make too few blocks to resample.
const LEAST_DAYS: usize = 30;
/// A gap whose standard error is below this share of the losses' size is rounding, and the models are the same.
const ROUNDING: f64 = 1e-12;

/// Each model's p-value in the model confidence set. `losses` has each model's loss on each of the same days.
///
/// The set at a level of 10% holds the models whose p-value is 0.1 or more, and it holds every best model with a chance of
/// about 90%. Unlike tests of each model against the winner, it allows for that winner having been picked from many.
///
/// The model that lies furthest behind another, in standard errors, is dropped in turn. The test is the paper's range
/// statistic, which one erratic model cannot blunt. It takes 2,000 replicates of a circular block bootstrap whose blocks
/// are the cube root of the days.
///
/// # Errors
///
/// - [`Error::Value`] if the lists differ in length, or a loss is not finite.
/// - [`Error::TooFew`] with no model, or fewer than 30 days.
///
/// # Examples
///
/// ```
/// let noise = |rate: f64, level: f64| -> Vec<f64> { (0..500).map(|t| level + (rate * f64::from(t * t)).sin()).collect() };
/// let [good, as_good, bad] = [noise(1.0, 0.0), noise(2.0, 0.0), noise(3.0, 0.5)];
/// let p_values = backtest::model_confidence_set(&[&good, &as_good, &bad], 1)?;
/// assert!(p_values[0] > 0.1 && p_values[1] > 0.1 && p_values[2] < 0.01);
/// # Ok::<(), backtest::Error>(())
/// ```
pub fn model_confidence_set(losses: &[&[f64]], seed: u64) -> Result<Vec<f64>, Error> {
    at_least("models", losses.len(), 1)?;
    check(&losses.iter().map(|&own| ("the loss", own)).collect::<Vec<_>>(), LEAST_DAYS)?;
    let means: Vec<f64> = losses.iter().map(|own| mean(own)).collect();
    let errors = resampled_errors(losses, &means, seed);
    let size = losses.iter().flat_map(|own| own.iter()).fold(0.0, |size: f64, loss| size.max(loss.abs()));

    let gaps = Gaps::new(&errors, losses.len(), ROUNDING * size);
    let order = gaps.order_of_dropping(&means);

    // Going from the last model left to the first dropped, each test has the pairs of the one before and a few more.
    let mut p_values = vec![1.0; losses.len()];
    let mut ranges = vec![0.0f64; errors.len()];
    for (place, &(worst, statistic)) in order.iter().enumerate().rev() {
        for (range, replicate) in ranges.iter_mut().zip(&errors) {
            for &(other, _) in &order[place + 1..] {
                *range = range.max(gaps.standardized(replicate, worst, other).abs());
            }
        }
        p_values[worst] =
            ranges.iter().filter(|&&range| range >= statistic).count() as f64 / ranges.len() as f64;
    }
    // A model that outlasts another is never rejected more strongly than that one.
    let mut highest = 0.0f64;
    for (model, _) in order {
        highest = highest.max(p_values[model]);
        p_values[model] = highest;
    }
    Ok(p_values)
}

/// For each replicate, how far each model's mean loss lies from its mean in the sample.
fn resampled_errors(losses: &[&[f64]], means: &[f64], seed: u64) -> Vec<Vec<f64>> {
    let days = losses[0].len();
    let block = (days as f64).cbrt().ceil() as usize;
    // Running totals, carried on past the end, give the sum of any block at once.
    let running = |(own, mean): (&&[f64], &f64)| {
        let mut totals = vec![0.0];
        for (t, loss) in own.iter().chain(&own[..block]).enumerate() {
            totals.push(totals[t] + loss - mean);
        }
        totals
    };
    let totals: Vec<Vec<f64>> = losses.iter().zip(means).map(running).collect();
    let replicate = |index: u64| {
        let mut rng = stream(seed, index);
        let mut errors = vec![0.0; losses.len()];
        for filled in (0..days).step_by(block) {
            let first = rng.random_range(0..days);
            let end = first + block.min(days - filled);
            for (error, own) in errors.iter_mut().zip(&totals) {
                *error += (own[end] - own[first]) / days as f64;
            }
        }
        errors
    };
    (0..REPLICATES).into_par_iter().map(replicate).collect()
}

/// The standard error of the gap in mean loss between each two models.
struct Gaps {
    standard_errors: Vec<Vec<f64>>,
    /// A gap below this is rounding.
    least: f64,
}

impl Gaps {
    fn new(errors: &[Vec<f64>], models: usize, least: f64) -> Gaps {
        let standard_error = |i: usize, j: usize| {
            let squares: f64 = errors.iter().map(|replicate| (replicate[i] - replicate[j]).powi(2)).sum();
            (squares / errors.len() as f64).sqrt().max(least)
        };
        let row = |i: usize| (0..models).map(|j| standard_error(i, j)).collect();
        Gaps { standard_errors: (0..models).map(row).collect(), least }
    }

    /// How many standard errors model `i` lies behind model `j`.
    fn standardized(&self, losses: &[f64], i: usize, j: usize) -> f64 {
        let gap = losses[i] - losses[j];
        if gap.abs() > self.least { gap / self.standard_errors[i][j] } else { 0.0 }
    }

    /// Every model, the worst first, with the furthest that it lies behind any of those after it.
    fn order_of_dropping(&self, means: &[f64]) -> Vec<(usize, f64)> {
        let mut left: Vec<usize> = (0..means.len()).collect();
        let mut order = Vec::new();
        loop {
            let behind =
                |&i: &usize| (i, left.iter().map(|&j| self.standardized(means, i, j)).fold(0.0, f64::max));
            let Some(worst) = left.iter().map(behind).max_by(|a, b| a.1.total_cmp(&b.1)) else {
                return order;
            };
            left.retain(|&i| i != worst.0);
            order.push(worst);
        }
    }
}
