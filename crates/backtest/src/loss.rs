//! Losses that rank forecasts, lower being better, and a test of the gap between two.

use garch_core::{Level, Position};

use crate::error::{at_least, check, require};
use crate::numeric::{centred, dot, mean, normalized};
use crate::{Error, Test, moments};

/// The normal limit of a mean loss says nothing about fewer days than this.
const FEWEST_DAYS: usize = 10;
/// The spread of quantile losses comes from the violations, so it cannot be judged from fewer than this.
const FEWEST_EXPECTED_VIOLATIONS: usize = 5;
/// The square of a greater variance could overflow.
const GREATEST_VARIANCE: f64 = 1e150;
/// The fourth power of a greater return could overflow.
const GREATEST_RETURN: f64 = 1e75;

/// Each day's quantile loss, whose mean the true VaR makes least.
///
/// # Errors
///
/// If the lists are empty or differ in length, or a value is not finite.
///
/// # Examples
///
/// ```
/// use backtest::{Level, Position, quantile_losses};
///
/// // Each unit of loss beyond the VaR costs 1 − p, and each unit short of it costs p.
/// let losses = quantile_losses(&[-3.0, -1.0], &[2.0, 2.0], Level::new(0.05)?, Position::Long)?;
/// assert_eq!(losses, [0.95, 0.05]);
/// # Ok::<(), backtest::Error>(())
/// ```
pub fn quantile_losses(
    returns: &[f64],
    var: &[f64],
    level: Level,
    position: Position,
) -> Result<Vec<f64>, Error> {
    check(&[("the return", returns), ("the VaR", var)], 1)?;
    let excesses = returns.iter().zip(var).map(|(&value, var)| position.loss(value) - var);
    Ok(excesses.map(|excess| excess * (f64::from(excess > 0.0) - level.probability())).collect())
}

/// Each day's FZ0 loss of Patton, Ziegel and Chen (2019), whose mean the true VaR and ES together
/// make least: `(max(loss − VaR, 0)/p + VaR)/ES + ln ES − 1`.
///
/// # Errors
///
/// If the lists are empty or differ in length, a value is not finite, or an ES is not positive.
///
/// # Examples
///
/// ```
/// use backtest::{Level, Position, joint_losses};
///
/// let losses = joint_losses(&[0.0], &[2.0], &[2.5], Level::new(0.025)?, Position::Long)?;
/// assert!((losses[0] - (2.0 / 2.5 + 2.5f64.ln() - 1.0)).abs() < 1e-15);
/// # Ok::<(), backtest::Error>(())
/// ```
pub fn joint_losses(
    returns: &[f64],
    var: &[f64],
    es: &[f64],
    level: Level,
    position: Position,
) -> Result<Vec<f64>, Error> {
    check(&[("the return", returns), ("the VaR", var), ("the ES", es)], 1)?;
    require("the ES", es, |es| es > 0.0, "positive")?;
    let loss = |t: usize| {
        let excess = (position.loss(returns[t]) - var[t]).max(0.0);
        (excess / level.probability() + var[t]) / es[t] + es[t].ln() - 1.0
    };
    Ok((0..returns.len()).map(loss).collect())
}

/// Diebold and Mariano's (1995) test that two series of losses have the same mean. The statistic is
/// negative when the first is lower. Its variance is Newey and West's, with `4·(n/100)^(2/9)` lags.
///
/// # Errors
///
/// - [`Error::Value`] if the lists differ in length, or a loss is not finite.
/// - [`Error::TooFew`] on fewer than 10 days.
/// - [`Error::NoVariation`] if the gap between the losses is the same on every day.
///
/// # Examples
///
/// ```
/// let lower: Vec<f64> = (0..100).map(|day| 1.0 + f64::from(day).sin()).collect();
/// let test = backtest::diebold_mariano(&lower, &[1.5; 100])?;
/// assert!(test.statistic < 0.0 && test.p_value < 0.001);
/// # Ok::<(), backtest::Error>(())
/// ```
pub fn diebold_mariano(first: &[f64], second: &[f64]) -> Result<Test, Error> {
    check(&[("the first loss", first), ("the second loss", second)], FEWEST_DAYS)?;
    // Halves cannot overflow when subtracted, and the statistic has no units.
    let half_gaps: Vec<f64> = first.iter().zip(second).map(|(a, b)| 0.5 * a - 0.5 * b).collect();
    let gaps = normalized(&half_gaps);
    let long_run = newey_west(&centred(&gaps));
    if !(long_run > 0.0) {
        return Err(Error::NoVariation { what: "gaps between the losses".into() });
    }
    let statistic = mean(&gaps) * gaps.len() as f64 / long_run.sqrt();
    Ok(Test::student(statistic, gaps.len() - 1))
}

/// Newey and West's variance of the sum of these deviations, with their rule of `4·(n/100)^(2/9)` lags.
fn newey_west(deviations: &[f64]) -> f64 {
    let lags = (4.0 * (deviations.len() as f64 / 100.0).powf(2.0 / 9.0)) as usize;
    let mut covariances = 0.0;
    for lag in 1..=lags {
        let bartlett_weight = 1.0 - lag as f64 / (lags + 1) as f64;
        covariances += 2.0 * bartlett_weight * dot(deviations, &deviations[lag..]);
    }
    dot(deviations, deviations) + covariances
}

