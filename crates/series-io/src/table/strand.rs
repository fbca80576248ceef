//! The rows that share a timeline, and how several timelines become one.

use crate::date::DAY;
use crate::limits::with_room;
use crate::time::order::Steps;
use crate::{Date, Error};

/// How a file's rows were put in order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Order {
    /// Nothing says which way time runs.
    AsInFile,
    OldestFirst,
    Reversed,
    Sorted,
}

impl Order {
    pub(crate) fn words(self) -> &'static str {
        match self {
            Order::AsInFile => "in file order",
            Order::OldestFirst => "oldest first",
            Order::Reversed => "newest first, reversed",
            Order::Sorted => "out of order, sorted by date",
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Strand {
    /// The grid's rows, oldest first.
    pub(crate) rows: Vec<u32>,
    /// The table's row of each, unless that is its own place.
    places: Option<Vec<u32>>,
    /// The date of each, until the table takes them.
    dates: Option<Vec<Date>>,
    pub(crate) order: Order,
    /// The grid's rows that were left out as weekends.
    pub(crate) weekends: Vec<u32>,
    /// The grid's rows that have a label where it has its dates.
    pub(crate) labelled: Vec<u32>,
    /// The file's columns that give it its time.
    pub(crate) time_fields: Vec<usize>,
    /// Its name, in a long table.
    pub(crate) name: Option<String>,
}

impl Strand {
    /// Rows with no dates, which the file has in this order.
    pub(super) fn undated(mut rows: Vec<u32>, order: Order) -> Strand {
        if order == Order::Reversed {
            rows.reverse();
        }
        let (weekends, labelled, time_fields) = Default::default();
        Strand { rows, places: None, dates: None, order, weekends, labelled, time_fields, name: None }
    }

    /// Rows that are put in order by their dates.
    pub(super) fn dated(mut rows: Vec<u32>, mut dates: Vec<Date>) -> Strand {
        let steps = Steps::of(&dates);
        if steps.mostly_fall() {
            rows.reverse();
            dates.reverse();
        }
        let mut order = if steps.mostly_fall() { Order::Reversed } else { Order::OldestFirst };
        if steps.contrary() > 0 {
            order = Order::Sorted;
            let mut pairs: Vec<(Date, u32)> = dates.into_iter().zip(rows).collect();
            pairs.sort_unstable();
            (dates, rows) = pairs.into_iter().unzip();
        }
        Strand { dates: Some(dates), order, ..Strand::undated(rows, Order::AsInFile) }
    }

    pub(super) fn forget_dates(&mut self) {
        self.dates = None;
    }

    /// Whether another strand dates the same rows by the other end of each step, as a bar's close does its open.
    pub(super) fn is_in_step_with(&self, other: &Strand) -> bool {
        let (Some(own), Some(others)) = (&self.dates, &other.dates) else { return false };
        let ([first, second, ..], true) = (&own[..], self.rows == other.rows) else { return false };
        let lag = |place: usize| others[place].local() - own[place].local();
        lag(0).abs() < DAY.min(second.instant() - first.instant())
            && (0..own.len()).all(|place| lag(place) == lag(0))
    }

    /// Its first date and its last, if it has any.
    pub(super) fn date_range(&self) -> Option<(Date, Date)> {
        let dates = self.dates.as_ref()?;
        Some((*dates.first()?, *dates.last()?))
    }

    /// Removes the dates that pass a test, and gives their rows.
    pub(super) fn remove_dates(&mut self, test: impl Fn(&Date) -> bool) -> Vec<u32> {
        let Some(dates) = &mut self.dates else { return Vec::new() };
        let mut own_dates = dates.iter();
        let removed = self.rows.extract_if(.., |_| own_dates.next().is_some_and(&test)).collect();
        dates.retain(|date| !test(date));
        removed
    }

    pub(super) fn drop_weekends(&mut self) -> Result<(), Error> {
        if self.dates.is_none() {
            return Err(Error::unreadable(
                "it has no dates, so --drop-weekends cannot tell which rows to drop",
            ));
        }
        self.weekends = self.remove_dates(Date::is_weekend);
        Ok(())
    }

    /// Each of the grid's rows, after the table's row that it stands on.
    pub(crate) fn placed_rows(&self) -> impl Iterator<Item = (usize, u32)> + '_ {
        let place = |own: usize| self.places.as_ref().map_or(own, |places| places[own] as usize);
        self.rows.iter().enumerate().map(move |(own, &row)| (place(own), row))
    }

    /// The grid's row that stands on this row of the table, if any does.
    pub(crate) fn row_at(&self, place: usize) -> Option<u32> {
        let own = match &self.places {
            Some(places) => places.binary_search(&u32::try_from(place).ok()?).ok()?,
            None => place,
        };
        self.rows.get(own).copied()
    }
}

/// Whether the strands are the names of a long table.
pub(super) fn is_long(strands: &[Strand]) -> bool {
    strands.first().is_some_and(|strand| strand.name.is_some())
}

/// Gives the strands one row for each date that any has, and returns those dates. Where no strand has two times in a
/// day, the times of day are dropped. Strands with no dates are lined up by their first rows.
pub(super) fn align(strands: &mut [Strand]) -> Result<Option<Vec<Date>>, Error> {
    let taken: Vec<Option<Vec<Date>>> = strands.iter_mut().map(|strand| strand.dates.take()).collect();
    let Some(mut all) = taken.into_iter().collect::<Option<Vec<Vec<Date>>>>() else { return Ok(None) };
    let shares_a_day = |pair: &[Date]| pair[0] != pair[1] && pair[0].day_number() == pair[1].day_number();
    if !all.iter().any(|dates| dates.windows(2).any(shares_a_day)) {
        for date in all.iter_mut().flatten() {
            *date = date.without_time();
        }
    }
    if all.iter().all(|dates| *dates == all[0]) {
        return Ok(all.into_iter().next());
    }

    let mut keys: Vec<(Date, u32)> = with_room(all.iter().map(Vec::len).sum())?;
    keys.extend(all.iter().flat_map(|dates| numbered(dates)));
    keys.sort_unstable();
    keys.dedup();
    for (strand, dates) in strands.iter_mut().zip(all) {
        strand.places =
            Some(numbered(&dates).map(|key| keys.partition_point(|other| *other < key) as u32).collect());
    }
    Ok(Some(keys.iter().map(|&(date, _)| date).collect()))
}

/// Each date, with how many of the same come before it.
fn numbered(dates: &[Date]) -> impl Iterator<Item = (Date, u32)> + '_ {
    let mut before = 0;
    dates.iter().enumerate().map(move |(place, &date)| {
        before = if place > 0 && dates[place - 1] == date { before + 1 } else { 0 };
        (date, before)
    })
}
