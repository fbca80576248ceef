//! Taking a saved model through a file's returns.

use models::Model;
use series_io::Input;

use crate::data::Data;
use crate::error::Error;
use crate::measure::{TRADING_DAY_RANGE, measure_on_days, measure_warnings};
use crate::observer::Observer;
use crate::resume::calendar::Calendar;
use crate::resume::gap::cross_gap;
use crate::resume::overlap::continues_series;
use crate::resume::scale::scale_warning;
use crate::resume::source::saved_input;

/// Over fewer returns than this, a model has not forgotten the state that it started from.
const ENOUGH_TO_FORGET: usize = 100;
/// Fewer residuals than this do not reach the tails, so a historical simulation cannot draw from them.
const ENOUGH_RESIDUALS: usize = 100;

/// A saved model after a file's returns.
pub(crate) struct Resumed {
    pub(crate) model: Model,
    /// The standardised residuals of the file's returns, unless they are too few to be of use.
    pub(crate) residuals: Option<Vec<f64>>,
    pub(crate) warnings: Vec<String>,
}

/// A saved model before a file's returns.
struct Run<'a> {
    saved: &'a Model,
    data: &'a Data<'a>,
    /// Each regressor, from the file's first return on.
    regressors: Vec<Vec<f64>>,
    /// The measure of each of the file's returns. It is empty if the model has none.
    measure: Vec<f64>,
    warnings: Vec<String>,
}

pub(crate) fn resume(saved: &Model, data: &Data<'_>, observer: &dyn Observer) -> Result<Resumed, Error> {
    let was_of_changes = saved.source().is_some_and(|source| saved_input(source) == Input::Changes);
    if was_of_changes && data.series().input == Input::Prices {
        return Err(Error::invalid(
            "the model is of the changes in a level, not of log returns: pass --input changes",
        ));
    }
    let regressors = saved.regressor_names().map(|name| data.regressor(name)).collect::<Result<_, _>>()?;
    let measure = match saved.measure() {
        // The user did not ask for the range, and so need not have it. A warning counts the days without.
        Some(measure) if measure.name == TRADING_DAY_RANGE && !data.table().has_range(data.series()) => {
            vec![f64::NAN; data.returns().len()]
        }
        Some(measure) => measure_on_days(data.table(), data.series(), &measure.name)?,
        None => Vec::new(),
    };
    let mut run = Run { saved, data, regressors, measure, warnings: Vec::new() };
    if let Some(calendar) = Calendar::of(saved, data.series())
        && continues_series(&calendar, data.returns(), &mut run.warnings)?
    {
        return run.carry_on(&calendar, observer);
    }
    run.start_afresh()
}

impl Run<'_> {
    fn regressors_from(&self, day: usize) -> Vec<&[f64]> {
        self.regressors.iter().map(|column| &column[day..]).collect()
    }

    /// Runs the model over the whole file, from the state that it had before its own first day.
    fn start_afresh(mut self) -> Result<Resumed, Error> {
        let returns = self.data.returns();
        let (days, model) =
            self.saved.apply_with_measure(returns, &self.regressors_from(0), &self.measure)?;
        self.warnings.extend(measure_warnings(self.saved, self.data, &self.measure, 0, &days));
        self.warnings.extend(scale_warning(self.saved, self.data, days.pooled()));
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

    /// Runs the model over the returns after its last date, from the state that it had then.
    fn carry_on(mut self, calendar: &Calendar<'_>, observer: &dyn Observer) -> Result<Resumed, Error> {
        observer.note(&format!("{}: the saved model carries on from {}", self.data.name(), calendar.last));
        let first_new = calendar.first_new();
        let overlaps = first_new > 0;
        let start = if overlaps {
            self.saved.clone()
        } else {
            cross_gap(self.saved, self.data, calendar, observer, &mut self.warnings)?
        };
        let returns = &self.data.returns()[first_new..];
        let measure = self.measure.get(first_new..).unwrap_or_default();
        let (days, model) = start.resume_with_measure(returns, &self.regressors_from(first_new), measure)?;
        self.warnings.extend(measure_warnings(self.saved, self.data, &self.measure, first_new, &days));
        // Returns that overlap have already shown their units.
        if !overlaps {
            self.warnings.extend(scale_warning(self.saved, self.data, days.pooled()));
        }
        if calendar.gains_weekends() {
            let warning = "the model's series had no weekends, and this file has: pass --drop-weekends";
            self.warnings.push(warning.into());
        }
        let mut residuals = self.earlier_residuals(calendar)?;
        residuals.extend(days.pooled().standardized_residuals());
        let residuals = if residuals.len() >= ENOUGH_RESIDUALS { Some(residuals) } else { None };
        Ok(Resumed { model, residuals, warnings: self.warnings })
    }

    /// The residuals of the file's days up to the model's last. Unless the file starts on the model's first
    /// day, its first ones only serve to forget that day's state.
    fn earlier_residuals(&self, calendar: &Calendar<'_>) -> Result<Vec<f64>, Error> {
        let returns = &self.data.returns()[..calendar.first_new()];
        let (days, _) = self.saved.apply_with_measure(returns, &self.regressors_from(0), &self.measure)?;
        let skipped = if calendar.has_same_start() { 0 } else { ENOUGH_TO_FORGET.min(returns.len()) };
        Ok(days.pooled().standardized_residuals()[skipped..].to_vec())
    }
}
