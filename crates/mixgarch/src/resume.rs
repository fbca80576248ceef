//! Lining a file up with the series that a saved model last saw.

use anyhow::{Result, bail};
use mixgarch::sheet::figure;
use models::{Model, Source};
use series_io::{Date, Series, Table};

use crate::input::{beside, regressor};
use crate::output::tell;

/// How many of its last returns a saved model keeps.
const KEPT_RETURNS: usize = 10;
/// Over fewer returns than this, a model has not forgotten the state that it started from.
const ENOUGH_TO_FORGET: usize = 100;

/// What a saved model records of this series.
pub(crate) fn source(series: &Series) -> Source {
    let mut source = Source::new(&series.name, if series.percent { "percent" } else { "unknown" });
    let dated = series.dates.iter().flatten().zip(&series.values);
    let latest = dated.skip(series.values.len().saturating_sub(KEPT_RETURNS));
    source.last_returns = latest.map(|(date, &value)| (date.to_string(), value)).collect();
    source.last_date = source.last_returns.last().map(|(date, _)| date.clone());
    source.last_price = series.last_price;
    source
}

/// A saved model after a file's returns.
pub(crate) struct Resumed {
    pub(crate) model: Model,
    /// The standardised residuals of the file's returns, unless they are too few to be of use.
    pub(crate) residuals: Option<Vec<f64>>,
    pub(crate) warnings: Vec<String>,
}

/// Carries the model on from its last date if the file allows, and otherwise runs it over the whole file.
pub(crate) fn resume(saved: &Model, table: &Table, series: &Series) -> Result<Resumed> {
    let columns =
        saved.regressor_names().map(|name| regressor(table, series, name)).collect::<Result<Vec<_>>>()?;
    let (paths, rerun) = saved.apply(&series.values, &slices(&columns, 0))?;
    let residuals = paths.pooled().standardized_residuals().to_vec();
    let (is_short, mut warnings) = (series.values.len() < ENOUGH_TO_FORGET, Vec::new());
    let Some(first_new) = first_new_return(saved, series, &mut warnings)? else {
        warnings.extend(units_warning(&series.values, &paths));
        if is_short {
            warnings.push(format!(
                "the model was run over these {} returns from the state before its first day, which it has not \
                 forgotten: give a longer file, or a dated one that carries on from a model saved with dates",
                series.values.len()
            ));
        }
        return Ok(Resumed { model: rerun, residuals: Some(residuals), warnings });
    };
    let mut start = saved.clone();
    if first_new == 0 {
        start = join(saved, table, series, &mut warnings)?;
    }
    let returns = &series.values[first_new..];
    let (paths, model) = start.resume(returns, &slices(&columns, first_new))?;
    warnings.extend(units_warning(returns, &paths));
    let last_date = saved.source().and_then(|source| source.last_date.as_deref()).unwrap_or_default();
    tell("note", format!("{}: the saved model carries on from {last_date}", series.name));
    Ok(Resumed { model, residuals: (!is_short).then_some(residuals), warnings })
}

fn slices(columns: &[Vec<f64>], from: usize) -> Vec<&[f64]> {
    columns.iter().map(|column| &column[from..]).collect()
}

fn last_date(source: &Source) -> Option<Date> {
    source.last_date.as_ref()?.parse().ok()
}

/// The place of the first return after the model's last date, if the file is more of the model's series.
/// Fails if it is that series in other units.
fn first_new_return(saved: &Model, series: &Series, warnings: &mut Vec<String>) -> Result<Option<usize>> {
    let (Some(source), Some(dates)) = (saved.source(), &series.dates) else { return Ok(None) };
    let Some(last) = last_date(source) else { return Ok(None) };
    let first_new = dates.partition_point(|date| date.days_since(last) <= 0.0);
    if first_new == 0 {
        if series.name != source.name {
            warnings.push(format!(
                "the model was saved for the series {}, and this is {}",
                source.name, series.name
            ));
        }
        return Ok(Some(0));
    }
    let on_date = |date: &str| {
        let mut latest = (0..first_new).rev().take(2 * KEPT_RETURNS);
        latest.find(|&t| dates[t].to_string() == date).map(|t| series.values[t])
    };
    let shared: Vec<(f64, f64)> =
        source.last_returns.iter().filter_map(|(date, saved)| Some((*saved, on_date(date)?))).collect();
    let factor = common_factor(&shared);
    if let Some(factor) = factor.filter(|factor| !(0.5..2.0).contains(factor)) {
        bail!(
            "its returns are {} times those that the model saw on the same dates, so they are in other units: \
             rescale them, or refit (the model's units: {})",
            figure(factor, 3),
            source.units
        );
    }
    let ends_early = first_new == dates.len() && dates[first_new - 1].days_since(last) < 0.0;
    if ends_early {
        warnings.push(format!(
            "the file ends before {last}, up to which the model was fitted, so it has seen the future"
        ));
    } else if factor.is_some_and(|factor| (factor - 1.0).abs() < SAME) {
        return Ok(Some(first_new));
    } else {
        warnings.push(format!(
            "the returns up to {last} are not those of {}, for which the model was saved: it is run over this file from the start",
            source.name
        ));
    }
    Ok(None)
}

