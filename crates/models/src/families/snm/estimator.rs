//! The rounds from one start: a CNM step on the mixing law, a joint step on everything, and a rescaling.

use dists::ScaleMixture;
use newton::{ConstraintValue, Objective, Optimum, Stop};

use super::cnm::{Sizes, merge_coincident};
use super::joint::Joint;
use super::rescaling::{multiply_variances, standardize_law};
use super::score::Feedback;
use super::state::State;
use crate::error::Error;
use crate::inference::conclusion::conclude;
use crate::inference::outcome::{MixingEstimate, Outcome};
use crate::likelihood::task::Task;
use crate::search::climb::{Climb, Effort, holding};
use crate::search::tuning;
use crate::warning::kinds::Warning;

pub(super) struct Estimator<'a> {
    task: Task<'a>,
    /// The floor on the scales.
    floor: f64,
    bounds: Vec<(f64, f64)>,
    /// The likelihoods that were compiled last, each for its number of support points.
    joints: Vec<Joint<'a>>,
}

impl<'a> Estimator<'a> {
    pub(super) fn new(task: Task<'a>, floor: f64) -> Self {
        Estimator { task, floor, bounds: task.bounds(), joints: Vec::new() }
    }

    /// The peak that a start leads to, which should be at least `least`. If the recursion cannot take up the law's
    /// scale, or the cap on persistence binds, the law's variance is held by a constraint.
    pub(super) fn solve(&mut self, start: State, least: f64) -> State {
        let rescaled = self.solve_by_rescaling(&start);
        if let Some(state) = &rescaled
            && state.converged
            && state.value > least - tuning::NESTING_TOLERANCE
        {
            return state.clone();
        }
        let (sizes, _) = self.shocks(&start);
        let max_scale = sizes.into_iter().fold(tuning::LEAST_WIDEST_SCALE, f64::max);
        let constrained = self.run_rounds(State { max_scale: Some(max_scale), ..start });
        match rescaled {
            Some(rescaled) if rescaled.beats(&constrained) => rescaled,
            _ => constrained,
        }
    }

    /// `None` if the recursion cannot be rescaled, or the peak breaks the cap on persistence.
    fn solve_by_rescaling(&mut self, start: &State) -> Option<State> {
        multiply_variances(self.task.layout, &self.bounds, &start.x, tuning::TRIAL_RESCALING)?;
        if self.task.cap.is_none() {
            return Some(self.run_rounds(start.clone()));
        }
        let state = Estimator::new(Task { cap: None, ..self.task }, self.floor).run_rounds(start.clone());
        let constraints = self.joint_at(&state).ok()?.likelihood.constraints(&state.joint_coordinates());
        let holds = |constraint: &ConstraintValue| {
            constraint.is_equality || constraint.value >= -tuning::CAP_TOLERANCE
        };
        constraints.iter().all(holds).then_some(state)
    }

    /// A state moved to other coordinates, with its law loosely fitted there. `None` if it has no likelihood, or
    /// its law is nothing like the one that it came from.
    pub(super) fn moved(&mut self, from: &State, x: Vec<f64>) -> Option<State> {
        let mut state = State::new(x, &from.law.support, &from.law.weights);
        let value = self.value(&state);
        let (sizes, _) = self.shocks(&state);
        let exact = Sizes::new(&sizes, self.task.window.mask.as_deref(), self.floor, None)?;
        state.value = value + exact.binned().unwrap_or(exact).gain(&mut state.law);
        let is_near =
            !self.task.layout.reads_score || state.points() <= from.points() + tuning::MOST_NEW_POINTS;
        (is_near && state.value.is_finite()).then_some(state)
    }