/// [`diebold_mariano`]'s test on the quantile losses of two series of VaR.
///
/// The few violations carry nearly all the spread of those losses, so the gaps are very skewed. The p-value
/// allows for that by Hall's (1992) transformation of the statistic.
///
/// # Errors
///
/// - [`Error::Value`] if the lists differ in length, or a value is not finite.
/// - [`Error::TooFew`] on fewer than 10 days, or if fewer than 5 violations are expected.
/// - [`Error::NoVariation`] if the gap between the losses is the same on every day.
///
/// # Examples
///
/// ```
/// use backtest::{Level, Position, compare_var};
///
/// // These returns lie between −1 and 1, so a VaR of 3 is far too cautious.
/// let returns: Vec<f64> = (0..500).map(|day| f64::from(day).sin()).collect();
/// let test = compare_var(&returns, &[0.98; 500], &[3.0; 500], Level::new(0.05)?, Position::Long)?;
/// assert!(test.statistic < 0.0 && test.p_value < 0.001);
/// # Ok::<(), backtest::Error>(())
/// ```
pub fn compare_var(
    returns: &[f64],
    first: &[f64],
    second: &[f64],
    level: Level,
    position: Position,
) -> Result<Test, Error> {
    let first = quantile_losses(returns, first, level, position)?;
    let second = quantile_losses(returns, second, level, position)?;
    let expected = (returns.len() as f64 * level.probability()).round() as usize;
    at_least("expected violations", expected, FEWEST_EXPECTED_VIOLATIONS)?;
    let statistic = diebold_mariano(&first, &second)?.statistic;
    let gaps: Vec<f64> = first.iter().zip(&second).map(|(a, b)| a - b).collect();
    let skew = moments(&gaps)?.skewness / (gaps.len() as f64).sqrt();
    let symmetric =
        statistic + skew * statistic.powi(2) / 3.0 + skew.powi(2) * statistic.powi(3) / 27.0 + skew / 6.0;
    Ok(Test { statistic, ..Test::student(symmetric, gaps.len() - 1) })
}

/// How well variance forecasts `h` track squared returns, as Nikolaev, Boshnakov and Zimmer measure it.
///
/// ```
/// // Yesterday's square is the benchmark, so as the forecast it scores 1.
/// let losses = backtest::volatility_losses(&[1.0, 2.0, -3.0], &[1.0, 1.0, 4.0])?;
/// assert_eq!((losses.nmse, losses.nmae), (1.0, 1.0));
/// # Ok::<(), backtest::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct VolatilityLosses {
    /// The root of the squared error, over that of yesterday's square as the forecast.
    pub nmse: f64,
    /// The absolute error, over that of yesterday's square as the forecast.
    pub nmae: f64,
    /// The share of days on which the forecast moved the right way from yesterday's square.
    pub hit_rate: f64,
    /// The mean of `(ln r² − ln h)²`, over the days with a return other than zero.
    pub llos: f64,
    /// The mean of `ln h + r²/h`.
    pub gmle: f64,
}

/// One day's squared return, and the two forecasts of it.
struct VarianceDay {
    square: f64,
    forecast: f64,
    /// Yesterday's squared return.
    benchmark: f64,
}

/// Measures how well variance forecasts track squared returns. The first day serves only as the benchmark's
/// forecast for the second.
///
/// # Errors
///
/// - [`Error::Value`] if the lists differ in length, a variance is not between 0 and 1e150, or a return is
///   not under 1e75 in size.
/// - [`Error::TooFew`] on fewer than two days.
/// - [`Error::NoVariation`] if the squared returns are constant, or all zero after the first.
///
/// # Examples
///
/// ```
/// // Each forecast is that day's squared return.
/// let losses = backtest::volatility_losses(&[1.0, 2.0, -3.0], &[1.0, 4.0, 9.0])?;
/// assert_eq!((losses.nmse, losses.llos, losses.hit_rate), (0.0, 0.0, 1.0));
/// # Ok::<(), backtest::Error>(())
/// ```
pub fn volatility_losses(returns: &[f64], variances: &[f64]) -> Result<VolatilityLosses, Error> {
    check(&[("the return", returns), ("the variance", variances)], 2)?;
    require("the variance", variances, |h| 0.0 < h && h < GREATEST_VARIANCE, "positive, and under 1e150")?;
    require("the return", returns, |r| r.abs() < GREATEST_RETURN, "under 1e75 in size")?;
    let days: Vec<VarianceDay> = (1..returns.len())
        .map(|t| VarianceDay {
            square: returns[t] * returns[t],
            forecast: variances[t],
            benchmark: returns[t - 1] * returns[t - 1],
        })
        .collect();
    let average = |loss: fn(&VarianceDay) -> f64| days.iter().map(loss).sum::<f64>() / days.len() as f64;

    let benchmark_squared_error = average(|day| (day.square - day.benchmark).powi(2));
    let nonzero_share = average(|day| f64::from(day.square > 0.0));
    if benchmark_squared_error == 0.0 || nonzero_share == 0.0 {
        return Err(Error::NoVariation { what: "squared returns".into() });
    }
    let benchmark_absolute_error = average(|day| (day.square - day.benchmark).abs());
    let squared_error = average(|day| (day.square - day.forecast).powi(2));
    let absolute_error = average(|day| (day.square - day.forecast).abs());
    let log_error =
        average(|day| if day.square > 0.0 { (day.square / day.forecast).ln().powi(2) } else { 0.0 });
    Ok(VolatilityLosses {
        nmse: (squared_error / benchmark_squared_error).sqrt(),
        nmae: absolute_error / benchmark_absolute_error,
        hit_rate: average(|day| {
            f64::from((day.forecast - day.benchmark) * (day.square - day.benchmark) >= 0.0)
        }),
        llos: log_error / nonzero_share,
        gmle: average(|day| day.forecast.ln() + day.square / day.forecast),
    })
}
