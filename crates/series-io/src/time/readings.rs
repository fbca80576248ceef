//! Each way in which a whole column reads as dates.

use super::century;
use super::clock::Clock;
use super::numeric::Form;
use super::source::{Day, Source, clock_in, unit_value};
use super::written::{self, ORDERS, Stamp, YearForm};
use crate::cell::Cell;
use crate::date::SECOND;
use crate::error::excerpt;
use crate::layout::frame::Frame;
use crate::limits::with_room;
use crate::values::kind::rough_number;
use crate::values::names::Unit;
use crate::values::sample::mostly;
use crate::{Date, DateOrder, Error};

const LAST_DAY: u8 = 31;
const DECEMBER: i8 = 12;

/// One way to read a cell.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Way {
    Written(DateOrder),
    Numeric(Form),
    Parts,
}

/// A date for each row.
pub(crate) struct Reading {
    pub(crate) dates: Vec<Date>,
    pub(super) way: Way,
    /// Whether the form of some date leaves open which number is the day, the month or the year.
    pub(super) is_open: bool,
    pub(super) names_months: bool,
}

/// The columns that give the time, on some of the grid's rows.
#[derive(Clone, Copy)]
pub(crate) struct Timeline<'a> {
    pub(crate) frame: &'a Frame,
    pub(crate) source: &'a Source,
    pub(crate) rows: &'a [u32],
    /// The order that the user gave.
    pub(crate) stated: Option<DateOrder>,
}

