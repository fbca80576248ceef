//! The dates of a saved model and of a file.

use models::{Model, Source};
use series_io::{Date, Series};

/// Weekdays count from 1, for Monday.
const FRIDAY: i8 = 5;
const DAYS_IN_WEEK: usize = 7;

/// What a saved model and a file must both have to be lined up by their dates.
pub(super) struct Calendar<'a> {
    pub(super) source: &'a Source,
    /// The model's last date.
    pub(super) last: Date,
    /// The date of each of the file's returns.
    pub(super) dates: &'a [Date],
    /// The last few dates that the model saw.
    saved_dates: Vec<Date>,
}

impl<'a> Calendar<'a> {
    /// `None` unless both have dates.
    pub(super) fn of(saved: &'a Model, series: &'a Series) -> Option<Calendar<'a>> {
        let source = saved.source()?;
        Some(Calendar {
            source,
            last: source.last_date.as_ref()?.parse().ok()?,
            dates: series.dates.as_ref()?,
            saved_dates: source.last_returns.iter().filter_map(|(date, _)| date.parse().ok()).collect(),
        })
    }

    /// The index of the file's first return after the model's last date.
    pub(super) fn first_new(&self) -> usize {
        self.dates.partition_point(|date| date.days_since(self.last) <= 0.0)
    }

    /// Whether the file's first return is on the model's first date.
    pub(super) fn has_same_start(&self) -> bool {
        self.source.first_date == Some(self.dates[0].to_string())
    }

    /// Whether the model's series was daily with no weekends, and the file's new days include some.
    pub(super) fn gains_weekends(&self) -> bool {
        let has_weekend = |dates: &[Date]| dates.iter().any(|date| date.weekday() > FRIDAY);
        self.usual_step() == 1.0
            && !has_weekend(&self.saved_dates)
            && has_weekend(&self.dates[self.first_new()..])
    }

    /// How many of the series' dates would lie between the model's last and `next`.
    pub(super) fn missing_before(&self, next: Date) -> usize {
        let step = self.usual_step();
        let days = next.days_since(self.last);
        let is_overnight = step < 1.0 && self.last.year_month_day() != next.year_month_day();
        if step != 1.0 && !is_overnight {
            return ((days / step).round() as usize).saturating_sub(1);
        }
        // Bars within the day do not show when the market opens and closes, so only whole days count.
        let is_traded = |weekday: i8| {
            if is_overnight {
                weekday <= FRIDAY
            } else {
                self.saved_dates.iter().any(|date| date.weekday() == weekday)
            }
        };
        // The time of day can leave the whole days between the two short of the days on the calendar.
        let mut calendar_days = days as usize;
        while self.weekday_after(calendar_days) != next.weekday() {
            calendar_days += 1;
        }
        (1..calendar_days).filter(|&days| is_traded(self.weekday_after(days))).count()
    }

    /// The weekday so many days after the model's last date.
    fn weekday_after(&self, days: usize) -> i8 {
        let days_since_monday = self.last.weekday() as usize - 1 + days;
        (days_since_monday % DAYS_IN_WEEK + 1) as i8
    }

    /// The median number of days from one of the model's dates to the next.
    fn usual_step(&self) -> f64 {
        let mut steps: Vec<f64> =
            self.saved_dates.windows(2).map(|pair| pair[1].days_since(pair[0])).collect();
        steps.sort_by(f64::total_cmp);
        steps.get(steps.len() / 2).copied().unwrap_or(1.0)
    }
}
