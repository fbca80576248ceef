//! The search along the profile likelihood of one parameter, such as a damping.

use newton::{Objective, Optimum};

use super::climb::holding;
use super::climbs::Climbs;
use super::starts::is_local_maximum;
use super::tuning;

/// A point near the profile, with its log-likelihood.
struct Point {
    x: Vec<f64>,
    value: f64,
}

/// Walks the profile of parameter `i` both ways from the best peak, and climbs the other bumps in it.
pub(super) fn search_profile(climbs: &mut Climbs<'_, '_>, i: usize) {
    let Some(peak) = climbs.best_peak().cloned() else { return };
    let grid = grid(climbs, i);
    let (below, above) = grid.split_at(grid.partition_point(|&point| point < peak.x[i]));
    let mut profile = vec![Point { x: peak.x.clone(), value: peak.value }];
    profile.extend(walk(climbs, &peak, i, below.iter().rev()));
    profile.extend(walk(climbs, &peak, i, above.iter()));
    profile.sort_by(|a, b| a.x[i].total_cmp(&b.x[i]));

    let values: Vec<f64> = profile.iter().map(|point| point.value).collect();
    for (place, point) in profile.iter().enumerate() {
        let is_other_bump = is_local_maximum(&values, place) && point.x != peak.x;
        if is_other_bump && point.value > peak.value - tuning::PROFILE_BUMP_MARGIN {
            climbs.try_coordinates(&point.x);
        }
    }
}

/// The coordinates at which the profile is taken, in rising order.
fn grid(climbs: &Climbs<'_, '_>, i: usize) -> Vec<f64> {
    let task = climbs.likelihood.task;
    let mut factors = tuning::PROFILE_GRID.to_vec();
    if task.days() < tuning::PROFILE_SHORT_SAMPLE {
        factors.extend(tuning::PROFILE_GRID.windows(2).map(|pair| (pair[0] * pair[1]).sqrt()));
        factors.sort_by(f64::total_cmp);
    }
    let start = task.layout.parameters[i].start();
    let (lower, upper) = climbs.bounds[i];
    factors.iter().map(|factor| (factor * start).clamp(lower, upper)).collect()
}

/// The profile on one side of a peak, until it has fallen too far to matter.
fn walk<'g>(
    climbs: &mut Climbs<'_, '_>,
    peak: &Optimum,
    i: usize,
    grid: impl Iterator<Item = &'g f64>,
) -> Vec<Point> {
    let mut points = Vec::new();
    let mut x = peak.x.clone();
    for &coordinate in grid {
        x[i] = coordinate;
        let mut value = climbs.likelihood.value(&x);
        let gap = (value - peak.value).abs();
        if gap < tuning::PROFILE_PLATEAU {
            continue;
        }
        if gap > tuning::PROFILE_REFIT_GAP {
            let bounds = holding(&climbs.bounds, &x, [i]);
            let near = climbs.likelihood.approach(&x, &bounds, tuning::PROFILE_TOLERANCE);
            x = near.x;
            value = near.value + near.gain.min(tuning::PROFILE_TOLERANCE);
        }
        points.push(Point { x: x.clone(), value });
        if !(value > peak.value - tuning::PROFILE_DEPTH) {
            break;
        }
    }
    points
}