impl Timeline<'_> {
    /// The readings that give every row a date, and differ. There is at least one.
    pub(crate) fn readings(&self) -> Result<Vec<Reading>, Error> {
        let ways: Vec<Way> = match (&self.source.day, self.stated) {
            (Day::Written, Some(order)) => vec![Way::Written(order)],
            (Day::Written, None) => ORDERS.map(Way::Written).to_vec(),
            (Day::Numeric(forms), _) => {
                forms.iter().filter(|form| form.allows(self.stated)).map(|&form| Way::Numeric(form)).collect()
            }
            (Day::Year, _) => vec![Way::Parts],
            (Day::OrderOnly | Day::Unreadable, _) => Vec::new(),
        };
        self.check_has_years()?;
        let mut readings: Vec<Reading> = Vec::new();
        let mut most_rows_read = 0;
        for way in ways {
            match self.read(way)? {
                Err(rows_read) => most_rows_read = most_rows_read.max(rows_read),
                Ok(reading) => {
                    // No other way can read such dates differently.
                    let is_settled = !reading.is_open && matches!(way, Way::Written(_));
                    if readings.iter().all(|other| other.dates != reading.dates) {
                        readings.push(reading);
                    }
                    if is_settled {
                        break;
                    }
                }
            }
        }
        if readings.is_empty() { Err(self.bad_date(most_rows_read)) } else { Ok(readings) }
    }

    /// Refuses such dates as "Mar 25" and "Mar 26", which would pass for the same month of one year after another.
    /// Only December is usual for that.
    fn check_has_years(&self) -> Result<(), Error> {
        let month_with_day = |&row: &u32| {
            let text = self.frame.cell(row, self.source.field).text()?;
            let number: u8 = text.trim_matches(|c: char| !c.is_ascii_digit()).parse().ok()?;
            let (_, month, _) = written::parse_any(text)?.date.year_month_day();
            (number <= LAST_DAY).then_some((month, number))
        };
        let Some(dates) = self.rows.iter().map(month_with_day).collect::<Option<Vec<_>>>() else {
            return Ok(());
        };
        let stay_in_month = mostly(dates.windows(2), |pair| pair[0].0 == pair[1].0);
        let are_repeats = mostly(dates.windows(2), |pair| pair[0] == pair[1]);
        if !stay_in_month || are_repeats || dates.iter().all(|&(month, _)| month == DECEMBER) {
            return Ok(());
        }
        let reason = format!(
            "dates such as '{}' have no year: add it, or ignore the dates with --row-order",
            self.text(0)
        );
        Err(Error::BadRow { row: self.row_number(0), reason })
    }

    /// The reading, or else how many rows come before the first that has no date in this way.
    fn read(&self, way: Way) -> Result<Result<Reading, usize>, Error> {
        let mut reading =
            Reading { dates: with_room(self.rows.len())?, way, is_open: false, names_months: false };
        let mut has_short_year = with_room(self.rows.len())?;
        let mut has_minguo_years = false;
        for (place, &row) in self.rows.iter().enumerate() {
            let Some(stamp) = self.stamp(row, way) else { return Ok(Err(place)) };
            reading.dates.push(stamp.date);
            reading.is_open |= stamp.is_open;
            reading.names_months |= stamp.names_month;
            has_short_year.push(stamp.year_form == YearForm::TwoDigits);
            has_minguo_years |= stamp.year_form == YearForm::Minguo;
        }
        if has_short_year.contains(&true)
            && century::settle(&mut reading.dates, &has_short_year, has_minguo_years).is_none()
        {
            return Ok(Err(0));
        }
        Ok(Ok(reading))
    }

    fn stamp(&self, row: u32, way: Way) -> Option<Stamp> {
        let cell = self.frame.cell(row, self.source.field);
        let mut stamp = match (way, cell) {
            (_, Cell::Date(date)) => Stamp::certain(date),
            (Way::Written(order), Cell::Text(text)) => written::parse(text, order)?,
            // A spreadsheet's date that has lost its format.
            (Way::Written(_), Cell::Number(days)) => Stamp::certain(super::numeric::plausible_serial(days)?),
            (Way::Numeric(form), _) => form.read(rough_number(cell)?)?,
            (Way::Parts, _) => {
                let month = match self.part(row, Unit::Month)? {
                    Some(month) => month,
                    None => 3.0 * self.part(row, Unit::Quarter)?.unwrap_or(1.0) - 2.0,
                };
                let day = self.part(row, Unit::Day)?.unwrap_or(1.0);
                Stamp::of((unit_value(cell, Unit::Year)? as i32, 4), month as i32, day as i32)?
            }
            _ => return None,
        };
        // A date's own time comes before another column's.
        if (self.source.clock.is_some() || !self.source.parts.is_empty()) && stamp.date.is_midnight() {
            stamp.date = self.clock(row)?.on(stamp.date);
        }
        Some(stamp)
    }

    /// `Some(None)` if no column has this unit, and `None` if its cell is faulty.
    fn part(&self, row: u32, unit: Unit) -> Option<Option<f64>> {
        match self.source.parts.iter().find(|&&(_, own)| own == unit) {
            Some(&(field, _)) => unit_value(self.frame.cell(row, field), unit).map(Some),
            None => Some(None),
        }
    }

    fn clock(&self, row: u32) -> Option<Clock> {
        if let Some((field, digits)) = self.source.clock {
            let cell = self.frame.cell(row, field);
            return if cell.is_empty() { Some(Clock::default()) } else { clock_in(cell, digits) };
        }
        let part = |unit: Unit| Some(self.part(row, unit)?.unwrap_or(0.0));
        let minute = Clock::of(part(Unit::Hour)? as i64, part(Unit::Minute)? as i64, 0)?;
        Clock::of_microseconds(minute.time() + (part(Unit::Second)? * SECOND as f64).round() as i64)
    }

    /// The number or the time of day that gives a row its order, where there are no dates.
    pub(crate) fn key(&self, place: usize) -> Option<f64> {
        let cell = self.frame.cell(self.rows[place], self.source.field);
        rough_number(cell).or_else(|| Some(clock_in(cell, 0)?.time() as f64))
    }

    /// A row's date as the file has it, for a message.
    pub(super) fn text(&self, place: usize) -> String {
        let cells = self.source.fields().map(|field| self.frame.cell(self.rows[place], field).to_string());
        excerpt(cells.collect::<Vec<_>>().join(" ").trim())
    }

    /// The number in the file of the row at this place.
    pub(super) fn row_number(&self, place: usize) -> usize {
        self.frame.row_number(self.rows[place])
    }

    fn bad_date(&self, place: usize) -> Error {
        let name = excerpt(&self.frame.fields[self.source.field].name);
        let Some(&row) = self.rows.get(place) else {
            return Error::unreadable(format!("column {name} holds no dates"));
        };
        if self.frame.cell(row, self.source.field) == Cell::Unsaved {
            return self.frame.unsaved(row, self.source.field);
        }
        let in_order = if self.stated.is_some() { " in the order that --date-order gives" } else { "" };
        let reason = format!(
            "'{}' in column {name} is not a date{in_order}: correct it, or ignore the dates with --row-order",
            self.text(place)
        );
        Error::BadRow { row: self.row_number(place), reason }
    }
}
