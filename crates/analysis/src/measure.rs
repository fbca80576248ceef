//! A measure of each day's variance, from the columns beside the returns.

use models::Model;
use series_io::{Series, Table};

use crate::data::Data;
use crate::error::Error;
use crate::text::figure;

/// The name that stands for the measure from the open, high, low and close.
pub(crate) const RANGE: &str = "range";
/// The name of the range without the overnight gap, which `auto` takes. A jump on news seldom lasts, and the return
/// shows it already.
pub(crate) const TRADING_DAY_RANGE: &str = "trading-day range";
/// No calm and no crisis leaves the measure this many times from the size of the returns beside it.
const OTHER_UNITS: f64 = 30.0;

/// The measure on each return's row, with NaN where there is none.
pub(crate) fn measure_on_days(table: &Table, series: &Series, name: &str) -> Result<Vec<f64>, Error> {
    let values = match name {
        RANGE => table.range_variances(series).map_err(Error::from),
        TRADING_DAY_RANGE => table.trading_day_variances(series).map_err(Error::from),
        _ => column(table, series, name),
    };
    let values = values.map_err(|error| error.in_column("measure", name))?;
    Ok(values.into_iter().map(|value| value.unwrap_or(f64::NAN)).collect())
}

fn column(table: &Table, series: &Series, name: &str) -> Result<Vec<Option<f64>>, Error> {
    let Ok(place) = table.column_beside(series, name) else {
        let columns = table.names().map(String::from).collect::<Vec<_>>().join(", ");
        return Err(Error::invalid(format!(
            "there is no such column among {columns}; --measure takes a column, range or none"
        )));
    };
    if table.name(place) == series.name {
        return Err(Error::invalid("it is the series itself: choose that with --column"));
    }
    let numbers = table.numbers(place)?;
    let mut values = Vec::with_capacity(series.rows.len());
    for &row in &series.rows {
        let value = numbers[row];
        if let Some(negative) = value.filter(|&value| value < 0.0) {
            let reason = format!(
                "{negative} is no variance: give the variance itself, and not its logarithm or a return"
            );
            return Err(Error::BadRow { row: table.row_number(place, row), reason });
        }
        values.push(value);
    }
    Ok(values)
}

/// What casts doubt on the measure of the days `from..` of the data, which a saved model has run over. `days` is that
/// run.
pub(crate) fn measure_warnings(
    saved: &Model,
    data: &Data<'_>,
    given: &[f64],
    from: usize,
    days: &models::Series,
) -> Vec<String> {
    let Some(measure) = saved.measure() else { return Vec::new() };
    let name = &measure.name;
    let returns = data.returns();
    let present: Vec<usize> = (from..given.len()).filter(|&t| given[t] > 0.0).collect();
    let mut warnings = data.explain(&saved.measure_warnings(returns, given, from));
    // The first day's variance owes nothing to the file's measure, and steadies a comparison of only a few days.
    let Some(first) = days.volatilities().first().filter(|_| !present.is_empty()) else { return warnings };
    let measured: f64 = present.iter().map(|&t| measure.scale * given[t]).sum();
    let ratio = measured / (first * first + present.iter().map(|&t| returns[t] * returns[t]).sum::<f64>());
    if !(1.0 / OTHER_UNITS..=OTHER_UNITS).contains(&ratio) {
        warnings.push(format!(
            "the measure {name} is {} times what the returns imply, so it may not be in the units that the model was fitted to",
            figure(ratio, 2)
        ));
    }
    warnings
}