    fn run_rounds(&mut self, mut state: State) -> State {
        // The end of the last joint step, and whether that step was loose.
        let mut last: Option<Optimum> = None;
        let mut is_loose = true;
        state.value = f64::NEG_INFINITY;
        for round in 0..tuning::MOST_ROUNDS {
            let (sizes, log_total) = self.shocks(&state);
            let mask = self.task.window.mask.as_deref();
            let Some(exact) = Sizes::new(&sizes, mask, self.floor, state.max_scale) else { break };
            let binned = if round < tuning::BINNED_ROUNDS { exact.binned() } else { None };
            let skew = self.skew(&state.x).unwrap_or(1.0);
            let multiplier = match &last {
                Some(optimum) if state.is_variance_constrained() => Some(optimum.multipliers[0]),
                _ => None,
            };
            let has_merged = match (&last, multiplier) {
                (None, _) => false,
                (Some(_), None) => exact.merge_twins(&mut state.law),
                (Some(_), Some(_)) => merge_coincident(&mut state.law),
            };
            let may_be_final = !is_loose && !has_merged;

            let mut sample = binned.as_ref().unwrap_or(&exact);
            let feedback = self.feedback(&state);
            let mut scan = sample.scan(&state.law, skew, multiplier, feedback.as_ref());
            // Only the whole sample can show convergence.
            if binned.is_some() && may_be_final && !(scan.height > sample.binning_error()) {
                sample = &exact;
                scan = exact.scan(&state.law, skew, multiplier, feedback.as_ref());
            }
            state.max_gradient = scan.height;

            if let Some(optimum) = &last {
                let has_settled = self.update_value(&mut state, optimum);
                let is_at_peak = scan.height <= tuning::GRADIENT_TOLERANCE && optimum.stop == Stop::Converged;
                state.converged = has_settled && may_be_final && is_at_peak;
                if state.converged {
                    break;
                }
            }

            if multiplier.is_some() {
                sample.add_peaks(&mut state.law, scan);
            } else if scan.height > tuning::GRADIENT_TOLERANCE && !has_merged {
                sample.improve(&mut state.law, scan);
            }

            let is_early = round < tuning::EARLY_ROUNDS;
            let far_gradient = tuning::FAR_GRADIENT + tuning::FAR_GRADIENT_PER_DAY * self.task.days() as f64;
            is_loose = is_early && state.max_gradient > far_gradient;
            if state.is_variance_constrained() {
                if last.is_none() {
                    standardize_law(&mut state.law, skew, self.floor);
                }
            } else if is_early && state.max_gradient > tuning::THINNING_GRADIENT {
                // Far from the peak, a law with few points makes the joint step cheap and well conditioned.
                sample.thin(&mut state.law, if is_loose { tuning::LOOSE_THINNING_LOSS } else { 0.0 });
            }

            last = self.joint_step(&mut state, log_total, is_loose);
            if last.is_none() {
                break;
            }
        }
        state
    }

    /// Brings the state's value up to date after a joint step. Returns whether it has stopped changing.
    fn update_value(&mut self, state: &mut State, joint_step: &Optimum) -> bool {
        let before = state.value;
        state.value = self.value(state);
        let rescaling_change = (state.value - joint_step.value).abs();
        let round_change = (state.value - before).abs();
        rescaling_change < tuning::RESCALING_CHANGE || round_change < tuning::ROUND_CHANGE
    }

    /// Climbs in everything at once, and restores the unit variance. Returns the end of the climb, before that.
    fn joint_step(&mut self, state: &mut State, log_total: f64, is_loose: bool) -> Option<Optimum> {
        let start = state.joint_coordinates();
        let bounds = self.climbing_bounds(state);
        let rescales = !state.is_variance_constrained();
        let budget = if is_loose { tuning::LOOSE_JOINT_STEP } else { tuning::TIGHT_JOINT_STEP };

        let joint = self.joint_at(state).ok()?;
        if rescales {
            joint.pin(&start, log_total);
        } else {
            joint.unpin();
        }
        let climb = joint.likelihood.climb_over_kinks(&start, &bounds, Effort::Partial(budget));
        joint.likelihood.program.move_to(&climb.optimum.x);
        let log_factor = log_total - joint.log_total();
        joint.unpin();
        if !climb.is_feasible() {
            return None;
        }

        state.at_kink |= climb.at_kink && !is_loose;
        state.move_to(&climb.optimum.x, self.floor);
        if rescales {
            let variance = standardize_law(&mut state.law, self.skew(&state.x).unwrap_or(1.0), self.floor);
            state.x =
                multiply_variances(self.task.layout, &self.bounds, &state.x, variance * (-log_factor).exp())?;
        }
        Some(climb.optimum)
    }

