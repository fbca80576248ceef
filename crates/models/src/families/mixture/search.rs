//! The search for the best peak of a mixture of recursions.

use newton::{Newton, Objective, Stop};
use rand::{Rng, RngExt};

use super::components::{arrange, made_persistent, set_recursion};
use super::em::Em;
use crate::error::Error;
use crate::likelihood::compiled::Likelihood;
use crate::likelihood::task::Task;
use crate::search::climb::Climb;
use crate::search::climbs::{Climbs, Ending, best_climb};
use crate::search::multistart::multistart;
use crate::search::starts::{coordinates_within, random_shape, start_like};
use crate::search::tuning;
use crate::search::tuning::NewComponent;
use crate::spec::layout::Layout;

/// What the search has found.
pub(super) struct Found {
    pub(super) best: Climb,
    /// The log-likelihood at the winning start, and after each of its EM steps.
    pub(super) em_trace: Vec<f64>,
    /// The highest value that a collapsing climb reached.
    pub(super) highest_collapse: f64,
    collapse: f64,
}

/// The best fit with one component fewer, which the starts are made from.
struct Smaller {
    layout: Layout,
    /// In standard units.
    values: Vec<f64>,
    /// A variance below this share of the sample's has collapsed.
    collapse: f64,
}

struct Search<'l, 'a> {
    climbs: Climbs<'l, 'a>,
    /// It is compiled when it is first needed.
    em: Option<Em<'a>>,
    collapse: f64,
    em_trace: Vec<f64>,
    highest_collapse: f64,
    /// The value of each known peak that a later climb led to.
    revisited: Vec<f64>,
}

/// Climbs from `warm`, and from the smaller model with each of several new components added.
pub(super) fn search_mixture(likelihood: &mut Likelihood<'_>, warm: Option<&[f64]>) -> Result<Found, Error> {
    let task = likelihood.task;
    let smaller = Smaller::fit(task)?;
    let mut search = Search {
        climbs: Climbs::new(likelihood),
        em: None,
        collapse: smaller.collapse,
        em_trace: Vec::new(),
        highest_collapse: f64::NEG_INFINITY,
        revisited: Vec::new(),
    };

    if let Some(warm) = warm {
        search.try_start(warm, 0);
    }
    if task.layout.structure.switching {
        search.try_chains(&smaller, warm.is_some());
    } else {
        for start in task.nested.iter().filter_map(|nested| nested.starts.first()) {
            search.try_start(start, task.em_steps);
        }
        let always_tried =
            if warm.is_some() { tuning::WARM_NEW_COMPONENTS } else { tuning::COLD_NEW_COMPONENTS };
        for (i, component) in tuning::NEW_COMPONENTS.into_iter().enumerate() {
            if i < always_tried || search.in_doubt() {
                search.try_start(&smaller.with_new(task.layout, component), task.em_steps);
            }
        }
    }
    for mut rng in task.random_starts.streams() {
        search.try_start(&random_mixture(task, &mut rng), task.em_steps);
    }
    if let Some(nested) = task.nested {
        if search.climbs.best_peak().is_none_or(|peak| peak.value < nested.log_likelihood) {
            search.try_start(&nested.same, 0);
        }
        search.fall_back_on(&nested.same);
    }
    search.fall_back_on(&smaller.with_first_split(task.layout));
    let Search { climbs, collapse, em_trace, highest_collapse, .. } = search;
    climbs.likelihood.to_beat = f64::NEG_INFINITY;
    Ok(Found { best: best_climb(climbs.ranked)?, em_trace, highest_collapse, collapse })
}

impl Smaller {
    fn fit(task: Task<'_>) -> Result<Smaller, Error> {
        let components = task.layout.structure.components - 1;
        let layout =
            task.layout.variant(components, task.layout.family.clone(), task.layout.structure.start)?;
        let mut likelihood = Likelihood::new(task.simpler(&layout));
        let (best, collapse) = if components > 1 {
            let found = search_mixture(&mut likelihood, None)?;
            (found.best, found.collapse)
        } else {
            let best = best_climb(multistart(&mut likelihood, None))?;
            let collapse = collapse_share(&mut likelihood, &best.optimum.x);
            (best, collapse)
        };
        Ok(Smaller { values: layout.standard(&best.optimum.x), layout, collapse })
    }

    /// Values for `larger`, whose last component is a copy of the first.
    fn with_copy(&self, larger: &Layout, weights: &[f64]) -> Vec<f64> {
        let sources: Vec<usize> = (0..self.layout.structure.components).chain([0]).collect();
        arrange(larger, &self.layout, &self.values, &sources, weights)
    }

    fn with_new(&self, larger: &Layout, component: NewComponent) -> Vec<f64> {
        let mut weights = self.layout.weights(&self.values);
        for weight in &mut weights {
            *weight *= 1.0 - component.weight;
        }
        weights.push(component.weight);
        let mut values = self.with_copy(larger, &weights);
        set_recursion(larger, &mut values, weights.len() - 1, component.shape, component.variance);
        values
    }

    /// The same model as the smaller one, with its first component split in two.
    fn with_first_split(&self, larger: &Layout) -> Vec<f64> {
        let mut weights = self.layout.weights(&self.values);
        weights[0] *= 0.5;
        weights.push(weights[0]);
        self.with_copy(larger, &weights)
    }
}

/// The share of the sample's variance below which a component has collapsed, from the peak `x` of one recursion.
fn collapse_share(single: &mut Likelihood<'_>, x: &[f64]) -> f64 {
    for tries in 0..tuning::COLLAPSE_TRIES {
        let share = tuning::COLLAPSE * tuning::COLLAPSE_LOWERING.powi(tries);
        if !single.falls_below(x, share) {
            return share;
        }
    }
    0.0
}

