//! How long each return lasts, and how many make a year.

use std::fmt;

use models::Period;
use series_io::Date;

/// The customary number of trading days in a year, for a market that opens on five, six and seven days of the week.
const DAYS_IN_YEAR: [f64; 3] = [252.0, 300.0, 365.0];
const CALENDAR_YEAR: f64 = 365.25;
const SECONDS_IN_DAY: f64 = 86_400.0;
/// A market opens on a day of the week that has at least this share of the dates of the most usual day.
const OPEN_DAY_SHARE: f64 = 0.5;
/// The last dates, this many, show the step and the trading week.
const SAMPLE_DATES: usize = 100_000;
/// With fewer steps than this, a usual step of two or three days is more likely a weekend.
const FEW_STEPS: usize = 10;
/// A stretch of this many dates has a period of its own, which no holiday changes.
const STRETCH: usize = 20;
/// A stretch whose step is this many times another's has another period.
const OTHER_PERIOD: f64 = 3.5;
/// Each period of the calendar: its name, its adverb, the range of its days, and how many make a year.
const CALENDAR: [(&str, &str, (f64, f64), f64); 4] = [
    ("week", "weekly", (5.0, 9.0), 52.0),
    ("month", "monthly", (27.0, 33.0), 12.0),
    ("quarter", "quarterly", (85.0, 97.0), 4.0),
    ("year", "yearly", (355.0, 375.0), 1.0),
];
/// The units of a bar's length, with their seconds.
const CLOCK: [(&str, f64); 5] =
    [("hour", 3600.0), ("minute", 60.0), ("second", 1.0), ("millisecond", 1e-3), ("microsecond", 1e-6)];

/// The time that each return of a series covers. It displays as `day`, `week`, `month`, `5 minutes` and so on.
///
/// ```
/// # let bytes = std::fs::read("examples/prices.csv")?;
/// # let table = analysis::series_io::Table::from_bytes(&bytes, &Default::default())?;
/// # let data = analysis::Data::read(&table, table.main_column()?)?;
/// let period = &data.basis().period;
/// assert_eq!((period.to_string().as_str(), period.per_year()), ("day", Some(252.0)));
/// assert_eq!(period.count(10), "10 days");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Cadence {
    name: String,
    /// How the returns are called, such as `daily` or `5-minute`.
    adjective: String,
    noun: &'static str,
    per_year: Option<f64>,
    /// Which priors suit it.
    pub(crate) kind: Period,
}

impl fmt::Display for Cadence {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.name)
    }
}

