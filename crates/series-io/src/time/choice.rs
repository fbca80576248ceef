//! Choosing among the readings of a column of dates.

use super::numeric::{Form, SERIAL_OF_1970};
use super::order::{Steps, are_even, are_trading_days, at, disorder};
use super::readings::{Reading, Timeline, Way};
use super::zone::follow_clock_changes;
use crate::date::HOUR;
use crate::{Date, DateOrder, Error};

/// A day up to this one is also a month.
const LAST_MONTH: i8 = 12;

/// What a column of dates says of the rows.
pub(crate) enum Chosen {
    Dates {
        dates: Vec<Date>,
        /// Whether the two passes of a repeated hour were told apart by their order.
        follows_clock_change: bool,
    },
    /// It counts days, but nothing says from when. These are its dates under one guess, which give only the order.
    Order(Vec<Date>),
}

/// Takes the reading that leaves each series in order. A series is a list of places among the timeline's rows.
pub(crate) fn choose(
    timeline: &Timeline<'_>,
    mut readings: Vec<Reading>,
    series: &[Vec<u32>],
) -> Result<Chosen, Error> {
    let mut follows_clock_change = false;
    for reading in &mut readings {
        for places in series {
            follows_clock_change |= follow_clocks(&mut reading.dates, places);
        }
    }
    let has_order = keep_if_any(&mut readings, |reading| disorder(&reading.dates, series) == 0);
    if !has_order {
        keep_if_any(&mut readings, |reading| !reading.is_open);
        readings.sort_by_cached_key(|reading| disorder(&reading.dates, series));
        check_shuffled(timeline, &readings, series)?;
    }
    if readings.len() > 1 {
        keep_if_any(&mut readings, |reading| are_even(&reading.dates, series));
        keep_if_any(&mut readings, |reading| are_trading_days(&reading.dates));
        keep_if_any(&mut readings, is_usual);
    }

    let counts_days = readings.iter().all(|reading| matches!(reading.way, Way::Numeric(Form::Days(_))));
    let is_alone = readings.len() == 1;
    let dates = readings.swap_remove(0).dates;
    if is_alone {
        Ok(Chosen::Dates { dates, follows_clock_change })
    } else if counts_days {
        Ok(Chosen::Order(dates))
    } else {
        let question = format!(
            "dates such as '{}' in row {} can be read with the day, the month or the year first, and the readings differ",
            timeline.text(0),
            timeline.row_number(0)
        );
        Err(Error::Ambiguous { question, option: "--date-order dmy, mdy or ymd" })
    }
}

/// Keeps the readings that pass a test, unless none does. Says whether any does.
fn keep_if_any(readings: &mut Vec<Reading>, test: impl Fn(&Reading) -> bool) -> bool {
    let passes: Vec<bool> = readings.iter().map(test).collect();
    let any_passes = passes.contains(&true);
    if any_passes {
        let mut passes = passes.into_iter();
        readings.retain(|_| passes.next() == Some(true));
    }
    any_passes
}

/// Whether a reading's way is far more common than the others that can read the same cells.
fn is_usual(reading: &Reading) -> bool {
    match reading.way {
        Way::Written(order) => {
            // A day that is taken for the year makes each step a year long.
            let (_, month, day) = reading.dates[0].year_month_day();
            let is_anniversary =
                |date: &Date| matches!(date.year_month_day(), (_, m, d) if (m, d) == (month, day));
            let is_yearly = reading.dates.len() > 1 && reading.dates.iter().all(is_anniversary);
            reading.names_months && order == DateOrder::DayFirst && !is_yearly
        }
        Way::Numeric(Form::Digits(digits, order)) => digits == 8 && order == DateOrder::YearFirst,
        // MATLAB's count is no more common than the yymmdd of the 1970s, which it is like.
        Way::Numeric(Form::Days(of_1970)) => of_1970 <= SERIAL_OF_1970,
        Way::Numeric(_) | Way::Parts => true,
    }
}

/// Follows the clock changes of one series, which may run either way.
fn follow_clocks(dates: &mut [Date], places: &[u32]) -> bool {
    let steps = Steps::of(at(dates, places));
    let is_strict = steps.up.max(steps.down) + 1 >= places.len();
    if is_strict || at(dates, places).all(Date::is_midnight) {
        return false;
    }
    if steps.mostly_fall() {
        follow_clock_changes(dates, &places.iter().rev().copied().collect::<Vec<_>>())
    } else {
        follow_clock_changes(dates, places)
    }
}

/// Refuses dates that shuffle the rows under every reading, unless nothing in them is open to doubt.
fn check_shuffled(timeline: &Timeline<'_>, readings: &[Reading], series: &[Vec<u32>]) -> Result<(), Error> {
    let best = &readings[0];
    let Some(place) = first_out_of_order(&best.dates, series) else { return Ok(()) };
    let (row, text) = (timeline.row_number(place), timeline.text(place));

    let is_half_swapped = |reading: &Reading| {
        let swapped: Vec<Date> = reading.dates.iter().copied().map(swap_day_and_month).collect();
        disorder(&swapped, series) == 0
    };
    if readings.iter().any(is_half_swapped) {
        let reason = format!(
            "the dates go out of order at '{text}', and would be in order with day and month swapped up to the 12th \
             of each month, as a spreadsheet does when it opens another country's file: export them again, or take \
             the rows as they stand with --row-order"
        );
        return Err(Error::BadRow { row, reason });
    }
    if series.iter().any(|places| turns_back_each_day(&best.dates, places)) {
        let reason = format!(
            "the time goes back at '{text}', as it does on most days. A clock of twelve hours with no AM or PM does \
             that, and so does a night session under the next day's date: take the rows as they stand with --row-order"
        );
        return Err(Error::BadRow { row, reason });
    }
    if best.is_open && timeline.stated.is_none() {
        let question = format!(
            "the dates go out of order at '{text}' in row {row} however they are read, so they may be misread, or \
             the rows may be shuffled"
        );
        let option =
            "--date-order, to sort the rows by their dates, or --row-order, to take them as they stand";
        return Err(Error::Ambiguous { question, option });
    }
    Ok(())
}

/// Whether the days of a series are in order, but on most of them the time jumps back once, by hours.
fn turns_back_each_day(dates: &[Date], places: &[u32]) -> bool {
    let steps = Steps::of(at(dates, places));
    let days = Steps::of(at(dates, places).map(Date::day_number));
    let direction = if steps.mostly_fall() { -1 } else { 1 };
    let pairs = at(dates, places).zip(at(dates, places).skip(1));
    let jumps =
        pairs.filter(|(before, after)| direction * (before.instant() - after.instant()) > HOUR).count();
    let day_count = days.up + days.down + 1;
    days.contrary() == 0
        && days.mostly_fall() == steps.mostly_fall()
        && 2 * jumps > day_count
        && jumps <= day_count
}

/// The place of the first date that steps against the rest of its series.
fn first_out_of_order(dates: &[Date], series: &[Vec<u32>]) -> Option<usize> {
    series.iter().find_map(|places| {
        let falls = Steps::of(at(dates, places)).mostly_fall();
        let is_contrary = |pair: &&[u32]| {
            let (before, after) = (dates[pair[0] as usize], dates[pair[1] as usize]);
            if falls { after > before } else { after < before }
        };
        places.windows(2).find(is_contrary).map(|pair| pair[1] as usize)
    })
}

fn swap_day_and_month(date: Date) -> Date {
    let (year, month, day) = date.year_month_day();
    match jiff::civil::Date::new(year, day, month) {
        Ok(swapped) if day <= LAST_MONTH => date.on_day(swapped),
        _ => date,
    }
}
