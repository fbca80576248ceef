//! One climb on a likelihood.

use garch_core::Predictive;
use newton::{Newton, Objective, Optimum, Stop};

use super::tuning;
use super::tuning::Budget;
use crate::likelihood::compiled::Likelihood;
use crate::likelihood::linear_form::absolute_moment;

/// How far a climb goes.
#[derive(Clone, Copy)]
pub(crate) enum Effort {
    /// To the peak, within this gain.
    Full(f64),
    /// As one step of a longer iteration, so that running out of steps says nothing of the surface.
    Partial(Budget),
}

/// The end of a climb.
#[derive(Clone, Debug)]
pub(crate) struct Climb {
    pub(crate) optimum: Optimum,
    /// Whether the mean had to be held, at a kink.
    pub(crate) at_kink: bool,
    /// Whether other climbs went higher, but found no peak there.
    pub(crate) has_higher_ground: bool,
}

impl Climb {
    pub(crate) fn new(optimum: Optimum) -> Climb {
        Climb { optimum, at_kink: false, has_higher_ground: false }
    }

    pub(crate) fn at_kink(optimum: Optimum) -> Climb {
        Climb { at_kink: true, ..Climb::new(optimum) }
    }

    pub(crate) fn is_converged(&self) -> bool {
        self.optimum.stop == Stop::Converged
    }

    pub(crate) fn is_feasible(&self) -> bool {
        self.optimum.stop != Stop::Infeasible
    }
}

impl Effort {
    fn newton(self, bounds: &[(f64, f64)]) -> Newton<'_> {
        let budget = match self {
            Effort::Full(tolerance) => Budget { tolerance, steps: tuning::MOST_STEPS },
            Effort::Partial(budget) => budget,
        };
        Newton::new(bounds).tolerance(budget.tolerance).max_steps(budget.steps)
    }

    /// Whether a climb that did not converge is still as near to its peak as it can get.
    fn has_arrived(self, optimum: &Optimum) -> bool {
        match (optimum.stop, self) {
            (Stop::Stalled, _) => optimum.whole_step_gain < tuning::KINK_GAIN,
            (Stop::OutOfSteps, Effort::Full(_)) => optimum.whole_step_gain < tuning::VALLEY_GAIN,
            _ => false,
        }
    }

    /// The same optimum, counted as converged if it has arrived.
    fn accept(self, mut optimum: Optimum) -> Optimum {
        if self.has_arrived(&optimum) {
            optimum.stop = Stop::Converged;
        }
        optimum
    }
}

/// The bounds, with the coordinates in `places` held where they are in `x`.
pub(crate) fn holding(
    bounds: &[(f64, f64)],
    x: &[f64],
    places: impl IntoIterator<Item = usize>,
) -> Vec<(f64, f64)> {
    let mut held = bounds.to_vec();
    for i in places {
        held[i] = (x[i], x[i]);
    }
    held
}

