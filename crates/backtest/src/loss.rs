//! Losses that rank forecasts, lower being better, and a test of the gap between two.
//!
//! Each function fails on lists that are too short, unequal or not finite.

use garch_core::{Level, Position};

use crate::error::{at_least, check, require};
use crate::numeric::{centred, dot, mean, normalized};
use crate::{Error, Test, moments};

/// Each day's quantile loss, whose mean the true VaR makes least.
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
/// make least. ES must be positive.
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
        ((position.loss(returns[t]) - var[t]).max(0.0) / level.probability() + var[t]) / es[t] + es[t].ln()
            - 1.0
    };
    Ok((0..returns.len()).map(loss).collect())
}

/// Diebold and Mariano's (1995) test that two series of losses have the same mean. The statistic is
/// negative when the first is lower. Its variance is Newey and West's, with `4·(n/100)^(2/9)` lags.
pub fn diebold_mariano(first: &[f64], second: &[f64]) -> Result<Test, Error> {
    check(&[("the first loss", first), ("the second loss", second)], 10)?;
    let gaps = normalized(&first.iter().zip(second).map(|(a, b)| 0.5 * a - 0.5 * b).collect::<Vec<f64>>());
    let x = centred(&gaps);
    let len = gaps.len() as f64;
    let lags = (4.0 * (len / 100.0).powf(2.0 / 9.0)) as usize;
    let long_run = dot(&x, &x)
        + (1..=lags)
            .map(|lag| 2.0 * (1.0 - lag as f64 / (lags + 1) as f64) * dot(&x, &x[lag..]))
            .sum::<f64>();
    if long_run > 0.0 {
        Ok(Test::student(mean(&gaps) * len / long_run.sqrt(), gaps.len() - 1))
    } else {
        Err(Error::NoVariation { what: "gaps between the losses".into() })
    }
}

/// [`diebold_mariano`]'s test on the quantile losses of two series of VaR.
///
/// The few violations carry nearly all the spread of those losses, so the gaps are very skewed. The p-value
/// allows for that by Hall's (1992) transformation of the statistic. Fails unless at least 5 violations
/// are expected.
pub fn compare_var(
    returns: &[f64],
    first: &[f64],
    second: &[f64],
    level: Level,
    position: Position,
) -> Result<Test, Error> {
    const ENOUGH_VIOLATIONS: usize = 5;
    let losses = |var: &[f64]| quantile_losses(returns, var, level, position);
    let first = losses(first)?;
    let second = losses(second)?;
    let expected = (returns.len() as f64 * level.probability()).round() as usize;
    at_least("expected violations", expected, ENOUGH_VIOLATIONS)?;
    let statistic = diebold_mariano(&first, &second)?.statistic;
    let gaps: Vec<f64> = first.iter().zip(&second).map(|(a, b)| a - b).collect();
    let skew = moments(&gaps)?.skewness / (gaps.len() as f64).sqrt();
    let symmetric =
        statistic + skew * statistic.powi(2) / 3.0 + skew.powi(2) * statistic.powi(3) / 27.0 + skew / 6.0;
    Ok(Test { statistic, ..Test::student(symmetric, gaps.len() - 1) })
}

/// How well variance forecasts `h` track squared returns, as Nikolaev, Boshnakov and Zimmer measure it.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct VolatilityLosses {
    /// The root of the squared error, over that of yesterday's square as the forecast.
    pub nmse: f64,
    /// The absolute error, over the same benchmark's.
    pub nmae: f64,
    /// The share of days on which the forecast moved the right way from yesterday's square.
    pub hit_rate: f64,
    /// The mean of `(ln r² − ln h)²`, over the days with a return other than zero.
    pub llos: f64,
    /// The mean of `ln h + r²/h`.
    pub gmle: f64,
}

/// Those measures. The first day serves only as the benchmark's forecast for the second.
pub fn volatility_losses(returns: &[f64], variances: &[f64]) -> Result<VolatilityLosses, Error> {
    check(&[("the return", returns), ("the variance", variances)], 2)?;
    require("the variance", variances, |h| 0.0 < h && h < 1e150, "positive, and under 1e150")?;
    require("the return", returns, |r| r.abs() < 1e75, "under 1e75 in size")?;
    let days = || {
        returns.windows(2).zip(&variances[1..]).map(|(pair, &h)| (pair[0] * pair[0], pair[1] * pair[1], h))
    };
    let average = |f: fn(f64, f64, f64) -> f64| {
        mean(&days().map(|(before, now, h)| f(before, now, h)).collect::<Vec<f64>>())
    };
    let naive = average(|before, now, _| (now - before).powi(2));
    let moved = average(|_, now, _| f64::from(now > 0.0));
    if naive == 0.0 || moved == 0.0 {
        return Err(Error::NoVariation { what: "squared returns".into() });
    }
    Ok(VolatilityLosses {
        nmse: (average(|_, now, h| (now - h).powi(2)) / naive).sqrt(),
        nmae: average(|_, now, h| (now - h).abs()) / average(|before, now, _| (now - before).abs()),
        hit_rate: average(|before, now, h| f64::from((h - before) * (now - before) >= 0.0)),
        llos: average(|_, now, h| if now > 0.0 { (now / h).ln().powi(2) } else { 0.0 }) / moved,
        gmle: average(|_, now, h| h.ln() + now / h),
    })
}
