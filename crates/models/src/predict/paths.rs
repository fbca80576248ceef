//! Simulated futures that all move a day at a time, so that memory does not grow with the horizon.

use garch_core::recursion::SideBySide;
use garch_core::stream;
use rand::Rng;
use rayon::prelude::*;

use super::filter::Filter;
use super::historical::PastShocks;

/// Paths share a filter and a random stream in groups of this many.
const GROUP: usize = 1024;

/// Where a path stands after a day.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct PathDay {
    /// The day's return, and the sum of the returns so far.
    pub(super) value: f64,
    pub(super) total: f64,
    /// The part of each of those that the lead's ARMA terms make of the surprises.
    pub(super) response: f64,
    pub(super) total_response: f64,
    /// The day's standard deviation, given the days before it.
    pub(super) volatility: f64,
}

pub(super) struct Paths<'a> {
    groups: Vec<Group>,
    /// What is drawn in place of the model's law.
    shocks: Option<&'a PastShocks>,
    /// It is there unless only the returns are wanted.
    arma: Option<Arma<'a>>,
}

/// The lead's autoregressive and moving average terms.
#[derive(Clone, Copy)]
struct Arma<'a> {
    ar: &'a [f64],
    ma: &'a [f64],
}

struct Group {
    filter: Filter,
    rng: Box<dyn Rng + Send + Sync>,
    /// For each path: the filter's memory, then its past responses, then its past surprises.
    states: Vec<f64>,
    days: Vec<PathDay>,
}

impl<'a> Paths<'a> {
    pub(super) fn new(filter: &'a Filter, count: usize, seed: u64, shocks: Option<&'a PastShocks>) -> Self {
        let (ar, ma) = filter.members.lead().member.arma();
        let state = [filter.memory(), vec![0.0; ar.len() + ma.len()]].concat();
        let group = |first: usize| {
            let size = GROUP.min(count - first);
            Group {
                filter: filter.clone(),
                rng: Box::new(stream(seed, first as u64)),
                states: state.repeat(size),
                days: vec![PathDay::default(); size],
            }
        };
        Paths { groups: (0..count).step_by(GROUP).map(group).collect(), shocks, arma: Some(Arma { ar, ma }) }
    }

    /// Leaves each day's volatility and responses at zero, which saves time.
    pub(super) fn returns_only(self) -> Self {
        Paths { arma: None, ..self }
    }

    /// Moves every path on by a day.
    pub(super) fn advance(&mut self) {
        let Paths { groups, shocks, arma } = self;
        groups.par_iter_mut().for_each(|group| group.advance(*shocks, *arma));
    }

    /// One figure of each path.
    pub(super) fn column(&self, figure: impl Fn(&PathDay) -> f64) -> Vec<f64> {
        self.groups.iter().flat_map(|group| &group.days).map(figure).collect()
    }
}

impl Group {
    fn advance(&mut self, shocks: Option<&PastShocks>, arma: Option<Arma<'_>>) {
        let Group { filter, rng, states, days } = self;
        let width = states.len() / days.len();
        // Each member's lanes, and where its memory starts in a path's state.
        let mut members = Vec::new();
        let mut memory_len = 0;
        for member in filter.members.members() {
            members.push((SideBySide::new(&member.stepper), memory_len));
            memory_len += member.stepper.memory().len();
        }

        for (states, days) in
            states.chunks_mut(width * SideBySide::PATHS).zip(days.chunks_mut(SideBySide::PATHS))
        {
            for (member, (lanes, start)) in filter.members.members().zip(&mut members) {
                lanes.predict(&member.stepper, &states[*start..], width);
            }
            for (path, (state, day)) in states.chunks_mut(width).zip(days).enumerate() {
                for (member, (lanes, start)) in filter.members.members_mut().zip(&members) {
                    lanes.show(path, &state[*start..], &mut member.stepper);
                }
                day.value = match shocks {
                    Some(shocks) => shocks.next_return(filter, shocks.draw_day(rng)),
                    None => filter.draw(rng),
                };
                day.total += day.value;
                let measure = filter.draw_measure(day.value, rng);
                for (member, (lanes, _)) in filter.members.members().zip(&mut members) {
                    lanes.set_return(path, day.value, member.own_measure(day.value, measure));
                }
                if let Some(arma) = arma {
                    day.add_moments(filter.moments(), arma, &mut state[memory_len..]);
                }
            }
            for (member, (lanes, start)) in filter.members.members().zip(&mut members) {
                lanes.advance(&member.stepper, &mut states[*start..], width);
            }
        }
        filter.next_regressors();
    }
}

impl PathDay {
    /// Sets the volatility and the responses, given the day's mean and volatility. `past` holds the path's past responses,
    /// and then its past surprises.
    fn add_moments(&mut self, (mean, volatility): (f64, f64), Arma { ar, ma }: Arma<'_>, past: &mut [f64]) {
        let surprise = self.value - mean;
        let carried: f64 = ar.iter().chain(ma).zip(&*past).map(|(weight, x)| weight * x).sum();
        self.volatility = volatility;
        self.response = surprise + carried;
        self.total_response += self.response;
        let (responses, surprises) = past.split_at_mut(ar.len());
        push_front(responses, self.response);
        push_front(surprises, surprise);
    }
}

/// Puts `latest` first, and drops the oldest lag.
fn push_front(lags: &mut [f64], latest: f64) {
    if !lags.is_empty() {
        lags.rotate_right(1);
        lags[0] = latest;
    }
}
