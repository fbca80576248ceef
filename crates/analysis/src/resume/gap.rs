//! What lies between a saved model's last date and a file whose returns all come later.

use models::Model;
use series_io::{Date, Input};

use crate::data::Data;
use crate::error::Error;
use crate::measure::measure_on_days;
use crate::observer::Observer;
use crate::resume::calendar::Calendar;
use crate::resume::source::saved_input;
use crate::text::figure;

/// A return over more missing days than a long holiday has is no return of one day.
const LONGEST_HOLIDAY: usize = 4;
/// A move of this many volatilities between two files is more likely a split, or other units.
const IMPLAUSIBLE_MOVE: f64 = 15.0;
/// Two prices for one date differ by less than this share if only their rounding does.
const SAME_PRICE: f64 = 1e-3;

/// A file's first price, on which none of its own returns ends.
struct FirstPrice {
    price: f64,
    row: usize,
    date: Date,
}

impl FirstPrice {
    fn of(data: &Data<'_>) -> Option<FirstPrice> {
        let (price, row) = data.series().first_price?;
        Some(FirstPrice { price, row, date: data.table().dates()?[row] })
    }
}

/// The model on the eve of the file's first return.
///
/// A file of prices may hold one return more than it shows: from the model's last price to its own first.
pub(super) fn cross_gap(
    saved: &Model,
    data: &Data<'_>,
    calendar: &Calendar<'_>,
    observer: &dyn Observer,
    warnings: &mut Vec<String>,
) -> Result<Model, Error> {
    let name = &data.series().name;
    let saved_name = &calendar.source.name;
    if name != saved_name {
        warnings.push(format!("the model was saved for the series {saved_name}, and this is {name}"));
    }
    let first = match FirstPrice::of(data) {
        Some(first) if first.date.days_since(calendar.last) > 0.0 => first,
        earlier_price => {
            warnings.extend(missing_dates_warning(calendar, calendar.dates[0]));
            if let Some(first) = earlier_price {
                warnings.extend(other_price_warning(calendar, &first));
            }
            return Ok(saved.clone());
        }
    };
    warnings.extend(missing_dates_warning(calendar, first.date));
    let Some(value) = return_over_gap(saved, calendar, &first) else {
        warnings.push(format!(
            "the return of {} is left out, since the model has no price that is near enough in time and size: \
             start the file on {}",
            first.date, calendar.last
        ));
        return Ok(saved.clone());
    };
    observer.note(&format!(
        "{name}: the return of {}, {}, is from the model's last price",
        first.date,
        figure(value, 4)
    ));
    let mut regressors = Vec::new();
    for name in saved.regressor_names() {
        regressors.push(data.regressor_on_rows(name, &[first.row])?);
    }
    let regressors: Vec<&[f64]> = regressors.iter().map(Vec::as_slice).collect();
    let mut measure = Vec::new();
    if let Some(own) = saved.measure() {
        let mut that_day = data.series().clone();
        that_day.values = vec![value];
        that_day.rows = vec![first.row];
        measure = measure_on_days(data.table(), &that_day, &own.name)?;
    }
    let (_, model) = saved.resume_with_measure(&[value], &regressors, &measure)?;
    Ok(model)
}

/// The return from the model's last price to the file's first, if it can pass for one day's.
fn return_over_gap(saved: &Model, calendar: &Calendar<'_>, first: &FirstPrice) -> Option<f64> {
    let last = calendar.source.last_price?;
    let value = if saved_input(calendar.source) == Input::Changes {
        first.price - last
    } else {
        100.0 * (first.price / last).ln()
    };
    let is_near_in_time = calendar.missing_before(first.date) <= LONGEST_HOLIDAY;
    let is_near_in_size = value.abs() < IMPLAUSIBLE_MOVE * saved.filter().volatility();
    if is_near_in_time && is_near_in_size { Some(value) } else { None }
}

fn missing_dates_warning(calendar: &Calendar<'_>, next: Date) -> Option<String> {
    let missing = calendar.missing_before(next);
    if missing == 0 {
        return None;
    }
    Some(format!(
        "the model's last date is {} and the file goes on from {next}, so it misses {missing} of the dates \
         between, unless the market was closed: give a file that overlaps",
        calendar.last
    ))
}

/// Warns if the file opens on the model's last date, but at another price.
fn other_price_warning(calendar: &Calendar<'_>, first: &FirstPrice) -> Option<String> {
    let saved_price = calendar.source.last_price?;
    let is_on_last_date = first.date.days_since(calendar.last) == 0.0;
    let differs = (first.price / saved_price - 1.0).abs() > SAME_PRICE;
    if !(is_on_last_date && differs) {
        return None;
    }
    Some(format!(
        "the price on {} is {} here and was {saved_price} for the model: unless it has been adjusted, this is \
         another series",
        calendar.last, first.price
    ))
}
