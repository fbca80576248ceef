//! The search for the best peak of a model with one recursion and a parametric law.

use newton::{Objective, Stop};

use super::climb::Climb;
use super::climbs::{Climbs, Ending};
use super::profile::search_profile;
use super::starts::{all_shapes, declared_start, random_start, start_like, start_with_slope};
use super::tuning;
use super::tuning::Shape;
use crate::likelihood::compiled::Likelihood;
use crate::likelihood::task::{NestedPeak, Task};
use crate::spec::layout::Layout;

/// Climbs from `warm`, or from the likeliest start, and from others if that leaves a doubt. Returns the climbs,
/// best first.
pub(crate) fn multistart(likelihood: &mut Likelihood<'_>, warm: Option<&[f64]>) -> Vec<Climb> {
    let task = likelihood.task;
    let mut climbs = Climbs::new(likelihood);
    match (&task.layout.prior, task.nested) {
        (Some(prior), _) => climbs.climb_to_mode(prior, warm),
        (None, Some(nested)) => climbs.climb_from_nested(nested, warm),
        (None, None) => climbs.climb_from_shapes(warm),
    }
    let has_spike = warm.is_none() && has_many_zeros(task);
    let is_unfinished = climbs.ranked.first().is_some_and(|best| !best.is_converged());
    if has_spike || is_unfinished {
        climbs.try_zero_mean();
    }
    if let Some(peak) = climbs.best_peak()
        && peak.active_set.on_bound.contains(&true)
    {
        climbs.try_unidentified_at_bounds(&peak.x.clone());
    }
    for i in 0..task.layout.places.len {
        if climbs.is_profiled(i) {
            search_profile(&mut climbs, i);
        }
    }
    for mut rng in task.random_starts.streams() {
        climbs.try_start(&random_start(task, &mut rng));
    }

    if let Some(nested) = task.nested
        && climbs.is_below(nested)
    {
        climbs.try_start(&nested.same);
    }
    climbs.continue_best();
    climbs.accept_rough_peak();
    climbs.drop_higher_ground();
    climbs.likelihood.to_beat = f64::NEG_INFINITY;
    climbs.ranked
}

/// Whether so many returns are zero, with no atom to take them, that they can make a spike.
fn has_many_zeros(task: Task<'_>) -> bool {
    let zeros = task.window.returns.iter().filter(|&&value| value == 0.0).count();
    task.window.mask.is_none() && zeros as f64 > tuning::MANY_ZEROS * task.days() as f64
}

/// Whether the model is of a kind that often has several peaks, whatever the data.
fn is_complex(layout: &Layout) -> bool {
    let (ar, ma) = layout.structure.mean.order();
    let (p, q) = layout.structure.variance.order();
    let has_many_parameters = layout.places.components[0].recursion.len() > tuning::SIMPLE_RECURSION;
    (ar > 0 && ma > 0) || p.max(q) > 1 || has_many_parameters
}

impl Climbs<'_, '_> {
    fn climb_from_shapes(&mut self, warm: Option<&[f64]>) {
        let task = self.likelihood.task;
        let usual = start_like(task, tuning::USUAL_SHAPE);
        let slow = start_like(task, tuning::SLOW_SHAPE);
        let (first, others) = match warm {
            Some(warm) => (warm.to_vec(), vec![usual, slow]),
            None if self.value_at(&slow) > self.value_at(&usual) => (slow, vec![usual]),
            None => (usual, vec![slow]),
        };
        self.try_start(&first);
        if self.in_doubt(warm.is_some()) {
            self.try_every_shape(others);
            self.try_nested_models(&first);
            self.try_without_news();
            self.try_in_mean_slopes();
        }
    }

