//! How well some dates suit the rows of a series.

use crate::Date;

/// Weekends and holidays make the longest step of true dates at most this many times the shortest. With day and month
/// swapped, a step of a day stands beside one of a month or a year.
const MOST_UNEVENNESS: f64 = 12.0;
/// Wrong dates miss every weekend on this many days in under one case in a hundred.
const FEWEST_TRADING_DAYS: usize = 14;

/// How many steps of a sequence go each way.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Steps {
    pub(crate) up: usize,
    pub(crate) down: usize,
}

impl Steps {
    pub(crate) fn of<T: PartialOrd>(values: impl IntoIterator<Item = T>) -> Steps {
        let mut steps = Steps::default();
        let mut values = values.into_iter();
        let Some(mut before) = values.next() else { return steps };
        for value in values {
            steps.up += usize::from(value > before);
            steps.down += usize::from(value < before);
            before = value;
        }
        steps
    }

    /// How many go against most of them.
    pub(crate) fn contrary(self) -> usize {
        self.up.min(self.down)
    }

    pub(crate) fn mostly_fall(self) -> bool {
        self.down > self.up
    }

    /// Whether they go one way, but for the few where another series or another day starts.
    pub(crate) fn have_a_direction(self) -> bool {
        /// Of this many steps, one may go against the rest.
        const STEPS_PER_RESTART: usize = 5;
        self.up != self.down && STEPS_PER_RESTART * self.contrary() <= self.up + self.down
    }
}

/// The dates at some places.
pub(crate) fn at<'a>(
    dates: &'a [Date],
    places: &'a [u32],
) -> impl ExactSizeIterator<Item = Date> + Clone + 'a {
    places.iter().map(|&place| dates[place as usize])
}

/// How many steps go against the rest of their series. Each series is a list of places among the dates.
pub(super) fn disorder(dates: &[Date], series: &[Vec<u32>]) -> usize {
    series.iter().map(|places| Steps::of(at(dates, places)).contrary()).sum()
}

/// Whether no series has steps of very different lengths. The shortest counts as at least a day.
pub(super) fn are_even(dates: &[Date], series: &[Vec<u32>]) -> bool {
    series.iter().all(|places| {
        let mut longest = 0.0f64;
        let mut shortest = f64::INFINITY;
        for (before, after) in at(dates, places).zip(at(dates, places).skip(1)) {
            let step = after.since(before).abs();
            if step > 0.0 {
                longest = longest.max(step);
                shortest = shortest.min(step);
            }
        }
        longest <= MOST_UNEVENNESS * shortest.max(1.0)
    })
}

/// Whether the dates have enough days to show that they avoid weekends, and fall on more than one day of the week.
pub(super) fn are_trading_days(dates: &[Date]) -> bool {
    let days = Steps::of(dates.iter().map(|date| date.day_number()));
    days.up + days.down >= FEWEST_TRADING_DAYS
        && !dates.iter().any(Date::is_weekend)
        && dates.iter().any(|date| date.weekday() != dates[0].weekday())
}
