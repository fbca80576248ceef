//! Weekly and monthly returns, under their own priors and under the daily ones.

use anyhow::Result;
use mixgarch::row;
use mixgarch::sheet::Sheet;
use models::{Auto, Period, Prior};

use super::populations::{POOL, estimate_each, table_of};
use super::scoring::{ahead, gains, loss_change, median, named_scores, scores};
use crate::data::Sample;
use crate::priors::estimate::Population;

/// Each period, the days in one of its returns, and the returns in a window: five years.
const PERIODS: [(Period, usize, usize); 2] = [(Period::Week, 5, 250), (Period::Month, 21, 60)];

pub(super) fn run(with_daily_priors: &Auto, choosing: &[Sample], scored: &[Sample]) -> Result<()> {
    let header = [
        "period",
        "window",
        "median gain over GARCH-t",
        "ahead on",
        "1% quantile loss",
        "median gain over daily priors",
    ];
    let mut sheet = Sheet::new(format!("Longer returns of {} series", scored.len()), &header, []);
    for (period, days, window) in PERIODS {
        let [choosing, scored] =
            [choosing, scored].map(|all| all.iter().map(|sample| sample.summed(days)).collect::<Vec<_>>());
        let table = table_of(&estimate_each(&POOL, &choosing)?, period, Population::clone);
        let own = scores(&Auto::new().prior(Prior::from_table(table, period)), &scored, window)?;
        let baseline = named_scores("garch t", &scored, window)?;
        let over_baseline = gains(&own, &baseline);
        let over_daily = gains(&own, &scores(with_daily_priors, &scored, window)?);
        sheet.rows.push(row![
            period,
            window,
            median(&over_baseline),
            ahead(&over_baseline),
            loss_change(&own, &baseline),
            median(&over_daily)
        ]);
    }
    println!("{}", sheet.markdown());
    Ok(())
}