/// Two downloads of one series differ by rounding, and simple returns from log ones, by less than this share.
const SAME: f64 = 0.05;

/// The factor that takes the first of each pair to the second, if there is one.
fn common_factor(pairs: &[(f64, f64)]) -> Option<f64> {
    let saved: f64 = pairs.iter().map(|(saved, _)| saved.abs()).sum();
    let found: f64 = pairs.iter().map(|(_, found)| found.abs()).sum();
    if saved == 0.0 || found == 0.0 {
        return (saved == found && !pairs.is_empty()).then_some(1.0);
    }
    let factor = found / saved;
    let misfit: f64 = pairs.iter().map(|(saved, found)| (found - factor * saved).abs()).sum();
    // Any one pair has a factor, so it counts only if it is that of percent and decimals.
    let is_usual = [0.01, 1.0, 100.0].iter().any(|usual| (factor / usual - 1.0).abs() < SAME);
    (misfit < SAME * found && (is_usual || pairs.len() > 2)).then_some(factor)
}

/// The model on the eve of the file's first return, which comes after its last date. A file of prices
/// holds one return more than it shows: from the model's last price to its own first.
fn join(saved: &Model, table: &Table, series: &Series, warnings: &mut Vec<String>) -> Result<Model> {
    /// A return over more missing days than a long holiday has is no return of one day.
    const HOLIDAY: usize = 4;
    /// A move of this many volatilities between two files is more likely a split, or other units.
    const IMPLAUSIBLE: f64 = 15.0;
    let (Some(source), Some(dates)) = (saved.source(), table.dates()) else { return Ok(saved.clone()) };
    let Some(last) = last_date(source) else { return Ok(saved.clone()) };
    let opening = series.first_price.filter(|&(_, row)| dates[row].days_since(last) > 0.0);
    let first = dates[opening.map_or(series.rows[0], |(_, row)| row)];
    let missing = missing_periods(source, last, first);
    if missing > 0 {
        warnings.push(format!(
            "the model's last date is {last} and the file goes on from {first}, so unless the market was closed \
             it misses {missing} returns: give a file that overlaps"
        ));
    }
    let Some((price, row)) = opening else { return Ok(saved.clone()) };
    let value = source.last_price.map(|last_price| 100.0 * (price / last_price).ln());
    let usable =
        value.filter(|value| missing <= HOLIDAY && value.abs() < IMPLAUSIBLE * saved.filter().volatility());
    let Some(value) = usable else {
        warnings.push(format!(
            "the return of {first} is left out, since no price for the day before fits this file's: start the file on {last}"
        ));
        return Ok(saved.clone());
    };
    let columns = saved
        .regressor_names()
        .map(|name| beside(table, name, [row].into_iter()))
        .collect::<Result<Vec<_>>>()?;
    Ok(saved.resume(&[value], &slices(&columns, 0))?.1)
}

/// How many dates of the model's series would lie between these two.
fn missing_periods(source: &Source, last: Date, next: Date) -> usize {
    let dates: Vec<Date> = source.last_returns.iter().filter_map(|(date, _)| date.parse().ok()).collect();
    let mut steps: Vec<f64> = dates.windows(2).map(|pair| pair[1].days_since(pair[0])).collect();
    steps.sort_by(f64::total_cmp);
    let step = steps.get(steps.len() / 2).copied().unwrap_or(1.0);
    let between = ((next.days_since(last) / step).round() as usize).saturating_sub(1);
    if step != 1.0 {
        return between;
    }
    let is_traded = |days_on: &usize| {
        let weekday = (last.weekday() as usize - 1 + days_on) % 7 + 1;
        dates.iter().any(|date| date.weekday() as usize == weekday)
    };
    (1..=between).filter(is_traded).count()
}

/// Whether the first returns are far larger, or far smaller, than the model expects. Later ones tell
/// less, since the model adapts to them.
fn units_warning(returns: &[f64], paths: &models::Series) -> Option<String> {
    const FIRST_DAYS: usize = 20;
    // In volatilities. Percent for decimals puts most returns above the first, and the reverse all below the second.
    const HUGE: f64 = 15.0;
    const TINY: f64 = 0.05;
    let (paths, days) = (paths.pooled(), returns.len().min(FIRST_DAYS));
    let expected = *paths.volatilities().first()?;
    let starts_huge = paths.standardized_residuals().iter().take(3).any(|z| z.abs() > HUGE);
    let mut sizes: Vec<f64> =
        returns[..days].iter().map(|r| r.abs() / expected).filter(|&size| size > 0.0).collect();
    sizes.sort_by(f64::total_cmp);
    let is_tiny = sizes.get(3 * sizes.len() / 4).is_some_and(|&size| size < TINY);
    (starts_huge || is_tiny).then(|| {
        "the returns are not on the scale that the model was fitted to, so they may be in other units: check percent against decimals".into()
    })
}
