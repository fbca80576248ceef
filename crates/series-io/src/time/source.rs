//! Finding the columns that hold a table's time.

use std::ops::Range;

use super::clock::Clock;
use super::numeric::{self, Form};
use super::order::Steps;
use super::vocabulary::month_named;
use super::written::YEARS;
use crate::DateOrder;
use crate::cell::Cell;
use crate::layout::field::Holds;
use crate::layout::frame::Frame;
use crate::values::kind::rough_number;
use crate::values::names::{self, Naming, Role, Unit};
use crate::values::sample::{median, mostly};

/// Whole numbers from this size on, under the name of a date, are dates in some form and no count of rows.
const LEAST_DATE_DIGITS: f64 = 1e5;
/// A column that no name or place marks as dates needs this many rows to show that it is.
const FEWEST_UNNAMED_DATES: usize = 3;
/// A date that could not be read still has this many digits, of a year or of a day and a year.
const FEWEST_DATE_DIGITS: usize = 4;
/// A column that only its numbers mark as a count of time takes this many steps one way, and none back.
const FEWEST_COUNTED_STEPS: usize = 19;
/// Such a count of days mostly moves by no more than a month.
const DAYS_IN_MONTH: f64 = 31.0;
/// Such a count of seconds falls in these years.
const EPOCH_YEARS: Range<i16> = 1990..2040;

/// How the day is given.
#[derive(Clone, Debug)]
pub(crate) enum Day {
    /// As text, or as a typed date.
    Written,
    /// As a number, in one of these forms.
    Numeric(Vec<Form>),
    /// As a year, with the rest in other columns.
    Year,
    /// As a number or a time that gives the order of the rows, but no date.
    OrderOnly,
    /// In a way that cannot be read.
    Unreadable,
}

/// The columns that together give each row its time.
#[derive(Clone, Debug)]
pub(crate) struct Source {
    /// The column with the day, or with the year.
    pub(crate) field: usize,
    pub(crate) day: Day,
    /// The column with the time of day, and the count of its digits if it is a plain number.
    pub(super) clock: Option<(usize, usize)>,
    /// The columns with one unit each.
    pub(super) parts: Vec<(usize, Unit)>,
}

impl Source {
    fn new(field: usize, day: Day) -> Source {
        Source { field, day, clock: None, parts: Vec::new() }
    }

    /// All of its columns.
    pub(crate) fn fields(&self) -> impl Iterator<Item = usize> + '_ {
        let parts = self.parts.iter().map(|&(field, _)| field);
        [self.field].into_iter().chain(self.clock.map(|(field, _)| field)).chain(parts)
    }

    pub(crate) fn gives_dates(&self) -> bool {
        matches!(self.day, Day::Written | Day::Numeric(_) | Day::Year)
    }
}

/// Everything that may give a table's rows their time, from left to right.
pub(crate) fn find(frame: &Frame) -> Vec<Source> {
    let mut parts = unit_columns(frame);
    let is_part = |field: usize| parts.iter().any(|&(part, _)| part == field);
    let mut sources: Vec<Source> = Vec::new();
    for field in (0..frame.fields.len()).filter(|&field| !is_part(field)) {
        if let Some(last) = sources.last_mut().filter(|last| last.gives_dates() && last.clock.is_none())
            && let Some(digits) = clock_digits(frame, field, last.field)
        {
            last.clock = Some((field, digits));
        } else if let Some(day) = day_in(frame, field) {
            sources.push(Source::new(field, day));
        }
    }

    if parts.is_empty() && !sources.iter().any(Source::gives_dates) {
        let is_free = |&field: &usize| sources.iter().all(|source| source.field != field);
        let counted = |field: usize| Some(Source::new(field, Day::Numeric(count_of_time(frame, field)?)));
        let found = (0..frame.fields.len()).filter(is_free).find_map(counted);
        sources.extend(found);
    }

    let year = parts.iter().position(|&(_, unit)| unit == Unit::Year);
    if let Some(dated) = sources.iter_mut().find(|source| source.gives_dates()) {
        dated.parts = parts;
    } else if let Some(year) = year {
        let (field, _) = parts.remove(year);
        sources.insert(0, Source { parts, ..Source::new(field, Day::Year) });
    } else {
        // A day or a month with no year may count the rows.
        let keys = parts.iter().filter(|&&(field, _)| numeric_day(frame, field).is_some());
        sources.extend(keys.map(|&(field, _)| Source::new(field, Day::OrderOnly)));
    }

    // A time of day may also stand before its date.
    let lone_clock = sources.iter().position(|source| frame.fields[source.field].holds == Holds::Times);
    if let Some(lone) = lone_clock
        && let Some(dated) = sources.iter().position(|source| source.gives_dates() && source.clock.is_none())
    {
        sources[dated].clock = Some((sources[lone].field, 0));
        sources.remove(lone);
    }
    sources
}

/// A table's only column of numbers is its series, and never its time.
fn has_several_numeric_columns(frame: &Frame) -> bool {
    frame.fields.iter().filter(|field| field.holds == Holds::Numbers).nth(1).is_some()
}

