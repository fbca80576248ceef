//! The century of years that have two digits.

use jiff::Timestamp;
use jiff::tz::TimeZone;

use super::order::are_trading_days;
use super::written::BEFORE_MINGUO;
use crate::Date;

/// Moves the dates at these places, which were read as in the 2000s, into their centuries.
///
/// The series starts after the longest run of years that it lacks, so that it may cross any year's end. It ends by next
/// year, unless only a later end keeps it off the weekends. In a column that has Taiwan's years, these are Taiwan's too.
pub(super) fn settle(dates: &mut [Date], is_short: &[bool], has_minguo_years: bool) -> Option<()> {
    if has_minguo_years {
        return move_years(dates, is_short, |year| BEFORE_MINGUO as i16 + year % 100);
    }
    let mut is_there = [false; 100];
    for (date, _) in dates.iter().zip(is_short).filter(|&(_, &is_short)| is_short) {
        is_there[date.year_month_day().0 as usize % 100] = true;
    }
    let years_lacked_after = |year: usize| (1..100).take_while(|step| !is_there[(year + step) % 100]).count();
    let last = (0..100).filter(|&year| is_there[year]).max_by_key(|&year| years_lacked_after(year))? as i16;
    move_years(dates, is_short, |year| if year % 100 > last { year - 100 } else { year })?;

    let next_year = TimeZone::UTC.to_datetime(Timestamp::now()).year() + 1;
    let has_full_years = is_short.contains(&false);
    if 2000 + last > next_year && (has_full_years || !are_trading_days(dates)) {
        move_years(dates, is_short, |year| year - 100)?;
    }
    Some(())
}

/// `None` if that leaves a 29 February in a year that has none.
fn move_years(dates: &mut [Date], is_moved: &[bool], new_year: impl Fn(i16) -> i16) -> Option<()> {
    for (date, _) in dates.iter_mut().zip(is_moved).filter(|&(_, &is_moved)| is_moved) {
        let (year, month, day) = date.year_month_day();
        if new_year(year) != year {
            *date = date.on_day(jiff::civil::Date::new(new_year(year), month, day).ok()?);
        }
    }
    Some(())
}