    /// The estimates at a state, with their covariances.
    pub(super) fn outcome(&mut self, state: &State) -> Result<Outcome, Error> {
        let law = self.mixing(state)?;
        let x = state.joint_coordinates();
        let bounds = self.joint_bounds(state);
        let climbing_bounds = self.climbing_bounds(state);
        let is_on_floor = state.law.support[0] <= self.floor;

        let likelihood = &mut self.joint_at(state)?.likelihood;
        if is_on_floor && !state.is_variance_constrained() {
            // The floor's pull on the variance is not the likelihood's, so its curvature is left out.
            let normal = likelihood.constraints(&x).swap_remove(0).gradient;
            likelihood.constraints.replace_first(normal, &x);
        }
        let mut optimum = likelihood.inspect(&x, &climbing_bounds, 0.0);
        if optimum.stop == Stop::Infeasible {
            return Err(Error::infeasible());
        }
        optimum.stop = if state.converged { Stop::Converged } else { Stop::OutOfSteps };
        let constraints = likelihood.constraints(&optimum.x);
        optimum.activate_touching(&climbing_bounds, &constraints);

        let climb = Climb { at_kink: state.at_kink, ..Climb::new(optimum) };
        let mut outcome = conclude(likelihood, &climb, &bounds);
        if is_on_floor && state.law.weights[0] > tuning::MUCH_ON_FLOOR {
            outcome.warnings.push(Warning::OnFloor { weight: state.law.weights[0] });
        }
        // Under a score, the recursion takes up any scale, and the constraint costs nothing.
        if state.is_variance_constrained() && !self.task.layout.reads_score {
            outcome.warnings.push(Warning::VarianceConstrained);
        }
        outcome.mixing = Some(MixingEstimate { law, max_gradient: state.max_gradient });
        Ok(outcome)
    }

    fn joint(&mut self, points: usize) -> &mut Joint<'a> {
        if let Some(place) = self.joints.iter().position(|joint| joint.points == points) {
            return &mut self.joints[place];
        }
        // Each holds a dozen columns, so only the last two are kept.
        self.joints.drain(..self.joints.len().saturating_sub(1));
        self.joints.push(Joint::new(self.task, points));
        let newest = self.joints.len() - 1;
        &mut self.joints[newest]
    }

    /// The likelihood for a state's number of points, with its cap on persistence under that law.
    fn joint_at(&mut self, state: &State) -> Result<&mut Joint<'a>, Error> {
        let law = self.mixing(state)?;
        let joint = self.joint(state.points());
        joint.likelihood.hold_moments(&state.joint_coordinates(), &[(1.0, &law)]);
        Ok(joint)
    }

    fn value(&mut self, state: &State) -> f64 {
        self.joint(state.points()).likelihood.value(&state.joint_coordinates())
    }

    fn feedback(&mut self, state: &State) -> Option<Feedback> {
        if !self.task.layout.reads_score {
            return None;
        }
        self.joint(state.points()).feedback(&state.joint_coordinates(), &state.law)
    }

    /// The size of each day's shock, and the log of the sum of their squares.
    fn shocks(&mut self, state: &State) -> (Vec<f64>, f64) {
        // Unless its score moves the shocks, the mixing law does not matter, and a likelihood that is compiled serves.
        let compiled = self.joints.last().filter(|_| !self.task.layout.reads_score);
        let points = compiled.map_or(state.points(), |joint| joint.points);
        let x = if points == state.points() {
            state.joint_coordinates()
        } else {
            [state.x.clone(), vec![0.0; points], vec![1.0; points]].concat()
        };
        let joint = self.joint(points);
        let sizes = joint.sizes(&x);
        (sizes, joint.log_total())
    }

    /// The law's skew, if it has one.
    fn skew(&self, x: &[f64]) -> Option<f64> {
        let layout = self.task.layout;
        let place = layout.places.len;
        let fixed = layout.fixed.get(place)?;
        Some(fixed.unwrap_or(x[place].exp()))
    }

    fn mixing(&self, state: &State) -> Result<ScaleMixture, Error> {
        Ok(ScaleMixture::with_skew(&state.law.support, &state.law.weights, self.skew(&state.x))?)
    }

    fn joint_bounds(&self, state: &State) -> Vec<(f64, f64)> {
        let of_log_scale = (self.floor.ln(), state.max_scale.unwrap_or(tuning::WIDEST_SCALE).ln());
        let of_weight = (0.0, f64::INFINITY);
        [self.bounds.clone(), vec![of_log_scale; state.points()], vec![of_weight; state.points()]].concat()
    }

    /// The bounds of a joint step, which hold the mean if it is at a kink.
    fn climbing_bounds(&self, state: &State) -> Vec<(f64, f64)> {
        let bounds = self.joint_bounds(state);
        if state.at_kink { holding(&bounds, &state.x, self.task.layout.mean()) } else { bounds }
    }
}
