//! The search for the best peak of an SNM model.

use std::sync::Arc;

use dists::{Normal, ScaleMixture};
use garch_core::recursion::Inspector;

use super::estimator::Estimator;
use super::settings::{LEAST_FLOOR, Snm};
use super::state::State;
use crate::error::Error;
use crate::inference::outcome::Outcome;
use crate::likelihood::compiled::Likelihood;
use crate::likelihood::task::{NestedPeak, Task};
use crate::model::member_fit::MemberFit;
use crate::search::climbs::{KnownPeak, KnownPeaks};
use crate::search::multistart::multistart;
use crate::search::starts::{all_shapes, coordinates_within, is_local_maximum, random_shape, start_like};
use crate::search::tuning;
use crate::search::tuning::Shape;

/// `warm` holds earlier estimates, in standard units, with their mixing law. A t law is nearly a scale mixture, so
/// the peaks of the tail guard's fit show where this model's are.
pub(crate) fn fit_snm(
    task: Task<'_>,
    snm: &Snm,
    warm: Option<(&[f64], &ScaleMixture)>,
    guard: Option<&MemberFit>,
) -> Result<Outcome, Error> {
    let floor = floor(snm, guard);
    let of_guard = guard.map(|fit| fit.outcome.known_peaks.clone()).unwrap_or_default();
    let mut other_peaks = of_guard.peaks;
    let mut in_doubt = false;

    let mut estimator = Estimator::new(task, floor);
    let with_law = |values: &[f64], law: &ScaleMixture| {
        let scales: Vec<f64> = law.scales().iter().map(|scale| scale.max(floor)).collect();
        State::new(coordinates_within(task.layout, values, &task.bounds()), &scales, law.weights())
    };
    let best = if let Some((values, law)) = warm {
        estimator.solve(with_law(values, law), f64::NEG_INFINITY)
    } else if let Some(NestedPeak { starts, mixing: Some(law), .. }) = task.nested
        && let Some(start) = starts.first()
    {
        // The simpler model's search has chosen among the shapes, and its law is nearly this one's.
        let mut values = start.clone();
        if let Some(peak) = other_peaks.first() {
            values[..peak.values.len()].copy_from_slice(&peak.values);
        }
        estimator.solve(with_law(&values, law), f64::NEG_INFINITY)
    } else {
        let normal = normal_peaks(task)?;
        let (first, others) = normal.peaks.split_first().ok_or_else(Error::infeasible)?;
        other_peaks.extend_from_slice(others);
        in_doubt = of_guard.in_doubt || normal.in_doubt;
        estimator.solve(start_at_peak(task, first), first.log_likelihood)
    };

    let mut search = Search { task, estimator, best };
    for peak in &other_peaks {
        search.try_peak(peak);
    }
    if in_doubt {
        for shape in all_shapes() {
            search.try_shape(shape);
        }
    }
    if warm.is_none() {
        search.scan_mode();
    }
    for mut rng in task.random_starts.streams() {
        search.try_shape(random_shape(&mut rng));
    }
    if let Some(NestedPeak { log_likelihood, same, mixing: Some(law), .. }) = task.nested
        && (!search.best.converged || search.best.value < *log_likelihood)
    {
        search.try_start(with_law(same, law));
    }
    search.estimator.outcome(&search.best)
}

/// The floor on the scales. The user's is for a law of variance 1, of which a jump can leave the other days very
/// little, so it is lowered to match.
fn floor(snm: &Snm, guard: Option<&MemberFit>) -> f64 {
    let ordinary_share = guard.and_then(MemberFit::jump).map_or(1.0, |jump| jump.ordinary_share);
    (snm.min_scale * ordinary_share.sqrt()).max(LEAST_FLOOR)
}