    /// The simpler model's search has already chosen among the shapes, so its peak shows where to start.
    fn climb_from_nested(&mut self, nested: &NestedPeak, warm: Option<&[f64]>) {
        let mut starts = warm.into_iter().chain(nested.starts.iter().map(Vec::as_slice));
        if let Some(first) = starts.next() {
            self.try_start(first);
        }
        let clear = nested.log_likelihood + tuning::CLEAR_GROWTH;
        let is_clear =
            self.ranked.first().is_some_and(|best| best.is_converged() && best.optimum.value > clear);
        // A climb under a score costs several times more, and its further starts seldom find another peak.
        if is_clear && !nested.in_doubt && self.likelihood.task.layout.reads_score {
            return;
        }
        for start in starts {
            if let Ending::Elsewhere(climb) = self.climb_to_new_peak(start) {
                self.keep(*climb);
            }
        }
        if nested.in_doubt || self.is_below(nested) {
            let task = self.likelihood.task;
            self.try_every_shape(
                [tuning::USUAL_SHAPE, tuning::SLOW_SHAPE].map(|shape| start_like(task, shape)).into(),
            );
        }
    }

    fn is_below(&self, nested: &NestedPeak) -> bool {
        self.best_peak().is_none_or(|peak| peak.value < nested.log_likelihood)
    }

    fn value_at(&mut self, start: &[f64]) -> f64 {
        self.likelihood.value(&self.coordinates(start))
    }

    /// Whether the best climb leaves room for a higher peak.
    fn in_doubt(&mut self, is_warm: bool) -> bool {
        let task = self.likelihood.task;
        let Some(best) = self.ranked.first() else { return true };
        if !best.is_converged() || (!is_warm && is_complex(task.layout)) {
            return true;
        }
        let peak = &best.optimum;
        let first_of_law = task.layout.places.len;

        let mut needed = tuning::CLEAR_EFFECT;
        let is_on_bound = |i: usize| {
            let (lower, upper) = self.bounds[i];
            lower < upper && (peak.x[i] <= lower || peak.x[i] >= upper)
        };
        if (0..first_of_law).any(is_on_bound) {
            needed *= tuning::ON_BOUND_FACTOR;
        }
        let mut worst_day = 0.0;
        for &term in self.likelihood.program.view(&peak.x, self.likelihood.terms) {
            if term < worst_day {
                worst_day = term;
            }
        }
        let loss_in_standard_units = -worst_day - task.window.units.returns.ln();
        needed += tuning::OUTLIER_FACTOR * (loss_in_standard_units - tuning::OUTLIER_LOSS).max(0.0);

        let mut constant = self.coordinates(&start_like(task, tuning::CONSTANT_SHAPE));
        constant[first_of_law..].copy_from_slice(&peak.x[first_of_law..]);
        let garch_effect = peak.value - self.likelihood.value(&constant);
        garch_effect < needed
    }

    /// Climbs from these starts, from every other shape, and from the recursion's own start.
    fn try_every_shape(&mut self, mut starts: Vec<Vec<f64>>) {
        let task = self.likelihood.task;
        starts.extend(tuning::OTHER_SHAPES.map(|shape| start_like(task, shape)));
        let declared = declared_start(task);
        if declared != start_like(task, tuning::USUAL_SHAPE) {
            starts.push(declared);
        }
        starts.dedup();
        for start in &starts {
            self.try_start(start);
        }
    }

    /// Climbs by way of the models nested in this one, so that it never scores below them.
    fn try_nested_models(&mut self, first: &[f64]) {
        let task = self.likelihood.task;
        let optional: Vec<usize> = (0..task.layout.len()).filter(|&i| self.neutral(i).is_some()).collect();
        let (of_structure, of_law) =
            optional.split_at(optional.partition_point(|&i| i < task.layout.places.len));
        let mut subsets = vec![of_structure, of_law, &optional];
        subsets.retain(|subset| !subset.is_empty());
        subsets.dedup();
        let quick = start_like(task, tuning::QUICK_SHAPE);
        for held in subsets {
            self.try_through_nested(first, held);
            self.try_through_nested(&quick, held);
        }
    }

    /// Climbs with some parameters held at their neutral values, and then with all free.
    fn try_through_nested(&mut self, start: &[f64], held: &[usize]) {
        let bounds = self.bounds.clone();
        let to_beat = self.likelihood.to_beat;
        self.likelihood.to_beat = f64::NEG_INFINITY;
        for &i in held {
            if let Some(neutral) = self.neutral(i) {
                self.bounds[i] = (neutral, neutral);
            }
        }
        let nested = self.climb(start);
        self.bounds = bounds;
        self.likelihood.to_beat = to_beat;
        if nested.is_feasible() {
            self.try_coordinates(&nested.optimum.x);
        }
    }

