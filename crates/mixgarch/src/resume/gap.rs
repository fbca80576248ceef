//! What lies between a saved model's last date and a file whose returns all come later.

use anyhow::Result;
use mixgarch::sheet::figure;
use models::Model;
use series_io::Date;

use super::{Calendar, Meeting};
use crate::input::beside;
use crate::output::tell;

/// A return over more missing days than a long holiday has is no return of one day.
const HOLIDAY: usize = 4;
/// A move of this many volatilities between two files is more likely a split, or other units.
const IMPLAUSIBLE: f64 = 15.0;
/// Two prices for one date differ by less than this share if only their rounding does.
const SAME_PRICE: f64 = 1e-3;

impl Meeting<'_> {
    /// The model on the eve of the file's first return. A file of prices may hold one return more than it
    /// shows: from the model's last price to its own first.
    pub(super) fn cross_gap(&mut self, calendar: Calendar<'_>) -> Result<Model> {
        let Calendar { source, last, .. } = calendar;
        let name = &self.series.name;
        if *name != source.name {
            self.warnings
                .push(format!("the model was saved for the series {}, and this is {name}", source.name));
        }
        let opening = self
            .series
            .first_price
            .zip(self.table.dates())
            .map(|((price, row), dates)| (price, row, dates[row]));
        let Some((price, row, date)) = opening.filter(|&(_, _, date)| date.days_since(last) > 0.0) else {
            self.count_missing(calendar, calendar.dates[0]);
            let on_last_date =
                opening.filter(|&(_, _, date)| date.days_since(last) == 0.0).zip(source.last_price);
            if let Some(((price, ..), saved)) =
                on_last_date.filter(|((price, ..), saved)| (price / saved - 1.0).abs() > SAME_PRICE)
            {
                self.warnings.push(format!(
                    "the price on {last} is {price} here and was {saved} for the model: unless it has been adjusted, this is another series"
                ));
            }
            return Ok(self.saved.clone());
        };
        let missing = self.count_missing(calendar, date);
        let limit = IMPLAUSIBLE * self.saved.filter().volatility();
        let value = source.last_price.map(|last_price| 100.0 * (price / last_price).ln());
        let Some(value) = value.filter(|value| missing <= HOLIDAY && value.abs() < limit) else {
            self.warnings.push(format!(
                "the return of {date} is left out, since the model has no price that is near enough in time and size: \
                 start the file on {last}"
            ));
            return Ok(self.saved.clone());
        };
        tell(
            "note",
            format!("{name}: the return of {date}, {}, is from the model's last price", figure(value, 4)),
        );
        let regressors = self.saved.regressor_names().map(|name| beside(self.table, name, [row].into_iter()));
        let regressors = regressors.collect::<Result<Vec<_>>>()?;
        Ok(self.saved.resume(&[value], &regressors.iter().map(Vec::as_slice).collect::<Vec<_>>())?.1)
    }

    /// How many of the series' dates would lie between the model's last and `next`. It warns of any.
    fn count_missing(&mut self, calendar: Calendar<'_>, next: Date) -> usize {
        let last = calendar.last;
        let missing = missing_periods(&calendar.saved_dates(), calendar.last, next);
        if missing > 0 {
            self.warnings.push(format!(
                "the model's last date is {last} and the file goes on from {next}, so it misses {missing} of the dates \
                 between, unless the market was closed: give a file that overlaps"
            ));
        }
        missing
    }
}

/// The median number of days from one date to the next.
pub(super) fn usual_step(dates: &[Date]) -> f64 {
    let mut steps: Vec<f64> = dates.windows(2).map(|pair| pair[1].days_since(pair[0])).collect();
    steps.sort_by(f64::total_cmp);
    steps.get(steps.len() / 2).copied().unwrap_or(1.0)
}

fn missing_periods(saved: &[Date], last: Date, next: Date) -> usize {
    let step = usual_step(saved);
    let days = next.days_since(last);
    let is_overnight = step < 1.0 && last.year_month_day() != next.year_month_day();
    if step != 1.0 && !is_overnight {
        return ((days / step).round() as usize).saturating_sub(1);
    }
    // Bars within the day do not show when the market opens and closes, so only whole days count.
    let is_traded = |weekday: i8| {
        if is_overnight { weekday <= 5 } else { saved.iter().any(|date| date.weekday() == weekday) }
    };
    let weekday = |days_on: usize| ((last.weekday() as usize - 1 + days_on) % 7 + 1) as i8;
    let days_on = (days as usize..).find(|&days_on| weekday(days_on) == next.weekday()).unwrap_or(0);
    (1..days_on).filter(|&days_on| is_traded(weekday(days_on))).count()
}
