//! The search of the profile likelihood for higher peaks than the first that was climbed.
//!
//! The profile is the greatest log-likelihood at given structural parameters. It has a peak wherever they happen to
//! line the observations up in a few clusters, and with precise observations that is in many places.

use crate::joint::Moving;
use crate::mixture::Mixture;
use crate::progress::Progress;
use crate::run::Run;
use crate::tuning::{
    CLIMB_UNITS, CLIMBS_PER_LINE, DEEP_DROP, DEEP_DROP_PER_OBSERVATION, EVEN_STRIDES, LEAST_BETTER_PEAK,
    MOST_SEARCH_ROUNDS, MOST_STRIDES, NEAR_DROP, NEAR_DROP_PER_ROOT, PROFILE_ACCURACY, RISE_BETWEEN_STRIDES,
    SEARCH_UNITS, STRIDE_GROWTH,
};

/// A mixture, with its log-likelihood.
#[derive(Clone)]
struct Scored {
    mixture: Mixture,
    value: f64,
}

/// A point at which the profile was measured.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Visit {
    pub(crate) structural: Vec<f64>,
    /// The profile is at least this.
    pub(crate) value: f64,
}

/// Searches along each structural parameter in turn, and again whenever that finds a higher peak. Leaves `mixture` at
/// the highest, and returns where it looked.
pub(crate) fn search(run: &Run<'_>, mixture: &mut Mixture, progress: Progress<'_>) -> Vec<Visit> {
    let count = run.parameters.len();
    let mut best = Scored { mixture: mixture.clone(), value: run.sample.log_likelihood_of(mixture) };
    let mut visits = Vec::new();
    let mut lines_without_gain = 0;
    for turn in 0..MOST_SEARCH_ROUNDS * count {
        let progress = progress.stage(turn.min(count - 1), count);
        let mut line = walk(run, &best, turn % count, -1.0, progress.stage(0, 2));
        line.reverse();
        let origin = line.len();
        line.push(best.clone());
        line.extend(walk(run, &best, turn % count, 1.0, progress.stage(1, 2)));

        let mut peaks = Vec::new();
        for start in promising_starts(&line, origin, run.sample.total) {
            peaks.extend(climb(run, start));
        }
        lines_without_gain += 1;
        for found in peaks.iter().chain(&line) {
            visits.push(Visit { structural: found.mixture.structural.clone(), value: found.value });
        }
        for peak in peaks {
            if peak.value > best.value + LEAST_BETTER_PEAK {
                best = peak;
                // With one parameter, a new line would be the same line.
                lines_without_gain = usize::from(count == 1);
            }
        }
        if lines_without_gain >= count {
            break;
        }
    }
    *mixture = best.mixture;
    visits
}

/// The profile at steps along one parameter, in the direction of `sign`. The steps are short while the profile is
/// near its best, and lengthen as it falls.
fn walk(run: &Run<'_>, origin: &Scored, along: usize, sign: f64, progress: Progress<'_>) -> Vec<Scored> {
    let parameter = &run.parameters[along];
    let (lower, upper) = parameter.bounds;
    let total = run.sample.total;
    let near = NEAR_DROP + NEAR_DROP_PER_ROOT * total.sqrt();
    let deep = DEEP_DROP + DEEP_DROP_PER_OBSERVATION * total;
    let reach = SEARCH_UNITS * parameter.unit;

    let mut line: Vec<Scored> = Vec::new();
    let mut highest = origin.value;
    let mut stride = parameter.search_stride();
    let mut distance = 0.0;
    while line.len() < MOST_STRIDES && distance < reach {
        distance += stride;
        let target = origin.mixture.structural[along] + sign * distance;
        if !(lower < target && target < upper) {
            break;
        }
        let mut trial = run.sample.moved_to(&line.last().unwrap_or(origin).mixture, along, target);
        // A point where no law can be fitted ends the line.
        let Some(value) = run.sibling(PROFILE_ACCURACY).measure(&mut trial, highest) else { break };
        line.push(Scored { mixture: trial, value });
        progress.report(distance / reach);

        highest = highest.max(value);
        if value < highest - deep {
            break;
        }
        let is_near = value > highest - near;
        stride = if is_near {
            parameter.search_stride().max(distance / EVEN_STRIDES)
        } else {
            STRIDE_GROWTH * stride
        };
    }
    line
}

/// The highest of a line's local maxima, but for the one at its origin and those too low to hide a better peak.
fn promising_starts(line: &[Scored], origin: usize, total: f64) -> Vec<&Scored> {
    let highest = line.iter().map(|point| point.value).fold(f64::NEG_INFINITY, f64::max);
    let least = highest - PROFILE_ACCURACY - RISE_BETWEEN_STRIDES * total;
    let mut starts = Vec::new();
    for (i, point) in line.iter().enumerate() {
        // The origin is at the top of its peak, so a neighbour that is lower may still lie on another.
        let is_above =
            |other: usize| other == origin || line.get(other).is_none_or(|next| next.value <= point.value);
        if i != origin && point.value >= least && is_above(i + 1) && (i == 0 || is_above(i - 1)) {
            starts.push(point);
        }
    }
    starts.sort_by(|a, b| b.value.total_cmp(&a.value));
    starts.truncate(CLIMBS_PER_LINE);
    starts
}

/// The peak above a start, if its climb converges within reach. A likelihood can rise for ever, as that of single
/// trials does when the slopes grow, and the end of such a climb is no peak.
fn climb(run: &Run<'_>, start: &Scored) -> Option<Scored> {
    let mut run = run.sibling(run.tolerance);
    let mut fences = Vec::new();
    for (parameter, value) in run.parameters.iter_mut().zip(&start.mixture.structural) {
        let reach = CLIMB_UNITS * parameter.unit;
        let (lower, upper) = parameter.bounds;
        parameter.bounds = (lower.max(value - reach), upper.min(value + reach));
        fences.push([value - reach, value + reach]);
    }
    let mut mixture = start.mixture.clone();
    let has_converged = run.cnm(&mut mixture, Moving::All) == Ok(true);
    let is_fenced = fences.iter().zip(&mixture.structural).any(|(fence, value)| fence.contains(value));
    if !has_converged || is_fenced {
        return None;
    }
    Some(Scored { value: run.sample.log_likelihood_of(&mixture), mixture })
}