fn random_mixture(task: Task<'_>, rng: &mut dyn Rng) -> Vec<f64> {
    let layout = task.layout;
    let mut values = start_like(task, tuning::USUAL_SHAPE);
    let components = layout.structure.components;
    let shares: Vec<f64> =
        (0..components).map(|_| rng.random_range(tuning::RANDOM_WEIGHT_ROOT).powi(2)).collect();
    let total: f64 = shares.iter().sum();
    let weights: Vec<f64> = shares.iter().map(|share| share / total).collect();
    for k in 0..components {
        let shape = random_shape(rng);
        let variance = rng.random_range(tuning::RANDOM_LOG_VARIANCE).exp();
        set_recursion(layout, &mut values, k, shape, variance);
    }
    for (place, &weight) in layout.weight_places().zip(&weights) {
        values[place] = weight;
    }
    if layout.structure.switching {
        layout.places.set_transition_matrix(&mut values, &vec![weights; components]);
        values = made_persistent(layout, values, 1.0 - rng.random_range(tuning::RANDOM_LOG_DECAY).exp());
    }
    values
}

impl Search<'_, '_> {
    /// Takes EM steps from a start in standard units, and climbs. A peak on which a component collapses is set aside.
    fn try_start(&mut self, start: &[f64], em_steps: usize) {
        let layout = self.climbs.likelihood.task.layout;
        let mut x = layout.coordinates(start);
        let trace = self.take_em_steps(&mut x, em_steps);

        self.climbs.likelihood.collapse = tuning::HOPELESS_COLLAPSE * self.collapse;
        let climb = match self.climbs.climb_to_new_peak(&layout.standard(&x)) {
            Ending::AtKnownPeak(value) => return self.revisited.push(value),
            Ending::Elsewhere(climb) => *climb,
        };
        let value = climb.optimum.value;
        if climb.is_feasible() && self.climbs.likelihood.falls_below(&climb.optimum.x, self.collapse) {
            self.highest_collapse = self.highest_collapse.max(value);
            return;
        }
        self.climbs.keep(climb);
        if self.climbs.ranked.first().is_some_and(|best| best.optimum.value == value) {
            self.em_trace = trace;
        }
    }

    /// Climbs from the smaller model with each of several lasting regimes added, and from the fit with fixed weights.
    fn try_chains(&mut self, smaller: &Smaller, is_warm: bool) {
        let task = self.climbs.likelihood.task;
        let mut starts = Vec::new();
        for (component, stickiness) in tuning::NEW_REGIMES {
            starts.push(made_persistent(task.layout, smaller.with_new(task.layout, component), stickiness));
        }
        if let Some(nested) = task.nested {
            starts.extend_from_slice(&nested.starts);
        }
        let always_tried = if is_warm { tuning::WARM_NEW_COMPONENTS } else { tuning::COLD_CHAINS };
        for (i, start) in starts.iter().enumerate() {
            if i < always_tried || self.in_doubt() {
                self.try_start(start, 0);
            }
        }
    }

    /// Returns the log-likelihood before the steps, and after each.
    fn take_em_steps(&mut self, x: &mut Vec<f64>, steps: usize) -> Vec<f64> {
        let Climbs { likelihood, bounds, .. } = &mut self.climbs;
        if steps == 0 || !Newton::new(bounds).make_feasible(*likelihood, x) {
            return Vec::new();
        }
        let mut trace = vec![likelihood.value(x)];
        if trace[0].is_finite() {
            let em = self.em.get_or_insert_with(|| Em::new(likelihood.task));
            for _ in 0..steps {
                em.step(x, bounds);
                trace.push(likelihood.value(x));
            }
        }
        trace
    }

    /// Whether no two starts so far have agreed on the best peak.
    fn in_doubt(&self) -> bool {
        let ranked = &self.climbs.ranked;
        let values = ranked.iter().map(|climb| climb.optimum.value).chain(self.revisited.iter().copied());
        values.filter(|&value| value > ranked[0].optimum.value - tuning::SAME_PEAK).count() < 2
    }

    /// Keeps only the true peaks, and adds `split` if it is higher: a fit never scores below the smaller model.
    fn fall_back_on(&mut self, split: &[f64]) {
        let Climbs { likelihood, bounds, ranked } = &mut self.climbs;
        let layout = likelihood.task.layout;
        likelihood.to_beat = f64::NEG_INFINITY;
        likelihood.collapse = 0.0;
        ranked.retain(Climb::is_converged);
        let x = coordinates_within(layout, split, bounds);
        if !ranked.first().is_none_or(|best| likelihood.value(&x) > best.optimum.value) {
            return;
        }

        let of_components = layout.mean().end..layout.places.len;
        let has_fixed_values = !of_components.into_iter().all(|i| layout.is_free(i));
        let steps = if has_fixed_values { tuning::SPLIT_STEPS } else { 0 };
        let newton = Newton::new(bounds).tolerance(tuning::INSPECTION_TOLERANCE).max_steps(steps);
        let mut optimum = newton.maximize(*likelihood, &x);
        if optimum.stop == Stop::OutOfSteps && !has_fixed_values {
            optimum.stop = Stop::Converged;
        }
        let constraints = likelihood.constraints(&optimum.x);
        optimum.activate_touching(bounds, &constraints);
        self.climbs.keep(Climb::new(optimum));
    }
}
