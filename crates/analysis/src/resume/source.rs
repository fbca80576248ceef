//! What a saved model records of its series.

use models::Source;
use series_io::{Input, Series};

/// How many of its last returns a saved model keeps: enough to recognise its series, and its trading week.
pub(super) const KEPT_RETURNS: usize = 10;
/// The units of returns that are known to be in percent.
pub(super) const PERCENT: &str = "percent";
/// The units of the differences of a level.
const CHANGES: &str = "changes";

/// What the column of a saved model's series held.
pub(crate) fn saved_input(source: &Source) -> Input {
    match source.last_price {
        Some(_) if source.units == CHANGES => Input::Changes,
        Some(_) => Input::Prices,
        None => Input::Returns,
    }
}

pub(crate) fn source_of(series: &Series) -> Source {
    let units = match series.input {
        Input::Changes => CHANGES,
        _ if series.percent => PERCENT,
        _ => "unknown",
    };
    let mut source = Source::new(&series.name, units);
    source.last_price = series.last_price;
    if let Some(dates) = &series.dates {
        source.first_date = dates.first().map(ToString::to_string);
        source.last_date = dates.last().map(ToString::to_string);
        let first_kept = dates.len().saturating_sub(KEPT_RETURNS);
        for (date, &value) in dates.iter().zip(&series.values).skip(first_kept) {
            source.last_returns.push((date.to_string(), value));
        }
    }
    source
}
