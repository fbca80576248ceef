//! SNM-GARCH: the search for its best peak.

mod cnm;
mod estimator;
mod joint;

use std::sync::Arc;

use dists::{Normal, ScaleMixture};
use garch_core::internal::memory;

use super::classic::Search;
use super::inference::Outcome;
use super::likelihood::{Likelihood, Task};
use super::starts::{Landmarks, SHAPES, bounds, random_shape, start_like};
use crate::{Error, stream};
use estimator::{Estimator, State};

/// The peaks of the same model with normal shocks.
fn normal_peaks(task: Task<'_>) -> Result<Landmarks, Error> {
    let layout = task.layout.variant(1, Arc::new(Normal), task.layout.structure.start)?;
    let mut likelihood = Likelihood::new(Task { layout: &layout, random_starts: (0, 0), ..task });
    let landmarks = Landmarks::of(&layout, &Search::new(&mut likelihood).run(None));
    if landmarks.peaks.is_empty() { Err(super::infeasible()) } else { Ok(landmarks) }
}

/// A start at a parametric peak. What that model lacks comes last in this one's list, and keeps its
/// usual start.
fn from_peak(task: Task<'_>, values: &[f64]) -> State {
    let mut all = start_like(task, SHAPES[0].0, SHAPES[0].1);
    all[..values.len()].copy_from_slice(values);
    plain(task, &all)
}

/// The best peak so far.
struct Peaks<'a> {
    task: Task<'a>,
    estimator: Estimator<'a>,
    best: State,
}

/// The coordinates of values in standard units, within their bounds.
fn coordinates(task: Task<'_>, values: &[f64]) -> Vec<f64> {
    task.layout
        .coordinates(values)
        .into_iter()
        .zip(bounds(task))
        .map(|(x, (lower, upper))| x.max(lower).min(upper))
        .collect()
}

/// A start with normal shocks.
fn plain(task: Task<'_>, values: &[f64]) -> State {
    State::new(coordinates(task, values), &[1.0], &[1.0])
}

impl Peaks<'_> {
    fn try_start(&mut self, start: State) {
        let other = self.estimator.solve(start, f64::NEG_INFINITY);
        if other.beats(&self.best) {
            self.best = other;
        }
    }

    /// Tries a parametric peak, if it is higher than the best or has another memory.
    fn try_peak(&mut self, values: &[f64], value: f64) {
        let (start, layout) = (from_peak(self.task, values), self.task.layout);
        let recursion = layout.parts.components[0].recursion.clone();
        let [a, b] = [&start, &self.best]
            .map(|state| memory(&*layout.structure.variance, &layout.standard(&state.x)[recursion.clone()]));
        let apart = (a - b).abs() > 0.002 + 0.3 * (1.0 - a.max(b)).abs();
        if !self.best.converged || self.best.value < value || apart {
            self.try_start(start);
        }
    }

    /// A narrow component can settle on any cluster of residuals, so the likelihood is bumpy in `mu`.
    /// This looks along the ridge on which the skew keeps the mean in place, and climbs the bumps.
    fn scan_mode(&mut self) {
        /// Less than half the width of the narrowest bump, in standard deviations of the returns.
        const STEP: f64 = 0.04;
        let (layout, bounds, from) = (self.task.layout, bounds(self.task), self.best.clone());
        let free = |i: &usize| bounds.get(*i).is_some_and(|(lower, upper)| lower < upper);
        let (Some(mu), skew) = (layout.parts.intercept.filter(free), Some(layout.parts.len).filter(free))
        else {
            return;
        };
        // Three standard errors, which a free skew about doubles.
        let reach = if skew.is_some() { 6.5 } else { 3.0 } / (self.task.window.returns.len() as f64).sqrt();
        let steps = (reach / STEP) as i32;
        let sketch = |k: i32| {
            let (mut x, shift) = (from.x.clone(), STEP * f64::from(k));
            x[mu] += shift;
            skew.into_iter().for_each(|i| x[i] = (x[i] - 0.7 * shift).clamp(bounds[i].0, bounds[i].1));
            if k == 0 { Some(from.clone()) } else { self.estimator.sketch(&from, x) }
        };
        let line: Vec<State> = (-steps..=steps).filter_map(sketch).collect();
        for (i, state) in line.iter().enumerate() {
            let highest = line[i.saturating_sub(1)..line.len().min(i + 2)]
                .iter()
                .all(|other| other.value <= state.value);
            if highest && state.x != from.x && state.value > self.best.value - 1.5 {
                self.try_start(state.clone());
            }
        }
    }
}

/// A t is nearly a scale mixture, so the peaks of the tail guard, `student`, show where this model's are.
pub(crate) fn fit(
    task: Task<'_>,
    floor: f64,
    warm: Option<(&[f64], &ScaleMixture)>,
    student: &Landmarks,
) -> Result<Outcome, Error> {
    let (mut estimator, mut others, mut in_doubt) =
        (Estimator::new(task, floor), student.peaks.clone(), false);
    let best = match warm {
        Some((values, law)) => {
            let scales: Vec<f64> = law.scales().iter().map(|scale| scale.max(floor)).collect();
            estimator.solve(State::new(coordinates(task, values), &scales, law.weights()), f64::NEG_INFINITY)
        }
        None => {
            let mut normal = normal_peaks(task)?;
            others.extend(normal.peaks.drain(1..));
            in_doubt = student.in_doubt || normal.in_doubt;
            estimator.solve(from_peak(task, &normal.peaks[0].0), normal.peaks[0].1)
        }
    };
    let mut peaks = Peaks { task, estimator, best };
    others.iter().for_each(|(values, value)| peaks.try_peak(values, *value));
    for &(alpha, beta) in SHAPES.iter().filter(|_| in_doubt) {
        peaks.try_start(plain(task, &start_like(task, alpha, beta)));
    }
    if warm.is_none() {
        peaks.scan_mode();
    }
    for index in 0..task.random_starts.0 {
        let (alpha, beta) = random_shape(&mut stream(task.random_starts.1, index as u64));
        peaks.try_start(plain(task, &start_like(task, alpha, beta)));
    }
    peaks.estimator.conclude(&peaks.best)
}
