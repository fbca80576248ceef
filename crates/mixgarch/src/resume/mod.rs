//! Running a saved model over a file: on from its last date if the file allows, and otherwise from the start.

mod gap;
mod overlap;

use anyhow::Result;
use models::{Model, Source};
use series_io::{Date, Series, Table};

use crate::input::regressor;
use crate::output::tell;

/// How many of its last returns a saved model keeps.
const KEPT_RETURNS: usize = 10;
/// Over fewer returns than this, a model has not forgotten the state that it started from.
const ENOUGH_TO_FORGET: usize = 100;

/// What a saved model records of this series.
pub(crate) fn source(series: &Series) -> Source {
    let mut source = Source::new(&series.name, if series.percent { "percent" } else { "unknown" });
    let dated = series.dates.iter().flatten().zip(&series.values);
    source.first_date = dated.clone().next().map(|(date, _)| date.to_string());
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

/// A saved model and a file.
struct Meeting<'a> {
    saved: &'a Model,
    table: &'a Table,
    series: &'a Series,
    /// Each regressor, from the file's first return on.
    regressors: Vec<Vec<f64>>,
    warnings: Vec<String>,
}

/// What both must have to be lined up by their dates.
#[derive(Clone, Copy)]
struct Calendar<'a> {
    source: &'a Source,
    /// The model's last date.
    last: Date,
    /// The date of each of the file's returns.
    dates: &'a [Date],
}

pub(crate) fn resume(saved: &Model, table: &Table, series: &Series) -> Result<Resumed> {
    let regressors =
        saved.regressor_names().map(|name| regressor(table, series, name)).collect::<Result<_>>()?;
    let mut meeting = Meeting { saved, table, series, regressors, warnings: Vec::new() };
    let Some(calendar) = Calendar::of(saved, series) else { return meeting.run_from_start() };
    match meeting.first_new_return(calendar)? {
        Some(first_new) => meeting.carry_on(calendar, first_new),
        None => meeting.run_from_start(),
    }
}

impl<'a> Calendar<'a> {
    fn of(saved: &'a Model, series: &'a Series) -> Option<Calendar<'a>> {
        let source = saved.source()?;
        Some(Calendar {
            source,
            last: source.last_date.as_ref()?.parse().ok()?,
            dates: series.dates.as_ref()?,
        })
    }

    /// The last few dates that the model saw.
    fn saved_dates(&self) -> Vec<Date> {
        self.source.last_returns.iter().filter_map(|(date, _)| date.parse().ok()).collect()
    }
}

impl Meeting<'_> {
    fn regressors_from(&self, day: usize) -> Vec<&[f64]> {
        self.regressors.iter().map(|column| &column[day..]).collect()
    }

    fn run_from_start(mut self) -> Result<Resumed> {
        let returns = &self.series.values;
        let (days, model) = self.saved.apply(returns, &self.regressors_from(0))?;
        self.check_scale(returns, days.pooled());
        if returns.len() < ENOUGH_TO_FORGET {
            self.warnings.push(format!(
                "the model was run over these {} returns from the state before its first day, which it has not \
                 forgotten: give a longer file, or a dated one that carries on from a model saved with dates",
                returns.len()
            ));
        }
        let residuals = Some(days.pooled().standardized_residuals().to_vec());
        Ok(Resumed { model, residuals, warnings: self.warnings })
    }

    /// `first_new` is the place of the first return after the model's last date.
    fn carry_on(mut self, calendar: Calendar<'_>, first_new: usize) -> Result<Resumed> {
        tell("note", format!("{}: the saved model carries on from {}", self.series.name, calendar.last));
        let start = if first_new == 0 { self.cross_gap(calendar)? } else { self.saved.clone() };
        let returns = &self.series.values[first_new..];
        let (days, model) = start.resume(returns, &self.regressors_from(first_new))?;
        // Returns that overlap have already shown their units.
        if first_new == 0 {
            self.check_scale(returns, days.pooled());
        }
        self.check_weekends(calendar, first_new);
        let mut residuals = self.earlier_residuals(calendar, first_new)?;
        residuals.extend(days.pooled().standardized_residuals());
        let residuals = (residuals.len() >= ENOUGH_TO_FORGET).then_some(residuals);
        Ok(Resumed { model, residuals, warnings: self.warnings })
    }

    /// The residuals of the file's days up to the model's last. Unless the file starts on the model's first
    /// day, its first ones only serve to forget that day's state.
    fn earlier_residuals(&self, calendar: Calendar<'_>, first_new: usize) -> Result<Vec<f64>> {
        let (days, _) = self.saved.apply(&self.series.values[..first_new], &self.regressors_from(0))?;
        let same_start = calendar.source.first_date == Some(calendar.dates[0].to_string());
        let skipped = if same_start { 0 } else { ENOUGH_TO_FORGET.min(first_new) };
        Ok(days.pooled().standardized_residuals()[skipped..].to_vec())
    }

    /// Warns if the first returns are far larger, or far smaller, than the model expects. Later ones tell
    /// less, since the model adapts to them.
    fn check_scale(&mut self, returns: &[f64], days: &models::Series) {
        const FIRST_DAYS: usize = 20;
        // In volatilities. Percent for decimals puts most returns above the one, and the reverse all below the other.
        const HUGE: f64 = 15.0;
        const TINY: f64 = 0.05;
        if self.series.percent && self.saved.source().is_some_and(|source| source.units == "percent") {
            return;
        }
        let starts_huge = days.standardized_residuals().iter().take(3).any(|z| z.abs() > HUGE);
        let moves = returns.iter().take(FIRST_DAYS).filter(|&&value| value != 0.0);
        let mut sizes: Vec<f64> = moves.map(|value| value.abs() / days.volatilities()[0]).collect();
        sizes.sort_by(f64::total_cmp);
        let is_tiny = sizes.len() > 1 && sizes[3 * sizes.len() / 4] < TINY;
        if starts_huge || is_tiny {
            self.warnings.push(
                "the returns are not on the scale that the model was fitted to, so they may be in other units: check \
                 percent against decimals"
                    .into(),
            );
        }
    }

    fn check_weekends(&mut self, calendar: Calendar<'_>, first_new: usize) {
        let has_weekend = |dates: &[Date]| dates.iter().any(|date| date.weekday() > 5);
        let saved = calendar.saved_dates();
        if gap::usual_step(&saved) == 1.0 && !has_weekend(&saved) && has_weekend(&calendar.dates[first_new..])
        {
            self.warnings
                .push("the model's series had no weekends, and this file has: pass --drop-weekends".into());
        }
    }
}
