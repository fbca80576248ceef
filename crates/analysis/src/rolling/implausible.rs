//! Finding what is implausible in a backtest's forecasts, and why.

use backtest::{Backtest, Day, Risk};

use crate::data::Data;
use crate::text::figure;

/// Nearer to the median than this level, a VaR can rightly be a gain.
const TAIL_LEVEL: f64 = 0.1;
/// No calm and no crisis takes a volatility this many times from its median.
const ABSURD_VOLATILITY: f64 = 100.0;

/// All that casts doubt on a run of forecasts. Each warning counts its days, and names the first.
pub(crate) fn backtest_warnings(run: &Backtest, data: &Data<'_>) -> Vec<String> {
    let mut warnings = Vec::new();
    warnings.extend(failed_windows(run, data));
    warnings.extend(window_warnings(run, data));
    warnings.extend(negative_var(run, data));
    warnings.extend(absurd_volatility(run, data));
    warnings.extend(impossible_return(run, data));
    warnings.iter().map(|warning| data.basis().period.reword(warning)).collect()
}

fn failed_windows(run: &Backtest, data: &Data<'_>) -> Option<String> {
    let first = run.failures.first()?;
    Some(format!(
        "{} windows could not be fitted, so the last good parameters, if any, were carried; the first was for {}: {}",
        run.failures.len(),
        data.day_label(first.index),
        first.cause
    ))
}

/// The warnings of the windows' fits, with each text once.
fn window_warnings(run: &Backtest, data: &Data<'_>) -> Vec<String> {
    struct Repeated<'a> {
        text: &'a str,
        first_day: usize,
        windows: usize,
    }
    let mut repeated: Vec<Repeated<'_>> = Vec::new();
    for (day, text) in &run.warnings {
        match repeated.iter_mut().find(|earlier| earlier.text == text) {
            Some(earlier) => earlier.windows += 1,
            None => repeated.push(Repeated { text, first_day: *day, windows: 1 }),
        }
    }
    let describe = |Repeated { text, first_day, windows }| {
        format!("in {windows} of the windows, the first for {}: {text}", data.day_label(first_day))
    };
    repeated.into_iter().map(describe).collect()
}

fn is_gain_in_tail(risk: &Risk) -> bool {
    risk.level.probability() <= TAIL_LEVEL && risk.var < 0.0
}

fn negative_var(run: &Backtest, data: &Data<'_>) -> Option<String> {
    let days: Vec<&Day> = run.days.iter().filter(|day| day.risk.iter().any(is_gain_in_tail)).collect();
    let first = days.first()?;
    Some(format!(
        "on {} days a VaR is negative, since the mean outweighs the volatility; on the first, {}, they are {} and {}",
        days.len(),
        data.day_label(first.index),
        figure(first.mean, 3),
        figure(first.volatility, 3)
    ))
}

fn absurd_volatility(run: &Backtest, data: &Data<'_>) -> Option<String> {
    let mut volatilities = run.column(|day| day.volatility);
    volatilities.sort_by(f64::total_cmp);
    let median = *volatilities.get(volatilities.len() / 2)?;
    let plausible = median / ABSURD_VOLATILITY..median * ABSURD_VOLATILITY;
    let days: Vec<&Day> = run.days.iter().filter(|day| !plausible.contains(&day.volatility)).collect();
    let first = days.first()?;
    let cause = if first.volatility < median {
        "the variance was on its floor, as a regressor with a negative slope or stale prices can leave it"
    } else {
        "it followed a huge shock"
    };
    Some(format!(
        "on {} days the volatility is far from its median, {}; on the first, {}, it is {}: {cause}",
        days.len(),
        figure(median, 3),
        data.day_label(first.index),
        figure(first.volatility, 3)
    ))
}

fn impossible_return(run: &Backtest, data: &Data<'_>) -> Option<String> {
    let day = run.days.iter().find(|day| day.log_score == f64::NEG_INFINITY)?;
    Some(format!(
        "the return of {} is outside the forecast's support, so the log score is minus infinity",
        data.day_label(day.index)
    ))
}
