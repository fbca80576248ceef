//! Whether a file is more of a saved model's series, by the returns that both have.

use anyhow::{Result, bail};
use mixgarch::sheet::figure;

use super::{Calendar, KEPT_RETURNS, Meeting};

/// Two downloads of one series differ by rounding, and simple returns from log ones, by less than this share.
const SAME: f64 = 0.05;

impl Meeting<'_> {
    /// The place of the first return after the model's last date, if the file is more of the model's series.
    /// Fails if it is that series in other units.
    pub(super) fn first_new_return(&mut self, calendar: Calendar<'_>) -> Result<Option<usize>> {
        let Calendar { source, last, dates } = calendar;
        let first_new = dates.partition_point(|date| date.days_since(last) <= 0.0);
        if first_new == 0 {
            return Ok(Some(0));
        }
        let on_date = |date: &str| {
            let mut latest = (0..first_new).rev().take(2 * KEPT_RETURNS);
            latest.find(|&t| dates[t].to_string() == date).map(|t| self.series.values[t])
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
        let ends_early = dates[dates.len() - 1].days_since(last) < 0.0;
        if ends_early {
            self.warnings.push(format!(
                "the file ends before {last}, up to which the model was fitted, so it has seen the future"
            ));
        } else if factor.is_some_and(|factor| (factor - 1.0).abs() < SAME) {
            return Ok(Some(first_new));
        } else {
            self.warnings.push(format!(
                "the returns up to {last} are not those of {}, for which the model was saved: it is run over this file \
                 from the start",
                source.name
            ));
        }
        Ok(None)
    }
}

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