fn numbers(frame: &Frame, field: usize) -> Vec<f64> {
    frame.sample(field).into_iter().filter_map(rough_number).collect()
}

/// The value of a cell that holds one unit of a date.
pub(super) fn unit_value(cell: Cell<'_>, unit: Unit) -> Option<f64> {
    let in_words = || match unit {
        Unit::Month => month_named(cell.text()?).map(f64::from),
        Unit::Quarter => cell.text()?.strip_prefix(['Q', 'q'])?.parse().ok(),
        _ => None,
    };
    let value = rough_number(cell).or_else(in_words)?;
    let range = match unit {
        Unit::Year => *YEARS.start()..=*YEARS.end(),
        Unit::Quarter => 1..=4,
        Unit::Month => 1..=12,
        Unit::Day => 1..=31,
        Unit::Hour => 0..=24,
        Unit::Minute | Unit::Second => 0..=60,
    };
    (range.contains(&(value as i32)) && (value.fract() == 0.0 || unit == Unit::Second)).then_some(value)
}

/// The columns that each hold a unit of the date: by their names, or with no header as the first three.
fn unit_columns(frame: &Frame) -> Vec<(usize, Unit)> {
    let holds =
        |field: usize, unit: Unit| mostly(frame.sample(field), |cell| unit_value(cell, unit).is_some());
    let mut parts: Vec<(usize, Unit)> = Vec::new();
    for (field, own) in frame.fields.iter().enumerate() {
        if let Some(unit) = own.parts.iter().find_map(|part| names::unit(part))
            && parts.iter().all(|&(_, taken)| taken != unit)
            && holds(field, unit)
        {
            parts.push((field, unit));
        }
    }
    // With no hour, "min" is the least price.
    if parts.iter().all(|&(_, unit)| unit != Unit::Hour) {
        parts.retain(|&(_, unit)| !matches!(unit, Unit::Minute | Unit::Second));
    }
    if frame.fields.iter().all(|field| field.parts.is_empty()) {
        let leading =
            [Unit::Year, Unit::Month, Unit::Day].into_iter().enumerate().take(frame.fields.len() - 1);
        parts = leading.take_while(|&(field, unit)| holds(field, unit)).collect();
        if parts.len() < 2 {
            parts.clear();
        }
    }
    parts
}

/// If a column holds the time of day for the dates in an earlier one: its count of digits as a number, or else 0.
fn clock_digits(frame: &Frame, field: usize, date_field: usize) -> Option<usize> {
    let own = &frame.fields[field];
    let is_next = field == date_field + 1;
    if own.holds == Holds::Times {
        return Some(0);
    }
    if own.holds != Holds::Numbers || !is_next || names::time_naming(&own.parts) != Naming::Wholly {
        return None;
    }
    let cells = frame.sample(field);
    let digits = cells.iter().map(|cell| cell.to_string().len()).max()?;
    let is_clock = |cell: Cell<'_>| clock_in(cell, digits).is_some();
    mostly(cells, is_clock).then_some(digits)
}

/// The time in a cell. A plain number is a fraction of a day, or has this many digits.
pub(super) fn clock_in(cell: Cell<'_>, digits: usize) -> Option<Clock> {
    match (cell, rough_number(cell)) {
        (Cell::Time(time), _) => Clock::of_microseconds(time),
        (_, Some(days)) if days > 0.0 && days < 1.0 => Clock::of_microseconds(numeric::microseconds_in(days)),
        (_, Some(0.0)) => Clock::of(0, 0, 0),
        (_, Some(value)) if value.fract() == 0.0 => Clock::of_digits(value as i64, digits),
        _ => Clock::parse(cell.text()?),
    }
}

fn day_in(frame: &Frame, field: usize) -> Option<Day> {
    let own = &frame.fields[field];
    let naming = names::time_naming(&own.parts);
    match own.holds {
        Holds::Dates => Some(Day::Written),
        Holds::Times => Some(Day::OrderOnly),
        Holds::Numbers => numeric_day(frame, field).or_else(|| {
            // Beside other dates, only days that skip as trading days do are more than a count of rows or trades.
            let forms = count_of_time(frame, field)?;
            (matches!(forms[0], Form::Days(_)) && !frame.counts_by_ones(field)).then_some(Day::Numeric(forms))
        }),
        Holds::Unsaved if naming == Naming::Wholly => Some(Day::Unreadable),
        Holds::Text => {
            let texts = frame.sample(field).into_iter().filter_map(Cell::text);
            let is_dates = naming == Naming::Wholly || mostly(texts, looks_like_date);
            is_dates.then_some(Day::Unreadable)
        }
        _ => None,
    }
}

