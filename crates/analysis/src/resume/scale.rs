//! Whether a file's returns are of the size that a saved model expects.
//!
//! Only the first returns tell, since the model adapts to them.

use models::Model;

use crate::data::Data;
use crate::resume::source::PERCENT;

/// In volatilities. If a model of decimals is given percent, most returns are larger than this.
const HUGE_RETURN: f64 = 15.0;
/// The variance catches up with huge returns within this many days.
const DAYS_TO_CATCH_UP: usize = 3;
/// In volatilities. If a model of percent is given decimals, nearly all returns are smaller than this.
const TINY_RETURN: f64 = 0.05;
/// For this many days, the first day's volatility is a fair measure of a return.
const FIRST_DAYS: usize = 20;

/// Warns if the file's first returns are far larger, or far smaller, than the model expects. `days` is the
/// model's run over all of them.
pub(super) fn scale_warning(saved: &Model, data: &Data<'_>, days: &models::Series) -> Option<String> {
    let both_in_percent =
        data.series().percent && saved.source().is_some_and(|source| source.units == PERCENT);
    if both_in_percent || !(starts_huge(days) || starts_tiny(data.returns(), days)) {
        return None;
    }
    Some(
        "the returns are not on the scale that the model was fitted to, so they may be in other units: check \
         percent against decimals"
            .into(),
    )
}

fn starts_huge(days: &models::Series) -> bool {
    days.standardized_residuals().iter().take(DAYS_TO_CATCH_UP).any(|z| z.abs() > HUGE_RETURN)
}

/// Whether three quarters of the first returns that are not zero are tiny. One alone may be so by chance.
fn starts_tiny(returns: &[f64], days: &models::Series) -> bool {
    let moves = returns.iter().take(FIRST_DAYS).filter(|&&value| value != 0.0);
    let mut sizes: Vec<f64> = moves.map(|value| value.abs() / days.volatilities()[0]).collect();
    sizes.sort_by(f64::total_cmp);
    let upper_quartile = 3 * sizes.len() / 4;
    sizes.len() > 1 && sizes[upper_quartile] < TINY_RETURN
}