impl Cadence {
    /// One period, in a word: `day`, `month`, `bar` within a day, or else `period`.
    pub fn noun(&self) -> &'static str {
        self.noun
    }

    /// So many periods, in words.
    pub fn count(&self, periods: usize) -> String {
        format!("{periods} {}{}", self.noun, if periods == 1 { "" } else { "s" })
    }

    /// How many periods make a year, unless that is not known. A market that never closes has 365 days.
    pub fn per_year(&self) -> Option<f64> {
        self.per_year
    }

    pub(crate) fn adjective(&self) -> &str {
        &self.adjective
    }

    pub(crate) fn with_year(self, per_year: Option<f64>) -> Cadence {
        Cadence { per_year: per_year.or(self.per_year), ..self }
    }

    /// That of returns with no dates, which the user says are of this period.
    pub(crate) fn stated(kind: Period) -> Cadence {
        match kind {
            Period::Day => Cadence::daily(DAYS_IN_YEAR[0]),
            Period::Week | Period::Month => Cadence::of_days(if kind == Period::Week { 7.0 } else { 30.0 }),
            _ => Cadence {
                name: kind.to_string(),
                adjective: if kind == Period::Intraday { "intraday" } else { "quarterly or longer" }.into(),
                noun: "period",
                per_year: None,
                kind,
            },
        }
    }

    /// From the median step between the dates of the returns.
    pub(crate) fn of(dates: &[Date]) -> Cadence {
        let dates = &dates[dates.len().saturating_sub(SAMPLE_DATES)..];
        let days = usual_step(dates);
        match Period::nearest(days) {
            Period::Intraday => Cadence::of_bars(days, dates),
            Period::Day if days.round() == 1.0 || dates.len() <= FEW_STEPS => {
                Cadence::daily(days_in_year(dates))
            }
            _ => Cadence::of_days(days),
        }
    }

    fn daily(per_year: f64) -> Cadence {
        Cadence {
            name: "day".into(),
            adjective: "daily".into(),
            noun: "day",
            per_year: Some(per_year),
            kind: Period::Day,
        }
    }

    fn of_days(days: f64) -> Cadence {
        let kind = Period::nearest(days);
        match CALENDAR.into_iter().find(|(_, _, (fewest, most), _)| (*fewest..=*most).contains(&days)) {
            Some((noun, adjective, _, per_year)) => Cadence {
                name: noun.into(),
                adjective: adjective.into(),
                noun,
                per_year: Some(per_year),
                kind,
            },
            None => Cadence {
                name: format!("{days:.0} days"),
                adjective: format!("{days:.0}-day"),
                noun: "period",
                per_year: Some(CALENDAR_YEAR / days),
                kind,
            },
        }
    }

    fn of_bars(days: f64, dates: &[Date]) -> Cadence {
        // The nearest microsecond, since a share of a day is not exact.
        let seconds = (days * SECONDS_IN_DAY * 1e6).round() / 1e6;
        let is_whole =
            |&(_, length): &(&str, f64)| seconds >= length && (length < 60.0 || seconds % length == 0.0);
        let (unit, length) = CLOCK.into_iter().find(is_whole).unwrap_or(CLOCK[CLOCK.len() - 1]);
        let count = (seconds / length).round();

        let mut bars: Vec<usize> =
            dates.chunk_by(|a, b| a.year_month_day() == b.year_month_day()).map(<[_]>::len).collect();
        bars.sort_unstable();
        Cadence {
            name: if count == 1.0 { unit.into() } else { format!("{count} {unit}s") },
            adjective: format!("{count}-{unit}"),
            noun: "bar",
            per_year: Some(bars[bars.len() / 2] as f64 * days_in_year(dates)),
            kind: Period::Intraday,
        }
    }

    /// A warning of the models, which speak of days, in the words of this period.
    pub(crate) fn reword(&self, text: &str) -> String {
        let reword = |word: &str| match word.strip_prefix("day") {
            Some(ending) if !ending.trim_start_matches('s').starts_with(char::is_alphanumeric) => {
                format!("{}{ending}", self.noun)
            }
            _ => word.to_owned(),
        };
        text.split(' ').map(reword).collect::<Vec<_>>().join(" ")
    }
}

/// The median number of days from one date to the next.
fn usual_step(dates: &[Date]) -> f64 {
    let mut steps: Vec<f64> = dates.windows(2).map(|pair| pair[1].days_since(pair[0]).abs()).collect();
    steps.retain(|&days| days > 0.0);
    steps.sort_by(f64::total_cmp);
    steps.get(steps.len() / 2).copied().unwrap_or(1.0)
}

/// A series whose last returns have another period than earlier ones, as when daily prices follow monthly ones.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct PeriodChange {
    /// The advice, in words.
    pub(crate) text: String,
    /// Whether the series as a whole has the earlier period, so that its figures are for the wrong one.
    pub(crate) misleads: bool,
}

impl PeriodChange {
    pub(crate) fn find(dates: &[Date]) -> Option<PeriodChange> {
        let dates = &dates[dates.len().saturating_sub(SAMPLE_DATES)..];
        let stretches: Vec<&[Date]> = dates.rchunks_exact(STRETCH).collect();
        let latest = usual_step(stretches.first()?);
        // Trades come at any pace within a day.
        let differs = |step: f64| {
            step.max(latest) > OTHER_PERIOD * step.min(latest)
                && Period::nearest(step) != Period::nearest(latest)
        };
        let later = stretches.iter().position(|stretch| differs(usual_step(stretch)))?;
        let (earlier, turning) = (stretches[later], stretches[later - 1]);
        let last_other_step = turning.windows(2).rfind(|pair| differs(usual_step(pair)));
        let since = last_other_step.map_or(turning[0], |pair| pair[1]);
        let text = format!(
            "the returns are {} before about {since}, and {} after: a model needs one period, so pass --since {since}",
            Cadence::of(earlier).adjective,
            Cadence::of(stretches[0]).adjective
        );
        Some(PeriodChange { text, misleads: differs(usual_step(dates)) })
    }
}

fn days_in_year(dates: &[Date]) -> f64 {
    let mut counts = [0.0; 7];
    for date in dates {
        counts[date.weekday() as usize - 1] += 1.0;
    }
    let most = counts.into_iter().fold(0.0, f64::max);
    let open_days = counts.iter().filter(|&&count| count >= OPEN_DAY_SHARE * most).count();
    DAYS_IN_YEAR[open_days.saturating_sub(5)]
}