/// The peaks of the same model with normal shocks.
fn normal_peaks(task: Task<'_>) -> Result<KnownPeaks, Error> {
    let layout = task.layout.variant(1, Arc::new(Normal), task.layout.structure.start)?;
    let mut likelihood = Likelihood::new(task.simpler(&layout));
    Ok(KnownPeaks::of(&layout, &multistart(&mut likelihood, None)))
}

/// A start with normal shocks, from values in standard units.
fn normal_start(task: Task<'_>, values: &[f64]) -> State {
    State::new(coordinates_within(task.layout, values, &task.bounds()), &[1.0], &[1.0])
}

/// A start at a parametric model's peak. What that model lacks comes last in this one's list, and keeps its usual
/// start.
fn start_at_peak(task: Task<'_>, peak: &KnownPeak) -> State {
    let mut values = start_like(task, tuning::USUAL_SHAPE);
    values[..peak.values.len()].copy_from_slice(&peak.values);
    normal_start(task, &values)
}

struct Search<'a> {
    task: Task<'a>,
    estimator: Estimator<'a>,
    best: State,
}

impl Search<'_> {
    fn try_start(&mut self, start: State) {
        let other = self.estimator.solve(start, f64::NEG_INFINITY);
        if other.beats(&self.best) {
            self.best = other;
        }
    }

    fn try_shape(&mut self, shape: Shape) {
        self.try_start(normal_start(self.task, &start_like(self.task, shape)));
    }

    /// Tries a parametric model's peak, if it is higher than the best or has another memory.
    fn try_peak(&mut self, peak: &KnownPeak) {
        let start = start_at_peak(self.task, peak);
        let of_start = self.memory(&start);
        let of_best = self.memory(&self.best);
        let least_gap = tuning::MEMORY_GAP + tuning::MEMORY_GAP_SHARE * (1.0 - of_start.max(of_best)).abs();
        let has_other_memory = (of_start - of_best).abs() > least_gap;
        if !self.best.converged || self.best.value < peak.log_likelihood || has_other_memory {
            self.try_start(start);
        }
    }

    /// The weight with which past variances carry on, as GARCH's beta.
    fn memory(&self, state: &State) -> f64 {
        let layout = self.task.layout;
        let recursion = layout.places.components[0].recursion.clone();
        Inspector::new(&*layout.structure.variance).memory(&layout.standard(&state.x)[recursion])
    }

    /// A narrow component can settle on any cluster of residuals, so the likelihood is bumpy in `mu`. This looks
    /// along the ridge on which the skew keeps the mean in place, and climbs the bumps.
    fn scan_mode(&mut self) {
        let layout = self.task.layout;
        let bounds = self.task.bounds();
        let is_free = |&i: &usize| bounds.get(i).is_some_and(|(lower, upper)| lower < upper);
        let Some(mu) = layout.places.intercept.filter(is_free) else { return };
        let skew = Some(layout.places.len).filter(is_free);
        let errors = if skew.is_some() { tuning::SKEWED_MODE_REACH } else { tuning::MODE_REACH };
        let reach = errors / (self.task.days() as f64).sqrt();
        let steps = (reach / tuning::MODE_STEP) as i32;

        let from = self.best.clone();
        let mut line = Vec::new();
        for step in -steps..=steps {
            if step == 0 {
                line.push(from.clone());
                continue;
            }
            let shift = tuning::MODE_STEP * f64::from(step);
            let mut x = from.x.clone();
            x[mu] += shift;
            if let Some(i) = skew {
                let (lower, upper) = bounds[i];
                x[i] = (x[i] - tuning::SKEW_PER_MODE * shift).clamp(lower, upper);
            }
            line.extend(self.estimator.moved(&from, x));
        }

        let values: Vec<f64> = line.iter().map(|state| state.value).collect();
        for (i, state) in line.into_iter().enumerate() {
            let is_other_bump = is_local_maximum(&values, i) && state.x != from.x;
            if is_other_bump && state.value > self.best.value - tuning::MODE_BUMP_MARGIN {
                self.try_start(state);
            }
        }
    }
}