    fn try_without_news(&mut self) {
        for beta in tuning::BETAS_WITHOUT_NEWS {
            let start = start_like(self.likelihood.task, Shape { alpha: 0.0, beta });
            self.try_unidentified_at_bounds(&self.coordinates(&start));
        }
    }

    fn try_in_mean_slopes(&mut self) {
        for slope in tuning::IN_MEAN_SLOPES {
            for shape in tuning::IN_MEAN_SHAPES {
                if let Some(start) = start_with_slope(self.likelihood.task, shape, slope) {
                    self.try_start(&start);
                }
            }
        }
    }

    /// Many returns tied at zero can make a spike at a zero mean that is too sharp to climb.
    fn try_zero_mean(&mut self) {
        let task = self.likelihood.task;
        let bounds = self.bounds.clone();
        for i in task.layout.mean() {
            let (lower, upper) = bounds[i];
            let zero = 0f64.clamp(lower, upper);
            self.bounds[i] = (zero, zero);
        }
        for shape in all_shapes() {
            let climb = self.climb(&start_like(task, shape));
            self.keep(Climb::at_kink(climb.optimum));
        }
        self.bounds = bounds;
        if let Some(peak) = self.best_peak() {
            self.try_coordinates(&peak.x.clone());
        }
    }

    /// An asymmetry that an alpha of zero multiplies is not identified, so no climb moves it. At either of its
    /// bounds, that alpha may have a way up.
    fn try_unidentified_at_bounds(&mut self, x: &[f64]) {
        for i in self.likelihood.task.layout.places.components[0].recursion.clone() {
            let (lower, upper) = self.bounds[i];
            let is_bounded = (upper - lower).is_finite();
            if self.neutral(i).is_none() || self.is_profiled(i) || !is_bounded {
                continue;
            }
            let mut at_lower = x.to_vec();
            let mut at_upper = x.to_vec();
            at_lower[i] = lower;
            at_upper[i] = upper;
            if self.likelihood.value(&at_lower) == self.likelihood.value(&at_upper) {
                self.try_coordinates(&at_lower);
                self.try_coordinates(&at_upper);
            }
        }
    }

    /// Gives the highest climb more steps, if it ran out of them in a long curved valley.
    fn continue_best(&mut self) {
        for _ in 0..tuning::CONTINUATIONS {
            let Some(best) = self.ranked.first().filter(|best| !best.is_converged()) else { return };
            let mut further = self.likelihood.climb(&best.optimum.x, &self.bounds);
            let has_gained = further.optimum.value > best.optimum.value + tuning::CONTINUATION_GAIN;
            // A valley may rise without end to a limit, as where a unit root and a far level make a drift.
            let is_flat = further.optimum.whole_step_gain < tuning::NEAR_PEAK_GAIN;
            if !has_gained && is_flat && further.optimum.stop == Stop::OutOfSteps {
                further.optimum.stop = Stop::Converged;
            }
            self.keep(further);
            if !has_gained {
                return;
            }
        }
    }

    /// A law with a kink away from zero has one in every parameter, so a climb can stall where it still promises a
    /// gain. That is a better answer than a lower point which was reached only by holding the mean.
    fn accept_rough_peak(&mut self) {
        let peak_was_held =
            self.ranked.iter().find(|climb| climb.is_converged()).is_some_and(|peak| peak.at_kink);
        if let Some(Climb { optimum, at_kink, .. }) = self.ranked.first_mut()
            && peak_was_held
            && optimum.stop == Stop::Stalled
            && optimum.whole_step_gain < tuning::ROUGH_KINK_GAIN
        {
            optimum.stop = Stop::Converged;
            *at_kink = true;
        }
    }

    /// Where the filter is chaotic or the likelihood has no bound, there is no peak to reach. Climbs that ended
    /// there give way to the best true peak.
    fn drop_higher_ground(&mut self) {
        if let Some(first_peak) = self.ranked.iter().position(Climb::is_converged)
            && first_peak > 0
        {
            self.ranked.drain(..first_peak);
            self.ranked[0].has_higher_ground = true;
        }
    }
}
