//! Several climbs on one likelihood, ranked.

use newton::{Optimum, Stop};

use super::bowl::Bowl;
use super::climb::{Climb, holding};
use super::starts::coordinates_within;
use super::tuning;
use crate::error::Error;
use crate::likelihood::compiled::Likelihood;
use crate::spec::layout::Layout;

/// Where a climb led.
pub(crate) enum Ending {
    /// To a peak that was known, which has this value.
    AtKnownPeak(f64),
    Elsewhere(Box<Climb>),
}

/// A likelihood, its bounds, and the climbs made on it so far.
pub(crate) struct Climbs<'l, 'a> {
    pub(crate) likelihood: &'l mut Likelihood<'a>,
    pub(crate) bounds: Vec<(f64, f64)>,
    /// The best first.
    pub(crate) ranked: Vec<Climb>,
}

impl<'l, 'a> Climbs<'l, 'a> {
    pub(crate) fn new(likelihood: &'l mut Likelihood<'a>) -> Self {
        Climbs { bounds: likelihood.task.bounds(), likelihood, ranked: Vec::new() }
    }

    /// The coordinates of a start in standard units, within their bounds.
    pub(super) fn coordinates(&self, start: &[f64]) -> Vec<f64> {
        coordinates_within(self.likelihood.task.layout, start, &self.bounds)
    }

    /// The coordinate at which a parameter has no effect, if there is one and the parameter is free.
    pub(super) fn neutral(&self, i: usize) -> Option<f64> {
        let parameter = &self.likelihood.task.layout.parameters[i];
        let value = parameter.neutral()?;
        let (lower, upper) = self.bounds[i];
        (lower < upper).then(|| parameter.scale().coordinate(value).clamp(lower, upper))
    }

    /// Whether a parameter of the recursion starts away from its neutral value, as a damping does. The
    /// likelihood can be flat or bumpy in such a one, so its profile is searched, unless a prior holds it.
    pub(super) fn is_profiled(&self, i: usize) -> bool {
        let layout = self.likelihood.task.layout;
        i < layout.places.len
            && !layout.prior.as_ref().is_some_and(|prior| prior.covers(i))
            && self.neutral(i).is_some_and(|neutral| neutral != layout.parameters[i].start())
    }

    /// Climbs from a start in standard units.
    pub(crate) fn climb(&mut self, start: &[f64]) -> Climb {
        let layout = self.likelihood.task.layout;
        let mut x = self.coordinates(start);
        let held_at_first: Vec<usize> =
            (0..x.len()).filter(|&i| self.is_profiled(i) && x[i] == layout.parameters[i].start()).collect();
        if !held_at_first.is_empty() {
            let bounds = holding(&self.bounds, &x, held_at_first);
            x = self.likelihood.approach(&x, &bounds, tuning::PROFILE_RELEASE_GAIN).x;
        }
        let mut climb = self.likelihood.climb(&x, &self.bounds);
        // A law that leaves a return outside its support is moved towards its neutral member.
        for _ in 0..tuning::MOST_RETREATS {
            if climb.is_feasible() {
                break;
            }
            for i in layout.places.len..x.len() {
                if let Some(neutral) = self.neutral(i) {
                    x[i] = tuning::RETREAT_REST * x[i] + tuning::RETREAT_SHARE * neutral;
                }
            }
            climb = self.likelihood.climb(&x, &self.bounds);
        }
        climb
    }

    /// Ranks a climb among the others, unless it found no feasible point.
    pub(crate) fn keep(&mut self, climb: Climb) {
        if !climb.is_feasible() {
            return;
        }
        let place = self.ranked.partition_point(|other| score(other) + tuning::TIE >= score(&climb));
        self.ranked.insert(place, climb);
        self.likelihood.to_beat = self.best_peak().map_or(f64::NEG_INFINITY, |peak| peak.value);
    }

    /// Climbs from a start, but no further than into the bowl of a peak that is known.
    pub(crate) fn climb_to_new_peak(&mut self, start: &[f64]) -> Ending {
        let peaks = || self.ranked.iter().filter(|climb| climb.is_converged()).map(|climb| &climb.optimum);
        let values: Vec<f64> = peaks().map(|peak| peak.value).collect();
        self.likelihood.bowls = peaks().map(Bowl::of).collect();
        let climb = self.climb(start);
        let bowls = std::mem::take(&mut self.likelihood.bowls);
        let Optimum { x, value, stop, .. } = &climb.optimum;
        match bowls.iter().position(|bowl| *stop == Stop::Abandoned && bowl.holds(x, *value)) {
            Some(known) => Ending::AtKnownPeak(values[known]),
            None => Ending::Elsewhere(Box::new(climb)),
        }
    }

    pub(super) fn try_start(&mut self, start: &[f64]) {
        let climb = self.climb(start);
        self.keep(climb);
    }

    pub(super) fn try_coordinates(&mut self, x: &[f64]) {
        self.try_start(&self.likelihood.task.layout.standard(x));
    }

    /// The highest of the climbs that reached a peak.
    pub(crate) fn best_peak(&self) -> Option<&Optimum> {
        self.ranked.iter().find(|climb| climb.is_converged()).map(|climb| &climb.optimum)
    }
}

fn score(climb: &Climb) -> f64 {
    if climb.is_converged() { climb.optimum.value } else { climb.optimum.value - tuning::UNFINISHED_PENALTY }
}

/// The first of some ranked climbs. Fails if there is none.
pub(crate) fn best_climb(ranked: Vec<Climb>) -> Result<Climb, Error> {
    ranked.into_iter().next().ok_or_else(Error::infeasible)
}

/// What the search under one law has found, for the search under another to start from.
#[derive(Clone, Debug, Default)]
pub(crate) struct KnownPeaks {
    /// The distinct peaks near the best, best first.
    pub(crate) peaks: Vec<KnownPeak>,
    /// Whether the first peak left room for others.
    pub(crate) in_doubt: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct KnownPeak {
    /// The mean's and the recursion's values, in standard units.
    pub(crate) values: Vec<f64>,
    pub(crate) log_likelihood: f64,
}

impl KnownPeaks {
    pub(crate) fn of(layout: &Layout, ranked: &[Climb]) -> KnownPeaks {
        let mut peaks: Vec<KnownPeak> = Vec::new();
        for Climb { optimum, .. } in ranked {
            let is_distinct =
                peaks.last().is_none_or(|last| last.log_likelihood > optimum.value + tuning::SAME_PEAK);
            let is_near_best = optimum.value > ranked[0].optimum.value - tuning::NEAR_BEST;
            if is_distinct && is_near_best {
                let values = layout.standard(&optimum.x)[..layout.places.len].to_vec();
                peaks.push(KnownPeak { values, log_likelihood: optimum.value });
            }
        }
        KnownPeaks { peaks, in_doubt: ranked.len() > tuning::CLIMBS_WITHOUT_DOUBT }
    }
}