impl Likelihood<'_> {
    /// Newton's method, with the cap on persistence brought up to date between climbs.
    pub(crate) fn climb(&mut self, start: &[f64], bounds: &[(f64, f64)]) -> Climb {
        self.update_moments(start);
        let mut climb = self.climb_over_kinks(start, bounds, Effort::Full(self.task.tolerance));
        for _ in 0..tuning::MOMENT_UPDATES {
            if !self.update_moments(&climb.optimum.x) {
                break;
            }
            climb = self.climb_over_kinks(&climb.optimum.x, bounds, Effort::Full(self.task.tolerance));
        }
        climb
    }

    /// A loose climb that only brings a start near a peak.
    pub(crate) fn approach(&mut self, start: &[f64], bounds: &[(f64, f64)], tolerance: f64) -> Optimum {
        let newton = Newton::new(bounds).tolerance(tolerance).max_steps(tuning::APPROACH_STEPS);
        newton.shortest_step(tuning::APPROACH_SHORTEST_STEP).maximize(self, start)
    }

    /// The derivatives and the active set at `x`, with no step taken.
    pub(crate) fn inspect(&mut self, x: &[f64], bounds: &[(f64, f64)], tolerance: f64) -> Optimum {
        Newton::new(bounds).tolerance(tolerance).max_steps(0).maximize(self, x)
    }

    /// Gives the cap on persistence the moments of the laws at `x`. Returns whether any changed.
    fn update_moments(&mut self, x: &[f64]) -> bool {
        if self.task.cap.is_none() {
            return false;
        }
        let layout = self.task.layout;
        let values = self.values(x);
        let Ok(laws) = layout.laws(&values) else { return false };
        let mut weighted: Vec<(f64, &dyn Predictive)> = Vec::new();
        for (weight, law) in layout.weights(&values).into_iter().zip(&laws) {
            weighted.push((weight, &**law));
        }
        self.hold_moments(x, &weighted)
    }

    /// Gives the cap on persistence the moments of these weighted laws. Returns whether any changed.
    pub(crate) fn hold_moments(&mut self, x: &[f64], laws: &[(f64, &dyn Predictive)]) -> bool {
        let total_weight: f64 = laws.iter().map(|(weight, _)| weight).sum();
        let share = (1.0 - self.task.window.zero_mass) / total_weight;
        self.constraints.update(x, &|power, below| {
            laws.iter().map(|&(weight, law)| Some(share * weight * absolute_moment(law, power, below)?)).sum()
        })
    }

    /// `|e|` in a recursion or a law makes a kink wherever a residual is zero, and the peak is often on
    /// one. Newton's method stalls there, so the mean is held while the rest finish.
    pub(crate) fn climb_over_kinks(&mut self, start: &[f64], bounds: &[(f64, f64)], effort: Effort) -> Climb {
        let layout = self.task.layout;
        // With volatility in the mean every parameter moves the residuals, so holding the mean avoids no kink.
        let in_mean = layout.places.in_mean.is_some();
        let mean_is_free = bounds[layout.mean()].iter().any(|(lower, upper)| lower < upper);
        let can_meet_kinks = mean_is_free || in_mean;

        let shortest = if can_meet_kinks { tuning::KINK_SUSPECTED_STEP } else { 0.0 };
        let mut free = effort.newton(bounds).shortest_step(shortest).maximize(self, start);
        for round in 1..=tuning::KINK_ROUNDS {
            let has_arrived = effort.has_arrived(&free);
            let stalled = free.stop == Stop::Stalled && can_meet_kinks;
            let ran_out = free.stop == Stop::OutOfSteps && matches!(effort, Effort::Full(_)) && !has_arrived;
            let zigzagged = ran_out && mean_is_free && round == 1;
            let at_kink = stalled || zigzagged;
            if !at_kink || (in_mean && has_arrived) {
                break;
            }

            let x = self.at_zero_mean_if_higher(&free, bounds);
            let held_bounds = holding(bounds, &x, layout.mean());
            let shortest = if in_mean { tuning::KINK_CONFIRMED_STEP } else { 0.0 };
            let held = effort.accept(effort.newton(&held_bounds).shortest_step(shortest).maximize(self, &x));
            let nothing_to_gain = has_arrived && held.value < free.value + tuning::KINK_GAIN;
            if held.stop != Stop::Converged || nothing_to_gain {
                return Climb::at_kink(if held.value >= free.value - tuning::KINK_TIE { held } else { free });
            }

            free = effort.newton(bounds).shortest_step(tuning::KINK_CONFIRMED_STEP).maximize(self, &held.x);
            let no_progress = free.value < held.value + tuning::KINK_PROGRESS;
            if free.stop != Stop::Converged && (no_progress || round == tuning::KINK_ROUNDS) {
                return Climb::at_kink(held);
            }
        }
        Climb::new(effort.accept(free))
    }

    /// Returns tied at zero make the one large kink. This moves the mean onto it, unless that is lower.
    fn at_zero_mean_if_higher(&mut self, optimum: &Optimum, bounds: &[(f64, f64)]) -> Vec<f64> {
        let mut x = optimum.x.clone();
        for i in self.task.layout.mean() {
            let (lower, upper) = bounds[i];
            x[i] = 0f64.clamp(lower, upper);
        }
        if self.value(&x) >= optimum.value { x } else { optimum.x.clone() }
    }
}
