//! Simulated futures that all move a day at a time, so that memory does not grow with the horizon.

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
        Paths { groups: (0..count).step_by(GROUP).map(group).collect(), shocks, ar, ma }
    }

    /// Moves every path on by a day.
    pub(super) fn advance(&mut self) {
        let Paths { groups, shocks, ar, ma } = self;
        groups.par_iter_mut().for_each(|group| group.advance(ar, ma, *shocks));
    }

    /// One figure of each path.
    pub(super) fn column(&self, figure: impl Fn(&PathDay) -> f64) -> Vec<f64> {
        self.groups.iter().flat_map(|group| &group.days).map(figure).collect()
    }
}

impl Group {
    fn advance(&mut self, ar: &[f64], ma: &[f64], shocks: Option<&PastShocks>) {
        let Group { filter, rng, states, days } = self;
        let width = states.len() / days.len();
        for (state, day) in states.chunks_mut(width).zip(days) {
            let (memory, past) = state.split_at_mut(width - ar.len() - ma.len());
            filter.recall(memory);
            let (mean, volatility) = filter.moments();
            let value = match shocks {
                Some(shocks) => shocks.next_return(filter, shocks.draw_day(rng)),
                None => filter.draw(rng),
            };
            let measure = filter.draw_measure(value, rng);
            filter.memory_after(value, measure, memory);

            let surprise = value - mean;
            let carried: f64 = ar.iter().chain(ma).zip(&*past).map(|(weight, x)| weight * x).sum();
            let response = surprise + carried;
            let (responses, surprises) = past.split_at_mut(ar.len());
            push_front(responses, response);
            push_front(surprises, surprise);
            *day = PathDay {
                value,
                total: day.total + value,
                response,
                total_response: day.total_response + response,
                volatility,
            };
        }
        filter.next_regressors();
    }
}

/// Puts `latest` first, and drops the oldest lag.
fn push_front(lags: &mut [f64], latest: f64) {
    if !lags.is_empty() {
        lags.rotate_right(1);
        lags[0] = latest;
    }
}
