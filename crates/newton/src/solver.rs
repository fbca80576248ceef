//! The trust-region iteration, as an argmin solver.
//!
//! argmin's state holds the iterate: its point, gradient and Hessian, and as the cost, minus its value. The
//! solver holds what only this method needs: the radius, the constraints and the active set.

use argmin::core::{ArgminError, Error, IterState, KV, Problem, Solver, State, TerminationReason};

use crate::active_set::ActiveSet;
use crate::objective::{ConstraintValue, Objective};
use crate::optimum::{Optimum, Stop};
use crate::projection::project;
use crate::subproblem::{Proposal, Subproblem};
use crate::tuning::{
    ABSOLUTE_NOISE, AFTER_GOOD_STEP, AFTER_POOR_STEP, AFTER_REJECTION, CRAMPED_RADIUS, FIRST_RADIUS,
    GAIN_NOT_FALLING, GOOD_MODEL, LEAST_EARNED, LEAST_RADIUS, POOR_MODEL, RELATIVE_NOISE, SPARE_REJECTIONS,
};

pub(crate) type NewtonState = IterState<Vec<f64>, Vec<f64>, (), Vec<f64>, (), f64>;

/// When to stop. [`Newton`](crate::Newton) describes each.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Limits {
    pub(crate) tolerance: f64,
    pub(crate) max_steps: usize,
    pub(crate) shortest_step: f64,
}

/// A point with the objective's derivatives there.
struct Iterate {
    x: Vec<f64>,
    value: f64,
    gradient: Vec<f64>,
    hessian: Vec<f64>,
}

impl Iterate {
    fn unevaluated(x: Vec<f64>) -> Iterate {
        let size = x.len();
        Iterate { x, value: f64::NAN, gradient: vec![0.0; size], hessian: vec![0.0; size * size] }
    }

    fn differentiate(&mut self, objective: &mut dyn Objective) {
        self.value = objective.derivatives(&self.x, &mut self.gradient, &mut self.hessian);
    }

    fn is_finite(&self) -> bool {
        (self.value + self.hessian.iter().sum::<f64>()).is_finite()
    }

    /// Below this, a change in the value is lost in its rounding.
    fn noise(&self) -> f64 {
        ABSOLUTE_NOISE + RELATIVE_NOISE * self.value.abs()
    }

    fn take_from(state: &mut NewtonState) -> Iterate {
        Iterate {
            x: state.take_param().unwrap_or_default(),
            value: -state.get_cost(),
            gradient: state.take_gradient().unwrap_or_default(),
            hessian: state.take_hessian().unwrap_or_default(),
        }
    }

    fn put_in(self, state: NewtonState) -> NewtonState {
        state.param(self.x).cost(-self.value).gradient(self.gradient).hessian(self.hessian)
    }
}

pub(crate) struct TrustRegion<'a> {
    bounds: &'a [(f64, f64)],
    limits: Limits,
    radius: f64,
    /// The constraints at the iterate.
    constraints: Vec<ConstraintValue>,
    /// Whether the last proposal was rejected. The iterate's Hessian is then already the Lagrangian's.
    was_rejected: bool,
    rejections: usize,
    // The rest are as in `Optimum`.
    active_set: ActiveSet,
    multipliers: Vec<f64>,
    gain: f64,
    whole_step_gain: f64,
    stop: Stop,
    steps: usize,
}

