//! Time zones, and the hour that a clock repeats in autumn.

use jiff::tz::{AmbiguousOffset, Offset, TimeZone};

use crate::Date;
use crate::date::HOUR;

/// Abbreviations, with their minutes ahead of UTC. One that stands for two zones is given either, since only the
/// order of the times matters. IST is left out: it is winter in Israel and summer in Ireland.
const ABBREVIATIONS: [(&str, i16); 31] = [
    ("Z", 0),
    ("UTC", 0),
    ("GMT", 0),
    ("WET", 0),
    ("WEST", 60),
    ("BST", 60),
    ("CET", 60),
    ("MEZ", 60),
    ("CEST", 120),
    ("MESZ", 120),
    ("EET", 120),
    ("EEST", 180),
    ("MSK", 180),
    ("HKT", 480),
    ("SGT", 480),
    ("JST", 540),
    ("KST", 540),
    ("AEST", 600),
    ("AEDT", 660),
    ("NZST", 720),
    ("NZDT", 780),
    ("BRST", -120),
    ("BRT", -180),
    ("EDT", -240),
    ("EST", -300),
    ("CDT", -300),
    ("CST", -360),
    ("MDT", -360),
    ("MST", -420),
    ("PDT", -420),
    ("PST", -480),
];
/// A zone for each rule by which a market's clocks go back, or once did.
const CHANGING_ZONES: [&str; 12] = [
    "America/New_York",
    "Europe/London",
    "Europe/Berlin",
    "Europe/Helsinki",
    "Europe/Moscow",
    "Asia/Jerusalem",
    "Australia/Sydney",
    "Pacific/Auckland",
    "America/Sao_Paulo",
    "America/Santiago",
    "America/Mexico_City",
    "Africa/Cairo",
];

/// The zone that follows a time.
#[derive(Clone, Debug)]
pub(super) enum Zone {
    /// This many minutes ahead of UTC.
    Fixed(i16),
    Named(TimeZone),
}

impl Zone {
    /// From an abbreviation, or a name such as `Europe/Paris`.
    pub(super) fn named(name: &str) -> Option<Zone> {
        if name.contains('/') {
            return TimeZone::get(name).ok().map(Zone::Named);
        }
        let known = ABBREVIATIONS.iter().find(|(known, _)| known.eq_ignore_ascii_case(name));
        known.map(|&(_, minutes)| Zone::Fixed(minutes))
    }

    /// The time at which this zone's clocks read so. In an hour that is repeated, it is the first.
    pub(super) fn apply(&self, local: Date) -> Date {
        match self {
            Zone::Fixed(minutes) => local.in_zone(*minutes),
            Zone::Named(zone) => local.in_zone(offsets(zone, local).0),
        }
    }
}

/// A zone's minutes ahead of UTC when its clocks first read so, and when they do again, if they do.
fn offsets(zone: &TimeZone, local: Date) -> (i16, Option<i16>) {
    let minutes = |offset: Offset| (offset.seconds() / 60) as i16;
    match zone.to_ambiguous_timestamp(local.civil()).offset() {
        AmbiguousOffset::Unambiguous { offset } | AmbiguousOffset::Gap { before: offset, .. } => {
            (minutes(offset), None)
        }
        AmbiguousOffset::Fold { before, after } => (minutes(before), Some(minutes(after))),
    }
}

/// Tells the two passes of a repeated hour apart by their places among these times, which run oldest first but for
/// that. Says whether some zone's clock changes explain each step back.
pub(super) fn follow_clock_changes(dates: &mut [Date], places: &[u32]) -> bool {
    let date = |place: u32| dates[place as usize];
    let is_turn = |pair: &&[u32]| date(pair[1]) <= date(pair[0]);
    let is_within_an_hour = |pair: &[u32]| date(pair[0]).instant() - date(pair[1]).instant() <= HOUR;
    if !places.windows(2).filter(is_turn).all(is_within_an_hour) {
        return false;
    }
    // Times an hour apart do not step back, but stand still.
    let first_step_back = places.windows(2).find(|pair| date(pair[1]) < date(pair[0]));
    let is_hourly = first_step_back.is_none();
    let Some(turn) = first_step_back.or_else(|| places.windows(2).find(is_turn)) else { return false };
    if is_hourly && !places.windows(2).any(|pair| date(pair[1]).instant() - date(pair[0]).instant() == HOUR) {
        return false;
    }

    for zone in CHANGING_ZONES.iter().filter_map(|name| TimeZone::get(name).ok()) {
        if turn.iter().any(|&place| offsets(&zone, date(place)).1.is_none()) {
            continue;
        }
        if let Some(minutes) = offsets_in_order(&zone, places.iter().map(|&place| date(place)), is_hourly) {
            for (&place, minutes) in places.iter().zip(minutes) {
                dates[place as usize] = dates[place as usize].in_zone(minutes);
            }
            return true;
        }
    }
    false
}

/// Each time's offset in a zone, if those leave the times in order.
fn offsets_in_order(zone: &TimeZone, dates: impl Iterator<Item = Date>, is_hourly: bool) -> Option<Vec<i16>> {
    let mut all = Vec::new();
    let mut latest = i64::MIN;
    for date in dates {
        let (first, second) = offsets(zone, date);
        let instant = date.in_zone(first).instant();
        let is_past = instant < latest || (is_hourly && instant == latest);
        let minutes = if is_past { second.unwrap_or(first) } else { first };
        if date.in_zone(minutes).instant() < latest {
            return None;
        }
        latest = date.in_zone(minutes).instant();
        all.push(minutes);
    }
    Some(all)
}