/// The forms of a column that counts days or seconds, by its numbers alone: they are whole, of the size of a date, and
/// never turn back, as no price does for long.
fn count_of_time(frame: &Frame, field: usize) -> Option<Vec<Form>> {
    let own = &frame.fields[field];
    if own.holds != Holds::Numbers
        || !has_several_numeric_columns(frame)
        || numbers(frame, field).iter().any(|value| value.fract() != 0.0)
    {
        return None;
    }
    let values = frame.first_numbers(field);
    let steps = Steps::of(&values);
    let runs_one_way = steps.contrary() == 0 && steps.up + steps.down >= FEWEST_COUNTED_STEPS;
    if !runs_one_way || names::meaning(&own.name).role != Role::Unknown {
        return None;
    }
    let size = median(values.iter().copied());
    let has_short_steps = mostly(values.windows(2), |pair| (pair[1] - pair[0]).abs() <= DAYS_IN_MONTH);
    let mut forms = Form::for_size(size, None);
    forms.retain(|&form| match form {
        Form::Days(_) => has_short_steps && !numeric::is_small_count(size),
        Form::Epoch(_) => {
            form.read(size).is_some_and(|stamp| EPOCH_YEARS.contains(&stamp.date.year_month_day().0))
        }
        _ => false,
    });
    (!forms.is_empty()).then_some(forms)
}

/// Whether a text has short runs of digits apart, as a date has in any language or calendar.
fn looks_like_date(text: &str) -> bool {
    let runs: Vec<usize> =
        text.split(|c: char| !c.is_numeric()).map(|run| run.chars().count()).filter(|&len| len > 0).collect();
    let has_word = text.contains(char::is_alphabetic) && text.starts_with(char::is_numeric);
    let has_year = runs.contains(&4);
    // A day and a month, or a month and a year, as in "26.03." or "12/14".
    let is_pair =
        runs.len() == 2 && runs[1] == 2 && !text.contains(char::is_alphabetic) && text.contains(['/', '.']);
    if (is_pair && runs[0] <= 2) || text.contains("Date(") {
        return true;
    }
    runs.iter().sum::<usize>() >= FEWEST_DATE_DIGITS
        && runs.iter().all(|&len| len <= 4)
        && !text.ends_with(['K', 'M', 'B', 'k', '%'])
        && (runs.len() >= 3 || (runs.len() == 2 && (has_year || (has_word && !text.contains(['.', ','])))))
}

/// How a column of numbers gives the time, if it does. The less its name and its place say, the more its numbers must.
fn numeric_day(frame: &Frame, field: usize) -> Option<Day> {
    let own = &frame.fields[field];
    let naming = names::time_naming(&own.parts);
    let values = numbers(frame, field);
    let are_whole = values.iter().all(|value| value.fract() == 0.0);
    if !has_several_numeric_columns(frame) || (naming == Naming::Not && !are_whole) {
        return None;
    }

    let size = median(values.iter().copied());
    let least = values.iter().copied().fold(f64::INFINITY, f64::min);
    let share = |form: Form| values.iter().filter(|&&value| form.read(value).is_some()).count();
    let texts = frame.sample(field).into_iter().filter_map(Cell::text);
    let padded =
        texts.filter(|text| are_whole && text.starts_with('0')).map(str::len).max().filter(|&len| len > 1);
    let mut forms = Form::for_size(size, padded);
    forms.retain(|&form| 2 * share(form) > values.len());
    forms.retain(|form| !matches!(form, Form::Days(_)) || !numeric::counts_rows(least));
    if forms.iter().any(|form| form.is_selective()) {
        // Any number of some size is a time since 1970, but few are dates by their digits.
        forms.retain(|form| !matches!(form, Form::Epoch(_)));
    }
    let has_direction = Steps::of(frame.first_numbers(field)).have_a_direction();

    if naming == Naming::Wholly {
        return if !forms.is_empty() {
            Some(Day::Numeric(forms))
        } else if are_whole && least >= LEAST_DATE_DIGITS && !Steps::of(&values).have_a_direction() {
            Some(Day::Unreadable)
        } else {
            has_direction.then_some(Day::OrderOnly)
        };
    }

    let is_index = field == 0 && own.parts.is_empty();
    let may_be_dates = naming == Naming::Partly || is_index;
    let is_unknown = names::meaning(&own.name).role == Role::Unknown;
    let has_enough = values.len() >= FEWEST_UNNAMED_DATES && values.iter().any(|&value| value != values[0]);
    let opens_table = is_unknown && field == 0;
    // Row numbers of five or six digits can pass for one day of each year.
    let counts_years =
        |form: Form| matches!(form, Form::Digits(_, DateOrder::DayFirst | DateOrder::MonthFirst));
    forms.retain(|&form| {
        let reads_all = has_enough && share(form) == values.len();
        match form {
            // Eight digits or more seldom make a date by chance, so they need the least else.
            Form::Digits(8, _) | Form::Compact(_) => may_be_dates || opens_table || (is_unknown && reads_all),
            _ if form.is_selective() => {
                let is_row_number = counts_years(form) && frame.counts_by_ones(field);
                (may_be_dates || opens_table) && reads_all && !is_row_number
            }
            // Any number of the right size is a count of seconds or days, so these must also run one way.
            Form::Epoch(_) => (may_be_dates || opens_table) && has_direction && has_enough,
            _ if naming == Naming::Partly => has_direction,
            _ => is_index && has_direction && has_enough && !numeric::is_small_count(least),
        }
    });
    (!forms.is_empty()).then_some(Day::Numeric(forms))
}