impl<'a> TrustRegion<'a> {
    pub(crate) fn new(bounds: &'a [(f64, f64)], limits: Limits) -> TrustRegion<'a> {
        TrustRegion {
            bounds,
            limits,
            radius: FIRST_RADIUS,
            constraints: Vec::new(),
            was_rejected: false,
            rejections: 0,
            active_set: ActiveSet::default(),
            multipliers: Vec::new(),
            gain: f64::INFINITY,
            whole_step_gain: f64::INFINITY,
            stop: Stop::Infeasible,
            steps: 0,
        }
    }

    pub(crate) fn into_optimum(self, mut state: NewtonState) -> Optimum {
        let Iterate { x, value, gradient, hessian } = Iterate::take_from(&mut state);
        let TrustRegion { active_set, multipliers, gain, whole_step_gain, stop, steps, .. } = self;
        Optimum { x, value, gradient, hessian, active_set, multipliers, gain, whole_step_gain, stop, steps }
    }

    /// Proposes a step, and keeps or rejects it. Gives the reason to stop, if there is one.
    fn step(&mut self, objective: &mut dyn Objective, iterate: &mut Iterate) -> Option<Stop> {
        let last_gain = self.gain;
        let proposal = self.propose(objective, iterate);
        if let Some(stop) = self.reason_to_stop(objective, iterate, &proposal, last_gain) {
            return Some(stop);
        }
        let Proposal { x, gain, length, is_shortened } = proposal;
        let is_noise = gain < iterate.noise();
        let needed = iterate.value + if is_noise { -iterate.noise() } else { LEAST_EARNED * gain };
        let (trial, constraints) = self.try_point(objective, x, needed);

        self.was_rejected = !(trial.value >= needed && trial.is_finite());
        if self.was_rejected {
            self.rejections += 1;
            self.gain = f64::INFINITY;
            self.radius = AFTER_REJECTION * length.min(self.radius);
            if is_noise && !is_shortened {
                return Some(Stop::Converged);
            }
            let is_at_kink = trial.value.is_finite() && length < self.limits.shortest_step;
            return is_at_kink.then_some(Stop::Stalled);
        }
        let earned = (trial.value - iterate.value) / gain;
        if !is_noise && earned < POOR_MODEL {
            self.radius = AFTER_POOR_STEP * length;
        } else if !is_noise && earned >= GOOD_MODEL {
            self.radius = self.radius.max(AFTER_GOOD_STEP * length);
        }
        *iterate = trial;
        self.constraints = constraints;
        self.steps += 1;
        None
    }

    /// Solves the quadratic model at the iterate, and records what it shows.
    fn propose(&mut self, objective: &mut dyn Objective, iterate: &mut Iterate) -> Proposal {
        let size = self.bounds.len();
        let scales = (0..size).map(|i| iterate.hessian[i * size + i].abs().max(1.0).sqrt()).collect();
        self.active_set = ActiveSet::touching(&iterate.x, self.bounds, &self.constraints, scales);
        if !self.was_rejected && !self.active_set.constraints().is_empty() {
            let mut multipliers = self.active_set.multipliers(&iterate.gradient, self.constraints.len());
            for (multiplier, constraint) in multipliers.iter_mut().zip(&self.constraints) {
                if !constraint.is_equality {
                    *multiplier = multiplier.max(0.0);
                }
            }
            objective.add_constraint_hessians(&iterate.x, &multipliers, &mut iterate.hessian);
        }
        let subproblem = Subproblem {
            x: &iterate.x,
            gradient: &iterate.gradient,
            hessian: &iterate.hessian,
            bounds: self.bounds,
            constraints: &self.constraints,
            radius: self.radius,
        };
        let proposal = subproblem.solve(&mut self.active_set);
        self.multipliers = self.active_set.multipliers(&iterate.gradient, self.constraints.len());
        self.gain = proposal.gain;
        if !proposal.is_shortened {
            self.whole_step_gain = proposal.gain;
        }
        proposal
    }

    fn reason_to_stop(
        &self,
        objective: &mut dyn Objective,
        iterate: &Iterate,
        proposal: &Proposal,
        last_gain: f64,
    ) -> Option<Stop> {
        let only_noise_is_left =
            proposal.gain < iterate.noise() && proposal.gain > GAIN_NOT_FALLING * last_gain;
        if proposal.gain <= self.limits.tolerance || only_noise_is_left {
            let is_cramped = proposal.is_shortened && self.radius < CRAMPED_RADIUS;
            return Some(if is_cramped { Stop::Stalled } else { Stop::Converged });
        }
        if self.radius < LEAST_RADIUS || self.rejections > SPARE_REJECTIONS + self.steps {
            return Some(Stop::Stalled);
        }
        if self.steps >= self.limits.max_steps {
            return Some(Stop::OutOfSteps);
        }
        let whole_gain = if proposal.is_shortened { f64::INFINITY } else { proposal.gain };
        objective.should_abandon(&iterate.x, iterate.value, whole_gain).then_some(Stop::Abandoned)
    }

    /// Projects a point onto the constraints and evaluates it. Its value is NaN if it cannot be projected,
    /// and it may lack derivatives if its value is under `needed`.
    fn try_point(
        &self,
        objective: &mut dyn Objective,
        x: Vec<f64>,
        needed: f64,
    ) -> (Iterate, Vec<ConstraintValue>) {
        let mut trial = Iterate::unevaluated(x);
        let Some(constraints) = project(objective, &mut trial.x, self.bounds, Some(&self.active_set)) else {
            return (trial, Vec::new());
        };
        // One rejection makes another likely, so a cheap look at the value comes first.
        if self.was_rejected {
            trial.value = objective.value(&trial.x);
        }
        if !self.was_rejected || trial.value >= needed {
            trial.differentiate(objective);
        }
        (trial, constraints)
    }

    fn finish(&mut self, state: NewtonState, stop: Stop) -> NewtonState {
        self.stop = stop;
        state.terminate_with(match stop {
            Stop::Converged => TerminationReason::SolverConverged,
            Stop::OutOfSteps => TerminationReason::MaxItersReached,
            _ => TerminationReason::SolverExit(format!("{stop:?}")),
        })
    }
}

fn objective_of<'p, 'o>(
    problem: &'p mut Problem<&'o mut (dyn Objective + 'o)>,
) -> Result<&'p mut (dyn Objective + 'o), Error> {
    let objective = problem.problem.as_deref_mut();
    Ok(objective.ok_or_else(|| ArgminError::NotInitialized { text: "there is no objective".into() })?)
}

impl<'o> Solver<&'o mut (dyn Objective + 'o), NewtonState> for TrustRegion<'_> {
    fn name(&self) -> &str {
        "constrained trust-region Newton"
    }

    /// Makes the start feasible, and differentiates there.
    fn init(
        &mut self,
        problem: &mut Problem<&'o mut (dyn Objective + 'o)>,
        mut state: NewtonState,
    ) -> Result<(NewtonState, Option<KV>), Error> {
        let objective = objective_of(problem)?;
        let mut start = Iterate::unevaluated(state.take_param().unwrap_or_default());
        if let Some(constraints) = project(objective, &mut start.x, self.bounds, None) {
            self.constraints = constraints;
            start.differentiate(objective);
        }
        if !start.is_finite() {
            start.value = f64::NEG_INFINITY;
            state = self.finish(state, Stop::Infeasible);
        }
        Ok((start.put_in(state), None))
    }

    fn next_iter(
        &mut self,
        problem: &mut Problem<&'o mut (dyn Objective + 'o)>,
        mut state: NewtonState,
    ) -> Result<(NewtonState, Option<KV>), Error> {
        let mut iterate = Iterate::take_from(&mut state);
        if let Some(stop) = self.step(objective_of(problem)?, &mut iterate) {
            state = self.finish(state, stop);
        }
        Ok((iterate.put_in(state), None))
    }
}
